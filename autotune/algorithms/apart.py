"""As many items as possible that are all some distance apart."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from autotune.algorithms.bounds.max_min import search_clique
from autotune.algorithms.operators.close_graph import close_graph, lowest_degree_first
from autotune.algorithms.operators.conflict_search import ConflictSearch, Turns
from autotune.algorithms.operators.greedy import progress_bar
from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.record import Record
from autotune.algorithms.run.result import Improvement, Outcome
from autotune.algorithms.run.run import UNLIMITED, Run, Stop
from autotune.algorithms.solving.driver import ctrl_c
from autotune.kernels.branch_and_bound import REFUTED
from autotune.kernels.independent_set import COUNTERS, IndependentSet, grow
from autotune.kernels.state import new_state
from autotune.problem.instance import Instance
from autotune.problem.oracle import DistanceOracle

BATCH = 128  # items that the greedy start tries together
LISTED_PAIRS = 1 << 19
QUICK_LISTING = 3.0  # seconds; if the neighbours are listed in less, a search with no budget gets time for it
MOST_PROVED, PROOF_SLICES = 400, 20  # items, and the most slices of an attempt to prove a set the largest
MOVES_PER_ITEM = 2_000  # without growth, after which a search with no budget has converged
STALLED = 20  # moves for each item without growth, after which a proof and the search with weights are tried
MOST_WEIGHTED = 5_000  # items, for that search; among points it finds no more, so it is for matrices only
TURNS = Turns(weight_period=12, heaviest=127, penalty_share=0.3, penalised=0.9, plateau=2.0)


def most_apart(instance: Instance, distance: float, budget: Budget, seed: int, open_ended: bool) -> Outcome:
    """The value is the size. `instance` has nothing folded in. If `open_ended`, the start is finished."""
    oracle, rng = DistanceOracle(instance), np.random.default_rng(seed)
    threshold = oracle.least_raw(distance)
    _ = oracle.kernel  # a matrix is made before the clock starts
    with ctrl_c() as pressed:
        search = _Search(oracle, threshold, Record(instance, budget, 1, pressed.is_set), rng)
        search.start(open_ended)
        search.improve(open_ended)
    record, trace = search.record, [Improvement(*search.found_at, len(search.best))]
    spent = record.iterations[0], record.seconds, trace[0].seconds, record.stopped or "iterations"
    return Outcome(search.best.tolist(), len(search.best), *spent, trace, 1.0, warnings=record.warnings)


class _Search:
    def __init__(
        self, oracle: DistanceOracle, threshold: float, record: Record, rng: np.random.Generator
    ) -> None:
        self.oracle, self.threshold, self.record, self.rng = oracle, threshold, record, rng
        self.vertices, self.graph = close_graph(oracle, threshold)
        self.best, self.found_at, n = np.zeros(0, np.int64), (0.0, 0), oracle.n
        self.run = Run(record.instance, None, rng, record)
        self.weighted: ConflictSearch | None = None
        self.current = IndependentSet(
            order=np.zeros(n, np.int64),
            chosen=np.zeros(n, np.bool_),
            best=np.zeros(n, np.bool_),
            close=np.zeros(n, np.int32),
            lists=np.tile(np.arange(n, dtype=np.int32), (2, 1)),
            lengths=np.array([n, 0]),
            place=np.arange(n, dtype=np.int32),
            counters=np.zeros(1, COUNTERS)[0],
            state=new_state(rng),
        )

    def start(self, open_ended: bool) -> None:
        """Try each item once, and take it if it is far enough from those taken."""
        record, limit, n = self.record, self.record.time_limit, self.oracle.n
        record.shows_progress, record.time_limit = True, np.inf if open_ended else limit
        with progress_bar(record, n, " items") as show:
            for tried in self._sweep() if self.graph.boxes.size else self._lead():
                show(tried)
                if tried < n and record.over():
                    cause = "Ctrl-C came" if record.interrupted() else f"{limit:g} s ran out"
                    record.warnings.append(
                        f"{record.instance.name}: {cause} when {tried:,} of {n:,} items had been tried, so "
                        "more would fit. Give it more time, or leave out --time."
                    )
                    break
        self._note_size()
        listing = 0.0 if self.graph.boxes.size else len(self.best) * n * self.graph.cost / 1e9
        if open_ended:
            record.time_limit = (
                record.seconds + max(limit, record.seconds) + 2 * listing * (listing < QUICK_LISTING)
            )

    def improve(self, open_ended: bool) -> None:
        record, n, limit = self.record, self.oracle.n, self.record.budget.iterations or UNLIMITED
        attempted, turn_at = 0, 0 if n <= MOST_WEIGHTED and not self.oracle.points else UNLIMITED
        if not self.graph.boxes.size:
            self._list_neighbours()
        while record.iterations[0] < limit and not record.over():
            record.iterations[0] += grow(
                self.oracle.kernel.space, self.graph, self.current, limit - record.iterations[0]
            )
            self._note_size()
            idle = record.iterations[0] - self.found_at[1]
            if len(self.best) == n:
                record.stopped = "optimal"
            elif (
                n <= MOST_PROVED and limit == UNLIMITED and attempted < len(self.best) and idle > STALLED * n
            ):
                attempted, record.stopped = len(self.best), "optimal" if self._is_largest() else None
            elif open_ended and idle > MOVES_PER_ITEM * n:
                record.stopped = "converged"
            elif idle > STALLED * n and record.iterations[0] >= turn_at:
                with suppress(Stop):
                    turn_at = self._weighted_round(limit) + record.iterations[0]

    def _weighted_round(self, limit: int) -> int:
        """Look for one more item by the search that suits structured graphs. Returns the round's length."""
        record, size = self.record, len(self.best) + 1
        self.run.allowance = limit - record.iterations[0]
        if self.weighted is None or self.weighted.size != size:
            d, threshold = record.instance.matrix, self.threshold
            self.weighted = ConflictSearch(self.run, lambda rows: d[rows] < threshold, size, self.best, TURNS)
        search = self.weighted

        def keep(subset: np.ndarray) -> None:
            if not search.fewest:
                self.best, self.found_at = subset, (record.seconds, record.iterations[0])

        return search.round(keep)

    def _sweep(self) -> Iterator[int]:
        """Across the space from one side, which packs tightly."""
        self.current.order[:] = np.argsort(
            self.graph.targets.columns[np.ptp(self.graph.boxes, axis=(0, 1)).argmax()], kind="stable"
        )
        while self.current.counters["placed"] < self.oracle.n:
            self.record.iterations[0] += grow(self.oracle.kernel.space, self.graph, self.current, 1)
            yield int(self.current.counters["placed"])

    def _lead(self) -> Iterator[int]:
        """Without the graph: an item is given up at its first close pick."""
        oracle, order = self.oracle, lowest_degree_first(self.oracle, self.threshold, self.rng, self.record)
        for top in range(0, oracle.n, BATCH):
            batch = order[top : top + BATCH]
            for left in range(0, len(self.best), BATCH):
                picks = oracle.targets(self.best[left : left + BATCH])
                if not len(batch := batch[oracle.raw(batch, picks).min(axis=1) >= self.threshold]):
                    break
            close = oracle.raw(batch, oracle.targets(batch)) < self.threshold
            taken = np.ones(len(batch), bool)
            for k in np.flatnonzero(np.triu(close, 1).any(axis=1)):
                taken[k + 1 :] &= ~(close[k, k + 1 :] & taken[k])
            self.best, self.found_at = np.append(self.best, batch[taken]), (self.record.seconds, 0)
            yield min(top + BATCH, oracle.n)
        self.current.order[:] = np.concatenate([self.best, order[~np.isin(order, self.best)]])

    def _list_neighbours(self) -> None:
        """Of the start's items, several at a time, which reads the other items' rows less often."""
        graph, counters, step = self.graph, self.current.counters, max(LISTED_PAIRS // self.oracle.n, 4)
        for top in range(0, len(self.best), step):
            if self.record.over():
                return
            close = self.oracle.raw(items := self.best[top : top + step], graph.targets) < self.threshold
            close[np.arange(len(items)), items] = False
            ends = counters["kept"] + np.append(0, close.sum(axis=1).cumsum())
            if ends[-1] > len(graph.edges) // 2:
                return
            graph.edges[ends[0] : ends[-1]] = np.nonzero(close)[1]
            graph.spans[items] = np.column_stack([ends[:-1], ends[1:]])
            counters["kept"] = counters["listed"] = ends[-1]

    def _note_size(self) -> None:
        current = self.current
        size, flags = max(
            (current.counters["size"], current.chosen),
            (current.state["best"], current.best),
            key=lambda each: each[0],
        )
        if size > len(self.best):
            self.best, self.found_at = self.vertices[flags], (self.record.seconds, self.record.iterations[0])

    def _is_largest(self) -> bool:
        oracle, everything = self.oracle, np.arange(self.oracle.n)
        matrix = oracle.raw(everything, oracle.targets(everything))
        below = np.nextafter(self.threshold, -np.inf)
        steps = search_clique(np.maximum(matrix, matrix.T), below, len(self.best) + 1, PROOF_SLICES)
        with suppress(Stop):
            return bool(self.run.complete(steps) == REFUTED)
        return False
