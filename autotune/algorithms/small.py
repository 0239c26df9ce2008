"""Max-sum among few points, where choosing a solver and making its weights would outlast the search.

It is not for matrices: on rugged distances, such short searches can agree on a poor subset.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from autotune.algorithms.bounds.max_sum import max_sum_bound
from autotune.algorithms.operators.greedy import Start
from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.options import SearchOptions
from autotune.algorithms.run.record import Record
from autotune.algorithms.run.result import Outcome
from autotune.algorithms.run.run import Run, Stop
from autotune.algorithms.solving.driver import ctrl_c
from autotune.algorithms.solving.restarts import agree
from autotune.kernels.small_swaps import NEVER, SmallWalk, small_swaps
from autotune.kernels.state import new_state
from autotune.problem.instance import Instance
from autotune.problem.oracle import DistanceOracle

MOST_POINTS, MOST_CHOSEN = 1_000, 40
SHORT_TIME = 0.005  # seconds, up to which a budget is spent here
MOVES_PER_ITEM = 10  # of the first searches, for each chosen item
AGREEING_SECONDS = 0.03  # within which the searches must agree
BOUND_SECONDS = 0.002  # that a bound may plan for, however short the search was


def is_small(instance: Instance, budget: Budget, options: SearchOptions) -> bool:
    timed = budget.iterations is None and budget.target is None
    brief = options.until_agreed or (timed and (budget.time or math.inf) <= SHORT_TIME)
    plain = instance.objective == "max-sum" and options.jobs == 1 and options.quotas is None
    if not (brief and plain) or instance.distances.lazy or instance.m > min(MOST_CHOSEN, instance.n - 1):
        return False
    return instance.n <= MOST_POINTS and DistanceOracle(instance).points is not None


def solve_small(instance: Instance, budget: Budget, seed: int, options: SearchOptions) -> Outcome | None:
    """Searches from the greedy subset, and then from random ones. None if they should agree and do not."""
    oracle = DistanceOracle(instance)
    with ctrl_c() as pressed:
        # By the CPU's clock, searches agree on a busy machine if they do on an idle one.
        record = Record(instance, replace(budget, cpu=options.until_agreed), 1, pressed.is_set)
        record.ends_on_proof = True
        record.charge_set_up(options.called_at)
        search, run = _Search(oracle, record), Run(instance, None, np.random.default_rng(seed), record)
        record.offer(*search.greedy())
        moves = MOVES_PER_ITEM * instance.m
        with suppress(Stop):
            if options.until_agreed and not agree(search, run, moves, record.seconds + AGREEING_SECONDS):
                return None
            while record.stopped is None:
                search.once(run, moves)
        if not record.interrupted():
            search.bound()
        outcome = record.outcome(lambda: search.greedy()[0], 1.0)
    return replace(outcome, stopped="optimal") if outcome.bound == outcome.value else outcome


class _Search:
    def __init__(self, oracle: DistanceOracle, record: Record) -> None:
        self.oracle, self.record, self.items, m = oracle, record, np.arange(oracle.n), oracle.m
        self.own = oracle.bonus.copy() if len(oracle.bonus) else np.zeros(oracle.n)
        if len(forced := oracle.forced):
            list(oracle.weighted_sums(forced, np.ones(len(forced)), self.items, self.own))
        list(oracle.hold())
        assert oracle.held is not None
        self.distances, self.began = oracle.held, record.seconds
        np.fill_diagonal(self.distances, np.inf)
        self.floor = self.distances.min(axis=1)
        np.fill_diagonal(self.distances, 0)
        # No more can be tabu at once than leave a swap free.
        self.wait, self.stay = min(3 + m // 2, (oracle.n - m - 1) // 2), min(m // 3 + 1, m - 1)
        self.first = True

    def greedy(self) -> tuple[np.ndarray, float]:
        potential, subset = self.own.copy(), np.zeros(self.oracle.m, np.int64)
        for place in range(len(subset)):
            subset[place] = item = potential.argmax()
            potential += self.distances[item]
            potential[item] = -np.inf
        return self._valued(subset)

    def __call__(self, run: Run) -> None:
        self.once(run, run.allowance)

    def once(self, run: Run, moves: int) -> None:
        subset = self.record.best()[0].copy() if self.first else run.rng.permutation(run.n)[: run.m]
        free_at, state, self.first = np.zeros(run.n, np.int64), new_state(run.rng), False
        free_at[subset], state["done"] = NEVER, False
        arrays = self._potentials(subset), subset, subset.copy(), free_at, np.zeros_like(subset), np.zeros(1)
        walk = SmallWalk(self.distances, self.floor, *arrays, state)
        while state["move"] < moves:
            run.spend(small_swaps(walk, self.wait, self.stay, moves - state["move"]))
            run.offer(*self._valued(walk.best))
            run.check()

    def bound(self) -> None:
        """From the best subset, for as long as the search took."""
        record, (subset, value) = self.record, self.record.best()
        start = Start(subset, value, self.items, self._potentials(subset))
        searched = record.seconds - self.began
        seconds = min(max(searched, BOUND_SECONDS), max(record.time_limit - record.seconds, 0.0))
        end = record.seconds + min(searched, seconds)
        for _ in max_sum_bound(self.oracle, start, record, seconds):
            if record.proved or (record.seconds > end and record.bound < math.inf):
                return

    def _potentials(self, subset: np.ndarray) -> np.ndarray:
        return self.own + self.distances[subset].sum(axis=0)

    def _valued(self, subset: np.ndarray) -> tuple[np.ndarray, float]:
        """In a fixed order, so that the same subset has the same value to the last bit."""
        subset = np.sort(subset)
        total = self.distances[subset[:, None], subset].sum() / 2 + self.own[subset].sum()
        return subset, self.oracle.folded(float(total))
