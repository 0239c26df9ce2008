"""What the tuner costs, how it scales, and what 1,500 runs gain. Run it on two idle cores.

python benchmarks/tuner_cost.py [cost] [memory] [jobs] [gain] [--quick]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np

import autotune
from autotune.algorithms.run.budget import Budget
from autotune.catalog.lookup import find_card
from autotune.execution.score import gap
from autotune.execution.solver import run_solver
from autotune.formats.writers import write_mdplib
from autotune.problem.generators import generate


def timed_tune(instances, **keywords):
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        portfolio = autotune.tune(instances, out=folder, progress=False, **keywords)
        return time.perf_counter() - started, portfolio


def cost(share):
    """Wall time outside the solver, for a space of ten parameters."""
    instances = [generate("mdg-b", 200, 20, seed=seed) for seed in range(8)]
    solving, costs = [], []

    def timed_run(*arguments):
        started = time.perf_counter()
        outcome = run_solver(*arguments)
        solving.append(time.perf_counter() - started)
        return outcome

    timed_tune(instances, solvers="mses2", iterations=50, runs=50)  # imports and compiles
    for runs, budget in (1000, {"time": 0.02}), (10_000, {"time": 0.02}), (1000, {"iterations": 50}):
        solving.clear()
        runs = int(runs * share)
        with patch("autotune.execution.spec.run_solver", timed_run):
            seconds, _ = timed_tune(instances, solvers="mses2", runs=runs, **budget)
        costs.append((seconds - sum(solving)) / runs * 1000)
        print(f"The tuner's own cost at {runs:,} runs of {Budget(**budget).label}: {costs[-1]:.2f} ms a run")
    return max(costs) <= 10 and costs[1] < 1.25 * costs[0]


def memory(share):
    """The peak resident memory of the command, on the instances and the space of `cost`."""
    peaks = []
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{seed}.txt") for seed in range(8)]
        for seed, file in enumerate(files):
            write_mdplib(generate("mdg-b", 200, 20, seed=seed), file)
        for runs in 10, int(500 * share), int(12_000 * share):  # the first may compile
            flags = [
                "--solver",
                "mses2",
                "--iterations",
                "50",
                "--runs",
                str(runs),
                "--out",
                f"{folder}/{runs}",
            ]
            command = [sys.executable, "-m", "autotune", "tune", *files, *flags]
            process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            if status:
                sys.exit(f"The study of {runs} runs failed.")
            peaks.append(usage.ru_maxrss / 1024)
            if len(peaks) > 1:
                print(f"Peak memory at {runs:,} runs: {peaks[-1]:.0f} MB")
    return peaks[2] < 1.15 * peaks[1]


def jobs(share):
    instances = [generate("mdg-a", 1000, 100, seed=seed) for seed in range(4)]
    timed_tune(instances, solvers="mamdp", time=0.01, runs=50)
    one, two = (
        timed_tune(instances, solvers="mamdp", time=0.05, runs=int(400 * share), jobs=k)[0] for k in (1, 2)
    )
    print(f"Two jobs make {one / two:.2f} times the runs a second of one (mamdp, 0.05 s a run)")
    return one / two >= 1.8


def gain(share):
    """The final gap on new instances, against the best of all runs there and of two long ones."""
    train = [generate("mdg-b", 1000, 50, seed=seed) for seed in range(6)]
    _, portfolio = timed_tune(train, solvers="mamdp", time=0.05, runs=int(1500 * share), jobs=2)
    card, gaps = find_card("mamdp"), []
    sides = card.paper, portfolio.best["mamdp"]
    for number in range(max(1, int(10 * share))):
        instance = generate("mdg-b", 1000, 50, seed=100 + number)
        values = [
            [run_solver(card, instance, params, Budget(0.05, cpu=True), seed).value for seed in range(20)]
            for params in sides
        ]
        longer = [run_solver(card, instance, params, Budget(1.0, cpu=True), 99).value for params in sides]
        gaps.append(gap(values, max(np.max(values), *longer), instance.random_value).mean(axis=1))
    paper, tuned = np.mean(gaps, axis=0)
    print(f"mamdp's mean gap on test instances: {paper:.5f} at its paper's settings, {tuned:.5f} tuned")
    return tuned <= paper / 2


if __name__ == "__main__":
    parts = {"cost": cost, "memory": memory, "jobs": jobs, "gain": gain}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help="any of cost, memory, jobs and gain")
    parser.add_argument("--quick", action="store_true", help="a tenth of the runs, to try the script")
    arguments = parser.parse_args()
    missed = [name for name in arguments.parts if not parts[name](0.1 if arguments.quick else 1)]
    sys.exit(f"Short of the target: {', '.join(missed)}" if missed else 0)
