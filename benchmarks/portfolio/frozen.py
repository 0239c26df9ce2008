"""Plain `solve` beside the strongest solvers at their defaults, on families that it was not trained on.

A shortfall is how far a run ends below the best value of any run on its instance, as a share of the way from
a random subset's mean value up to that. The score's floor is added to each mean, so that methods which
never miss are level. Runs are kept in a folder, so that the benchmark resumes.
"""

import json
from collections.abc import Iterator
from pathlib import Path

import joblib
import numpy as np
import pandas as pd

import autotune
from autotune.catalog.lookup import find_card
from autotune.catalog.space import Params
from autotune.execution.score import FLOOR
from autotune.files import write_atomically

from ..published import print_table
from .families import SHAPES, Family

SEEDS = {0.1: 10, 1.0: 4}  # at each time
DEFAULTS = {"max-sum": ("dmamdp", "hybrid", "obma"), "max-min": ("threshold", "hybrid")}
PLAIN, SIZES = "plain", "sizes"
DRAWS = 2000


def _methods(
    instance: autotune.Instance, time: float, portfolio: Path | None
) -> Iterator[tuple[str, str, Params]]:
    asked = {"time": time, "portfolio": portfolio}
    plain = autotune.recommend(instance, **asked)
    sizes = autotune.recommend(
        n=instance.n, m=instance.m, density=instance.density, objective=instance.objective, **asked
    )
    yield from ((PLAIN, plain.solver, plain.params), (SIZES, sizes.solver, sizes.params))
    for solver in DEFAULTS[instance.objective]:
        yield solver, solver, find_card(solver).paper


def _measure(family: Family, number: int, time: float, portfolio: Path | None, folder: Path) -> pd.DataFrame:
    """Methods take turns, and those with the same settings share their runs."""
    path = folder / f"{family.name} {number}.json"
    known, instance, rows = json.loads(path.read_text()) if path.exists() else {}, family.instance(number), []
    methods = list(_methods(instance, time, portfolio))
    for seed in range(SEEDS[time]):
        for method, solver, params in methods:
            if (key := json.dumps([solver, params, time, seed])) not in known:
                if not seed:
                    autotune.solve(instance, solver=solver, params=params, iterations=5000)  # compiles
                known[key] = autotune.solve(
                    instance, solver=solver, params=params, time=time, seed=seed
                ).value
            rows.append(
                (family.name, family.objective, number, time, method, seed, known[key], instance.random_value)
            )
    write_atomically(path, json.dumps(known))
    table = pd.DataFrame(
        rows, columns=["family", "objective", "instance", "time", "method", "seed", "value", "random"]
    )
    return table.assign(best=max(known.values()))


def _shortfalls(runs: pd.DataFrame) -> pd.DataFrame:
    """Families by methods."""
    return runs.pivot_table("shortfall", "family", "method") + FLOOR


def _resampled(runs: pd.DataFrame, method: str, rng: np.random.Generator) -> np.ndarray:
    """Draws by families: the method's mean shortfall, with its seeds on each instance drawn anew."""
    cells = runs[runs["method"] == method].pivot_table("shortfall", ["family", "instance"], "seed").to_numpy()
    drawn = np.take_along_axis(cells[None], rng.integers(cells.shape[1], size=(DRAWS, *cells.shape)), axis=2)
    return drawn.reshape(DRAWS, -1, len(SHAPES) * cells.shape[1]).mean(axis=2) + FLOOR


def _single_best(runs: pd.DataFrame, objective: str) -> str:
    return np.log(_shortfalls(runs)[list(DEFAULTS[objective])]).mean().idxmin()


def _ratios(runs: pd.DataFrame, time: float) -> None:
    """A family's interval is over seeds, and that of a geometric mean over families too."""
    rng, rows, logs, draws = np.random.default_rng(0), [], {}, {}
    for objective, own in runs.groupby("objective", sort=False):
        means, single = _shortfalls(own), _single_best(own, objective)
        logs[objective] = np.log(means[PLAIN] / means[single]).to_numpy()
        draws[objective] = np.log(_resampled(own, PLAIN, rng) / _resampled(own, single, rng))
        for k, (family, row) in enumerate(means.iterrows()):
            shown = (
                f"{row[single]:.3%} ({single})",
                f"{row[PLAIN]:.3%}",
                ratio(logs[objective][k], draws[objective][:, k]),
            )
            rows.append(
                (
                    family,
                    *shown,
                    f"{row[SIZES] / row[single]:.2f}",
                    f"{row[PLAIN] / row[list(DEFAULTS[objective])].min():.2f}",
                )
            )
    logs["all"], draws["all"] = np.hstack(list(logs.values())), np.hstack(list(draws.values()))
    for name, each in draws.items():
        drawn = np.take_along_axis(each, rng.integers(each.shape[1], size=each.shape), axis=1)
        rows.append((f"geometric mean, {name}", "", "", ratio(logs[name].mean(), drawn.mean(axis=1)), "", ""))
    header = (
        f"{time:g} s",
        "best default",
        "plain `solve`",
        "ratio",
        "from sizes alone",
        "to the family's best default",
    )
    print_table(header, rows)


def interval(draws: np.ndarray) -> np.ndarray:
    return np.quantile(draws, [0.025, 0.975])


def ratio(log: float, draws: np.ndarray) -> str:
    return "{:.2f} ({:.2f} to {:.2f})".format(*np.exp([log, *interval(draws)]))


def against_defaults(
    families: list[Family], portfolio: Path | None, times: list[float], folder: Path, jobs: int
) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    tables = []
    for time in times:
        cells = ((family, number) for number in range(len(SHAPES)) for family in families)
        tables += joblib.Parallel(jobs)(
            joblib.delayed(_measure)(*cell, time, portfolio, folder) for cell in cells
        )
    runs = pd.concat(tables, ignore_index=True)
    best = runs.groupby(["family", "instance"])["best"].transform("max")
    runs["shortfall"] = (best - runs["value"]) / (best - runs["random"])
    runs.to_csv(folder / "runs.csv", index=False)
    for time, own in runs.groupby("time"):
        _ratios(own, time)
