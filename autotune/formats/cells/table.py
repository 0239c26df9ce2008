"""A table: named columns of cells, which lie in a file's grid or in a DataFrame."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from autotune.formats.cells.grid import INVISIBLE, Grid, sample_height
from autotune.formats.cells.numerals import matches, plain_numbers
from autotune.text import quoted

ALL = slice(None)
PLAIN = r"-?(0|[1-9]\d*)({}\d+)?(e[+-]?\d+)?"
MANY_COLUMNS = 32  # from this many on, a DataFrame's columns are converted together


@dataclass(frozen=True, eq=False)
class GridCells:
    grid: Grid
    rows: np.ndarray
    columns: np.ndarray

    def plain(self, decimal: str | None) -> dict[str, np.ndarray]:
        """By their decimal mark, the columns whose sample needs no closer look: it has no 007, or 1.200."""
        rows = self.rows[:: -(-len(self.rows) // sample_height(len(self.columns)))]
        sample = self.grid.take(rows, self.columns)
        point, comma, short, three = (
            matches(sample, f"^({pattern}|NA|)$").reshape(len(rows), -1)
            for pattern in (PLAIN.format(r"\."), PLAIN.format(","), r"-?\d{1,3}", r"-?[1-9]\d{0,2}[.,]\d{3}")
        )
        commas = decimal == "," or self.grid.delimiter == ";" or matches(sample, r"^\W*[\d.]+,\d").any()
        two_ways = (short | three).all(axis=0) & ~short.all(axis=0) & (short.any(axis=0) | commas)
        point, comma = point.all(axis=0) & ~two_ways, comma.all(axis=0) & ~two_ways
        return {".": np.flatnonzero(point), ",": np.flatnonzero(comma & ~point)}

    def numbers(self, columns: np.ndarray, mark: str) -> np.ndarray | None:
        """A row for each column, if all their cells are plain."""
        cells = self.grid.take(self.rows, self.columns[columns])
        if mark == ",":  # a point, which may mark thousands, must fail
            cells = pc.replace_substring(pc.replace_substring(cells, ".", "!"), ",", ".")
        values = plain_numbers(cells)
        return None if values is None else values.reshape(len(self.rows), -1).T

    def text(self, columns: Any) -> pa.Array:
        return self.grid.take(self.rows, self.columns[columns], "F")

    def frame(self, rows: Any, columns: Any) -> pd.DataFrame:
        cells = self.grid.take(self.rows[rows], kept := self.columns[columns]).to_numpy(zero_copy_only=False)
        return pd.DataFrame(cells.reshape(-1, len(kept)), pd.RangeIndex(len(self.rows))[rows], dtype=object)


@dataclass(frozen=True, eq=False)
class FrameCells:
    given: pd.DataFrame

    @cached_property
    def typed(self) -> pd.DataFrame:
        return self.given.infer_objects()

    @cached_property
    def dtypes(self) -> list[Any]:
        return self.typed.dtypes.tolist()

    def plain(self, decimal: str | None) -> dict[str, np.ndarray]:
        return {"": np.flatnonzero([dtype.kind in "biuf" for dtype in self.dtypes])}

    def numbers(self, columns: np.ndarray, mark: str) -> np.ndarray:
        return self.typed.iloc[:, columns].to_numpy(np.float64, na_value=np.nan).T

    def text(self, columns: Any) -> pa.Array:
        some = self.typed.iloc[:, columns]
        if some.shape[1] >= MANY_COLUMNS:
            some = pd.DataFrame({"all": some.to_numpy(object).ravel("F")}, dtype=object)
        text = pa.concat_arrays([_text_of(cells) for _, cells in some.items()])
        return pc.utf8_trim(pc.fill_null(text, ""), INVISIBLE)

    def frame(self, rows: Any, columns: Any) -> pd.DataFrame:
        return self.given.iloc[:, columns].iloc[rows]


@dataclass(frozen=True, eq=False)
class Table:
    """`cells.text` gives columns one after another, without stray spaces, and empty in the gaps."""

    cells: GridCells | FrameCells
    names: list[str]
    place: str
    is_file: bool = True  # whose labels are text
    has_header: bool = True
    lines: np.ndarray | None = None
    delimiter: str = ""
    types: dict[str, str] = field(default_factory=dict)  # by column, "numeric" or "categorical" if declared
    notes: tuple[str, ...] = ()
    preamble: str = ""  # the comments and titles above it
    measured: Sequence[int] = ()  # the columns whose text stands for numbers
    labelled_by: str | None = None  # the name of the column that labels the items
    labels: Sequence[Any] | None = None

    @classmethod
    def of_frame(cls, frame: pd.DataFrame, place: str, **fields: Any) -> "Table":
        """Columns that are only numbered have no header."""
        names = [str(name).strip() for name in frame.columns.tolist()]
        return cls(FrameCells(frame), names, place, has_header=not are_positions(names), **fields)

    @cached_property
    def index(self) -> pd.Index:
        cells = self.cells
        return cells.given.index if isinstance(cells, FrameCells) else pd.RangeIndex(len(cells.rows))

    @cached_property
    def height(self) -> int:
        return len(self.index)

    @cached_property
    def has_index(self) -> bool:
        return not self.index.equals(pd.RangeIndex(self.height))

    def frame(self, rows: Any = ALL, columns: Any = ALL) -> pd.DataFrame:
        """These cells as the user gave them. A wide table is costly as a DataFrame, so ask for few."""
        frame = self.cells.frame(rows, columns)
        return frame.set_axis(np.array(self.names, object)[columns], axis=1) if self.is_file else frame

    def line_place(self, row: int) -> str:
        return f"{self.place}, " + (f"row {row}" if self.lines is None else f"line {self.lines[row]}")

    def row_place(self, row: int) -> str:
        """A row is numbered as in a spreadsheet or an editor, and else by its 0-based position."""
        number = row if self.lines is None else self.lines[row]
        return f"{self.place}, row {number}" + (f" ({quoted(self.labels[row])})" if self.labels else "")


def are_positions(names: list[str]) -> bool:
    return all(name == str(at) for at, name in enumerate(names))


def _text_of(cells: pd.Series) -> pa.Array:
    if cells.dtype == object and pd.api.types.infer_dtype(cells) != "string":  # such as bytes or dicts
        cells = cells.map(_spelled, na_action="ignore")
    text = pa.array(cells.astype("string[pyarrow]"), pa.large_string())
    return text.combine_chunks() if isinstance(text, pa.ChunkedArray) else text


def _spelled(cell: Any) -> str:
    if hasattr(cell, "GetNumHeavyAtoms"):
        from rdkit.Chem import MolToSmiles

        return str(MolToSmiles(cell))
    return str(cell)
