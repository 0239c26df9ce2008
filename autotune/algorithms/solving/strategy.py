"""What happens around a solver in one run: the greedy start, working sets, the bound and an early end."""

import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from autotune.algorithms.bounds.max_sum import degree_bound
from autotune.algorithms.bounds.schedule import Bounding
from autotune.algorithms.operators.graph_search import graph_start
from autotune.algorithms.operators.greedy import Start, greedy_start
from autotune.algorithms.operators.pickers import PlainPicker
from autotune.algorithms.operators.sparse_weights import moves_on_graph, weigh_graph
from autotune.algorithms.run.options import SearchOptions
from autotune.algorithms.run.record import Record
from autotune.algorithms.run.run import Run, Search
from autotune.algorithms.solving.methods import METHODS
from autotune.algorithms.solving.restarts import until_agreed
from autotune.problem.instance import Instance
from autotune.problem.oracle import DistanceOracle
from autotune.problem.points import Points
from autotune.problem.sparse import sparse_problem

COSTLY_MATRIX = 1e9  # n² × columns, past which building it takes about as long as a default search
FEWEST_FOR_ROUNDS = 1_000  # items


class Strategy:
    """Decides what the solver works on: a matrix, a graph, working sets or coordinates.

    A matrix or a graph's weights are made here, and so is a matrix's greedy start.
    """

    def __init__(
        self, instance: Instance, options: SearchOptions, supports: Collection[str], seed: int
    ) -> None:
        self.instance, self.options, self.seed = instance, options, seed
        self.methods, self.oracle = METHODS.get(instance.objective), DistanceOracle(instance)
        self.start: Start | None = None
        self.standalone = "standalone" in supports
        if self.standalone:
            self.methods = None
        self.on_coordinates = "coordinates" in supports and self.oracle.has_coordinates
        self.in_rounds = "lazy" in supports and not self.on_coordinates and self._too_large()
        self.graph = sparse_problem(instance.distances) if self.methods and self.methods.on_graphs else None
        if not self.methods or self.on_coordinates or self.in_rounds:
            return
        on_graph = "graph" in supports or ("lazy" in supports and moves_on_graph(instance))
        if on_graph or (self.graph and options.start_and_bound):
            weigh_graph(instance)
        if not on_graph:
            self.methods.convert(instance)
        if options.start_and_bound and self.graph:
            self.bound = degree_bound(self.graph, instance.m)
        elif options.start_and_bound:  # it reads m rows of a matrix that has just been passed over whole
            start = greedy_start(PlainPicker, self.oracle, options.quotas, seed, None)
            self.start = start
            self.start_value = instance.value(start.subset) if self.oracle.points else start.value

    @contextmanager
    def around(self, search: Search, record: Record) -> Iterator[tuple[Search, Search]]:
        """The searches of the first job and of the others."""
        methods, options, start, bounding = self.methods, self.options, self.start, None
        record.ends_on_proof = options.start_and_bound and record.budget.iterations is None
        if start is not None:
            record.offer(start.subset, self.start_value)
        elif self.graph and options.start_and_bound:
            record.tighten(self.bound)
            search = partial(_from_start, search, self._graph_start(record))
        elif methods and (self.on_coordinates or self.in_rounds):
            start = self._timed_start(record)
        if methods and start and options.start_and_bound:
            bounding = Bounding(methods.bound, self.oracle, start, record)
            record.between_slices = bounding.catch_up
        if methods and start and self.in_rounds:
            search = partial(methods.rounds, search, self.oracle, start)
        elif start and self.on_coordinates:
            search = partial(_from_start, search, start.subset)
        restarts = options.until_agreed and not (self.in_rounds or self.graph or self.standalone)
        yield partial(until_agreed, search) if restarts else search, search
        if bounding:
            record.between_slices = lambda: None  # or the cycle would hold the matrix until a full collection
            bounding.finish()

    def _too_large(self) -> bool:
        if not (self.methods and (points := self.oracle.points)):
            return False
        if self.instance.distances.lazy or not self.options.start_and_bound:
            return self.instance.distances.lazy
        n, columns = self.instance.n, points.shape[1] if isinstance(points, Points) else 0
        return n > self.methods.rounds_above or (n > FEWEST_FOR_ROUNDS and n * n * columns > COSTLY_MATRIX)

    def _timed_start(self, record: Record) -> Start:
        assert self.methods is not None
        record.shows_progress = self.options.start_and_bound or self.options.extend_time
        with self._extending(record):
            start = greedy_start(self.methods.picker, self.oracle, self.options.quotas, self.seed, record)
        record.offer(start.subset, start.value)
        if len(start.items) < self.instance.n:
            self._warn(record, f"on a sample of {len(start.items):,} of the {self.instance.n:,} items")
        return start

    def _graph_start(self, record: Record) -> np.ndarray:
        if self.options.quotas:
            return self._timed_start(record).subset
        with self._extending(record):
            subset, complete = graph_start(record, self.seed)
        if not complete and record.stopped in ("time", "interrupted"):
            self._warn(record, "in one step")
        return subset

    @contextmanager
    def _extending(self, record: Record) -> Iterator[None]:
        """With no budget of the user's, the start has all the time that it needs, and the search as much."""
        limit = record.time_limit
        if self.options.extend_time:
            record.time_limit = math.inf
        yield
        if self.options.extend_time:
            record.time_limit = record.seconds + max(limit, record.seconds)

    def _warn(self, record: Record, how: str) -> None:
        cause = "Ctrl-C came during" if record.interrupted() else f"{record.time_limit:g} s is too short for"
        record.warnings.append(
            f"{self.instance.name}: {cause} the greedy start, so it was finished {how}. The answer may be "
            "much worse than greedy picking. Give it more time, or leave out --time."
        )


def _from_start(search: Search, subset: np.ndarray, run: Run) -> None:
    run.start = run.flags(subset)
    search(run)
