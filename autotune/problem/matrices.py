"""Checked square matrices, from each of the shapes in which distances come.

The checks go tile by tile: they need no second n × n array, and a tile and its mirror image fit in the cache.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from autotune.errors import InputError
from autotune.problem.distances import LARGEST, check_matrix_size, zero_matrix
from autotune.text import quoted

TILE = 256
Labels = Sequence[Any] | None


def has_zero_diagonal(d: np.ndarray) -> bool:
    """Within rounding, which the square root in a Euclidean distance magnifies. NaN counts as left blank."""
    diagonal = np.abs(d.diagonal().astype(np.float64))
    if np.isnan(diagonal).all() or not np.nan_to_num(diagonal).any():
        return True
    rounding = max(1e-6, 4 * math.sqrt(_epsilon(d))) if d.dtype.kind == "f" else 0
    return bool(np.nanmax(diagonal) <= min(rounding, 2e-3) * _magnitude(d))


def is_symmetric(d: np.ndarray) -> bool:
    return _asymmetry(d, _tolerance(d)) is None


def checked_matrix(d: np.ndarray, place: str, labels: Labels = None) -> np.ndarray:
    """Finite, symmetric and zero on the diagonal. One triangle may be blank. `d` itself is never changed."""
    check_matrix_size(len(d), place)
    if not d.diagonal().any() and _is_bounded(d) and _asymmetry(d, 0) is None:
        return d
    tolerance = _tolerance(d)
    matrix = d.astype(np.float64, order="C")
    np.fill_diagonal(matrix, 0)
    for filled in (matrix, matrix.T):
        if _is_upper_triangle(filled):
            mirror(filled)
    for row in range(len(matrix)) if not _is_bounded(matrix) else ():
        for column in np.flatnonzero(~(np.abs(matrix[row]) <= LARGEST))[:1]:
            raise InputError(
                f"{place}, row {_item(row, labels)}, column {_item(column, labels)}: "
                f"{fault_of(matrix[row, column])}. Give a finite distance."
            )
    if pair := _asymmetry(matrix, tolerance):
        one, other = (_item(item, labels) for item in pair)
        raise InputError(
            f"{place}: the matrix is not symmetric: pair ({one}, {other}) has {matrix[pair]}, but "
            f"({other}, {one}) has {matrix[pair[::-1]]}. Average the two halves, or keep only one triangle."
        )
    return mirror(matrix)


def fault_of(value: float) -> str:
    if math.isnan(value):
        return "empty or NaN"
    return "infinite" if math.isinf(value) else f"{value:g} is past the limit of {LARGEST:g}"


def condensed_size(length: int) -> int | None:
    """The n that has this many pairs, if there is one."""
    n = (1 + math.isqrt(1 + 8 * length)) // 2
    return n if length and math.comb(n, 2) == length else None


def from_triangle(values: np.ndarray, n: int, place: str, *, lower: bool, diagonal: bool) -> np.ndarray:
    """A triangle's values, row after row. The upper one without its diagonal is SciPy's condensed order."""
    matrix, start = zero_matrix(n, place), 0
    for row in range(n):
        cells = matrix[row, : row + diagonal] if lower else matrix[row, row + 1 - diagonal :]
        cells[:] = values[start : start + len(cells)]
        start += len(cells)
    mirror(matrix.T if lower else matrix)
    return matrix


def mirror(matrix: np.ndarray) -> np.ndarray:
    """Copy the upper triangle onto the lower, in place."""
    for rows, columns in _upper_tiles(len(matrix)):
        tile = matrix[rows, columns]
        matrix[columns, rows] = tile.T if rows != columns else np.where(np.tri(len(tile)), tile.T, tile)
    return matrix


def _upper_tiles(n: int) -> Iterator[tuple[slice, slice]]:
    for top in range(0, n, TILE):
        for left in range(top, n, TILE):
            yield slice(top, top + TILE), slice(left, left + TILE)


def _asymmetry(d: np.ndarray, tolerance: float) -> tuple[int, int] | None:
    """A pair whose halves differ by more than this share of their size, and of a typical distance."""
    typical = _typical(d) if tolerance else 0
    for rows, columns in _upper_tiles(len(d)):
        upper, lower = d[rows, columns], d[columns, rows].T
        if (upper != lower).any():
            with np.errstate(invalid="ignore", over="ignore"):
                numbers = upper.astype(np.float64)
                size = np.fmax(np.minimum(np.abs(numbers), np.abs(lower)), typical)
                apart = np.abs(numbers - lower) > tolerance * size
            for row, column in np.argwhere(apart)[:1]:
                return rows.start + int(row), columns.start + int(column)
    return None


def _is_upper_triangle(matrix: np.ndarray) -> bool:
    """Whether the lower triangle is blank or all zero. One lone distance is rather a slip than a triangle."""
    below = [matrix[row, :row] for row in range(1, len(matrix))]
    if all(np.isnan(cells).all() for cells in below):
        return True
    return not any(cells.any() for cells in below) and int(np.count_nonzero(matrix)) > 1


def _is_bounded(d: np.ndarray) -> bool:
    return not d.size or -LARGEST <= float(d.min()) <= float(d.max()) <= LARGEST


def _magnitude(d: np.ndarray) -> float:
    rows = (np.abs(d[top : top + TILE].astype(np.float64)) for top in range(0, len(d), TILE))
    return max((float(part.max(where=np.isfinite(part), initial=0)) for part in rows), default=0)


def _typical(d: np.ndarray) -> float:
    """A median, which one outlier does not move."""
    sample = np.abs(d[:: len(d) // TILE + 1].astype(np.float64))
    sample = sample[np.isfinite(sample) & (sample > 0)]
    return float(np.median(sample)) if sample.size else 0.0


def _epsilon(d: np.ndarray) -> float:
    return float(np.finfo(d.dtype).eps)


def _tolerance(d: np.ndarray) -> float:
    return max(1e-10, 64 * _epsilon(d)) if d.dtype.kind == "f" else 0


def _item(item: Any, labels: Labels) -> str:
    return str(item) if labels is None else quoted(labels[item])
