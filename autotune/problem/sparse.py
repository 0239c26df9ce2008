"""Distances of which nearly all are 0, held as a graph."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from autotune.errors import InputError
from autotune.problem.distances import (
    MATRIX_LIMIT,
    POINT_LIMIT,
    BuiltOnce,
    Distances,
    Matrix,
    check_matrix_size,
    row_slices,
)

if TYPE_CHECKING:
    from scipy.sparse import csr_array

FEWEST_ITEMS, HIGHEST_DENSITY = 2_000, 0.02  # within these, a graph is searched better than its matrix


@dataclass(frozen=True, eq=False)
class Sparse:
    """The graph is trusted here: symmetric, sorted, with no zero and no diagonal. The readers check it."""

    graph: csr_array
    given: Matrix | None = field(default=None, repr=False)  # the full matrix, if the input was one

    @property
    def n(self) -> int:
        return int(self.graph.shape[0])

    @property
    def lazy(self) -> bool:
        return True

    @property
    def sparse(self) -> SparseProblem:
        return SparseProblem(self.graph, np.zeros(self.n))

    def matrix(self) -> np.ndarray:
        return self._stored.values

    @BuiltOnce
    def _stored(self) -> Matrix:
        check_matrix_size(self.n, "This graph")
        return self.given or Matrix(self.graph.toarray())

    def block(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return self.graph[np.asarray(rows)][:, np.asarray(columns)].toarray()

    def digest(self) -> str:
        """That of the full matrix, where there can be one."""
        content, graph = hashlib.sha256(), self.graph
        if self.n <= MATRIX_LIMIT:
            for part in row_slices(self.n, self.n):
                content.update(graph[part].toarray().data)
        else:
            starts, neighbours = graph.indptr.astype(np.int64), graph.indices.astype(np.int32, copy=False)
            for array in starts, neighbours, graph.data:
                content.update(array.data)
        return content.hexdigest()

    def __reduce__(self) -> tuple[Any, ...]:
        """Travel to a worker without the matrix."""
        return Sparse, (self.graph,)


@dataclass(frozen=True, eq=False)
class SparseProblem:
    """Max-sum on a graph: a subset's value is the weight of its edges, plus its items' bonuses."""

    graph: csr_array
    bonus: np.ndarray

    def value(self, items: np.ndarray) -> float:
        rows, member = self.graph[items], np.zeros(len(self.bonus), np.bool_)
        member[items] = True
        return float(rows.data[member[rows.indices]].sum() / 2 + self.bonus[items].sum())


def sparse_problem(distances: Distances) -> SparseProblem | None:
    """The graph of sparse distances, or of what forced and excluded items leave of them under max-sum."""
    return getattr(distances, "sparse", None)


def is_sparse(n: int, pairs: float) -> bool:
    """Whether so many pairs with a distance are better held as a graph."""
    return n > MATRIX_LIMIT or (n >= FEWEST_ITEMS and 2 * pairs <= HIGHEST_DENSITY * n * n)


def as_stored(matrix: np.ndarray) -> Distances:
    """A checked matrix, as a graph if it is sparse. A sample of its rows spares the others a count."""
    n, dense = len(matrix), Matrix(matrix)
    if is_sparse(n, int(np.count_nonzero(matrix[::64])) * 16) and is_sparse(n, np.count_nonzero(matrix) / 2):
        from scipy.sparse import csr_array

        return Sparse(csr_array(dense.values), dense)
    return dense


def check_graph_size(n: int, place: str) -> None:
    if n > POINT_LIMIT:
        raise InputError(f"{place}: n = {n} items are past the limit of {POINT_LIMIT:,}. Use fewer items.")
