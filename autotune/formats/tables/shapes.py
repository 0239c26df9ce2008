"""From a table to its items: it is a matrix, a list of pairs, or has a row for each item."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from autotune.errors import InputError
from autotune.formats.cells.layout import find_table, grid_of
from autotune.formats.cells.parquet import read_parquet, read_parts
from autotune.formats.cells.table import Table
from autotune.formats.items import Items
from autotune.formats.options import ReadOptions
from autotune.formats.source import Source
from autotune.formats.tables.columns import Column, parse_columns
from autotune.formats.tables.edge_columns import find_edges
from autotune.formats.tables.edges import read_edges
from autotune.formats.tables.roles import assign_roles
from autotune.formats.tables.rows import read_rows
from autotune.formats.tables.squares import read_condensed_column, read_matrix
from autotune.formats.tables.triangles import read_triangle

EXPECTED = {
    None: "a square matrix, a triangle, a condensed column or an edge list",
    "condensed": "one column or row of distances",
    "edges": "an edge list, which has two ends and perhaps a distance in each row",
}


def read_cells(data: Any, options: ReadOptions, place: str) -> Items:
    """The items of a file, of a folder of Parquet parts, or of a DataFrame."""
    if not isinstance(data, Source | Path):
        return read_table(Table.of_frame(_as_frame(data, place), place, is_file=False), options)
    if isinstance(data, Path) or data.kind == "parquet":
        options.refuse_text_flags(place, "Parquet")
        return read_table(read_parts(data) if isinstance(data, Path) else read_parquet(data), options)
    if data.kind != "text":
        replace(options, header=None).refuse_text_flags(place, "a workbook")
    grid = grid_of(data)
    items = read_triangle(grid, options) or read_table(find_table(grid, options.header), options)
    pa.default_memory_pool().release_unused()  # Arrow would keep what the parsing took through the search
    return items


def _as_frame(data: Any, place: str) -> pd.DataFrame:
    """A DataFrame or a Series of any library that converts to pandas', or what pandas makes one of."""
    frame = data.to_frame() if hasattr(type(data), "to_frame") else data
    if hasattr(type(frame), "to_pandas"):
        frame = frame.to_pandas()
    elif hasattr(frame, "columns") and not isinstance(frame, pd.DataFrame):
        raise InputError(f"{place}: a {type(frame).__name__} is not known. Give a pandas DataFrame.")
    return pd.DataFrame(frame).copy(deep=False)


def read_table(table: Table, options: ReadOptions) -> Items:
    if not (table.height and table.names):
        raise InputError(f"{table.place}: the table is empty. Give one that holds items.")
    columns = parse_columns(table, options)
    assign_roles(table, columns)
    items = None if options.wants_points else _read_distances(table, columns, options)
    if items is None and options.wants_distances:
        flag = f"--format {options.format}" if options.format else "--metric precomputed"
        raise InputError(
            f"{table.place}: {table.height} rows of {len(columns)} columns are not "
            f"{EXPECTED.get(options.format, 'a square matrix or a triangle')}. "
            f"Supply what is missing, or leave out {flag}."
        )
    return items or read_rows(table, columns, options)


def _read_distances(table: Table, columns: list[Column], options: ReadOptions) -> Items | None:
    """In the first shape that fits and that the format allows."""
    if options.format not in ("edges", "condensed") and (items := read_matrix(table, columns, options)):
        return items
    if options.format in (None, "edges") and (edges := find_edges(table, columns, options)):
        return read_edges(table, edges, options)
    return read_condensed_column(table, columns, options) if options.format in (None, "condensed") else None
