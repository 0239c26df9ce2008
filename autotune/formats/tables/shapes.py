"""Tables from text, Excel, Parquet and pandas, each read as a matrix, an edge list or one row per item."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from autotune.errors import InputError
from autotune.formats.cells.grid import sheet_grid, text_grid
from autotune.formats.cells.table import Table, find_table
from autotune.formats.items import Choices, Items
from autotune.formats.source import Source
from autotune.formats.tables.columns import Column, parse_columns
from autotune.formats.tables.edge_columns import find_pairs
from autotune.formats.tables.edges import read_edges
from autotune.formats.tables.rows import read_rows
from autotune.formats.tables.squares import read_condensed_column, read_matrix
from autotune.formats.tables.triangles import read_triangle

EXPECTED = {
    None: "a square matrix, a triangle, a condensed column or an edge list",
    "condensed": "one column or row of distances",
    "edges": "an edge list, which has two ends and a distance in each row",
}


def read_table_file(source: Source, choices: Choices) -> Items:
    if source.kind == "xls":
        raise InputError(f"{source}: an old or encrypted Excel file. Save it as .xlsx or CSV.")
    if source.kind == "parquet":
        from autotune.formats.cells.parquet import read_parquet

        choices.refuse_text_flags(str(source), "Parquet")
        return _read(Table(read_parquet(source), str(source)), choices)
    if source.kind != "text":
        replace(choices, header=None).refuse_text_flags(str(source), "a workbook")
    grid = text_grid(source) if source.kind == "text" else sheet_grid(source)
    if items := read_triangle(grid, choices):
        return items
    table = find_table(grid, choices.header)
    del grid  # the table holds its own copy of the cells
    items = _read(table, choices)
    del table
    pa.default_memory_pool().release_unused()  # Arrow would keep what the parsing took through the search
    return items


def read_parquet_folder(folder: Path, parts: list[Path], choices: Choices) -> Items:
    from autotune.formats.cells.parquet import read_parts

    choices.refuse_text_flags(str(folder), "Parquet")
    notes = (f"{len(parts)} Parquet part{'s' * (len(parts) > 1)}",)
    return _read(Table(read_parts(folder, parts), str(folder), notes=notes), choices)


def read_frame(frame: Any, choices: Choices, place: str) -> Items:
    frame = frame.to_frame() if hasattr(type(frame), "to_frame") else frame
    if not isinstance(frame, pd.DataFrame):
        if not hasattr(frame, "to_pandas"):
            raise InputError(f"{place}: a {type(frame).__name__} is not known. Give a pandas DataFrame.")
        frame = frame.to_pandas()
    return _read(Table(frame.copy(deep=False), place, is_file=False), choices)


def read_edge_array(array: np.ndarray, choices: Choices, place: str) -> Items:
    return _read(Table(pd.DataFrame(array), place, is_file=False, has_header=False), choices)


def _read(table: Table, choices: Choices) -> Items:
    if table.frame.empty:
        raise InputError(f"{table.place}: the table is empty. Give one that holds items.")
    columns = parse_columns(table, choices.missing)
    items, doubts = (None, ()) if choices.wants_points else _read_distances(table, columns, choices)
    if items is None and choices.wants_distances:
        rows, width = table.frame.shape
        flag = f"--format {choices.format}" if choices.format else "--metric precomputed"
        raise InputError(
            f"{table.place}: {rows} rows of {width} columns are not "
            f"{EXPECTED.get(choices.format, 'a square matrix or a triangle')}. "
            f"Supply what is missing, or leave out {flag}."
        )
    items = items or read_rows(table, columns, choices)
    return replace(items, warnings=(*table.warnings, *doubts, *items.warnings))


def _read_distances(
    table: Table, columns: list[Column], choices: Choices
) -> tuple[Items | None, tuple[str, ...]]:
    """In the first shape that fits and that the format allows, and any doubts about that."""
    if choices.format not in ("edges", "condensed") and (items := read_matrix(table, columns, choices)):
        return items, ()
    edges, doubts = find_pairs(table, columns, choices) if choices.format in (None, "edges") else (None, ())
    if edges:
        return read_edges(table, edges, choices), doubts
    condensed = choices.format in (None, "condensed")
    return read_condensed_column(table, columns, choices) if condensed else None, doubts
