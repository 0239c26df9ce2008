"""Search among more points than a matrix can hold.

After the greedy start, each round frees some items of the best subset, builds the matrix of those and of
the most promising other items, and lets the solver go on from there. The items that stay are folded into
that matrix. Rounds start small, so that short runs end well too.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from autotune.algorithms.run.run import Run, Search, Stop
from autotune.problem.distances import Matrix
from autotune.problem.instance import Instance

FIRST_CANDIDATES, MOST_CANDIDATES = 250, 2_500


class WorkingSet(NamedTuple):
    fixed: np.ndarray  # the chosen items that stay
    items: np.ndarray  # the freed items, and then the candidates
    matrix: np.ndarray  # among `items`
    value: Callable[[float], float]  # the whole subset's value, from that on the matrix
    iterations: int


class Subproblem(Run):
    """A stretch of a run, on a working set."""

    def __init__(self, run: Run, working: WorkingSet) -> None:
        m = run.m - len(working.fixed)
        instance = Instance(Matrix(working.matrix), m, run.instance.objective)
        quotas = run.quotas and run.quotas.among(working.items, working.fixed)
        super().__init__(
            instance, quotas, run.rng, run.record, run.job, min(run.allowance, working.iterations)
        )
        self.working, self.best, self.best_value = working, np.arange(m), -np.inf
        self.start = self.flags(self.best)

    def offer(self, indices: np.ndarray, value: float) -> None:
        if value >= self.best_value:
            self.best, self.best_value = indices, value
            super().offer(
                np.concatenate([self.working.fixed, self.working.items[indices]]), self.working.value(value)
            )


def solve_working_set(search: Search, run: Run, working: WorkingSet) -> np.ndarray:
    """The best places in `working.items` that the solver finds."""
    part = Subproblem(run, working)
    allowance = part.allowance
    if part.n > part.m:
        with suppress(Stop):
            search(part)
    run.spend(int(part.allowance == allowance))  # so that an iteration budget ends even if no round can move
    run.allowance -= allowance - part.allowance
    run.check()
    return part.best


def draw_by_rank(rng: np.random.Generator, merit: np.ndarray, count: int) -> np.ndarray:
    """`count` places in `merit`: the very best surely, and others with a chance that falls as 1 / rank."""
    if len(merit) <= count:
        return np.arange(len(merit))
    top = np.argpartition(-merit, min(10 * count, len(merit) - 1))[: 10 * count]
    ranked = top[np.argsort(-merit[top], kind="stable")]
    luck = np.arange(1, len(ranked) + 1) * rng.exponential(size=len(ranked))
    return ranked[np.argsort(luck)[:count]]


def draw_by_cell(run: Run, freed: np.ndarray, items: np.ndarray, merit: np.ndarray, count: int) -> np.ndarray:
    """Places in `items` for each cell of the quotas, in proportion to its freed items."""
    drawn = [np.zeros(0, np.int64)]
    if run.quotas is not None:
        cells = run.quotas.cell[items]
        for cell, size in zip(*np.unique(run.quotas.cell[freed], return_counts=True), strict=True):
            own = np.flatnonzero(cells == cell)
            drawn.append(own[draw_by_rank(run.rng, merit[own], count * size // len(freed) + 1)])
            run.check()
    return np.concatenate(drawn)
