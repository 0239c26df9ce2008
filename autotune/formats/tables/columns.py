"""From a table's cells to columns of numbers, of text, or of vectors."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from autotune.errors import InputError
from autotune.formats.arrays.fingerprints import is_bit_vector, pack_bit_vectors
from autotune.formats.cells.numerals import TWO_WAYS, matches, numbers_by_mark, usual_mark
from autotune.formats.cells.table import FrameCells, Table
from autotune.formats.cells.words import NO_NUMBER, as_number
from autotune.formats.options import ReadOptions
from autotune.formats.tables.categories import TextBlock
from autotune.problem.distances import BLOCK_CELLS, check_point_bytes
from autotune.text import quoted

BIT_STRING = 16  # a shorter string of zeros and ones may be a number
COMPACT = {"bool": np.uint8, "uint8": np.uint8, "int8": np.int8, "float16": np.float32, "float32": np.float32}
NO_NUMBER_HERE = "is not a number. Correct it"


class Kind(Enum):
    NUMBER = "numbers"
    CATEGORY = "categories"
    MOLECULE = "molecules"
    ID = "an ID"
    COUNTER = "a row number"
    PEDIGREE = "pedigree"
    DATE = "dates"
    TEXT = "text"
    CONSTANT = "constant"
    EMPTY = "empty"


@dataclass(eq=False, slots=True)
class Column:
    table: Table
    position: int
    kind: Kind
    numbers: np.ndarray | None = None  # NaN in the gaps; a row per item, where each cell holds a vector
    has_fractions: bool = False
    block: TextBlock | None = None  # its cells, where those were parsed as text
    at: int = 0  # in that block
    mark: str | None = None  # the decimal mark, if its cells leave no doubt of one
    with_comma: np.ndarray | None = None  # its other numbers, if they read under both marks
    fault: tuple[int, str] | None = None  # the first row that spoils a column of numbers, and how

    @property
    def name(self) -> str:
        return self.table.names[self.position]

    @property
    def is_scalar(self) -> bool:
        return self.numbers is not None and self.numbers.ndim == 1

    @property
    def is_vector(self) -> bool:
        return self.numbers is not None and self.numbers.ndim > 1

    @property
    def text(self) -> pa.Array:
        return self.table.cells.text([self.position])

    @property
    def spellings(self) -> np.ndarray:
        """The cells, with one spelling for each accent. Older Arrow does not compose them."""
        text = self.text.dictionary_encode()
        words = [unicodedata.normalize("NFC", word) for word in text.dictionary.to_pylist()]
        return np.array(words, object)[text.indices.to_numpy()]

    @property
    def written(self) -> TextBlock:
        self.block = self.block or TextBlock.of(self.text, 1)
        return self.block

    @property
    def distinct(self) -> int:
        return self.written.distinct[self.at]

    def refuse_fault(self, table: Table, remedy: str = ".") -> None:
        """Raise for the cell that spoils these numbers, if one does. `table` names its row."""
        if self.fault:
            row, fault = self.fault
            raise InputError(f"{table.row_place(row)}, column {quoted(self.name)}: {fault}{remedy}")

    def spoil(self, faulty: np.ndarray, words: str) -> None:
        row = int(faulty.argmax())
        self.fault = row, f"{quoted(self.written.words[int(self.written.ids[self.at, row])])} {words}"


def parse_columns(table: Table, options: ReadOptions) -> list[Column]:
    """Words among `options.codes` are gaps. Numbers among them stay for now, since an ID may be one."""
    columns: list[Column] = []

    def unread() -> np.ndarray:
        return np.delete(np.arange(len(table.names)), [column.position for column in columns])

    for mark, plain in table.cells.plain(options.decimal).items():
        for part in _blocks(plain, table.height):
            columns += _from_numbers(table, part, mark)
    if isinstance(table.cells, FrameCells):
        columns += filter(None, [_from_vectors(table, table.cells, at) for at in unread().tolist()])
    gaps = (*NO_NUMBER, *(code for code in options.codes if as_number(code) is None))
    for part in _blocks(unread(), table.height):
        columns += _from_text(table, part, gaps)
    _settle_marks(columns, options.decimal)
    return sorted(columns, key=lambda column: column.position)


def _blocks(columns: np.ndarray, height: int) -> Iterator[np.ndarray]:
    step = max(1, BLOCK_CELLS // height)
    return (columns[start : start + step] for start in range(0, len(columns), step))


def _from_numbers(table: Table, positions: np.ndarray, mark: str) -> Iterator[Column]:
    """Those of the columns that need no closer look. A rare fraction, such as 1.200, escapes a sample."""
    if (values := table.cells.numbers(positions, mark)) is None:
        return
    values, dtypes = _compact(values), table.cells.dtypes if isinstance(table.cells, FrameCells) else None
    shares, empty = _fractions(values), np.isnan(values[:, 0])
    empty[empty] = np.isnan(values[empty]).all(axis=1)
    for at, position in enumerate(positions.tolist()):
        column = Column(table, position, Kind.EMPTY if empty[at] else Kind.NUMBER, values[at], shares[at] > 0)
        if dtypes is None:
            column.mark = mark if shares[at] else None
        elif dtypes[position].kind == "b":
            column.kind = Kind.CATEGORY
        if dtypes or not 0 < shares[at] < 0.25:
            yield column


def _from_text(table: Table, positions: np.ndarray, no_number: tuple[str, ...]) -> Iterator[Column]:
    block = TextBlock.of(table.cells.text(positions), len(positions))
    point, comma = (numbers[block.ids] for numbers in numbers_by_mark(block.words).values())
    gaps = block.among(no_number)
    not_point, not_comma = (np.count_nonzero(np.isnan(each) & ~gaps, axis=1) for each in (point, comma))
    values = np.where((not_comma < not_point)[:, None], comma, point)
    wrong = np.minimum(not_point, not_comma).tolist()
    right = np.count_nonzero(~np.isnan(values), axis=1).tolist()
    marks = np.select([not_point < not_comma, not_comma < not_point], [".", ","], "").tolist()
    two_ways = (not_point == not_comma) & (np.fmax(point, comma) > np.fmin(point, comma)).any(axis=1)
    truths = block.among(("true", "yes"))
    boolean = (truths | gaps | block.among(("false", "no"))).all(axis=1).tolist()
    bits = block.all_match(f"[01]{{{BIT_STRING},}}")
    facts = zip(positions.tolist(), _compact(values), _fractions(values), strict=True)
    for at, (position, numbers, fractions) in enumerate(facts):
        column = Column(table, position, Kind.NUMBER, numbers, fractions > 0, block, at)
        if bits[at] and (rows := _bit_strings(column.text, table.place)) is not None:
            column.numbers = rows
        elif not wrong[at] and not right[at]:
            column.kind = Kind.EMPTY
        elif not wrong[at]:
            column.mark, column.with_comma = marks[at] or None, comma[at] if two_ways[at] else None
        elif _are_typos(wrong[at], right[at], numbers):
            column.spoil(np.isnan(numbers) & ~gaps[at], NO_NUMBER_HERE)
        elif boolean[at]:
            column.kind, column.numbers = Kind.CATEGORY, np.where(gaps[at], np.nan, truths[at])
        else:
            column.kind, column.numbers, column.has_fractions = Kind.TEXT, None, False
        yield column


def _settle_marks(columns: list[Column], decimal: str | None) -> None:
    """A column such as 1.234 takes the decimal mark of those that read in one way only."""
    told = {decimal} if decimal else {column.mark for column in columns if column.mark}
    for column in columns:
        if column.with_comma is not None:
            mark = next(iter(told)) if len(told) == 1 else usual_mark(column.text, column.table.delimiter)
            if mark == ",":
                column.numbers = column.with_comma
                column.has_fractions = _fractions(column.with_comma[None])[0] > 0
            elif mark is None:
                column.spoil(matches(column.text, r"[.,]\d{3}"), TWO_WAYS)


def _are_typos(wrong: int, right: int, numbers: np.ndarray) -> bool:
    """Whether a few words have strayed among numbers, rather than numbers among categories."""
    if wrong > min(max(2, right / 10), right / 2):
        return False
    return wrong == 1 or len(np.unique(numbers[~np.isnan(numbers)])) > min(12, right / 2)


def _fractions(values: np.ndarray) -> list[float]:
    """For each column, the share of its cells that are not whole."""
    if values.dtype.kind != "f":
        return [0.0] * len(values)
    return (np.count_nonzero(np.floor(values) < values, axis=1) / values.shape[1]).tolist()


def _compact(values: np.ndarray) -> np.ndarray:
    """As bytes, where those lose nothing: fingerprints in doubles would take eight times as much."""
    if (values[:, 0] > np.floor(values[:, 0])).any():
        return np.ascontiguousarray(values)
    with np.errstate(invalid="ignore", over="ignore"):
        small = values.astype(np.uint8)
    return np.ascontiguousarray(small if np.array_equal(small, values) else values)


def _bit_strings(text: pa.Array, place: str) -> np.ndarray | None:
    """The rows of a column whose cells are fingerprints, written as strings of bits."""
    if len(lengths := pc.binary_length(text).unique()) > 1:
        return None
    check_point_bytes(len(text), lengths[0].as_py(), 1, place)
    return (np.frombuffer("".join(text.to_pylist()).encode(), np.uint8) & 1).reshape(len(text), -1)


def _from_vectors(table: Table, cells: FrameCells, position: int) -> Column | None:
    """If the column's cells are embeddings, or RDKit's bit vectors."""
    if cells.dtypes[position] != np.dtype(object) and "list" not in str(cells.dtypes[position]):
        return None
    vectors = cells.typed.iloc[:, position].tolist()
    place = f"{table.place}, column {quoted(table.names[position])}"
    if any(map(is_bit_vector, vectors[:100])):
        packed, width = pack_bit_vectors(vectors, place)
        check_point_bytes(len(vectors), width, 1, place)
        return Column(table, position, Kind.MOLECULE, np.unpackbits(packed, axis=1, count=width))
    if not isinstance(vectors[0], list | tuple | np.ndarray):
        return None
    kinds = {each.dtype if isinstance(each, np.ndarray) else None for each in vectors}
    kind = np.dtype(COMPACT.get(str(kinds.pop()), np.float64) if len(kinds) == 1 else np.float64)
    check_point_bytes(len(vectors), len(vectors[0]), kind.itemsize, place)
    try:
        rows = np.array(vectors, dtype=kind)
    except (TypeError, ValueError):
        return None
    return Column(table, position, Kind.NUMBER, rows) if rows.ndim == 2 else None
