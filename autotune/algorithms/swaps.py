"""Max-sum among few points, where making integer weights would outlast the search."""

import math
from functools import cached_property

import numpy as np

from autotune.algorithms.bounds.max_sum import max_sum_bound
from autotune.algorithms.operators.greedy import Start, greedy_start
from autotune.algorithms.operators.max_sum_search import MaxSumSearch
from autotune.algorithms.operators.pickers import PlainPicker
from autotune.algorithms.operators.tabu_search import SwapTabu
from autotune.algorithms.run.run import Run
from autotune.kernels.small_swaps import NEVER, SmallWalk, small_swaps
from autotune.kernels.state import new_state
from autotune.problem.oracle import DistanceOracle

WORTH_WEIGHTS = 20_000_000  # work in the kernel, of about a nanosecond, after which faster moves pay
LONGER, TENURE, ENTRY_SHARE, PERIOD = 16, 5, 0.5, 100  # of the searches on weights
BOUND_SECONDS = 0.002  # that a bound may plan for, however short the search was


def swaps(run: Run, *, moves_per_item: int, agreeing: int) -> None:
    """Tabu searches until so many in a row end at the best value. They double after each that does not."""
    search, moves, agreed = _Search(run), moves_per_item * run.m, 1
    try:
        best = search.improve(search.greedy(), moves)
        while agreed < agreeing:
            improve = search.improve if search.work < WORTH_WEIGHTS else search.improve_on_weights
            value = improve(run.rng.permutation(run.n)[: run.m], moves)
            agreed, moves = (agreed + 1, moves) if value == best else (int(value > best), 2 * moves)
            best = max(best, value)
    finally:
        if run.record.ends_on_proof and run.job == 0 and not run.record.interrupted():
            search.bound()


class _Search:
    def __init__(self, run: Run) -> None:
        self.run, self.oracle, self.items = run, (oracle := DistanceOracle(run.instance)), np.arange(run.n)
        if 2e-9 * oracle.kernel.cost * run.n**2 < run.record.time_limit:
            list(oracle.hold())
        else:  # time may run out before there is a matrix
            run.offer(*greedy_start(PlainPicker, oracle, None, 0, None)[:2])
            run.check()
            run.complete(oracle.hold())
        self.own = oracle.bonus.copy() if len(oracle.bonus) else np.zeros(run.n)
        if len(forced := oracle.forced):
            self.own += oracle.block(forced, oracle.targets(self.items)).sum(axis=0)
        assert oracle.held is not None
        self.distances, self.began, self.work = oracle.held, run.record.seconds, 0
        np.fill_diagonal(self.distances, np.inf)
        self.floor = self.distances.min(axis=1)
        np.fill_diagonal(self.distances, 0)
        # No more can be tabu at once than leave a swap free.
        self.tenures = min(3 + run.m // 2, (run.n - run.m - 1) // 2), min(run.m // 3 + 1, run.m - 1)

    def greedy(self) -> np.ndarray:
        potential, subset = self.own.copy(), np.zeros(self.run.m, np.int64)
        for place in range(len(subset)):
            subset[place] = item = potential.argmax()
            potential += self.distances[item]
            potential[item] = -np.inf
        return np.sort(subset)

    def improve(self, subset: np.ndarray, moves: int) -> float:
        """Returns the best value of one search."""
        run, state, free_at = self.run, new_state(self.run.rng), np.zeros(self.run.n, np.int64)
        free_at[subset], state["done"] = NEVER, False
        arrays = self._potentials(subset), subset, subset.copy(), free_at, np.zeros_like(subset), np.zeros(1)
        walk = SmallWalk(self.distances, self.floor, *arrays, np.empty(run.n), state)
        while state["move"] < moves:
            run.spend(small_swaps(walk, *self.tenures, min(moves - state["move"], run.allowance)))
            run.offer(walk.best.copy(), value := self._value(walk.best))
            run.check()
            self.work += int(state["work"])
        return value

    def improve_on_weights(self, subset: np.ndarray, moves: int) -> float:
        """The same by the search of `tabu`, whose moves are several times as fast."""
        tabu = SwapTabu(
            self._weighted,
            tenure=TENURE,
            entry_share=ENTRY_SHARE,
            tenure_period=PERIOD,
            tabu_depth=LONGER * moves,
        )
        return self._value(np.flatnonzero(tabu(self.run.flags(subset)).chosen))

    def bound(self) -> None:
        """From the best subset, for as long as the search took."""
        record, (subset, value) = self.run.record, self.run.record.best()
        start = Start(subset, value, self.items, self._potentials(subset))
        searched = record.seconds - self.began
        seconds = min(max(searched, BOUND_SECONDS), max(record.time_limit - record.seconds, 0.0))
        end = record.seconds + min(searched, seconds)
        for _ in max_sum_bound(self.oracle, start, record, seconds):
            if record.proved or (record.seconds > end and record.bound < math.inf):
                return

    def _potentials(self, subset: np.ndarray) -> np.ndarray:
        return self.own + self.distances[subset].sum(axis=0)

    def _value(self, subset: np.ndarray) -> float:
        """In a fixed order, so that the same subset has the same value to the last bit."""
        subset = np.sort(subset)
        return self.oracle.folded(
            float(self.distances[subset[:, None], subset].sum() / 2 + self.own[subset].sum())
        )

    @cached_property
    def _weighted(self) -> MaxSumSearch:
        return MaxSumSearch(self.run)
