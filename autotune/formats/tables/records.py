"""Tables that come beside the items, such as costs, features and settings, as rows of plain text."""

import math
from collections.abc import Container

import numpy as np

from autotune.formats.cells.numerals import TWO_WAYS
from autotune.formats.cells.table import Table
from autotune.formats.cells.words import MISSING, NO_NUMBER, as_number
from autotune.formats.options import ReadOptions
from autotune.formats.tables.columns import Column, Kind, parse_columns


def plain_rows(
    table: Table, options: ReadOptions, as_written: Container[int] = (), gaps: tuple[str, ...] = NO_NUMBER
) -> list[list[str]]:
    """Numbers are written as Python reads them, and gaps are empty.

    The columns `as_written` stay as they are. `gaps` are the words that stand for one among numbers.
    """
    columns = [
        column.spellings.tolist() if column.position in as_written else _plain(column, gaps)
        for column in parse_columns(table, options)
    ]
    return [list(row) for row in zip(*columns, strict=True)]


def _plain(column: Column, gaps: tuple[str, ...]) -> list[str]:
    if column.fault and column.fault[1].endswith(TWO_WAYS):
        column.refuse_fault(column.table)
    cells = column.spellings.tolist()
    if not column.is_scalar or column.kind is Kind.CATEGORY:
        return ["" if cell.lower() in MISSING else cell for cell in cells]
    numbers = np.asarray(column.numbers, np.float64).tolist()
    return ["" if cell.lower() in gaps else _numeral(cell, x) for cell, x in zip(cells, numbers, strict=True)]


def _numeral(cell: str, number: float) -> str:
    """With the digits that were written, where those give the number."""
    if math.isnan(number):
        return cell
    return cell.replace(",", ".") if as_number(cell) == number else f"{number:.15g}"
