"""A study of `hybrid` on one of the frozen families, beside its defaults and plain `solve`."""

from pathlib import Path

import numpy as np
import pandas as pd

import autotune
from autotune.catalog.lookup import find_card
from autotune.execution.score import FLOOR

from ..published import print_table
from .families import FROZEN, SHAPES, Family
from .frozen import DRAWS, interval

CHOSEN = "codes, max-sum", "partial correlations, max-sum", "teams, max-sum", "routes, max-min"
RUNS, TIME, SEEDS = 900, 0.1, 12
TRAIN, TEST = range(2, 8), range(8, 12)  # none is among those of `frozen`
SHAPE = 3


def _row(family: Family, folder: Path, jobs: int) -> tuple[str, ...]:
    train, test = ([family.instance(k * len(SHAPES) + SHAPE) for k in part] for part in (TRAIN, TEST))
    tuned = autotune.tune(
        train, solvers="hybrid", time=TIME, runs=RUNS, jobs=jobs, out=folder / family.name, progress=False
    )
    methods = {
        "defaults": {"solver": "hybrid", "params": find_card("hybrid").paper},
        "plain": {},
        "tuned": {"portfolio": tuned},
    }
    tables = []
    for instance in test:
        for how in methods.values():
            autotune.solve(instance, iterations=5000, **how)  # compiles
        values = pd.DataFrame(
            {
                name: autotune.solve(instance, time=TIME, seed=seed, **how).value
                for name, how in methods.items()
            }
            for seed in range(SEEDS)
        )
        best = max(values.max(axis=None), autotune.solve(instance, time=20 * TIME).value)
        tables.append((best - values) / (best - instance.random_value))
    table, rng = pd.concat(tables) + FLOOR, np.random.default_rng(0)
    means, draws = (
        table.mean(),
        table.to_numpy()[rng.integers(len(table), size=(DRAWS, len(table)))].mean(axis=1),
    )
    ratios = (
        "{:.2f} ({:.2f} to {:.2f})".format(
            means["tuned"] / means.iloc[k], *interval(draws[:, 2] / draws[:, k])
        )
        for k in (0, 1)
    )
    return family.name, *(f"{each:.3%}" for each in means), *ratios


def after_tuning(folder: Path, jobs: int) -> None:
    header = "shortfall", "`hybrid`'s defaults", "plain `solve`", "tuned", "tuned / defaults", "tuned / plain"
    print_table(header, (_row(family, folder, jobs) for family in FROZEN if family.name in CHOSEN))
