"""Sharing a run's time between its search and its upper bound."""

import math
import threading
from collections.abc import Callable, Iterator

from autotune.algorithms.operators.greedy import Start
from autotune.algorithms.run.record import Record
from autotune.problem.oracle import DistanceOracle

# Tightens the record's bound in steps of about a millisecond, and plans for the given seconds in all.
Bound = Callable[[DistanceOracle, Start, Record, float], Iterator[None]]

SHARE = 0.1  # of the time
LEEWAY = 0.005  # seconds by which the bound may be ahead of its share
UNTIMED_STEPS, UNTIMED_SECONDS = 100, 0.05  # after a search that no clock ends, so that the bound repeats too


class Bounding:
    """Takes a bound's steps between the slices of the search, which it leaves unchanged."""

    def __init__(self, bound: Bound, oracle: DistanceOracle, start: Start, record: Record) -> None:
        self.record, self.timed = record, record.budget.iterations is None
        self.seconds = SHARE * record.time_limit if self.timed else UNTIMED_SECONDS
        self.steps = bound(oracle, start, record, self.seconds)
        self.spent, self.ended, self.lock = 0.0, False, threading.Lock()

    def catch_up(self) -> None:
        """Take a step, if the bound is behind its share of the time."""
        due = min(SHARE * self.record.seconds + LEEWAY, self.seconds) if self.timed and not self.ended else 0
        if self.spent < due:
            self._step()

    def finish(self) -> None:
        """After the search: what is due to a run that read no clock, or that ended early."""
        if self.record.stopped in ("interrupted", "optimal"):
            return
        if not self.timed:
            left = UNTIMED_STEPS
            for _ in self.steps:
                left -= self.record.bound < math.inf  # the steps to a first bound are planned for
                if not left or self.record.proved or self.record.interrupted():
                    return
            return
        limit = min(self.record.seconds + 2 * LEEWAY, self.record.time_limit)
        while not (self.ended or self.record.proved) and (self.record.seconds < limit or not self.spent):
            self._step()

    def _step(self) -> None:
        if self.lock.acquire(blocking=False):
            try:
                started = self.record.seconds
                self.ended = next(self.steps, True) is True
                self.spent += max(self.record.seconds - started, 1e-9)
            finally:
                self.lock.release()
