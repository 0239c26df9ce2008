"""Checked distances from a list of pairs: a matrix, or a graph where most pairs are absent."""

from collections.abc import Callable

import numpy as np

from autotune.errors import InputError
from autotune.problem.distances import Distances, Matrix
from autotune.problem.matrices import mirror
from autotune.problem.sparse import Sparse, is_sparse

TWICE = "is listed twice. Keep one line for it."
Fault = Callable[[int, str], InputError]


def from_pairs(
    n: int,
    i: np.ndarray,
    j: np.ndarray,
    values: np.ndarray,
    error: Fault,
    name: Callable[[int], str],
    rounding: float = 1e-10,
) -> tuple[Distances, int]:
    """The distances, 0 where none is listed, and how many pairs are. A pair may stand once each way."""

    def fault(row: int, message: str) -> InputError:
        return error(row, f"the pair {name(i[row])} {name(j[row])} {message}")

    def check_symmetry(rows: np.ndarray, mirrored: np.ndarray) -> None:
        for at in np.flatnonzero(~np.isclose(mirrored, values[rows], rtol=rounding, atol=0))[:1]:
            found = f"{values[rows[at]]} here, {mirrored[at]} the other way"
            raise fault(rows[at], f"is not symmetric: {found}. Keep one of the two.")

    for row in np.flatnonzero((i == j) & (values != 0))[:1]:
        raise fault(row, "joins an item to itself. Remove it, or give it distance 0.")
    one_way = max(np.count_nonzero(values[side]) for side in (i < j, i > j))
    both_ways = 2 * one_way == np.count_nonzero(values)
    build = _graph if is_sparse(n, int(one_way if both_ways else np.count_nonzero(values))) else _matrix
    return build(n, i, j, values, fault, check_symmetry)


def _matrix(
    n: int,
    i: np.ndarray,
    j: np.ndarray,
    values: np.ndarray,
    fault: Fault,
    check_symmetry: Callable[..., None],
) -> tuple[Distances, int]:
    cells, seen = i.astype(np.int64) * n + j, np.zeros((n, n), dtype=bool)
    seen.ravel()[cells] = True
    if np.count_nonzero(seen) < len(cells):
        raise fault(_first_repeat(cells), TWICE)
    matrix = np.zeros((n, n))
    matrix.ravel()[cells] = values
    both_ways = np.flatnonzero(seen[j, i] & (i != j))
    check_symmetry(both_ways, matrix[j[both_ways], i[both_ways]])
    matrix[j, i] = values
    matrix.ravel()[cells] = values
    listed = len(cells) - len(both_ways) // 2 - int(np.count_nonzero(i == j))
    return Matrix(mirror(matrix) if len(both_ways) else matrix), listed


def _graph(
    n: int,
    i: np.ndarray,
    j: np.ndarray,
    values: np.ndarray,
    fault: Fault,
    check_symmetry: Callable[..., None],
) -> tuple[Distances, int]:
    from scipy.sparse import csr_array

    keys = 2 * (np.minimum(i, j).astype(np.int64) * n + np.maximum(i, j)) + (i > j)  # the pair, and its way
    order = np.argsort(keys)
    keys = keys[order]
    if (keys[1:] == keys[:-1]).any():
        raise fault(_first_repeat(i.astype(np.int64) * n + j), TWICE)
    keys >>= 1
    second = np.flatnonzero(keys[1:] == keys[:-1]) + 1
    check_symmetry(order[second - 1], values[order[second]])
    kept = keys % (n + 1) != 0  # not on the diagonal
    kept[second] = False
    keys, weights = keys[kept], values[order[kept]].astype(np.float64, copy=False)
    del order
    starts = np.searchsorted(keys, np.arange(n + 1) * n).astype(np.int32)
    upper = csr_array((weights, (keys % n).astype(np.int32), starts), shape=(n, n))
    del keys
    graph = upper + upper.T  # which drops the zeros
    graph.sort_indices()
    return Sparse(graph), upper.nnz


def _first_repeat(cells: np.ndarray) -> int:
    repeats = np.ones(len(cells), dtype=bool)
    repeats[np.unique(cells, return_index=True)[1]] = False
    return int(repeats.argmax())
