"""Ending a run early when independent searches keep ending at the same value."""

from contextlib import suppress

import numpy as np

from autotune.algorithms.run.run import Run, Search, Stop
from autotune.problem.instance import Instance
from autotune.problem.oracle import DistanceOracle

AGREEING = 6  # searches in a row that end at the best value
ITERATIONS_PER_SWAP = 2  # a search makes this many for each of the m (n - m) possible swaps
FEWEST_ITERATIONS = 1_000
ITERATION_SECONDS = 2e-7  # about the least that one takes
SHARE = 0.3  # of the time, within which the searches must agree


class ShortRun(Run):
    """A search of its own within a run."""

    def __init__(self, run: Run, iterations: int, deadline: float) -> None:
        super().__init__(run.instance, run.quotas, run.rng, run.record, run.job, iterations)
        self.deadline, self.best_value = deadline, -np.inf

    def offer(self, indices: np.ndarray, value: float) -> None:
        self.best_value = max(self.best_value, value)
        super().offer(indices, value)

    def check(self) -> None:
        super().check()
        if self.record.seconds >= self.deadline:
            raise Stop


def _agreement_counts(instance: Instance) -> bool:
    """On a graph of equal edges it does not: nearly all searches end one short of a hidden clique."""
    oracle = DistanceOracle(instance)
    return bool(oracle.points) or len(np.unique(oracle.whole.block(oracle.rows[:1], oracle.rows[1:]))) > 2


def until_agreed(search: Search, run: Run) -> None:
    """Short searches, twice as long after each that disagrees. If they cannot agree in time, a long one."""
    iterations = max(FEWEST_ITERATIONS, ITERATIONS_PER_SWAP * run.m * (run.n - run.m))
    record, agreeing, best, seconds = run.record, 0, -np.inf, iterations * ITERATION_SECONDS
    deadline = SHARE * record.time_limit * _agreement_counts(run.instance)
    longest = 2 * (deadline - record.seconds) / AGREEING
    while record.seconds + (AGREEING - agreeing) * seconds <= deadline:
        started = record.seconds
        short = ShortRun(run, iterations, started + longest)
        with suppress(Stop):
            search(short)
        run.check()
        if record.seconds >= short.deadline:
            break
        seconds = record.seconds - started
        if short.best_value >= record.value and (short.best_value == best or not agreeing):
            agreeing += 1
        else:
            agreeing, iterations, seconds = 0, 2 * iterations, 2 * seconds
        best = record.value
        if agreeing == AGREEING:
            record.stopped = record.stopped or "converged"
            return
    search(run)
