"""Distances on demand for the greedy start, the working sets and the bounds."""

from collections.abc import Generator, Iterator
from functools import cached_property

import numpy as np

from autotune.kernels.distances import Targets
from autotune.problem.compiled import CompiledDistances
from autotune.problem.distances import Distances
from autotune.problem.instance import Instance
from autotune.problem.objectives import OBJECTIVES
from autotune.problem.points import MetricSpace
from autotune.problem.remainder import Remainder

STEP_COST = 500_000  # nanoseconds of distances between two looks at the clock


class DistanceOracle:
    """An instance's distances from the kernels, with nothing folded into them.

    Items 0 to n - 1 are the instance's own. If it is a remainder, the forced and existing items follow them.
    """

    def __init__(self, instance: Instance) -> None:
        self.n, self.m, self.objective = instance.n, instance.m, OBJECTIVES[instance.objective]
        self.whole: Distances = instance.distances
        self.rows = np.arange(instance.n)  # each item's place in the whole
        self.folds, self.bonus = False, np.zeros(0)  # the bonus is empty, or has an entry for each own item
        if isinstance(rest := instance.distances, Remainder):
            self.whole = rest.whole.distances
            self.rows = np.concatenate([rest.constraints.free, rest.constraints.fixed])
            self.folds, bonus = rest.constraints.folds, rest.constraints.bonus
            self.bonus = self.bonus if bonus is None else bonus[rest.constraints.free]
        self.held: np.ndarray | None = None  # the distances among the own items, after `hold`
        self.forced = np.arange(self.n, len(self.rows))
        self.points = self.whole if isinstance(self.whole, MetricSpace) else None
        self.finish = self.points.metric.finish if self.points else np.asarray

    @cached_property
    def kernel(self) -> CompiledDistances:
        return self.points.compiled if self.points else CompiledDistances.of_matrix(self.whole.matrix())

    @property
    def has_coordinates(self) -> bool:
        """Whether the items are points with few columns, under a metric that a k-d tree can search."""
        return self.points is not None and self.kernel.narrow

    def targets(self, items: np.ndarray) -> Targets:
        return self.kernel.targets(self.rows[items])

    def raw(self, items: np.ndarray, targets: Targets) -> np.ndarray:
        return self.kernel.block(self.rows[items], targets)

    def block(self, items: np.ndarray, targets: Targets) -> np.ndarray:
        """True distances, but for that of an item to itself, which may not be 0."""
        if stored := self.points.built if self.points else self.whole:  # which spares compiling a kernel
            return stored.block(self.rows[items], targets.items)
        return self.kernel.block(self.rows[items], targets, self.finish)

    def distance(self, raw: np.ndarray | float) -> float:
        return float(self.finish(np.asarray(raw)))

    def least_raw(self, distance: float) -> float:
        """Of those whose true distance is this or more. Positive doubles sort as their bits do."""
        low, high = 0, int(np.array(np.inf).view(np.int64))
        while high - low > 1:
            middle = (low + high) // 2
            enough = self.distance(np.array(middle).view(np.float64)) >= distance
            low, high = (low, middle) if enough else (middle, high)
        return float(np.array(high).view(np.float64))

    def slices(self, count: int, others: int) -> Iterator[slice]:
        """Of `count` items, as many at a time as can be measured against so many others in one step."""
        step = max(int(STEP_COST / self.kernel.cost / max(others, 1)), 1 if self.kernel.narrow else 8)
        return (slice(top, top + step) for top in range(0, count, step))

    def weighted_sums(
        self, sources: np.ndarray, weights: np.ndarray, items: np.ndarray, out: np.ndarray
    ) -> Iterator[None]:
        """Add each item's weighted distances to the sources to `out`, in steps. `items` is sorted."""
        if self.held is not None:
            out += np.einsum("i,ij->j", weights, self.held[sources])[items]
            yield
            return
        size = max(int(STEP_COST / self.kernel.cost / len(sources)), 1024 if self.kernel.narrow else 64)
        for left in range(0, len(items), size):
            part = items[left : left + size]
            targets = self.targets(part)
            for rows in self.slices(len(sources), len(part)):
                block = self.block(sources[rows], targets)
                own = np.searchsorted(part, sources[rows]).clip(max=len(part) - 1)
                same = np.flatnonzero(part[own] == sources[rows])
                block[same, own[same]] = 0
                out[left : left + size] += np.einsum("i,ij->j", weights[rows], block)
                yield

    def matrix(self, items: np.ndarray, raw: bool = False) -> Generator[None, None, np.ndarray]:
        """The distances among some items, in steps."""
        if self.held is not None and not raw:
            return self.held[items].take(items, axis=1)
        matrix, measure = np.empty((len(items), len(items))), self.raw if raw else self.block
        step = int(np.clip(STEP_COST / self.kernel.cost / len(items), 32, 128))
        for top in range(0, len(items), step):
            strip = measure(items[top : top + step], self.targets(items[top:]))
            square = np.triu(strip[:, :step], 1)  # single precision may round the two directions apart
            strip[:, :step] = square + square.T
            matrix[top : top + step, top:], matrix[top:, top : top + step] = strip, strip.T
            yield
        return matrix

    def hold(self) -> Iterator[None]:
        """Measure a few items once, for all later sums and matrices among them."""
        self.held = yield from self.matrix(np.arange(self.n))

    def folded(self, value: float) -> float:
        """The instance's value for one that counts every pair with a free item in it."""
        if not self.folds:
            return value
        folded = self.objective.folded(value, self.objective.empty, self.m)
        assert folded is not None
        return folded
