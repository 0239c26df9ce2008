"""Each item's nearest one among some others."""

import numpy as np

from autotune.problem.distances import BLOCK_CELLS, Distances, pair_distances
from autotune.problem.metrics import COORDINATE_TERMS
from autotune.problem.points import Points

TREE_COLUMNS, TREE_PAIRS = 8, 1 << 24  # a k-d tree pays up to so many columns, and from so many pairs on
NORMS = dict(zip(COORDINATE_TERMS, (2, 1, np.inf), strict=True))


def nearest(distances: Distances, items: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each item, the nearest target other than itself and the distance to that, which is inf if none."""
    found, gaps = np.full(len(items), -1), np.full(len(items), np.inf)
    if not len(targets):
        return found, gaps
    if isinstance(distances, Points) and len(items) * len(targets) >= TREE_PAIRS and _suits_tree(distances):
        return _by_tree(distances, items, targets)
    width = min(len(targets), 1024)
    for top in range(0, len(items), BLOCK_CELLS // width):
        rows = slice(top, top + BLOCK_CELLS // width)
        for left in range(0, len(targets), width):
            block = distances.block(items[rows], columns := targets[left : left + width])
            block[items[rows, None] == columns] = np.inf
            best = block.argmin(axis=1)
            least = block[np.arange(len(block)), best]
            found[rows] = np.where(least < gaps[rows], columns[best], found[rows])
            gaps[rows] = np.minimum(gaps[rows], least)
    return found, gaps


def smallest_distance(distances: Distances, items: np.ndarray) -> float:
    if isinstance(distances, Points) and _suits_tree(distances):
        return float(nearest(distances, items, items)[1].min(initial=np.inf))
    blocks = pair_distances(distances, items) if len(items) else ()
    return min((float(each.min()) for each in blocks), default=np.inf)


def _suits_tree(points: Points) -> bool:
    return points.metric.term in NORMS and points.shape[1] <= TREE_COLUMNS and not points.metric.embed


def _by_tree(points: Points, items: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    from scipy.spatial import KDTree

    norm, rows = NORMS[points.metric.term], points.rows(items)
    first, second = targets[KDTree(points.rows(targets)).query(rows, k=2, p=norm)[1].T]
    found = np.where(first == items, second, first)
    steps = np.abs(rows - points.rows(found)).T.copy()  # summed column by column, as the metric sums them
    return found, points.metric.finish(steps.max(axis=0) if norm == np.inf else np.add.reduce(steps**norm))
