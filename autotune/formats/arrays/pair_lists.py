"""Checked distances from a list of pairs: a matrix, or a graph where most pairs are absent."""

from collections.abc import Callable, Sequence

import numpy as np

from autotune.errors import InputError
from autotune.problem.distances import Distances, Matrix
from autotune.problem.matrices import mirror
from autotune.problem.sparse import Sparse, is_sparse
from autotune.text import quoted

ROUNDING = 1e-10  # the share by which a pair's two ways may differ


def from_pairs(
    i: np.ndarray,
    j: np.ndarray,
    values: np.ndarray,
    names: Sequence[int | str],
    error: Callable[[int, str], InputError],
) -> tuple[Distances, int]:
    """The distances, 0 where none is listed, and how many pairs are. A pair may stand once each way.

    `names` has what the file calls each item, and `error` places a message at a row of the list.
    """

    def fault(row: int, message: str) -> InputError:
        one, other = (quoted(x) if isinstance(x, str) else x for x in (names[i[row]], names[j[row]]))
        return error(row, f"the pair {one} {other} {message}")

    for row in np.flatnonzero((i == j) & (values != 0))[:1]:
        raise fault(row, "joins an item to itself. Remove it, or give it distance 0.")
    n = len(names)
    keys = 2 * (np.minimum(i, j).astype(np.int64) * n + np.maximum(i, j)) + (i > j)  # the pair, and its way
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    if len(repeats := order[1:][keys[1:] == keys[:-1]]):
        raise fault(repeats.min(), "is listed twice. Keep one line for it.")
    keys >>= 1
    second = np.flatnonzero(keys[1:] == keys[:-1]) + 1
    ways = np.sort([order[second - 1], order[second]], axis=0)
    for row, back in ways.T[~np.isclose(values[ways[0]], values[ways[1]], rtol=ROUNDING, atol=0)][:1]:
        found = f"{values[row]} here, {values[back]} the other way"
        raise fault(row, f"is not symmetric: {found}. Keep one of the two.")
    kept = (i != j)[order]
    kept[second] = False
    keys = keys[kept]
    weights = values[order[kept]].astype(np.float64, copy=False)
    del order, ways  # the matrix needs their memory
    return _from_upper(n, keys, weights), len(keys)


def _from_upper(n: int, cells: np.ndarray, weights: np.ndarray) -> Distances:
    """From sorted positions in the flat matrix, which all lie above its diagonal."""
    if not is_sparse(n, int(np.count_nonzero(weights))):
        matrix = np.zeros((n, n))
        matrix.ravel()[cells] = weights
        return Matrix(mirror(matrix))
    from scipy.sparse import csr_array

    starts = np.searchsorted(cells, np.arange(n + 1) * n).astype(np.int32)
    upper = csr_array((weights, (cells % n).astype(np.int32), starts), shape=(n, n))
    graph = upper + upper.T  # which drops the zeros
    graph.sort_indices()
    return Sparse(graph)
