"""The cells of a delimited text file or a worksheet, as text, before any meaning is given to them."""

import csv
import re
import warnings
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from autotune.errors import InputError
from autotune.formats.cells.delimiter import find_delimiter
from autotune.formats.named.numpy_files import parsing
from autotune.formats.source import BYTE_LIMIT, Source
from autotune.problem.distances import POINT_BYTE_LIMIT, POINT_LIMIT

WORD = re.compile(r'"((?:[^"]|"")*)"|(\S+)')
INVISIBLE = " \t\r\n\xa0\u202f\u200b\ufeff\x1a"
EDGE_COLUMNS = 6
MOST_OTHER_ROWS = 10  # the header, titles and notes do not count against the limit on rows
WIDE = 256  # columns past which those of single digits are held as bytes, not as text
SAMPLE_ROWS, FEWEST_SAMPLE_ROWS = 40, 6
SAMPLE_LETTERS = 1 << 20
BATCH_LETTERS = 1 << 18
Lines = Iterator[tuple[int, str]]


@dataclass(frozen=True)
class Grid:
    """Rows that are not empty, of any length. All cells lie in one Arrow array, at a few bytes each."""

    place: str
    cells: pa.Array
    starts: np.ndarray  # of each row, in `cells`
    widths: np.ndarray
    lines: np.ndarray
    delimiter: str = ""
    notes: tuple[str, ...] = ()
    typed: dict[int, list[Any]] = field(default_factory=dict)  # by line, the values that a worksheet held

    def __len__(self) -> int:
        return len(self.starts)

    def row(self, row: int) -> list[str]:
        """Without the empty cells at its end."""
        cells = self.cells.slice(int(self.starts[row]), int(self.widths[row])).to_numpy(False).tolist()
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def sample(self, start: int, stop: int) -> list[list[str]]:
        """The first of these rows, from which the layout is judged: fewer, the wider they are."""
        width = int(self.widths[start : start + SAMPLE_ROWS].max(initial=1))
        count = min(SAMPLE_ROWS, max(FEWEST_SAMPLE_ROWS, SAMPLE_LETTERS // 8 // width))
        return [self.row(row) for row in range(start, min(start + count, stop))]

    def column(self, column: int, rows: np.ndarray) -> pa.Array:
        return self.columns(np.array([column]), rows)

    def columns(self, columns: np.ndarray, rows: np.ndarray) -> pa.Array:
        """One after another. A cell is empty where its row is too short."""
        absent = (self.widths[rows] <= columns[:, None]).ravel()
        positions = pa.array((self.starts[rows] + columns[:, None]).ravel(), mask=absent)
        return pc.fill_null(self.cells.take(positions), "").cast(pa.large_string())

    def digits(self, columns: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """The value of each cell that is a single digit, and more than 9 for the others."""
        _, ends, text = self.cells.buffers()
        offsets, letters = np.frombuffer(ends, np.int32), np.frombuffer(text, np.uint8)
        positions = self.starts[rows, None] + columns
        starts = offsets.take(positions, mode="clip")
        single = (offsets[1:].take(positions, mode="clip") - starts == 1) & (
            columns < self.widths[rows, None]
        )
        return np.where(single, letters.take(starts, mode="clip") - np.uint8(ord("0")), np.uint8(255)).T


def text_grid(source: Source) -> Grid:
    sample = _first_lines(source)
    delimiter = find_delimiter(sample)
    width = min((len(line.split(delimiter or None)) for line in sample[-10:]), default=1)
    _check_size(source.line_count, min(source.line_count * width, source.size), 0, str(source))
    quote = "'" if sample and re.match(r"'[^']*'[,;\t]'", sample[0]) else '"'
    lines = source.numbered(newline="")
    cells = _delimited(lines, delimiter, quote, source) if delimiter else _spaced(lines)
    return _collect(cells, str(source), delimiter=delimiter)


def _first_lines(source: Source) -> list[str]:
    sample, letters = [], 0
    for _, line in source.numbered(newline=""):
        if line.strip() and line[0] != "#":
            sample.append(line)
            letters += len(line)
        if len(sample) == 60 or (letters > SAMPLE_LETTERS and len(sample) >= FEWEST_SAMPLE_ROWS):
            break
    return sample


def _check_size(rows: int, cells: int, letters: int, place: str) -> None:
    """A table takes its text, and for each cell its place and its number: less, where cells are digits."""
    if (
        rows > POINT_LIMIT + MOST_OTHER_ROWS and cells > EDGE_COLUMNS * rows
    ):  # a narrow table may be a list of pairs
        raise InputError(
            f"{place}: {rows:,} rows are past the limit of {POINT_LIMIT:,}. Use a sample of them."
        )
    size = letters + cells * (4 if letters < 1.5 * cells and cells > WIDE * rows else 16)
    if size > POINT_BYTE_LIMIT or letters > BYTE_LIMIT:
        raise InputError(
            f"{place}: its cells are past the limit of {POINT_BYTE_LIMIT / 1e9:g} GB in memory, or of "
            f"{BYTE_LIMIT >> 20} MB of text. Use fewer rows or columns, or save numbers as .npy or Parquet."
        )


def sheet_grid(source: Source) -> Grid:
    """The first visible sheet that holds rows of numbers, so that a cover sheet is passed over."""
    import openpyxl

    with parsing(source, "Excel"), source.binary() as stream, warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        sheet = next((sheet for sheet in sheets if _holds_table(sheet)), sheets[0])
        typed: dict[int, list[Any]] = {}
        notes = (f'sheet "{sheet.title}" of {len(sheets)}',) if len(sheets) > 1 else ()
        return _collect(_sheet_rows(sheet, typed), str(source), notes=notes, typed=typed)


def _holds_table(sheet: Any) -> bool:
    sheet.reset_dimensions()  # some programs store wrong ones
    rows = islice(sheet.iter_rows(values_only=True), 50)
    return sum(any(isinstance(cell, int | float) for cell in row) for row in rows) >= 3


def _sheet_rows(sheet: Any, typed: dict[int, list[Any]]) -> Iterator[tuple[int, list[str]]]:
    for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
        if line > POINT_LIMIT:
            raise ValueError("too many rows")
        typed[line] = list(row)
        yield line, ["" if cell is None else str(cell).removesuffix(" 00:00:00") for cell in row]


def _delimited(lines: Lines, delimiter: str, quote: str, source: Source) -> Iterator[tuple[int, list[str]]]:
    numbers: list[int] = []  # of the lines of the row that is being read

    def noted() -> Iterator[str]:
        for number, line in lines:
            numbers.append(number)
            yield line

    try:
        for row in csv.reader(noted(), delimiter=delimiter, quotechar=quote, skipinitialspace=True):
            # An unclosed quote swallows the rows that follow it, with their delimiters.
            if len(numbers) > 1 and any(_spans_rows(cell, delimiter) for cell in row):
                raise csv.Error("a quote is not closed")
            yield numbers[0], row
            numbers.clear()
    except csv.Error as error:
        raise InputError(f"{source}, row {numbers[0]}: {error}. Check the quotes in this row.") from None


def _spans_rows(cell: str, delimiter: str) -> bool:
    later = cell.splitlines()[1:]
    numbers = re.compile(rf"(^|[{delimiter}]) *-?[\d.]+ *([{delimiter}]|$)")
    return bool(later) and all(delimiter in line and numbers.search(line) for line in later[:-1] or later)


def _spaced(lines: Lines) -> Iterator[tuple[int, list[str]]]:
    for number, line in lines:
        if '"' in line:
            yield number, [quoted.replace('""', '"') or bare for quoted, bare in WORD.findall(line)]
        elif line.startswith(("#FID", "#IID")) or not line.lstrip().startswith("#"):  # PLINK 2's header
            yield number, line.split()


def _collect(rows: Iterator[tuple[int, list[str]]], place: str, **fields: Any) -> Grid:
    """The buffers of the Arrow array grow in place: joining batches would take twice the memory."""
    text, ends, widths, lines = bytearray(), bytearray(4), array("q"), array("q")
    batch: list[str] = []
    letters = 0

    def store() -> None:
        cells = pc.utf8_trim(pa.array(batch, pa.string()), INVISIBLE)
        offsets = np.frombuffer(cells.buffers()[1], np.int32, len(cells) + 1)
        _check_size(len(lines), len(ends) // 4 + len(cells), len(text) + int(offsets[-1]), place)
        ends.extend((offsets[1:] + len(text)).tobytes())
        text.extend(memoryview(cells.buffers()[2])[: offsets[-1]])
        batch.clear()

    for line, row in rows:
        if joined := "".join(row).strip(INVISIBLE):
            batch += row
            widths.append(len(row))
            lines.append(line)
            letters += len(joined) + len(row)
            if letters >= BATCH_LETTERS:
                store()
                letters = 0
    if not lines:
        raise InputError(f"{place}: the file is empty. Give one that holds items.")
    if batch:
        store()
    cells = pa.StringArray.from_buffers(len(ends) // 4 - 1, pa.py_buffer(ends), pa.py_buffer(text))
    sizes = np.array(widths)
    return Grid(place, cells, np.cumsum(sizes) - sizes, sizes, np.array(lines), **fields)
