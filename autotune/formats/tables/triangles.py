"""Triangles of distances in a grid, whose rows each hold one number more, or one fewer, than the last."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from autotune.errors import InputError
from autotune.formats.arrays.dense import read_square
from autotune.formats.arrays.diagonal import diagonal_error, has_similarities
from autotune.formats.cells.grid import Grid
from autotune.formats.cells.names import ID_NAME
from autotune.formats.cells.numerals import list_numbers
from autotune.formats.cells.words import NO_NUMBER, is_numeral
from autotune.formats.items import Items
from autotune.formats.options import TRIANGLES, ReadOptions
from autotune.problem.distances import check_matrix_size
from autotune.problem.matrices import from_triangle, has_zero_diagonal
from autotune.text import quoted

MOST_TITLE_ROWS = 3
GAPS = frozenset((*NO_NUMBER, "NA", "NaN"))


def read_triangle(grid: Grid, options: ReadOptions) -> Items | None:
    if options.wants_points or options.format in ("edges", "condensed") or not _ends_in_a_step(grid):
        return None
    gaps = pc.is_in(grid.cells, pa.array(list(GAPS), grid.cells.type))
    filled = ~gaps.to_numpy(zero_copy_only=False)
    top, lower = _staircase(np.add.reduceat(filled, grid.starts, dtype=np.int32))
    if top > MOST_TITLE_ROWS + 1 or len(grid) - top < 3:
        return None
    check_matrix_size(len(grid) - top, grid.place)
    last = grid.row(len(grid) - 1)
    top += _is_header(grid.row(top), last, lower) if options.header is None else options.header and not top
    header, rows = grid.row(top - 1) if top and options.header is not False else [], np.arange(top, len(grid))
    lead = _label_count(header, last if lower else grid.row(top))
    filled[: grid.starts[top]] = False
    for at in range(lead):
        filled[(grid.starts[rows] + at)[grid.widths[rows] > at]] = False
    counts = np.add.reduceat(filled, grid.starts, dtype=np.int32)[top:]
    if counts.min() > 1 or counts.max() < 2 or _staircase(counts)[0]:
        return None
    if (values := _values(grid, filled, options)) is None:
        return None
    n, first_column = int(counts.max()), grid.take(rows, [0]).to_pylist()
    of_rows = first_column if lead and any(first_column) else []
    if _holds_distances_outside(grid, top, of_rows):
        return None
    names = _column_names(header, lead, of_rows)
    matrix = from_triangle(values, n, grid.place, lower=lower, diagonal=True)
    diagonal = _has_diagonal(matrix, of_rows, names, options, grid.place)
    if diagonal and not (has_zero_diagonal(matrix) or options.declares_distances):
        raise diagonal_error(matrix, grid.place)
    if not diagonal:
        del matrix
        matrix = from_triangle(values, n := n + 1, grid.place, lower=lower, diagonal=False)
    if len(names) == n + 1 and not any(first_column):
        names = names[1:]  # the first stands above an empty column of labels
    if len(names) > n:
        raise InputError(
            f"{grid.place}: a triangle, cut off after {n} of {len(names)} items. Supply the rest."
        )
    half = "a lower" if lower else "an upper"
    form = f"in {half} triangle {'with' if diagonal else 'without'} its diagonal"
    labels = _labels(of_rows, names, n, lower)
    return read_square(matrix, options, grid.place, labels, form, may_be_identities=not diagonal)


def _has_diagonal(
    matrix: np.ndarray, rows: list[str], columns: list[str], options: ReadOptions, place: str
) -> bool:
    """`matrix` is the triangle as if it had its diagonal. `rows` and `columns` are the labels that it has."""
    if options.format in TRIANGLES:
        return TRIANGLES[options.format]
    n, zeros = len(matrix), np.count_nonzero(matrix.diagonal() == 0)
    if (zero := has_zero_diagonal(matrix)) or rows == columns != []:
        return zero or len(rows) <= n
    shifted = len(rows) == len(columns) > 1 and (rows[1:] == columns[:-1] or rows[:-1] == columns[1:])
    if len(columns) > n or shifted:  # R prints no row for the first item, and no column for the last
        return False
    marked = has_similarities(matrix) or bool(np.isinf(matrix.diagonal()).all())
    one_each = n in (len(rows), len(columns)) and len(rows) <= n
    if marked and (one_each or np.isinf(matrix[0, 0])):
        return True
    damaged = 2 * zeros > n > 3 and np.count_nonzero(matrix == 0) - zeros < n * (n - 1) / 10
    if marked or one_each or damaged:
        raise InputError(
            f"{place}: a triangle whose diagonal is not zero is ambiguous: these may be similarities of {n} "
            f"items. Turn those into distances first. For the distances of {n + 1} items, give "
            "--format triangle-no-diagonal."
        )
    return False


def _ends_in_a_step(grid: Grid) -> bool:
    """A look at the last two rows spares most tables a pass over all cells."""
    counts = [sum(cell not in GAPS for cell in grid.row(row)) for row in range(len(grid))[-2:]]
    return abs(counts[0] - counts[-1]) == 1


def _holds_distances_outside(grid: Grid, top: int, of_rows: list[str]) -> bool:
    """Whether what passes for a title, header or labels is part of the matrix: a gap breaks its steps."""
    above = [[cell for cell in grid.row(row) if is_numeral(cell)] for row in range(top)]
    fractions = [cell for cell in of_rows if is_numeral(cell) and not cell.isdecimal()]
    if 2 * len(fractions) > len(of_rows) and not any(set(fractions) & set(row) for row in above):
        return True
    named = bool(of_rows) and not any(map(is_numeral, of_rows))
    return any(
        len(row) > 1 and not set(row) & set(of_rows) and (named or not all(map(str.isdecimal, row)))
        for row in above
        if len(row) >= min(grid.widths[top], len(grid) - top) - 2
    )


def _column_names(header: list[str], lead: int, of_rows: list[str]) -> list[str]:
    """Where white space separates the cells, no corner cell stands above the labels of the rows."""
    cornerless = bool(of_rows) and (
        header == of_rows or header[1:] == of_rows[:-1] or header[:-1] == of_rows[1:]
    )
    return [name for name in header[0 if cornerless else lead :] if name] if len(header) > 1 else []


def _values(grid: Grid, filled: np.ndarray, options: ReadOptions) -> np.ndarray | None:
    """The numbers in the marked cells, or None if these are mostly text."""
    values = list_numbers(grid.cells.filter(filled), grid.delimiter, options.decimal, grid.place)
    if 2 * np.count_nonzero(np.isnan(values)) > len(values):
        return None
    for cell in np.flatnonzero(filled)[np.isnan(values)][:1]:
        line = grid.lines[np.searchsorted(grid.starts, cell, side="right") - 1]
        raise InputError(f"{grid.place}, row {line}: {quoted(grid.cells[cell])} is not a number. Correct it.")
    return values


def _staircase(counts: np.ndarray) -> tuple[int, bool]:
    """The row from which the counts go up, or down, by one to the end; and whether they go up."""
    steps = np.diff(counts)
    if not len(steps) or abs(steps[-1]) != 1:
        return len(counts), False
    return int(np.flatnonzero(steps != steps[-1]).max(initial=-1)) + 1, bool(steps[-1] == 1)


def _is_header(first: list[str], last: list[str], lower: bool) -> bool:
    """Whether the top step of the staircase is a header that happens to have its length."""
    if lower:
        return first in (["ID"], ["ID", "NAME"])
    return not is_numeral(first[-1]) or (not is_numeral(first[0]) and first[-1] == last[0])


def _label_count(header: list[str], row: list[str]) -> int:
    if header[:2] == ["ID", "NAME"]:
        return 2
    corner = len(header) > 1 and not header[0] and bool(row[0])
    named = bool(header) and bool(ID_NAME.fullmatch(header[0]))
    return int(corner or named or (row[0].lower() not in NO_NUMBER and not is_numeral(row[0])))


def _labels(of_rows: list[str], of_columns: list[str], n: int, lower: bool) -> list[str] | None:
    if len(of_rows) >= n:
        return of_rows[-n:]  # a title may have passed for the label of an empty first row
    if len(of_columns) == n:
        return of_columns
    if of_rows and len(of_columns) == n - 1:  # as R prints it: one item has no row, and one no column
        return [of_columns[0], *of_rows] if lower else [*of_rows, of_columns[-1]]
    return None
