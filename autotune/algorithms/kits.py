"""The papers' operators behind one interface for each objective, for `hybrid` to combine."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from autotune.algorithms.crossover import fill_greedily, greedy_crossover
from autotune.algorithms.drop_add import bounded
from autotune.algorithms.local_search import perturb
from autotune.algorithms.run import UNLIMITED, Run, Solution
from autotune.algorithms.spreader import Spreader
from autotune.algorithms.tabu import SwapTabu
from autotune.algorithms.threshold import Separator
from autotune.algorithms.walker import Walker
from autotune.kernels.couples import swap_couples
from autotune.kernels.drop_add import FlipRule, drop_add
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


class Kit(Protocol):
    def improve(self, start: np.ndarray) -> Solution: ...

    def construct(self) -> np.ndarray:
        """A subset that is built greedily from a random item."""

    def cross(self, first: Solution, second: Solution) -> np.ndarray:
        """What the parents share, filled up greedily."""

    def perturb(self, parent: Solution, swaps: int) -> np.ndarray:
        """The parent after some swaps that cost little."""

    def recouple(self, parent: Solution, swaps: int) -> np.ndarray:
        """The same, with items moved two at a time."""


class SumKit:
    def __init__(self, run: Run, move: str, patience: int, tenures: Tenures) -> None:
        self.run, self.walker = run, Walker(run)
        self.move, self.patience, self.tenures = move, patience, tenures

    def improve(self, start: np.ndarray) -> Solution:
        wait, stay = self.tenures.draw(self.run)
        if 2 * self.run.m > self.run.n:  # choosing those to leave out is the same kind of problem
            wait, stay = max(1, stay), wait
        if self.move == "pairs":
            return SwapTabu(
                self.walker,
                tenure=wait,
                entry_share=stay / wait,
                tenure_period=TENURE_PERIOD,
                tabu_patience=self.patience,
            )(start)
        rule = FlipRule(self.run.m, UNLIMITED, self.patience, UNLIMITED, wait, stay, JITTER, False)
        self.walker.move_to(start)
        return self.walker.improve(drop_add, rule, None, None)

    def construct(self) -> np.ndarray:
        first = self.run.flags(self.run.rng.integers(self.run.n, size=1))
        return fill_greedily(self.walker, first, np.arange(self.run.n)[None])

    def cross(self, first: Solution, second: Solution) -> np.ndarray:
        return greedy_crossover(self.walker, first, second)

    def perturb(self, parent: Solution, swaps: int) -> np.ndarray:
        self.walker.move_to(parent.member)
        perturb(self.walker, swaps, CANDIDATES)
        return self.walker.walk.member.copy()

    def recouple(self, parent: Solution, swaps: int) -> np.ndarray:
        self.walker.move_to(parent.member)
        self.walker.apply(swap_couples, (swaps + 1) // 2, COUPLE_SAMPLE)
        return self.walker.walk.member.copy()


class MinKit:
    def __init__(self, run: Run, move: str, patience: int, tenures: Tenures) -> None:
        self.run, self.spreader = run, Spreader(run)
        self.move, self.patience, self.tenures = move, bounded(run, patience), tenures
        self.separator = Separator(run, wait=1, stay=0, jitter=JITTER, patience=patience)
        self.best: Solution | None = None
        self.level = 0  # rises with each new best, so that subsets from earlier thresholds rank lower

    def improve(self, start: np.ndarray) -> Solution:
        wait, stay = self.tenures.draw(self.run)
        if self.move == "pairs":
            self.separator.rule = self.separator.rule._replace(wait=wait, stay=stay)
            return self._separate(start)
        self.spreader.move_to(start, self.run.m)
        return self.spreader.improve(rotate, wait, JITTER, self.patience, None)

    def _separate(self, start: np.ndarray) -> Solution:
        """Every search aims past the run's best. A subset is valued by how few of its pairs fall short."""
        before = self.best or self.spreader.move_to(start, self.run.m)
        nearest, self.best = self.separator.climb(start, before)
        self.level += self.run.m * (self.best.value > before.value)
        return Solution(nearest, self.level + int(self.separator.walk.tally["best"]))

    def construct(self) -> np.ndarray:
        return self.spreader.move_to(self.run.random_subset(), 1).member

    def cross(self, first: Solution, second: Solution) -> np.ndarray:
        shared = first.member & second.member
        return self.spreader.move_to(shared, int(shared.sum())).member if shared.any() else self.construct()

    def perturb(self, parent: Solution, swaps: int) -> np.ndarray:
        return self.spreader.move_to(parent.member, max(1, self.run.m - swaps)).member

    def recouple(self, parent: Solution, swaps: int) -> np.ndarray:
        return self.perturb(parent, swaps + swaps % 2)


KITS: dict[str, type[SumKit | MinKit]] = {"max-sum": SumKit, "max-min": MinKit}
