"""NumPy arrays and SciPy's sparse matrices: distances or points, by their shape."""

from typing import Any

import numpy as np

from autotune.errors import InputError
from autotune.formats.arrays.diagonal import holds_distances, refuse_identities, refuse_unknown_distances
from autotune.formats.arrays.graphs import read_graph
from autotune.formats.arrays.measures import Measures, are_fingerprints, measure
from autotune.formats.arrays.missing_codes import with_gaps
from autotune.formats.items import Items
from autotune.formats.options import ReadOptions, find_columns
from autotune.problem.bits import is_binary
from autotune.problem.distances import check_matrix_size, check_point_bytes
from autotune.problem.matrices import Labels, checked_matrix, condensed_size, from_triangle, has_zero_diagonal
from autotune.problem.sparse import as_stored, check_graph_size, is_sparse
from autotune.text import quoted


def read_array(array: np.ndarray, options: ReadOptions, place: str, labels: Labels = None) -> Items:
    if array.dtype.kind not in "biuf" or array.ndim not in (1, 2):
        raise InputError(
            f"{place}: an array of {array.dtype} with shape {array.shape}. "
            "Give real numbers: a matrix of distances, or one row per point."
        )
    if options.format == "condensed" and 1 in array.shape:
        array = array.ravel()
    if options.format not in (None, "table") and (array.ndim == 1) != (options.format == "condensed"):
        raise InputError(
            f"{place}: its shape, {array.shape}, does not fit --format {options.format}. Check both."
        )
    if array.ndim == 1 and not options.wants_points:
        return read_condensed(array, options, place)
    if array.ndim == 2 and holds_distances(array, options, place):
        return read_square(array, options, place, labels)
    return read_points(array[:, None] if array.ndim == 1 else array, options, place, labels)


def read_sparse(sparse: Any, options: ReadOptions, place: str) -> Items:
    square = len(sparse.shape) == 2 and sparse.shape[0] == sparse.shape[1]
    if options.format in ("edges", "condensed", "alleles"):
        raise InputError(
            f"{place} is a sparse matrix, so --format {options.format} does not apply. Leave it out."
        )
    if square and not options.wants_points:
        check_graph_size(n := sparse.shape[0], place)
        few = is_sparse(n, sparse.nnz / 2) and sparse.dtype.kind in "biuf"
        if few and (graph := read_graph(sparse, options, place)):
            return graph
        check_matrix_size(n, place)
    else:
        width = sparse.shape[-1] if len(sparse.shape) > 1 else 1
        check_point_bytes(sparse.shape[0], width, 1, place)
        if len(sparse.shape) == 2 and is_binary((rows := sparse.tocsr()).data[:, None]):
            sparse = rows.astype(np.bool_) if rows.has_canonical_format else sparse
        check_point_bytes(sparse.shape[0], width, sparse.dtype.itemsize, place)
    return read_array(sparse.toarray(), options, place)


def read_square(
    array: np.ndarray,
    options: ReadOptions,
    place: str,
    labels: Labels = None,
    form: str = "",
    may_be_identities: bool = False,
) -> Items:
    """Every full matrix passes here. `form` says how it came, if not as a square."""
    if may_be_identities or (len(array) and np.isnan(array.diagonal()).all()):
        refuse_identities(array, options, place)
    options.refuse_for_distances(place)
    refuse_unknown_distances(array, options, place)
    form = form or ("in a matrix" if labels is None else "in a labelled matrix")
    ignored = len(array) > 1 and not has_zero_diagonal(array)
    reading = f"{len(array)} items; distances as given, {form}" + "; the diagonal is left out" * ignored
    return Items(as_stored(checked_matrix(array, place, labels)), reading, labels)


def read_condensed(vector: np.ndarray, options: ReadOptions, place: str) -> Items:
    if (n := condensed_size(len(vector))) is None:
        raise InputError(
            f"{place}: {len(vector)} numbers are not the n(n-1)/2 of a condensed distance matrix. "
            "Supply the missing ones, or read them as points on a line with --metric euclidean."
        )
    matrix = from_triangle(vector, n, place, lower=False, diagonal=False)
    return read_square(matrix, options, place, form="condensed in SciPy's order")


def read_points(array: np.ndarray, options: ReadOptions, place: str, labels: Labels = None) -> Items:
    """Reals are Euclidean and unscaled, and many bits are fingerprints. Columns are named 0, 1, ..."""
    check_point_bytes(len(array), array.shape[1], 1 / 8, place)
    if options.wants_distances:
        raise InputError(f"{place} holds points, so --metric precomputed does not apply. Leave it out.")
    names = list(map(str, range(array.shape[1])))
    dropped = find_columns(options.drop, names, place)
    if options.id is not None:
        dropped += find_columns([options.id], names, place)
        labels = [int(cell) if cell % 1 == 0 else cell for cell in array[:, dropped[-1]].tolist()]
    wanted = find_columns(options.columns, names, place) or range(len(names))
    used = [column for column in wanted if column not in dropped]

    def row_place(row: int) -> str:
        return f"{place}, row {row}" + ("" if labels is None else f" ({quoted(labels[row])})")

    values = array if used == list(range(len(names))) else array.take(used, axis=1)
    measures = Measures(values, [names[column] for column in used], row_place)
    metric = options.metric or ("jaccard" if are_fingerprints([values], options) else None)
    if metric != "jaccard" or options.codes:
        measures = with_gaps(measures, metric, options, bare=True)
    gappy = (options.codes or measures.codes) and measures.has_gaps
    points, words = measure(measures, metric or ("gower" if gappy else "euclidean"), options.scale, place)
    return Items(points, f"{points.n} items; {words}", labels)
