"""Plain `solve` on MDPLIB: beside the C baseline, and against the best-known values."""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import autotune

from ..published import build_baseline, print_table, published

OURS, THEIRS = 0.4, 10.0  # seconds
OUR_SEEDS, THEIR_SEEDS = 30, 10
SETS = {"MDG-a": 1.0, "MDG-b": 1.0, "GKD-b": 1.0, "GKD-c": 1.0, "SOM-b": 1.0, "Geo": 2.0, "Ran": 2.0}
SEEDS = 5


def against_baseline() -> None:
    """Instance by instance, so that a noisy spell hits all alike. A run ends at the best-known value."""
    names = f"`solve --time {OURS:g}`", "the same with `--paper`", f"the C baseline at {THEIRS:g} s"
    shortfalls: dict[str, list[float]] = {name: [] for name in names}
    with tempfile.TemporaryDirectory() as folder:
        program, matrix = build_baseline(Path(folder)), Path(folder, "matrix")
        for case in published("MDG-a", n=2000):
            instance = case.instance
            for name, paper in zip(names[:2], (False, True), strict=True):
                for seed in range(OUR_SEEDS):
                    found = autotune.solve(instance, time=OURS, target=case.target, seed=seed, paper=paper)
                    shortfalls[name].append(case.best - found.value)
            instance.matrix.tofile(matrix)
            for seed in range(THEIR_SEEDS):
                arguments = program, matrix, instance.n, instance.m, THEIRS, seed, case.best
                plain = json.loads(subprocess.check_output(list(map(str, arguments))))
                shortfalls[names[2]].append(case.best - plain["value"])
    rows = (
        (name, len(short), f"{np.mean(np.less_equal(short, 0)):.0%}", f"{np.mean(short):.2f}")
        for name, short in shortfalls.items()
    )
    print_table(("MDG-a 21 to 39", "runs", "at the best known", "mean shortfall"), rows)


def best_known() -> None:
    def row(name: str, seconds: float) -> tuple[object, ...]:
        runs = {
            case.instance.name: [
                autotune.solve(case.instance, time=seconds, target=case.target, seed=seed).value
                >= case.target
                for seed in range(SEEDS)
            ]
            for case in published(name)
            if case.instance.n < 2000
        }
        reached = np.array(list(runs.values()))
        missed = ", ".join(
            f"{instance} ({own.count(False)})" for instance, own in runs.items() if not all(own)
        )
        return name, f"{seconds:g} s", len(runs), reached[:, 0].sum(), reached.sum(axis=0).min(), missed

    header = "set", "time", "instances", "reached with seed 0", f"with the worst of {SEEDS} seeds", "misses"
    print_table(header, (row(*each) for each in SETS.items()))
