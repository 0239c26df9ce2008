"""Upper bounds for max-min.

In a metric, if m - 1 picks cover all items within a radius, then two of any m items lie within twice that
(Gonzalez 1985). With any distances, a subset whose value is above t is a clique among the pairs that are more
than t apart, so a search that finds none proves the bound t. Many points are first grouped into balls.
"""

from collections.abc import Callable, Generator, Iterator

import numpy as np

from autotune.algorithms.operators.greedy import Start
from autotune.algorithms.operators.pickers import farthest_first
from autotune.algorithms.run.record import Record
from autotune.kernels.branch_and_bound import OPEN, REFUTED, CliqueSearch, discard_vertices, find_clique
from autotune.problem.oracle import DistanceOracle

MOST_VERTICES = 2_000
GRAPH_SECONDS = 3e-9  # for each pair of vertices
GRAPHS = 12  # that the time must allow for
BALLS_PER_ITEM = 8  # fewer balls for each chosen item cannot beat the radius
BISECTIONS = 6


def max_min_bound(oracle: DistanceOracle, start: Start, record: Record, seconds: float) -> Iterator[None]:
    points = oracle.points
    metric = _Roots(oracle) if points and points.complete else None
    if points and points.metric.largest < np.inf:
        record.tighten(points.metric.largest)
    if metric and start.radius < np.finfo(float).max:
        record.tighten(metric.distance(2 * metric.root(start.radius)))
    most = min(int(np.sqrt(seconds / GRAPHS / GRAPH_SECONDS)), MOST_VERTICES)
    if oracle.n <= most:
        matrix = record.instance.matrix
        yield from _bisect(matrix, -np.inf, float, record, lambda: record.value)
    elif metric:
        most = min(most, int(seconds * 1e9 / (3 * oracle.n * oracle.kernel.cost)))
        if most >= BALLS_PER_ITEM * oracle.m:
            matrix, diameter = yield from _balls(oracle, metric, most)
            yield from _bisect(matrix, diameter, metric.distance, record, None)


class _Roots:
    """The triangle inequality holds for the root of a sum of squares, and for other raw distances as such."""

    def __init__(self, oracle: DistanceOracle) -> None:
        assert oracle.points is not None
        self.oracle, self.points = oracle, oracle.points
        self.power = 2 if self.points.metric.term == "sqeuclidean" else 1

    def root(self, raw: np.ndarray | float) -> np.ndarray:
        """Rounded up by what the kernel may have lost."""
        scale = 2 if self.points.metric.name == "cosine" else raw
        return np.asarray(raw + 4 * self.points.precision * scale) ** (1 / self.power)

    def distance(self, root: np.ndarray | float) -> float:
        return self.oracle.distance(root**self.power)


def _balls(
    oracle: DistanceOracle, metric: _Roots, count: int
) -> Generator[None, None, tuple[np.ndarray, float]]:
    """The most that items of two balls can be apart, and the most within one."""
    centres = yield from farthest_first(oracle, count)
    targets, radii = oracle.targets(centres), np.zeros(count)
    items = np.arange(oracle.n)
    for part in oracle.slices(oracle.n, count):
        raw = oracle.raw(items[part], targets)
        nearest = raw.argmin(axis=1)
        np.maximum.at(radii, nearest, raw[np.arange(len(raw)), nearest])
        yield
    matrix, radii = (yield from oracle.matrix(centres, raw=True)), metric.root(radii)
    return metric.root(matrix) + (radii[:, None] + radii), 2 * float(radii.max())


def _bisect(
    matrix: np.ndarray,
    low: float,
    distance: Callable[[float], float],
    record: Record,
    best: Callable[[], float] | None,
) -> Iterator[None]:
    """Refute ever lower thresholds, with ever more time for each. `best` gives one that would be a proof."""
    high, slices, m = float(matrix.max()), 2, record.instance.m
    if high < low:
        return
    record.tighten(distance(high))
    while True:
        threshold = best() if best else None
        if threshold is not None and (yield from search_clique(matrix, threshold, m, 4 * slices)) == REFUTED:
            record.tighten(threshold)
            return
        floor = max(low, best()) if best else low
        for _ in range(BISECTIONS):
            middle = floor / 2 + high / 2
            ending = yield from search_clique(matrix, middle, m, slices)
            if ending == REFUTED:
                high = max(low, float(matrix.max(where=matrix <= middle, initial=-np.inf)))
                record.tighten(distance(high))
            else:
                floor, low = middle, low if ending == OPEN or best else middle
        if not best and high - low <= 1e-3 * high:
            return
        slices *= 4


def search_clique(matrix: np.ndarray, threshold: float, size: int, slices: int) -> Generator[None, None, int]:
    """Look for `size` vertices that are all farther apart than the threshold."""
    apart = matrix > threshold
    np.fill_diagonal(apart, False)
    search = _new_search(apart, size)
    alive = np.ones(len(apart), np.bool_)
    for _ in range(slices + 2):
        first, before = 0, np.count_nonzero(alive)
        while first < len(apart):
            first = discard_vertices(search, first)
            yield
        alive = np.unpackbits(search.candidates[0].view(np.uint8), count=len(apart), bitorder="little") > 0
        if np.count_nonzero(alive) > 0.98 * before:
            break
    if np.count_nonzero(alive) < size:
        return REFUTED
    kept = np.flatnonzero(alive)
    degrees = np.bitwise_count(search.edges[kept] & search.candidates[0]).sum(1, np.int64)
    kept = kept[np.argsort(-degrees, kind="stable")]
    search = _new_search(apart.take(kept, axis=0).take(kept, axis=1), size)
    for _ in range(slices):
        if (ending := find_clique(search)) != OPEN:
            return int(ending)
        yield
    return OPEN


def _new_search(apart: np.ndarray, size: int) -> CliqueSearch:
    edges = _packed(apart)
    candidates = np.zeros((size, edges.shape[1]), np.int64)
    candidates[0] = _packed(np.ones((1, len(apart)), np.bool_))[0]
    branches, scratch = np.zeros((size, len(apart)), np.int64), np.zeros((2, edges.shape[1]), np.int64)
    return CliqueSearch(edges, candidates, branches, np.full(size, -1), np.zeros(1, np.int64), scratch)


def _packed(flags: np.ndarray) -> np.ndarray:
    packed = np.packbits(flags, axis=1, bitorder="little")
    return np.pad(packed, ((0, 0), (0, -packed.shape[1] % 8))).view(np.int64)
