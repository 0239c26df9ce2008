"""`solve --solver X` beside the same with `--paper`. Both get the greedy start, as any solver does."""

from dataclasses import replace

import numpy as np

import autotune
from autotune.execution.score import FLOOR
from autotune.problem.generators import generate

from ..published import print_table
from .frozen import DRAWS, ratio

SOLVERS = {"max-sum": ("mamdp", "dmamdp", "brkga", "mses1"), "max-min": ("fuzzy-ga",)}
SEEDS = {0.05: 20, 1.0: 6}
FIRST_SEED = 9_500_000
SHAPES = {  # the generators' families, which no shipped study draws from
    "max-sum": [
        ("mdg-a", 2000, 200, None),
        ("mdg-b", 1000, 50, None),
        ("mdg-b", 3000, 600, None),
        ("mdg-c", 3000, 90, None),
        ("som", 1500, 600, None),
        ("palubeckis", 2500, 250, 0.2),
        ("bqp", 2000, 100, None),
        ("sparse", 2000, 200, 0.05),
        ("heavy-tails", 1500, 100, None),
        ("mdg-a-real", 700, 70, None),
    ],
    "max-min": [
        ("geo", 250, 25, None),
        ("geo", 500, 50, None),
        ("geo", 2000, 100, None),
        ("ran", 100, 10, None),
        ("ran", 500, 50, None),
        ("gkd", 1000, 20, None),
        ("clustered", 300, 15, None),
        ("fingerprints", 1000, 50, None),
        ("mdg-b", 300, 10, None),
        ("mdg-b", 1000, 30, None),
    ],
}


def _shortfalls(instance: autotune.Instance, solvers: tuple[str, ...], portfolio: object) -> dict:
    """By solver and time: the mean of the shipped settings, and of the paper's."""
    values = {}
    for solver in solvers:
        autotune.solve(instance, solver=solver, iterations=50)  # compiles
        for time, seeds in SEEDS.items():
            how = {"solver": solver, "time": time, "portfolio": portfolio}
            values[solver, time] = np.array(
                [
                    [autotune.solve(instance, seed=k, paper=x, **how).value for x in (False, True)]
                    for k in range(seeds)
                ]
            )
    best = max(autotune.solve(instance, time=2).value, *(each.max() for each in values.values()))
    span = best - instance.random_value
    return {key: (best - each.mean(axis=0)) / span + FLOOR for key, each in values.items()}


def against_papers(portfolio: object) -> None:
    """Each ratio is a geometric mean over the instances, and its interval is over those."""
    rows, rng = [], np.random.default_rng(0)
    for objective, solvers in SOLVERS.items():
        instances = (generate(*shape, seed) for seed, shape in enumerate(SHAPES[objective], FIRST_SEED))
        found = [_shortfalls(replace(each, objective=objective), solvers, portfolio) for each in instances]
        for solver in solvers:
            logs = [np.log([np.divide(*each[solver, time]) for each in found]) for time in SEEDS]
            draws = [rng.choice(own, (DRAWS, len(own))).mean(axis=1) for own in logs]
            rows.append((solver, *(ratio(own.mean(), drawn) for own, drawn in zip(logs, draws, strict=True))))
    print_table(("shipped / paper", *(f"{time:g} s" for time in SEEDS)), rows)
