"""A table, and how one is found in a grid: under titles, above notes, with or without a header."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from autotune.errors import InputError
from autotune.formats.cells.extent import describing_rows, find_extent
from autotune.formats.cells.grid import Grid
from autotune.formats.cells.header import find_header, is_numeric
from autotune.formats.tables.blocks import Block, frame_blocks, grid_blocks, joined
from autotune.problem.distances import BLOCK_CELLS
from autotune.text import quoted


@dataclass(frozen=True)
class Table:
    frame: pd.DataFrame  # the user's cells, one row per item
    place: str
    is_file: bool = True  # a file is read as its owner would expect; a DataFrame is used as it is
    has_header: bool = True
    lines: np.ndarray | None = None
    delimiter: str = ""
    types: dict[str, str] = field(default_factory=dict)  # Core Hunter's codes, by column
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    cut: list[Block] | None = None  # the frame's columns, where they were cut from a grid

    @cached_property
    def names(self) -> list[str]:
        return [str(name).strip() for name in self.frame.columns.tolist()]

    @cached_property
    def height(self) -> int:
        return len(self.frame)

    def blocks(self) -> list[Block]:
        return frame_blocks(self.frame, self.place) if self.cut is None else self.cut

    def row_place(self, row: int, label: object = None) -> str:
        """A row is numbered as in a spreadsheet or an editor, and else by its 0-based position."""
        number = row if self.lines is None else self.lines[row]
        return f"{self.place}, row {number}" + ("" if label is None else f" ({quoted(label)})")


def find_table(grid: Grid, headed: bool | None) -> Table:
    """`headed` says whether the table's first row names its columns; None leaves that to a guess."""
    top, bottom = find_extent(grid)
    first, below, doubts = grid.row(top), grid.sample(top + 1, bottom), tuple[str, ...]()
    if headed is None:
        headed, doubts = find_header(first, below, bottom - top - 1, f"{grid.place}, row {grid.lines[top]}")
    header = _named_rows(first, below, int(grid.widths[top])) if headed else None
    described = describing_rows(below) if header else {}
    rows = np.arange(top + (header is not None) + len(described), bottom)
    if header and len(rows):  # files that were joined end to end repeat it
        alike = rows[grid.column(len(first) - 1, rows).to_numpy(zero_copy_only=False) == first[-1]]
        rows = np.setdiff1d(rows, [row for row in alike if grid.row(row) == first])
    if not len(rows):
        raise InputError(f"{grid.place}: a header, but no rows. Give a file that holds items.")
    notes = [*grid.notes, *["no header row"] * (header is None)]
    skipped = {"title": top, "closing": len(grid) - bottom}
    notes += [f"{count} {kind} row{'s' * (count > 1)} skipped" for kind, count in skipped.items() if count]
    notes += [f"the {name} row is not an item" for name in described]
    frame, blocks = _frame(grid, rows, _names(grid, rows, header))
    types = dict(zip(first[1:], described.get("TYPE", [])[1:], strict=False))
    lines = grid.lines[rows]
    return Table(frame, grid.place, True, headed, lines, grid.delimiter, types, tuple(notes), doubts, blocks)


def _named_rows(header: list[str], below: list[list[str]], width: int) -> list[str]:
    """R writes no cell above the names of the rows. `width` counts the header's empty cells too."""
    one_short = bool(below) and all(len(row) == len(header) + 1 for row in below)
    unnamed_last = width > len(header) and is_numeric(0, below) and not is_numeric(len(header), below)
    if one_short and not unnamed_last and header[0] and len({row[0] for row in below}) == len(below):
        return ["rownames", *header]
    return [header[0].removeprefix("# "), *header[1:]]


def _names(grid: Grid, rows: np.ndarray, header: list[str] | None) -> list[str]:
    """The columns' names. A row that goes past them, or a last row that alone stops short, is an error."""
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
    if len(short) and not grid.typed and (not grid.delimiter or short[0] == rows[-1]):
        raise InputError(
            f"{grid.place}, row {grid.lines[short[0]]} ({quoted(grid.row(short[0])[0])}): "
            f"{grid.widths[short[0]]} cells in a table of {usual} columns. Fill it; the file may be cut off."
        )
    return [*header, *[""] * (width - len(header))] if header else [str(at) for at in range(width)]


def _frame(grid: Grid, rows: np.ndarray, names: list[str]) -> tuple[pd.DataFrame, list[Block] | None]:
    """Without the columns that have neither a name nor a cell."""
    unnamed = [at for at, name in enumerate(names) if name in ("", str(at))]
    kept = np.setdiff1d(np.arange(len(names)), _empty(grid, rows, np.array(unnamed, np.intp)))
    blocks = None
    if grid.typed:
        held = [grid.typed[line] for line in grid.lines[rows]]
        values = [[_stripped(row[at]) if at < len(row) else None for at in kept.tolist()] for row in held]
        frame = pd.DataFrame(values, dtype=object)
    else:
        blocks = grid_blocks(grid, kept, rows)
        frame = joined(blocks)
    frame.columns = pd.Index([names[at] for at in kept.tolist()])
    return frame, blocks


def _empty(grid: Grid, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Those of the columns that have no cell. The first rows clear most, so more are taken at each step."""
    done = 0
    while len(columns) and done < len(rows):
        some = rows[done : done + min(done + 1, BLOCK_CELLS // len(columns) + 1)]
        lengths = pc.binary_length(grid.columns(columns, some)).to_numpy()
        columns, done = columns[~lengths.reshape(len(columns), -1).any(axis=1)], done + len(some)
    return columns


def _stripped(cell: object) -> object:
    return cell.strip() if isinstance(cell, str) else cell
