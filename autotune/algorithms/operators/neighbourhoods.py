"""For `packing`: the items to search among, and each one's neighbours at several scales."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from autotune.algorithms.operators.pickers import farthest_first
from autotune.algorithms.run.run import Run
from autotune.kernels.packing import Neighbours
from autotune.problem.compiled import CompiledDistances
from autotune.problem.neighbours import NORMS
from autotune.problem.oracle import DistanceOracle

NEAREST = 20
SCALES = (100, 8), (20, 8), (5, 4)  # well-spread samples: items for each chosen item, and neighbours in each
SMALLEST_M, LARGEST_SAMPLE = 20, 5_000  # the samples' sizes are as for this m at least
MOST_ITEMS = 200_000
ITEMS_PER_SECOND = 50_000  # in the plane; more would spend too much of a run on their neighbours
QUERIES = 500  # between two looks at the clock


class Sites(NamedTuple):
    """Everything is numbered by its place in `items`, after which come the forced items."""

    items: np.ndarray  # sorted
    forced: int
    kernel: CompiledDistances
    neighbours: Neighbours
    power: int  # as in `PackingRule`


def of_points(run: Run, oracle: DistanceOracle, start: np.ndarray) -> Generator[None, None, Sites]:
    """Where the items are too many, the start is kept with a sample that reaches into every corner."""
    assert oracle.points is not None
    term, sizes = oracle.points.metric.term, _sizes(run)
    affordable = ITEMS_PER_SECOND * run.record.time_limit / max(oracle.points.shape[1] - 1, 1) ** 1.5
    kept = np.ones(run.n, np.bool_)
    if (most := max(int(min(affordable, MOST_ITEMS)), sizes[0])) < run.n:
        kept = run.flags(start)
        kept[_one_per_cell(oracle.kernel.space[0].take(oracle.rows[: run.n], axis=0), most)] = True
        kept[run.rng.choice(run.n, max(most - int(kept.sum()), sizes[0]), replace=False)] = True
        yield
    spread, items = (yield from farthest_first(oracle, sizes[0], kept)), np.flatnonzero(kept)
    rows = oracle.kernel.space[0][oracle.rows[items]]
    copies = _copies(rows)
    copies[np.searchsorted(items, np.concatenate([spread, start]))] = False
    items, rows = items[~copies], rows[~copies]
    spread = np.searchsorted(items, spread)
    yield

    def nearest(among: np.ndarray, of: np.ndarray, count: int) -> Generator[None, None, np.ndarray]:
        tree, ranks = KDTree(rows[among], balanced_tree=False), np.arange(1, min(count, len(among)) + 1)
        found, order = np.empty((len(of), len(ranks)), np.int32), np.argsort(rows[of, 0])  # for the cache
        for top in range(0, len(of), QUERIES):
            part = order[top : top + QUERIES]
            found[part] = tree.query(rows[of[part]], ranks, p=NORMS[term])[1]
            yield
        return found

    everything, coarse = np.arange(len(items)), []
    fine = (yield from nearest(everything, everything, NEAREST + 1))[:, 1:]
    parent = (yield from nearest(spread, everything, 1))[:, 0]
    for size, (_, count) in zip(sizes, SCALES, strict=True):
        coarse.append(spread[(yield from nearest(spread[:size], spread, count))])
    neighbours = _neighbours(fine, parent, np.hstack(coarse), spread[: sizes[1]])
    rows = np.concatenate([rows, oracle.kernel.space[0][oracle.rows[oracle.forced]]])
    kernel = CompiledDistances.of_rows(rows, term, narrow=True)
    return Sites(items, len(oracle.forced), kernel, neighbours, 2 if term == "sqeuclidean" else 1)


def of_matrix(run: Run) -> Generator[None, None, Sites]:
    """With no coordinates there is one scale, and every item is a spot."""
    matrix, everything, found = run.instance.matrix, np.arange(run.n), []
    count, step = min(NEAREST + sum(count for _, count in SCALES), run.n), QUERIES * 50 // run.n + 1
    for top in range(0, run.n, step):
        found.append(np.argpartition(matrix[top : top + step], count - 1)[:, :count])
        yield
    neighbours = _neighbours(np.zeros((run.n, 0)), everything, np.concatenate(found), everything)
    return Sites(everything, 0, CompiledDistances.of_matrix(matrix), neighbours, 0)


def _sizes(run: Run) -> list[int]:
    return [min(each * max(run.m, SMALLEST_M), LARGEST_SAMPLE, run.n) for each, _ in SCALES]


def _one_per_cell(rows: np.ndarray, most: int) -> np.ndarray:
    """A row from each cell of a grid that has at most so many."""
    side, cell = max(int(most ** (1 / rows.shape[1])), 1), np.zeros(len(rows), np.int64)
    for column in rows.T:
        shares = (column - column.min()) / (np.ptp(column) or 1)
        cell = cell * side + np.minimum(shares * side, side - 1).astype(np.int64)
    found = np.full(side ** rows.shape[1], -1)
    found[cell] = np.arange(len(rows))
    return found[found >= 0]


def _copies(rows: np.ndarray) -> np.ndarray:
    """Flags for the rows that repeat another, and would fill its list of neighbours."""
    order = np.argsort(np.einsum("ij,j", rows, np.random.default_rng(0).random(rows.shape[1])))
    flags = np.zeros(len(rows), np.bool_)
    flags[order[1:]] = (rows[order[1:]] == rows[order[:-1]]).all(axis=1)
    return flags


def _neighbours(*arrays: np.ndarray) -> Neighbours:
    return Neighbours(*(np.ascontiguousarray(array, np.int32) for array in arrays))
