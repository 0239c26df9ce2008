"""The chosen items as a table, in which a user's text stays text: no spreadsheet takes it for a formula."""

import csv
import datetime
import io
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from autotune.errors import InputError
from autotune.formats.cells.words import is_numeral
from autotune.formats.source import without_packing
from autotune.formats.writers import write_packed
from autotune.problem.instance import Instance

FORMULA = re.compile(r"\s*[=+@＝＋＠－-]|[\t\r]")
PLAIN_NUMBER = re.compile(r"[+-]?(?=[\d.])(0|[1-9]\d{0,14})?(\.\d+)?([eE][+-]?\d+)?")
EXCEL_DIGITS = 15
EXCEL_ROWS, EXCEL_COLUMNS = 1_048_576, 16_384
PICTURES = {".png", ".svg", ".pdf", ".jpg", ".jpeg", ".gif", ".tif", ".tiff", ".bmp", ".webp", ".eps", ".ps"}
OTHER_FORMATS = PICTURES | {
    *(".xls", ".xlsm", ".xlsb", ".ods", ".doc", ".docx", ".html", ".htm", ".xml", ".tex", ".md"),
    *(".json", ".jsonl", ".geojson", ".yaml", ".yml", ".toml", ".kml", ".gpx", ".shp", ".gpkg"),
    *(".npy", ".npz", ".pkl", ".pickle", ".feather", ".arrow", ".h5", ".hdf5", ".mat", ".rds"),
    *(".db", ".sqlite", ".sdf", ".smi", ".fps", ".fasta", ".fa", ".vcf", ".tar", ".tgz", ".zst", ".7z"),
}


def check_table(path: Path, rows: int = 0, columns: int = 0) -> None:
    """Refuse a name that promises a format which is not written, or cannot hold so much."""
    suffix = _suffix(path)
    if suffix in OTHER_FORMATS or (suffix == ".xlsx" and (rows >= EXCEL_ROWS or columns > EXCEL_COLUMNS)):
        other = " For a picture, use --plot." if suffix in PICTURES else ""
        other += " For JSON, use --json." if suffix == ".json" else ""
        raise InputError(
            f"{path}: this table cannot be written as {suffix}. Name a .csv or .parquet file.{other}"
        )


def write_chosen(
    instance: Instance, indices: Any, path: Path, added: Mapping[str, Any] | None = None
) -> None:
    """The chosen items' rows, with all of the user's columns: as .xlsx, .parquet, .tsv, or else CSV.

    `added` has further columns. One whose name is taken gets underscores after it.
    """
    rows, measured = _chosen_rows(instance, [int(index) for index in indices])
    for name, column in (added or {}).items():
        while name in rows.columns:
            name += "_"
        rows = pd.concat([rows, pd.DataFrame({name: column})], axis=1)
    check_table(path, *rows.shape)
    if typed := {".xlsx": _workbook, ".parquet": _parquet}.get(_suffix(path)):
        write_packed(path, typed(_with_numbers(rows, measured)))
    else:
        write_packed(path, _delimited(rows, "\t" if _suffix(path) in (".tsv", ".tab") else ","))


def _suffix(path: Path) -> str:
    return Path(without_packing(path.name)).suffix.lower()


def _chosen_rows(instance: Instance, indices: list[int]) -> tuple[pd.DataFrame, list[int]]:
    """The rows, and the positions of the columns whose text stands for numbers."""
    if (table := instance.rows) is None:
        labels = {} if instance.labels is None else {"label": [instance.labels[index] for index in indices]}
        return pd.DataFrame({"index": indices, **labels}), []
    numbered = table.index.equals(pd.RangeIndex(instance.n))
    rows = table.frame(indices).reset_index(drop=numbered, allow_duplicates=True)
    return rows, [at + rows.shape[1] - len(table.names) for at in table.measured]


def _with_numbers(rows: pd.DataFrame, measured: list[int]) -> pd.DataFrame:
    """For formats with types: measures that came as text become numbers, if they are plainly written."""
    for at in measured:
        if rows.iloc[:, at].dtype.kind == "O":
            cells = rows.iloc[:, at].replace("", None)
            numbers = pd.Series([_number(cell) for cell in cells], dtype=object)
            if numbers.isna().equals(cells.isna()):
                rows.isetitem(at, numbers.infer_objects().to_numpy())
    return rows


def _number(cell: Any) -> int | float | None:
    if not isinstance(cell, str) or not PLAIN_NUMBER.fullmatch(cell):
        return None
    return int(cell) if cell.lstrip("+-").isdecimal() else float(cell)


def _cells(rows: pd.DataFrame) -> list[list[Any]]:
    body = rows.astype(object).where(rows.notna(), None).to_numpy().tolist()
    plain = ([x.tolist() if isinstance(x, np.ndarray | np.generic) else x for x in row] for row in body)
    return [[str(name) for name in rows.columns], *plain]


def _delimited(rows: pd.DataFrame, delimiter: str) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(map(escape_formula, row) for row in _cells(rows))
    return text.getvalue().encode(errors="replace")


def escape_formula(cell: Any) -> str:
    """CSV has no types, so an apostrophe marks text that would start a formula. Numbers keep their sign."""
    text = "" if cell is None else str(cell)
    return f"'{text}" if FORMULA.match(text) and text != "-" and not is_numeral(text) else text


def _workbook(rows: pd.DataFrame) -> bytes:
    from openpyxl import Workbook

    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = "chosen"
    for line, row in enumerate(_cells(rows), 1):
        for column, value in enumerate(row, 1):
            cell = sheet.cell(line, column, _for_excel(value))
            if isinstance(cell.value, str):
                cell.data_type = "s"  # openpyxl takes a leading = for a formula
    book.save(content := io.BytesIO())
    return content.getvalue()


def _for_excel(value: Any) -> Any:
    """The value where Excel can hold it, and else its text."""
    if isinstance(value, datetime.date | datetime.time) and not getattr(value, "tzinfo", None):
        return value
    exact = isinstance(value, int) and abs(value) < 10**EXCEL_DIGITS
    if value is None or exact or (isinstance(value, float) and math.isfinite(value)):
        return value
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", str(value))  # XML forbids these


def _parquet(rows: pd.DataFrame) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    def typed(cells: pd.Series) -> pa.Array:
        try:
            return pa.array(cells)
        except (pa.ArrowException, OverflowError):  # a column of mixed types
            return pa.array(cells.astype("string"))

    table = pa.table([typed(cells) for _, cells in rows.items()], names=[str(name) for name in rows.columns])
    pq.write_table(table, content := io.BytesIO())
    return content.getvalue()
