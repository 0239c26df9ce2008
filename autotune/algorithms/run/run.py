"""A run, as a solver sees it: an instance, random numbers, and a budget that ends the search."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from autotune.algorithms.run.record import Record
from autotune.kernels.state import SearchState
from autotune.problem.instance import Instance
from autotune.problem.quotas import Quotas

UNLIMITED = 1 << 62


class Stop(Exception):
    """The budget is spent. It unwinds the solver from any depth, so no outer loop has to ask."""


class Solution(NamedTuple):
    chosen: np.ndarray  # a flag for each item; never changed
    value: float  # for max-sum a sum of integer weights, which compares within one run only


class Run:
    def __init__(
        self,
        instance: Instance,
        quotas: Quotas | None,
        rng: np.random.Generator,
        record: Record,
        job: int = 0,
        allowance: int = UNLIMITED,
    ) -> None:
        self.instance, self.quotas, self.rng = instance, quotas, rng
        self.n, self.m = instance.n, instance.m
        self.record, self.job = record, job
        self.allowance = allowance  # the iterations left
        self.start: np.ndarray | None = None  # a subset to begin from
        self.cooperates = False  # whether it may go on from the other jobs' best subset
        self.population_built = 1.0  # the share of the first population that is made
        self.populated = False  # whether any later one is a restart

    def random_subset(self) -> np.ndarray:
        """Flags of a random subset that meets the quotas; the first time, `start` if given."""
        if self.start is not None:
            start, self.start = self.start, None
            return start
        return self.redraw(np.zeros(self.n, np.bool_), 0)

    def redraw(self, chosen: np.ndarray, count: int) -> np.ndarray:
        """The subset without `count` random chosen items, filled up with random items."""
        kept = self.rng.permutation(np.flatnonzero(chosen))[count:]
        if self.quotas is not None:
            return self.flags(self.quotas.complete(kept, self.rng))
        subset = self.flags(kept)
        subset[self.rng.choice(np.flatnonzero(~subset), self.m - len(kept), replace=False)] = True
        return subset

    def better_elsewhere(self, value: float) -> Solution | None:
        """The best subset of all jobs, if its objective is above `value`."""
        if not (self.cooperates and self.record.value > value):
            return None
        indices, best = self.record.best()
        return Solution(self.flags(indices), best)

    def repaired(self, chosen: np.ndarray) -> np.ndarray:
        """The subset, or one near it that meets the quotas."""
        if self.quotas is None:
            return chosen
        return self.flags(self.quotas.repair(np.flatnonzero(chosen), self.rng))

    def allows(self, indices: np.ndarray) -> bool:
        return self.quotas is None or self.quotas.met(indices)

    def flags(self, indices: np.ndarray) -> np.ndarray:
        chosen = np.zeros(self.n, np.bool_)
        chosen[indices] = True
        return chosen

    def advance(
        self, kernel: Callable[..., int], state: SearchState, found: Callable[[], None], *args: Any
    ) -> None:
        """Take a kernel through one operation. After each slice, `found` may `offer` what it has found."""
        while True:
            early = 8 + self.record.iterations[self.job] // 8  # short first slices give a short run a trace
            made = kernel(*args, min(self.allowance, early))
            self.spend(made)
            found()
            self.check()
            if state["done"]:
                return

    def spend(self, iterations: int) -> None:
        self.allowance -= iterations
        self.record.iterations[self.job] += iterations

    def offer(self, indices: np.ndarray, value: float) -> None:
        self.record.offer(indices, value)

    def complete(self, steps: Iterator[None]) -> Any:
        """Do work that comes in steps, with a look at the budget after each. Returns what it returns."""
        while True:
            try:
                next(steps)
            except StopIteration as end:
                return end.value
            self.check()

    def check(self) -> None:
        """End the run if its budget is spent. Work outside kernels calls this every millisecond or so."""
        if self.allowance <= 0 or self.record.over():
            raise Stop
        self.record.between_slices()


Search = Callable[[Run], None]
