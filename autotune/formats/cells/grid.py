"""The cells of a text file or a worksheet, before any meaning is given to them."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from autotune.errors import InputError
from autotune.formats.cells.delimiter import find_delimiter
from autotune.formats.cells.words import FORMULA_ERROR
from autotune.formats.source import Source
from autotune.problem.distances import POINT_BYTE_LIMIT, POINT_LIMIT

WHOLE_LINES = "\x1f"  # a delimiter that text does not hold
# A comment begins with #, as do a spreadsheet's errors, numbers, colours and PLINK's header.
COMMENT = rf"(?!{FORMULA_ERROR}|#(\d|[0-9a-fA-F]{{6}}\b|[FI]ID\b))#"
WORD = re.compile(rf""""(?P<quoted>(?:[^"]|"")*)"|'(?P<single>[^']*)'(?!\S)|{COMMENT}.*|(?P<bare>\S+)""")
INVISIBLE = " \t\r\n\xa0\u202f\u200b\ufeff\x1a"
EDGE_COLUMNS = 6  # a table up to this width may be a list of pairs, which has more rows than items
MOST_OTHER_ROWS = 10  # the header, titles and notes do not count against the limit on rows
WIDE = 256  # past so many columns, single digits are held as bytes
SAMPLE_ROWS, FEWEST_SAMPLE_ROWS = 40, 6
SAMPLE_LETTERS = 1 << 20
Batch = tuple[np.ndarray, pa.ListArray]  # the numbers of some lines, and their cells
Row = tuple[int, list[str]]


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
    preamble: str = ""  # the comments with which a file begins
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
        """The first of these rows, from which the layout is judged."""
        count = sample_height(int(self.widths[start : start + SAMPLE_ROWS].max(initial=1)))
        return [self.row(row) for row in range(start, min(start + count, stop))]

    def take(self, rows: np.ndarray, columns: Any, order: Any = "C") -> pa.Array:
        """Row after row, or in order "F" column after column. A cell is empty where its row is too short."""
        positions = (self.starts[rows, None] + columns).ravel(order)
        if self.widths[rows].min() > np.max(columns):
            return self.cells.take(positions)
        absent = (self.widths[rows, None] <= columns).ravel(order)
        return pc.fill_null(self.cells.take(pa.array(positions, mask=absent)), "")


def sample_height(width: int) -> int:
    return min(SAMPLE_ROWS, max(FEWEST_SAMPLE_ROWS, SAMPLE_LETTERS // 8 // width))


def text_grid(source: Source, delimiter: str | None = None) -> Grid:
    """The empty delimiter stands for white space. By default it is found."""
    sample, comments, letters = list[str](), list[str](), 0
    for _, line in source.numbered():
        if line.strip():
            (comments if re.match(COMMENT + "|%", line) else sample).append(line)
            letters += len(line)
        if len(sample) == 60 or (letters > SAMPLE_LETTERS and len(sample) >= FEWEST_SAMPLE_ROWS):
            break
    delimiter = find_delimiter(sample) if delimiter is None else delimiter
    quote = "'" if sample and re.match(r"'[^']*'[,;\t]'", sample[0]) else '"'
    batches = _batches(source, delimiter, quote, sample[-1].count(delimiter) + 1 if sample else 1)
    return collect(batches, str(source), delimiter=delimiter, preamble=" ".join(comments[:20]))


def batch_of(rows: Iterable[Row]) -> Batch:
    joined = {line: "\0".join(cells) for line, cells in rows}  # Arrow splits quicker than it takes lists
    cells = pc.split_pattern(pa.array(joined.values(), pa.string()), "\0")
    return np.array(list(joined), int), _trimmed(cells)


def _trimmed(rows: pa.ListArray, signs: str = INVISIBLE) -> pa.ListArray:
    return pa.ListArray.from_arrays(rows.offsets, pc.utf8_trim(rows.values, signs))


def collect(batches: Iterable[Batch], place: str, **fields: Any) -> Grid:
    """The buffers of the Arrow array grow in place: joining batches would take twice the memory."""
    text, ends, lines, widths, height = bytearray(), bytearray(4), [], [], 0
    for numbers, rows in batches:
        cells, bounds = rows.values, rows.offsets.to_numpy()
        filled = np.diff(_offsets(cells)[bounds]) > 0
        if not filled.any():
            continue
        cells = cells if filled.all() else cells.filter(np.repeat(filled, np.diff(bounds)))
        offsets, height = _offsets(cells), height + int(filled.sum())
        _check_size(height, len(ends) // 4 + len(cells), len(text) + int(offsets[-1]), place)
        ends += (offsets[1:] + len(text)).data
        text += memoryview(cells.buffers()[2])[: offsets[-1]]
        lines.append(numbers[filled])
        widths.append(np.diff(bounds)[filled])
    if not lines:
        raise InputError(f"{place}: the file is empty. Give one that holds a table.")
    cells = pa.StringArray.from_buffers(len(ends) // 4 - 1, pa.py_buffer(ends), pa.py_buffer(text))
    sizes = np.concatenate(widths, dtype=np.int64)
    return Grid(place, cells, np.cumsum(sizes) - sizes, sizes, np.concatenate(lines), **fields)


def _offsets(cells: pa.Array) -> np.ndarray:
    return np.frombuffer(cells.buffers()[1], np.int32, len(cells) + 1)


def _check_size(rows: int, cells: int, letters: int, place: str) -> None:
    """A table takes its text, and for each cell its place and its number: less, where cells are digits."""
    if rows > POINT_LIMIT + MOST_OTHER_ROWS and cells > EDGE_COLUMNS * rows + 1:
        raise InputError(f"{place}: its rows are past the limit of {POINT_LIMIT:,}. Use a sample of them.")
    size = letters + cells * (4 if letters < 1.5 * cells and cells > WIDE * rows else 16)
    if size > POINT_BYTE_LIMIT or letters >= 1 << 31:
        raise InputError(
            f"{place}: its cells are past the limit of {POINT_BYTE_LIMIT / 1e9:g} GB in memory. Use fewer "
            "rows or columns, or save numbers as .npy or Parquet."
        )


def _batches(source: Source, delimiter: str, quote: str, width: int) -> Iterator[Batch]:
    pieces = source.pieces()
    for first, piece in pieces:
        if not piece.strip(" \t\n" + delimiter):
            continue
        if (rows := _split_at_once(piece, delimiter, quote)) is not None:
            yield np.arange(first, first + len(rows)), rows
        elif delimiter:
            split = _delimited(source, first, piece, pieces, delimiter, quote)
            yield batch_of(row for row in split if not _is_comment(row[1], width))
        else:
            yield batch_of((number, _spaced(line)) for number, line in enumerate(piece.split("\n"), first))


def _split_at_once(piece: str, delimiter: str, quote: str) -> pa.ListArray | None:
    """Several times quicker than line by line. It takes no comments, and quotes on whole cells only."""
    if any(sign in piece for sign in ("#" if delimiter else "#%'")):
        return None
    lines = pc.split_pattern(pa.array([piece]), "\n").values
    if delimiter:
        rows = pc.split_pattern(lines, delimiter)
    else:
        rows = pc.utf8_split_whitespace(pc.utf8_trim_whitespace(lines))
    if quote in piece:
        enclosed = pc.and_(pc.starts_with(rows.values, quote), pc.ends_with(rows.values, quote))
        if 2 * pc.and_(enclosed, pc.not_equal(rows.values, quote)).true_count != piece.count(quote):
            return None
        rows = _trimmed(rows, quote)
    return _trimmed(rows) if any(sign in piece for sign in set(INVISIBLE) - {"\n", delimiter}) else rows


def _spaced(line: str) -> list[str]:
    found = () if line.startswith("%") else WORD.finditer(line)
    return [word[word.lastgroup].replace('""', '"') for word in found if word.lastgroup]


def _is_comment(row: list[str], width: int) -> bool:
    """A header or an item may begin with # too, but fills its row."""
    if not (row and row[0].startswith("#") and width > 1 and re.match(COMMENT, row[0])):
        return False
    return not any(row[1:]) or (row[0].startswith("# ") and len(row) != width)


def _delimited(
    source: Source, first: int, piece: str, pieces: Iterator[tuple[int, str]], delimiter: str, quote: str
) -> Iterator[Row]:
    """The rows of this piece, and of the next where a quoted cell reaches into that."""
    lines = deque(piece.split("\n"))

    def fed() -> Iterator[str]:
        while lines or (following := next(pieces, None)):
            if not lines and following:
                lines.extend(following[1].split("\n"))
            yield lines.popleft() + "\n"

    reader = csv.reader(fed(), delimiter=delimiter, quotechar=quote, skipinitialspace=True)
    while lines:
        line = first + reader.line_num
        try:
            row = next(reader)
            if first + reader.line_num > line + 1 and any(_spans_rows(cell, delimiter) for cell in row):
                raise csv.Error("a quote is not closed")
        except csv.Error as error:
            raise InputError(f"{source}, row {line}: {error}. Check the quotes in this row.") from None
        yield line, row


def _spans_rows(cell: str, delimiter: str) -> bool:
    """An unclosed quote swallows the rows that follow it, with their delimiters."""
    later = list(filter(None, cell.splitlines()[1:]))
    numbers = re.compile(rf"(^|[{delimiter}]) *-?[\d.]+ *([{delimiter}]|$)")
    if delimiter == WHOLE_LINES:
        return bool(later)
    return bool(later) and all(delimiter in line and numbers.search(line) for line in later[:-1] or later)
