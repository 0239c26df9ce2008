"""The papers' operators behind one interface for each objective, for `hybrid` to combine."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from autotune.algorithms.operators.crossover import fill_greedily, greedy_crossover
from autotune.algorithms.operators.flips import bounded, counts, flip_search
from autotune.algorithms.operators.local_search import perturb
from autotune.algorithms.operators.max_min_search import MaxMinSearch
from autotune.algorithms.operators.max_sum_search import MaxSumSearch
from autotune.algorithms.operators.tabu_search import SwapTabu
from autotune.algorithms.operators.threshold_search import ThresholdSearch
from autotune.algorithms.run.run import UNLIMITED, Run, Solution
from autotune.kernels.couples import swap_couples
from autotune.kernels.drop_add import FlipRule
from autotune.kernels.farthest import rotate

CANDIDATES = 5  # of a greedy perturbation, as in `its`
COUPLE_SAMPLE = 8  # random items, among whose pairs a couple is sought
TENURE_PERIOD = 100  # of a swap search, as in `tabu`
JITTER = 1.0  # of a drop-add search, as in `drop-add`
USUAL_SIDE = 100  # the min(m, n - m) at which a tenure is as given


@dataclass(frozen=True)
class Tenures:
    """Tenures that grow with the instance, and vary from one local search to the next."""

    tenure: int
    entry_share: float
    growth: float
    spread: float

    def draw(self, run: Run) -> tuple[int, int]:
        """The wait of a dropped item, and the stay of an added one."""
        size = min(run.m, run.n - run.m) / USUAL_SIDE
        wait = self.tenure * size**self.growth * math.exp(self.spread * run.rng.uniform(-1, 1))
        return max(1, round(wait)), round(self.entry_share * wait)


class Operators(Protocol):
    def improve(self, start: np.ndarray, effort: float = 1.0) -> Solution:
        """A local search, with its patience multiplied by `effort`."""

    def construct(self) -> np.ndarray:
        """A subset that is built greedily from a random item."""

    def cross(self, first: Solution, second: Solution) -> np.ndarray:
        """What the parents share, filled up greedily."""

    def perturb(self, parent: Solution, swaps: int) -> np.ndarray:
        """The parent after some swaps that cost little."""

    def perturb_pairs(self, parent: Solution, swaps: int) -> np.ndarray:
        """The same, with items moved two at a time."""


class MaxSumOperators:
    def __init__(self, run: Run, move: str, patience: int, tenures: Tenures, pruning: float) -> None:
        self.run, self.search = run, MaxSumSearch(run)
        self.swaps, self.patience, self.tenures = move == "pairs" and run.quotas is None, patience, tenures
        if self.swaps:
            self.search.prune(pruning)

    def improve(self, start: np.ndarray, effort: float = 1.0) -> Solution:
        (wait, stay), patience = self.tenures.draw(self.run), math.ceil(effort * self.patience)
        if 2 * self.run.m > self.run.n:  # choosing those to leave out is the same kind of problem
            wait, stay = max(1, stay), wait
        if self.swaps:
            return SwapTabu(
                self.search,
                tenure=wait,
                entry_share=stay / wait,
                tenure_period=TENURE_PERIOD,
                tabu_patience=patience,
            )(start)
        rule = FlipRule(self.run.m, UNLIMITED, patience, UNLIMITED, wait, stay, JITTER, False)
        return flip_search(self.search, rule, start)

    def construct(self) -> np.ndarray:
        first = self.run.flags(self.run.rng.integers(self.run.n, size=1))
        return fill_greedily(self.search, first, np.arange(self.run.n)[None])

    def cross(self, first: Solution, second: Solution) -> np.ndarray:
        return greedy_crossover(self.search, first, second)

    def perturb(self, parent: Solution, swaps: int) -> np.ndarray:
        self.search.move_to(parent.chosen)
        perturb(self.search, swaps, CANDIDATES)
        return self.search.walk.chosen.copy()

    def perturb_pairs(self, parent: Solution, swaps: int) -> np.ndarray:
        self.search.move_to(parent.chosen)
        self.search.apply(swap_couples, (swaps + 1) // 2, COUPLE_SAMPLE)
        return self.search.walk.chosen.copy()


class MaxMinOperators:
    def __init__(self, run: Run, move: str, patience: int, tenures: Tenures, pruning: float) -> None:
        self.run, self.search = run, MaxMinSearch(run)
        self.move, self.patience, self.tenures = move, patience, tenures
        self.tabu = ThresholdSearch(run, wait=1, stay=0, jitter=JITTER, patience=patience)
        self.best: Solution | None = None
        self.level = 0  # rises with each new best, so that subsets from earlier thresholds rank lower

    def improve(self, start: np.ndarray, effort: float = 1.0) -> Solution:
        (wait, stay), start = self.tenures.draw(self.run), self.run.repaired(start)
        patience = bounded(self.run, math.ceil(effort * self.patience))
        if self.move == "pairs":
            self.tabu.rule = self.tabu.rule._replace(wait=wait, stay=stay, patience=patience)
            return self._separate(start)
        self.search.move_to(start, self.run.m)
        return self.search.improve(rotate, wait, JITTER, patience, counts(self.run, start))

    def _separate(self, start: np.ndarray) -> Solution:
        """Every search aims past the run's best. A subset is valued by how few of its pairs fall short."""
        before = self.best or self.search.move_to(start, self.run.m)
        nearest, self.best = self.tabu.climb(start, before)
        self.level += self.run.m * (self.best.value > before.value)
        return Solution(nearest, self.level + int(self.tabu.walk.state["best"]))

    def construct(self) -> np.ndarray:
        return self.search.move_to(self.run.random_subset(), 1).chosen

    def cross(self, first: Solution, second: Solution) -> np.ndarray:
        shared = first.chosen & second.chosen
        return self.search.move_to(shared, int(shared.sum())).chosen if shared.any() else self.construct()

    def perturb(self, parent: Solution, swaps: int) -> np.ndarray:
        return self.search.move_to(parent.chosen, max(1, self.run.m - swaps)).chosen

    def perturb_pairs(self, parent: Solution, swaps: int) -> np.ndarray:
        return self.perturb(parent, swaps + swaps % 2)


OPERATORS: dict[str, type[MaxSumOperators | MaxMinOperators]] = {
    "max-sum": MaxSumOperators,
    "max-min": MaxMinOperators,
}
