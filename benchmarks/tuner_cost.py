"""What the tuner costs, how it scales, and what 1,500 runs gain. Run it on two idle cores.

python benchmarks/tuner_cost.py [cost] [growth] [memory] [jobs] [gain] [--pcs FILE] [--quick]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import zlib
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


def own_time(instances, runs, **keywords):
    """CPU milliseconds a run outside the solver, with the making of the study's file."""
    solving = []

    def timed_run(*arguments):
        started = time.process_time()
        outcome = run_solver(*arguments)
        solving.append(time.process_time() - started)
        return outcome

    timed_tune(instances, runs=3, iterations=50, **keywords)  # imports and compiles
    with patch("autotune.execution.spec.run_solver", timed_run):
        started = time.process_time()
        timed_tune(instances, runs=runs, iterations=50, **keywords)
    return (time.process_time() - started - sum(solving)) / runs * 1000


def cost(share):
    instances = [generate("mdg-b", 200, 20, seed=seed) for seed in range(8)]
    taken = own_time(instances, runs := int(1000 * share), solvers="mses2")
    print(f"The tuner's own time for ten parameters, over {runs:,} runs: {taken:.1f} ms a run")
    return taken <= 10


def growth(share):
    return cost(10 * share)


def cost_in(space, share):
    """For a made-up cost, on which five parameters act."""

    def run(instance, params, *, seed, **budget):
        return sum(zlib.crc32(str(each).encode()) % 100 for each in list(params.items())[:5]) + seed % 50

    taken = own_time([1, 2, 3], runs := int(300 * share), solvers=autotune.Solver(run, space=space))
    print(f"The tuner's own time for {space.name}, over {runs:,} runs: {taken:.1f} ms a run")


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
    parts = {"cost": cost, "growth": growth, "memory": memory, "jobs": jobs, "gain": gain}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=f"any of {', '.join(parts)}")
    parser.add_argument("--pcs", type=Path, help="a space in which to measure the cost too")
    parser.add_argument("--quick", action="store_true", help="a tenth of the runs, to try the script")
    arguments = parser.parse_args()
    missed = [name for name in arguments.parts if not parts[name](0.1 if arguments.quick else 1)]
    if arguments.pcs:
        cost_in(arguments.pcs, 0.1 if arguments.quick else 1)
    sys.exit(f"Short of the target: {', '.join(missed)}" if missed else 0)
