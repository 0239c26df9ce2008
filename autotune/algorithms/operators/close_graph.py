"""The graph of the pairs that are closer than a distance, for the search that keeps items apart."""

import numpy as np

from autotune.algorithms.run.record import Record
from autotune.kernels.independent_set import FANOUT, LEAF, CloseGraph
from autotune.problem.oracle import DistanceOracle

MOST_EDGES = 50_000_000  # that are kept, in 4 bytes each
BOXED_COLUMNS = 6  # past so many, boxes rule out few pairs
SAMPLE_SHARE, FEWEST_SAMPLED, MOST_SAMPLED = 0.03, 32, 1_024  # of the items, to estimate how crowded each is
SAMPLE_TIME = 0.15  # the most of a time limit that this may take


def close_graph(oracle: DistanceOracle, threshold: float) -> tuple[np.ndarray, CloseGraph]:
    """Each vertex's item, and the graph with no edge listed yet."""
    n, items = oracle.n, np.arange(oracle.n)
    boxes = large = np.zeros((0, 2, 0))
    if oracle.points and oracle.has_coordinates and oracle.points.shape[1] <= BOXED_COLUMNS:
        rows = oracle.kernel.space[0][oracle.rows]
        if n > FANOUT * LEAF:
            from scipy.spatial import KDTree

            items = KDTree(rows, LEAF // 2, compact_nodes=False, balanced_tree=False).indices
        reach = np.sqrt(threshold) if oracle.points.metric.term == "sqeuclidean" else threshold
        boxes, large = (_boxes(rows[items], size, reach * (1 + 1e-9)) for size in (LEAF, FANOUT * LEAF))
    edges = np.empty(max(min(n * n, MOST_EDGES), 4 * n), np.int32)  # takes memory only as it fills
    spans = np.full((n, 2), -1, np.int32)
    return items, CloseGraph(
        oracle.targets(items), threshold, oracle.kernel.cost, boxes, large, spans, edges, np.zeros(LEAF)
    )


def _boxes(rows: np.ndarray, size: int, reach: float) -> np.ndarray:
    starts = np.arange(0, len(rows), size)
    low, high = np.minimum.reduceat(rows, starts) - reach, np.maximum.reduceat(rows, starts) + reach
    return np.stack([np.nextafter(low, -np.inf), np.nextafter(high, np.inf)], axis=1)


def lowest_degree_first(
    oracle: DistanceOracle, threshold: float, rng: np.random.Generator, record: Record
) -> np.ndarray:
    """The items by how many of a sample are close to them, and then by their distance to its nearest few."""
    size = int(np.clip(SAMPLE_SHARE * oracle.n, FEWEST_SAMPLED, MOST_SAMPLED))
    size = int(min(size, oracle.n, SAMPLE_TIME * record.time_limit * 1e9 / (oracle.n * oracle.kernel.cost)))
    order = rng.permutation(oracle.n)
    if size < 4:
        return order
    targets, crowd, gap = oracle.targets(order[:size]), np.zeros(oracle.n), np.zeros(oracle.n)
    for part in oracle.slices(oracle.n, size):
        if record.over():
            return order
        raw = oracle.raw(np.arange(*part.indices(oracle.n)), targets)
        crowd[part] = (raw < threshold).sum(axis=1)
        gap[part] = np.partition(raw, 3, axis=1)[:, :4].sum(axis=1)
    return np.lexsort((-gap, crowd))
