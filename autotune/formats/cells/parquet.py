"""Parquet files and folders of parts, measured as they will be in memory before they are read."""

from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from autotune.errors import InputError
from autotune.formats.cells.table import Table
from autotune.formats.folders import parquet_parts
from autotune.formats.source import BYTE_LIMIT, Source, check_size, parsing
from autotune.problem.distances import check_point_bytes
from autotune.text import counted, quoted

NO_PARTITION = "__HIVE_DEFAULT_PARTITION__"
UNNAMED_INDEX = (None, "__null_dask_index__")


class _SizeCounter:
    """What the files so far will take. Repeats cost a file next to nothing, so its own size does not tell."""

    def __init__(self, place: str) -> None:
        self.place = place
        self.rows = self.cells = self.cell_bytes = self.packed = self.text = 0

    def add(self, stream: Any) -> None:
        about = _open(stream).metadata
        groups = [about.row_group(group) for group in range(about.num_row_groups)]
        self.rows += about.num_rows
        self.packed += sum(group.total_byte_size for group in groups)
        texts = []
        for at in range(about.num_columns):
            column, chunks = about.schema.column(at), [group.column(at) for group in groups]
            count = sum(chunk.num_values for chunk in chunks)
            self.cells += count
            self.cell_bytes += count * _cell_bytes(column)
            if column.physical_type == "BYTE_ARRAY":
                texts.append((column.path, chunks))
        width = self.cells // max(self.rows, 1)
        check_point_bytes(self.rows, width, self.cell_bytes / max(self.cells, 1), self.place)
        check_size(self.packed, self.place)
        for path, chunks in texts:
            self._add_text(stream, about, path, chunks, len(texts))

    def _add_text(self, stream: Any, about: Any, path: str, chunks: list[Any], columns: int) -> None:
        longest = max((chunk.total_uncompressed_size for chunk in chunks), default=1)  # no value is longer
        most = longest * sum(chunk.num_values for chunk in chunks)
        encodings = {encoding for chunk in chunks for encoding in chunk.encodings}
        delta, coded = "DELTA_BYTE_ARRAY" in encodings, any("DICTIONARY" in each for each in encodings)
        if most <= BYTE_LIMIT // 64 // columns or not (delta or coded):  # too little to matter, or no repeats
            self.text += sum(chunk.total_uncompressed_size for chunk in chunks)
            return
        file = _open(stream, metadata=about, read_dictionary=None if delta else [path])
        rows = max(BYTE_LIMIT // 2 // longest, 1) if delta else max(about.num_rows, 1)
        for group in range(about.num_row_groups):
            for batch in file.iter_batches(rows, [group], [path], use_threads=False):
                self.text += sum(map(_text_bytes, batch.columns))
                if self.text > BYTE_LIMIT:
                    raise InputError(
                        f"{self.place}, column {quoted(path)}: its text, with each repeat written out, is "
                        f"past the limit of {BYTE_LIMIT >> 20} MB. Save the table without that column."
                    )


def read_parquet(source: Source) -> Table:
    with parsing(source, "Parquet"), source.binary() as stream:
        _SizeCounter(str(source)).add(stream)
        return Table.of_frame(_to_frame(_open(stream).read(use_threads=False)), str(source))


def read_parts(folder: Path) -> Table:
    """One after another. A folder on the way that is named `key=value` adds a column."""
    parts, tally, tables = parquet_parts(folder), _SizeCounter(str(folder)), list[pa.Table]()
    for part in parts:
        with parsing(part, "Parquet"), part.open("rb") as stream:
            tally.add(stream)
    for part in parts:
        with parsing(part, "Parquet"), part.open("rb") as stream:
            table = _open(stream).read(use_threads=False)
        tables.append(_with_keys(table, part.relative_to(folder)))
        for name in sorted(set(tables[0].column_names) ^ set(tables[-1].column_names))[:1]:
            raise InputError(
                f"{folder}: only one of {parts[0].name} and {part.name} has a column {quoted(name)}, so "
                "they are not parts of one table. Name one file."
            )
    try:
        frame = _to_frame(pa.concat_tables(tables, promote_options="permissive"))
    except pa.ArrowException as error:
        reason = " ".join(str(error).split())[:120]
        raise InputError(f"{folder}: its parts differ in their types ({reason}). Save them alike.") from None
    restarts = frame.index.dtype.kind in "iu" and frame.index.has_duplicates
    if frame.index.name in UNNAMED_INDEX and (restarts or frame.index.equals(pd.RangeIndex(len(frame)))):
        frame = frame.reset_index(drop=True)
    return Table.of_frame(frame, str(folder), notes=(counted(len(parts), "Parquet part"),))


def _open(stream: Any, **options: Any) -> Any:
    from pyarrow.parquet import ParquetFile  # slow to import

    return ParquetFile(stream, **options)


def _with_keys(table: pa.Table, path: Path) -> pa.Table:
    for key, equals, value in (name.partition("=") for name in path.parts[:-1]):
        if equals and key not in table.column_names:
            cell = pa.scalar(None if value == NO_PARTITION else unquote(value), pa.string())
            table = table.append_column(key, pa.repeat(cell, len(table)))
    return table


def _to_frame(table: pa.Table) -> pd.DataFrame:
    return table.to_pandas(integer_object_nulls=True, use_threads=False)


def _cell_bytes(column: Any) -> int:
    """What a value of a column takes once it is read, without its text."""
    if column.physical_type == "BOOLEAN" or "bitWidth=8," in str(column.logical_type):
        return 1
    if column.physical_type == "FIXED_LEN_BYTE_ARRAY":
        return max(column.length, 4)
    return {"FLOAT": 4, "BYTE_ARRAY": 32}.get(column.physical_type, 8)


def _text_bytes(values: pa.Array) -> int:
    """Of cells, which may be nested, once each code of a dictionary is replaced by its text."""
    if pa.types.is_dictionary(values.type):
        return pc.sum(pc.binary_length(values.dictionary).take(values.indices)).as_py() or 0
    if pa.types.is_struct(values.type):
        return sum(map(_text_bytes, values.flatten()))
    return _text_bytes(values.values) if pa.types.is_nested(values.type) else values.nbytes
