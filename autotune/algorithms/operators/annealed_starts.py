"""Subsets for a max-sum local search to start from, each the end of one cooling."""

import math
from dataclasses import dataclass

import numpy as np

from autotune.algorithms.operators.flips import flip_search
from autotune.algorithms.operators.graph_search import new_sparse_walk, potentials, set_subset
from autotune.algorithms.operators.max_sum_search import MaxSumSearch
from autotune.algorithms.operators.sparse_weights import SparseWeights, weigh_graph
from autotune.algorithms.operators.weights import weigh
from autotune.algorithms.run.run import UNLIMITED
from autotune.kernels.annealing import CHAIN, DRIFT, AnnealingRule, anneal
from autotune.kernels.building import move_to
from autotune.kernels.drop_add import FlipRule
from autotune.kernels.sparse_walk import SparseWalk
from autotune.kernels.walk import AnyWalk, Walk, empty, new_walk
from autotune.problem.sparse import sparse_problem

LEVELS = 20  # temperatures in one cooling
HEATS = 1, 3  # factors on the first temperature, in turn: a cool start keeps its basin, a hot one leaves it
LONGEST = 10_000  # iterations for each item, so that a budget without a real limit gets answers too
MARGIN = 0.95  # of the budget that is left, the most that a cooling takes
ITEMS_PER_EDGE = 30  # a flip on a graph takes as long for each neighbour as one on a matrix for so many items
BORDERLINE = 32  # the items nearest to the price, which set the unit of temperature
FIRST_PATIENCE, FIRST_TENURE = 50, 3  # of the short search that finds the price


@dataclass(frozen=True)
class Schedule:
    share: float  # of the budget, for one cooling
    heat: float
    cooling: float
    stiffness: float


class AnnealedStarts:
    """It has a walk of its own, since flips pay on a graph at densities where swaps do not."""

    def __init__(self, search: MaxSumSearch, schedule: Schedule) -> None:
        self.run = run = search.run
        self.schedule, self.side = schedule, min(run.m, run.n - run.m)
        self.seconds = schedule.share * (run.record.time_limit - run.record.seconds)
        self.length = min(schedule.share * run.allowance, LONGEST * run.n)
        rule = FlipRule(run.m, UNLIMITED, FIRST_PATIENCE, UNLIMITED, FIRST_TENURE, 0, 1.0, False)
        first = flip_search(search, rule, run.random_subset()).chosen
        self.graph: SparseWeights | None = None
        self.walk: AnyWalk
        problem = sparse_problem(run.instance.distances)
        if isinstance(search.walk, SparseWalk) or (problem and ITEMS_PER_EDGE * problem.graph.nnz < run.n**2):
            self.graph = weigh_graph(run.instance)
            self.walk = new_sparse_walk(self.graph, run.rng)
        else:
            weights = weigh(run.instance, run.check)
            self.walk = new_walk(weights.rows, weights.floor, weights.most, weights.key_type, run.rng)
        self._move_to(first)
        self.price, self.scale = self._price_and_scale(first)
        self.rate = 0.0  # iterations a second
        self.made = 0

    def make(self) -> np.ndarray:
        run, schedule, chain = self.run, self.schedule, np.zeros(1, CHAIN)[0]
        if self.made:  # the first goes on from the short search, and so from the user's start
            self._move_to(run.random_subset())
        factor = HEATS[self.made % len(HEATS)]
        self.made += 1
        hottest, cooling = self.scale * schedule.heat * factor, schedule.cooling / factor
        chain["price"] = self.price
        # A further chosen item raises the potentials by about the mean weight, which the price must outrun.
        stiffness = schedule.stiffness * self.scale / self.side + max(self.price, 0) / run.m
        length = min(self.length, MARGIN * run.allowance)
        deadline = run.record.seconds + min(
            self.seconds, MARGIN * (run.record.time_limit - run.record.seconds)
        )
        for level in range(LEVELS):
            started = run.record.seconds
            timely = (deadline - started) / (LEVELS - level) * self.rate if self.rate else run.n
            count = int(max(min(length / LEVELS, timely if deadline < math.inf else math.inf), 1))
            rule = AnnealingRule(count, hottest * cooling ** (level / (LEVELS - 1)), stiffness, DRIFT)
            run.advance(anneal, self.walk.state, lambda: None, self.walk, chain, rule)
            self.rate = count / max(run.record.seconds - started, 1e-6)
        return run.flags(np.lexsort((potentials(self.walk), self.walk.chosen))[-run.m :])

    def _move_to(self, chosen: np.ndarray) -> None:
        if isinstance(self.walk, Walk):
            empty(self.walk)
            self.run.advance(move_to, self.walk.state, lambda: None, self.walk, chosen, None)
        else:
            assert self.graph is not None
            set_subset(self.walk, self.graph, chosen)

    def _price_and_scale(self, chosen: np.ndarray) -> tuple[float, float]:
        """The potential at which the subset would shrink or grow, and how much one near it would vary.

        That is the root of its squared weights to the smaller side, less what whole rows or columns share.
        """
        own = potentials(self.walk).astype(float)
        price = (own[chosen].min() + own[~chosen].max()) / 2
        count = min(BORDERLINE, self.run.n)
        near = np.argpartition(np.abs(own - price), count - 1)[:count]
        side = np.flatnonzero(chosen if self.side == self.run.m else ~chosen)
        if self.graph:
            rows = self.graph.as_csr()[near][:, side].data.astype(float)
        else:
            rows = np.asarray(self.walk.weights)[np.ix_(near, side)].astype(float)
            others = near[:, None] != side
            for axis in (1, 0):
                means = (rows * others).sum(axis, keepdims=True) / others.sum(axis, keepdims=True).clip(1)
                rows = (rows - means) * others
        return float(price), math.sqrt((rows**2).sum() / count) or 1.0
