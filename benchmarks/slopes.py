"""What settings that vary gain over one setting: python -m benchmarks.slopes [made-up] [real]"""

import argparse
import tempfile
from contextlib import nullcontext
from unittest.mock import patch

import numpy as np

import autotune
from autotune.execution.score import FLOOR
from autotune.problem.generators import generate
from autotune.tuning.study.context import Context

from .portfolio.frozen import DRAWS, interval, ratio
from .published import print_table

RUNS, SEEDS = 900, range(100, 104)
TIMES = 0.01, 0.04, 0.16
NOISE = 0.5  # the deviation of the made-up solver's log shortfall


def best_setting(instance: autotune.Instance) -> np.ndarray:
    share = np.log(instance.m / instance.n / 0.05) / np.log(8)
    return np.array([0.1 + 0.8 * share, 0.9 - 0.8 * instance.density])


def made_up_solver(instance, params, seed, **_):
    """The further the settings are from the best, the more of a good subset it swaps for random items."""
    rng = np.random.default_rng([seed, *(int(1e6 * x) for x in params.values())])
    error = ((np.array([params["x"], params["y"]]) - best_setting(instance)) ** 2).sum()
    order = np.argsort(-instance.matrix.sum(axis=1))
    kept = instance.m - min(instance.m, round(instance.m * (0.05 + error) * rng.lognormal(0, NOISE)))
    return [*order[:kept], *rng.choice(order[instance.m :], instance.m - kept, replace=False)]


def draw(
    count: int, seed: int, sizes: tuple[int, int], shares: tuple[float, float]
) -> list[autotune.Instance]:
    rng, instances = np.random.default_rng(seed), []
    for _ in range(count):
        n, share = np.exp(rng.uniform(*np.log([sizes, shares]).T))
        shape = round(n), max(3, round(n * share)), rng.uniform(0.05, 1)
        instances.append(generate("mdg-b", *shape, int(rng.integers(2**31))))
    return instances


def tuned(
    train: list[autotune.Instance], solver: object, slopes: bool, **options: object
) -> autotune.Portfolio:
    """Without `slopes`, the study is shown no feature."""
    real = Context.of
    blind = patch.object(Context, "of", lambda rows, *_: real(rows, [], []))
    with tempfile.TemporaryDirectory() as out, nullcontext() if slopes else blind:
        return autotune.tune(
            train, solvers=solver, runs=RUNS, out=out, portfolio="none", progress=False, **options
        )


def made_up() -> None:
    """The error is the distance to the best setting, in the unit square, on 100 new instances."""
    space = {name: {"type": "float", "low": 0, "high": 1} for name in ("x", "y", "idle")}
    solver = autotune.Solver(made_up_solver, name="made-up", objectives=["max-sum"], space=space)
    test, errors = draw(100, 0, (200, 400), (0.05, 0.4)), []
    best = np.array([best_setting(each) for each in test])
    grid = np.stack(np.meshgrid(*[np.linspace(0, 1, 51)] * 2), axis=-1).reshape(-1, 1, 2)
    fixed = np.linalg.norm(grid - best, axis=2).mean(axis=1).min()
    for seed in SEEDS:
        portfolio = tuned(draw(30, seed, (200, 400), (0.05, 0.4)), solver, True, iterations=1, seed=seed)
        chosen = [autotune.recommend(each, portfolio=portfolio, card=solver).params for each in test]
        errors.append(np.linalg.norm([[x["x"], x["y"]] for x in chosen] - best, axis=1).mean())
    means = np.random.default_rng(0).choice(errors, (DRAWS, len(errors))).mean(axis=1)
    shown = "{:.3f} ({:.3f} to {:.3f})".format(np.mean(errors), *interval(means))
    print_table(("made-up solver", "error"), [("the best fixed setting", f"{fixed:.3f}"), ("`tune`", shown)])


def real() -> None:
    """`mamdp`'s shortfall on 16 new instances at each budget. The interval is over the instances."""
    ranges, logs = ((300, 2500), (0.015, 0.45)), []
    portfolios = [
        tuned(draw(30, seed, *ranges), "mamdp", slopes, time=list(TIMES), seed=seed)
        for seed in SEEDS[:2]
        for slopes in (True, False)
    ]
    for instance in draw(16, 0, *ranges):
        values = np.array(
            [
                [
                    [autotune.solve(instance, time=time, seed=k, portfolio=x).value for x in portfolios]
                    for k in range(4)
                ]
                for time in TIMES
            ]
        )
        shortfalls = (values.max() - values.mean(axis=1)) / (values.max() - instance.random_value) + FLOOR
        logs.append(np.log(shortfalls[:, ::2] / shortfalls[:, 1::2]).mean(axis=1))
    table = np.column_stack([logs, np.mean(logs, axis=1)])
    draws = table[np.random.default_rng(0).integers(len(table), size=(DRAWS, len(table)))].mean(axis=1)
    row = "with slopes / one setting", *map(ratio, table.mean(axis=0), draws.T)
    print_table(("`mamdp`", *(f"{time:g} s" for time in TIMES), "all"), [row])
    print("Studies that kept slopes:", sum(bool(each.members[0].slopes) for each in portfolios[::2]), "of 2")


if __name__ == "__main__":
    parts = {"made-up": made_up, "real": real}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.slopes")
    parser.add_argument("parts", nargs="*", metavar="PART", help=" or ".join(parts))
    for name in parser.parse_args().parts or parts:
        parts[name]()
