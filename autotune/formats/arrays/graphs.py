"""SciPy's sparse matrices of distances, checked without being made dense."""

from itertools import islice
from typing import Any

import numpy as np

from autotune.errors import InputError
from autotune.formats.items import Items
from autotune.formats.options import ReadOptions
from autotune.problem.distances import LARGEST, MATRIX_LIMIT
from autotune.problem.matrices import fault_of
from autotune.problem.sparse import Sparse


def read_graph(sparse: Any, options: ReadOptions, place: str) -> Items | None:
    """Symmetric, or one triangle. If its matrix fits, anything doubtful is left to the checks of that."""
    from scipy.sparse import csr_array

    graph, n = csr_array(sparse, dtype=np.float64, copy=True), sparse.shape[0]
    graph.sum_duplicates()
    ignored, fault = bool(graph.diagonal().any()), ""
    if ignored:
        graph.setdiag(0)
    graph.eliminate_zeros()
    if ignored and not options.declares_distances:
        fault = "the diagonal is not zero: similarities? Convert those, or give --metric precomputed"
    elif len(bad := np.flatnonzero(~(np.abs(graph.data) <= LARGEST))):
        row = np.searchsorted(graph.indptr, bad[0], side="right") - 1
        cell = f"row {row}, column {graph.indices[bad[0]]}"
        fault = f"{cell}: {fault_of(graph.data[bad[0]])}. Give a finite distance"
    else:
        graph, fault = _symmetric(graph, 1e-10 if sparse.dtype.itemsize > 4 else 1e-5)
    if fault and n > MATRIX_LIMIT:
        raise InputError(f"{place}: {fault}.")
    if fault:
        return None
    options.refuse_for_distances(place)
    reading = f"{n} items; distances as given, in a sparse matrix of {graph.nnz // 2} pairs"
    return Items(Sparse(graph), reading + "; the diagonal is left out" * ignored)


def _symmetric(graph: Any, rounding: float) -> tuple[Any, str]:
    """The graph with both triangles, or what keeps it from that."""
    from scipy.sparse import triu

    mirrored = graph.T.tocsr()
    if not (graph != mirrored).nnz:
        return graph, ""
    upper = triu(graph, format="csr")
    if upper.nnz in (0, graph.nnz) and graph.nnz > 1:
        return (graph + mirrored).sorted_indices(), ""
    apart = abs(graph - mirrored) > rounding * abs(graph).minimum(abs(mirrored))
    for one, other in islice(zip(*apart.nonzero(), strict=True), 1):
        found = f"pair ({one}, {other}) has {graph[one, other]}, but ({other}, {one}) has {graph[other, one]}"
        remedy = "Average the two halves, or keep only one triangle"
        return graph, f"the matrix is not symmetric: {found}. {remedy}"
    return (upper + upper.T).sorted_indices(), ""
