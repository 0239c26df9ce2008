"""A graph's weights as integers, with 0 kept as 0."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from autotune.algorithms.operators.weights import SAMPLE, TOTAL_LIMIT, whole_numbers
from autotune.kernels.keys import potential_limit
from autotune.kernels.sparse_walk import Graph
from autotune.problem.distances import MATRIX_LIMIT, Distances, row_slices
from autotune.problem.instance import Instance
from autotune.problem.sparse import SparseProblem, sparse_problem

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# A swap on a graph takes as long as one on a matrix of so many items, and so many more for each neighbour.
ITEMS_PER_MOVE, ITEMS_PER_EDGE = 5_000, 50


@dataclass(frozen=True)
class SparseWeights:
    graph: Graph  # its weights have the type of the keys
    bonus: np.ndarray  # each item's potential where there are no chosen items
    scale: float
    shift: float  # taken off every distance first

    def value(self, m: int) -> Callable[[int], float]:
        """The objective for a sum of weights."""
        return lambda total: total / self.scale + self.shift * math.comb(m, 2)

    def as_csr(self) -> csr_array:
        from scipy.sparse import csr_array

        n = len(self.bonus)
        return csr_array((self.graph.weights, self.graph.neighbours, self.graph.starts[:-1]), shape=(n, n))


_known: WeakKeyDictionary[Distances, SparseWeights] = WeakKeyDictionary()


def moves_on_graph(instance: Instance) -> bool:
    """Whether a swap costs less on the instance's graph than on its matrix."""
    if (problem := sparse_problem(instance.distances)) is None:
        return False
    return instance.n > min(ITEMS_PER_MOVE + ITEMS_PER_EDGE * problem.graph.nnz / instance.n, MATRIX_LIMIT)


def weigh_graph(instance: Instance) -> SparseWeights:
    """Kept for as long as the distances. Dense ones become the graph of those that differ from the median."""
    if (weights := _known.get(instance.distances)) is None:
        problem, shift = sparse_problem(instance.distances), 0.0
        if problem is None:
            from scipy.sparse import csr_array

            shift = float(np.quantile(instance.matrix[:: instance.n // 64 + 1], 0.5, method="higher"))
            shifted = instance.matrix - shift
            np.fill_diagonal(shifted, 0)
            problem = SparseProblem(csr_array(shifted), np.zeros(instance.n))
        weights = _known[instance.distances] = _weigh(problem, shift)
    return weights


def _weigh(problem: SparseProblem, shift: float) -> SparseWeights:
    """Whole numbers and decimals exactly, and others in 64 bits."""
    graph, bonus = problem.graph, problem.bonus
    sizes = abs(graph).sum(axis=1) + np.abs(bonus)  # no potential is larger
    sample = np.concatenate([each[:: len(each) // SAMPLE + 1] for each in (graph.data, bonus)])
    finest = TOTAL_LIMIT / 4 / (float(sizes.sum()) or 1.0)
    for scale in (10.0**k for k in range(13) if 10.0**k <= finest):
        if whole_numbers(sample * scale) is not None and all(
            whole_numbers(each[part] * scale) is not None
            for each in (graph.data, bonus)
            for part in row_slices(len(each), 1)
        ):
            break
    else:
        scale = finest
    kind = np.int32 if sizes.max() * scale < potential_limit(np.int32) // 2 else np.int64
    weights = np.empty(graph.nnz, kind)
    for part in row_slices(graph.nnz, 1):
        weights[part] = np.rint(graph.data[part] * scale)
    starts = np.append(graph.indptr, graph.nnz).astype(np.int32)
    neighbours = np.require(graph.indices, np.int32, "W")
    return SparseWeights(
        Graph(starts, neighbours, weights), np.rint(bonus * scale).astype(kind), scale, shift
    )
