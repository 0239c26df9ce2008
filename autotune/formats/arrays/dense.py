"""NumPy arrays and SciPy's sparse matrices: distances or points, by their shape."""

from dataclasses import replace
from typing import Any

import numpy as np

from autotune.errors import InputError
from autotune.formats.arrays.diagonal import holds_distances
from autotune.formats.arrays.graphs import read_graph
from autotune.formats.arrays.measures import FeatureTable, measure
from autotune.formats.arrays.missing_codes import missing_distances, missing_numbers
from autotune.formats.items import Choices, Items, find_columns
from autotune.problem.bits import is_binary
from autotune.problem.distances import check_matrix_size, check_point_bytes
from autotune.problem.matrices import (
    Labels,
    checked_matrix,
    condensed_size,
    from_triangle,
    has_zero_diagonal,
)
from autotune.problem.sparse import as_stored, check_graph_size, is_sparse
from autotune.text import quoted


def read_array(array: np.ndarray, choices: Choices, place: str, labels: Labels = None) -> Items:
    if array.dtype.kind not in "biuf" or array.ndim not in (1, 2):
        raise InputError(
            f"{place}: an array of {array.dtype} with shape {array.shape}. "
            "Give real numbers: a matrix of distances, or one row per point."
        )
    if choices.format == "edges" and array.ndim == 2:
        from autotune.formats.tables import shapes as tables

        return tables.read_edge_array(array, choices, place)
    if choices.format == "condensed" and 1 in array.shape:
        array = array.ravel()
    if choices.format not in (None, "table") and (array.ndim == 1) != (choices.format == "condensed"):
        raise InputError(
            f"{place}: its shape, {array.shape}, does not fit --format {choices.format}. Check both."
        )
    if array.ndim == 1 and not choices.wants_points:
        return read_condensed(array, choices, place)
    if array.ndim == 2 and holds_distances(array, choices, place):
        return read_square(array, choices, place, labels)
    return read_points(array[:, None] if array.ndim == 1 else array, choices, place, labels)


def read_sparse(sparse: Any, choices: Choices, place: str) -> Items:
    square = len(sparse.shape) == 2 and sparse.shape[0] == sparse.shape[1]
    if choices.format in ("edges", "condensed"):
        raise InputError(
            f"{place} is a sparse matrix, so --format {choices.format} does not apply. Leave it out."
        )
    if square and not choices.wants_points:
        check_graph_size(n := sparse.shape[0], place)
        if (
            is_sparse(n, sparse.nnz / 2)
            and sparse.dtype.kind in "biuf"
            and (graph := read_graph(sparse, choices, place))
        ):
            return graph
        check_matrix_size(n, place)
    else:
        width = sparse.shape[-1] if len(sparse.shape) > 1 else 1
        check_point_bytes(sparse.shape[0], width, 1, place)
        if len(sparse.shape) == 2 and is_binary((rows := sparse.tocsr()).data[:, None]):
            sparse = rows.astype(np.bool_) if rows.has_canonical_format else sparse
        check_point_bytes(sparse.shape[0], width, sparse.dtype.itemsize, place)
    return read_array(sparse.toarray(), choices, place)


def read_square(array: np.ndarray, choices: Choices, place: str, labels: Labels = None) -> Items:
    choices.refuse_for_distances(place)
    matrix = as_stored(checked_matrix(array, place, labels))
    reading = square_reading(array, "a matrix" if labels is None else "a labelled matrix")
    return Items(matrix, reading, labels, warnings=missing_distances(array))


def square_reading(array: np.ndarray, form: str) -> str:
    ignored = len(array) > 1 and not has_zero_diagonal(array)
    return f"{len(array)} items; distances as given, in {form}" + "; the diagonal is left out" * ignored


def read_condensed(vector: np.ndarray, choices: Choices, place: str) -> Items:
    if (n := condensed_size(len(vector))) is None:
        raise InputError(
            f"{place}: {len(vector)} numbers are not the n(n-1)/2 of a condensed distance matrix. "
            "Supply the missing ones, or read them as points on a line with --metric euclidean."
        )
    items = read_square(from_triangle(vector, n, place, lower=False, diagonal=False), choices, place)
    return replace(items, reading=f"{n} items; distances as given, condensed in SciPy's order")


def read_points(array: np.ndarray, choices: Choices, place: str, labels: Labels = None) -> Items:
    """Points are used as they are: Euclidean and unscaled. Their columns are named 0, 1 and so on."""
    check_point_bytes(len(array), array.shape[1], 1 / 8, place)
    if choices.wants_distances:
        raise InputError(f"{place} holds points, so --metric precomputed does not apply. Leave it out.")
    names = [str(column) for column in range(array.shape[1])]
    dropped = find_columns(choices.drop, names, place)
    if choices.id is not None:
        dropped += find_columns([choices.id], names, place)
        labels = [int(cell) if cell % 1 == 0 else cell for cell in array[:, dropped[-1]].tolist()]
    wanted = find_columns(choices.columns, names, place) or range(len(names))
    used = [column for column in wanted if column not in dropped]

    def row_place(row: int) -> str:
        return f"{place}, row {row}" + ("" if labels is None else f" ({quoted(labels[row])})")

    values = array if used == list(range(len(names))) else array.take(used, axis=1)
    features = FeatureTable(values, [names[column] for column in used], row_place).without(choices.missing)
    metric = choices.metric or ("gower" if choices.missing and features.gappy_rows else "euclidean")
    points, words = measure(features, metric, choices.scale, place)
    return Items(points, f"{points.n} items; {words}", labels, warnings=missing_numbers(features))
