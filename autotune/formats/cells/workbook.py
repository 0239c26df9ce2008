"""The cells of an Excel workbook."""

import warnings
from itertools import islice
from typing import Any

import openpyxl

from autotune.errors import InputError
from autotune.formats.cells.grid import Grid, batch_of, collect
from autotune.formats.source import BYTE_LIMIT, Source, parsing
from autotune.problem.distances import POINT_LIMIT


def sheet_grid(source: Source) -> Grid:
    """The first visible sheet that holds rows of numbers, so that a cover sheet is passed over."""
    with parsing(source, "Excel"), source.binary() as stream, warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(stream, read_only=True)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        sheet = next((sheet for sheet in sheets if _holds_table(sheet)), sheets[0])
        typed, formulas = _values(sheet, source)
        if formulas:
            stored = openpyxl.load_workbook(stream, read_only=True, data_only=True)[sheet.title]
            typed, _ = _values(stored, source, formulas)
    notes = (f'sheet "{sheet.title}" of {len(sheets)}',) if len(sheets) > 1 else ()
    rows = ((line, [_text(cell) for cell in row]) for line, row in typed.items())
    return collect([batch_of(rows)], str(source), notes=notes, typed=typed)


def _holds_table(sheet: Any) -> bool:
    sheet.reset_dimensions()  # some programs store wrong ones
    rows = islice(sheet.iter_rows(), 50)
    return sum(any(cell.value is not None and cell.data_type in "nf" for cell in row) for row in rows) >= 3


def _values(sheet: Any, source: Source, computed: Any = ()) -> tuple[dict[int, list[Any]], set[Any]]:
    """The rows by their numbers, and where formulas stand. The `computed` cells must hold a result."""
    rows, formulas, size = {}, set(), 0
    sheet.reset_dimensions()
    for line, row in enumerate(sheet.iter_rows(), 1):
        rows[line] = [cell.value.strip() if isinstance(cell.value, str) else cell.value for cell in row]
        size += sum(len(value) if isinstance(value, str) else 8 for value in rows[line])
        if line > POINT_LIMIT or size > BYTE_LIMIT:
            raise InputError(f"{source}: its cells are past the limit of {BYTE_LIMIT >> 20} MB. Use fewer.")
        for at, cell in enumerate(row):
            if cell.data_type == "f":
                formulas.add((line, at))
            elif cell.value is None and cell.data_type == "n" and (line, at) in computed:
                raise InputError(
                    f"{source}, cell {cell.coordinate}: a formula with no stored value. Open and save the "
                    "workbook in a spreadsheet program, which computes them."
                )
    return rows, formulas


def _text(value: Any) -> str:
    return "" if value is None else str(value).removesuffix(" 00:00:00")
