"""The smaller max-sum operators, which ITS, VNS, BRKGA and the evolution strategies share."""

import numpy as np

from autotune.algorithms.operators.max_sum_search import MaxSumSearch
from autotune.algorithms.run.run import Solution
from autotune.kernels import descent
from autotune.kernels.pair_tabu import PairRule, pair_tabu


def most_swaps(search: MaxSumSearch) -> int:
    """How many swaps can be made before an item has to move twice."""
    return min(search.run.m, search.run.n - search.run.m)


def descend(search: MaxSumSearch) -> Solution:
    """First-improvement descent. The walk ends at the local optimum."""
    return search.improve(descent.descend, search.run.m)


def shake(search: MaxSumSearch, swaps: int) -> None:
    search.apply(descent.shake, min(swaps, most_swaps(search)))


def perturb(search: MaxSumSearch, swaps: int, candidates: int) -> None:
    search.apply(descent.perturb, min(swaps, most_swaps(search)), np.zeros((candidates, 3), np.int64))


class PairTabu:
    """Palubeckis (2007). `eager` is the variant of Freitas et al. (2014)."""

    def __init__(self, search: MaxSumSearch, tenure: int, neighbours_per_item: int, eager: bool) -> None:
        run, self.search = search.run, search
        recent, top = np.zeros((max(1, tenure), 2), np.int64), np.zeros((1, 3), np.int64)
        self.rule = PairRule(run.m, neighbours_per_item * max(10, run.n), eager, recent, top)

    def __call__(self) -> Solution:
        return self.search.improve(pair_tabu, self.rule, self.search.record)
