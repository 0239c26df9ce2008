"""From a file to its table, which lies under any titles and above any notes, with or without a header."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from autotune.errors import InputError
from autotune.formats.cells.extent import declared_types, describing_rows, find_extent
from autotune.formats.cells.grid import Grid, text_grid
from autotune.formats.cells.header import find_header, is_numeric
from autotune.formats.cells.names import names_labels
from autotune.formats.cells.parquet import read_parquet
from autotune.formats.cells.table import FrameCells, GridCells, Table
from autotune.formats.options import ReadOptions
from autotune.formats.source import Source, open_source
from autotune.problem.distances import BLOCK_CELLS
from autotune.text import counted, quoted


def open_table(path: Path, options: ReadOptions) -> Table:
    """The table in text, a workbook or a Parquet file."""
    source = open_source(path, options.encoding)
    return read_parquet(source) if source.kind == "parquet" else find_table(grid_of(source), options.header)


def grid_of(source: Source, delimiter: str | None = None) -> Grid:
    if source.kind == "workbook":
        from autotune.formats.cells.workbook import sheet_grid

        return sheet_grid(source)
    if source.kind != "text":
        kind = "an old or encrypted Excel file" if source.kind == "xls" else "not a table of text"
        raise InputError(f"{source}: {kind}. Save it as .xlsx or CSV.")
    return text_grid(source, delimiter)


def find_table(grid: Grid, headed: bool | None, trimmed: bool = True) -> Table:
    """`headed` says whether the first row names the columns; None leaves that to a guess.

    Unless it is `trimmed`, no row under the header is taken for units or a total.
    """
    top, bottom = find_extent(grid, totals=trimmed)
    first, below = grid.row(top), grid.sample(top + 1, bottom)
    if headed is None:
        headed = find_header(first, below, bottom - top - 1, f"{grid.place}, row {grid.lines[top]}")
    header = _named_rows(first, below, int(grid.widths[top])) if headed else None
    described = describing_rows(below) if header and trimmed else {}
    rows = np.arange(top + headed + len(described), bottom)
    if header and len(rows):  # files that were joined end to end repeat it
        alike = rows[pc.equal(grid.take(rows, [len(first) - 1]), first[-1]).to_numpy(zero_copy_only=False)]
        rows = np.delete(rows, [row - rows[0] for row in alike if grid.row(row) == first])
    if not len(rows):
        raise InputError(f"{grid.place}: a header, but no rows. Give a file that has some.")
    notes = [*grid.notes, *["no header row"] * (header is None)]
    skipped = {"title": top, "closing": len(grid) - bottom}
    notes += [f"{counted(count, f'{kind} row')} skipped" for kind, count in skipped.items() if count]
    notes += [f"the {name} row is not an item" for name in described]
    names = _names(grid, rows, header)
    unnamed = np.array([at for at, name in enumerate(names) if name in ("", str(at))], np.intp)
    kept = np.delete(np.arange(len(names)), _empty(grid, rows, unnamed))
    cells: GridCells | FrameCells = GridCells(grid, rows, kept)
    if grid.typed:
        frame = pd.DataFrame([grid.typed[line] for line in grid.lines[rows]], dtype=object)
        cells = FrameCells(frame.reindex(columns=kept))
    return Table(
        cells,
        [names[at] for at in kept.tolist()],
        grid.place,
        has_header=headed,
        lines=grid.lines[rows],
        delimiter=grid.delimiter,
        types=declared_types(first, described),
        notes=tuple(notes),
        preamble=grid.preamble,
    )


def _named_rows(header: list[str], below: list[list[str]], width: int) -> list[str]:
    """R writes no cell above the names of the rows. `width` counts the header's empty cells too."""
    one_short = bool(below) and all(len(row) == len(header) + 1 for row in below)
    labels_last = is_numeric(0, below) and not is_numeric(len(header), below)
    unnamed_last = width > len(header) and (labels_last or "" in header or names_labels(header[0]))
    if one_short and not unnamed_last and header[0] and len({row[0] for row in below}) == len(below):
        return ["rownames", *header]
    return [header[0].removeprefix("# "), *header[1:]]


def _names(grid: Grid, rows: np.ndarray, header: list[str] | None) -> list[str]:
    """The columns' names. A row that goes past them, or that alone stops short, is an error."""
    widths = grid.widths[rows]
    usual = int(np.bincount(widths).argmax())
    width = max(len(header or []), usual)
    if header and len(header) < usual and grid.widths[rows[0] - 1] < usual and header[0] != "ID":
        width = len(header)
    for row in rows[widths > width]:
        if len(cells := grid.row(row)) > width:
            raise InputError(
                f"{grid.place}, row {grid.lines[row]} ({quoted(cells[0])}): {len(cells)} cells in a table of "
                f"{width} columns. Put quotes around text that holds the separator."
            )
    short = rows[widths < usual]
    if len(short) and not grid.typed and (not grid.delimiter or len(short) == 1):
        raise InputError(
            f"{grid.place}, row {grid.lines[short[0]]} ({quoted(grid.row(short[0])[0])}): "
            f"{grid.widths[short[0]]} cells in a table of {usual} columns. Fill it; the file may be cut off."
        )
    return [*header, *[""] * (width - len(header))] if header else [str(at) for at in range(width)]


def _empty(grid: Grid, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Those of the columns that have no cell. The first rows clear most, so more are taken at each step."""
    done = 0
    while len(columns) and done < len(rows):
        some = rows[done : done + min(done + 1, BLOCK_CELLS // len(columns) + 1)]
        lengths = pc.binary_length(grid.take(some, columns)).to_numpy()
        columns, done = columns[~lengths.reshape(len(some), -1).any(axis=0)], done + len(some)
    return columns
