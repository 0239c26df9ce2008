"""What each column of a table holds: measures, categories, identifiers or free text."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from autotune.formats.cells.names import ID_NAME, KEY_NAME
from autotune.formats.cells.numerals import Numerals, numerals
from autotune.formats.cells.table import Table
from autotune.formats.named.number_lines import as_number
from autotune.formats.tables.blocks import Block, NumberBlock, TextBlock, compact, text_of
from autotune.problem.distances import check_point_bytes
from autotune.text import quoted

COUNTER_ROWS = 5  # fewer rows may count up by chance
BIT_STRING = 16  # a shorter string of zeros and ones may be a number


class Kind(Enum):
    NUMBER = "numbers"
    CATEGORY = "categories"
    ID = "an ID"
    COUNTER = "a row number"
    TEXT = "text"
    CONSTANT = "constant"
    EMPTY = "empty"


Fault = tuple[int, str]  # the first row that spoils a column of numbers, and how


@dataclass(eq=False, slots=True)
class Column:
    table: Table
    position: int
    block: Block
    at: int  # in its block
    kind: Kind
    numbers: np.ndarray | None = None  # NaN in the gaps; a row per item, where each cell holds a vector
    has_fractions: bool = False
    fault: Fault | None = None

    @property
    def name(self) -> str:
        return self.table.names[self.position]

    @property
    def cells(self) -> pd.Series:
        return self.table.frame.iloc[:, self.position]

    @property
    def is_scalar(self) -> bool:
        return self.numbers is not None and self.numbers.ndim == 1

    @property
    def holds_dates(self) -> bool:
        return getattr(getattr(self.block, "dtype", None), "kind", "") in ("m", "M")

    @property
    def written(self) -> tuple[TextBlock, int]:
        """The column as text: a block, and its place there."""
        return (
            (self.block, self.at)
            if isinstance(self.block, TextBlock)
            else (TextBlock(text_of(self.cells), 1), 0)
        )

    @property
    def text(self) -> pa.Array:
        """The cells, without stray spaces, and with one spelling for each accent."""
        block, at = self.written
        return pc.utf8_normalize(block.column(at), "NFC")

    @property
    def distinct(self) -> int:
        block, at = self.written
        return block.distinct[at]


def category_codes(columns: list[Column], missing: tuple[str, ...] = ()) -> Iterator[np.ndarray]:
    """For each column a number for each category, and NaN in the gaps."""
    last, codes = None, np.empty(0)
    for block, at in (column.written for column in columns):
        if block is not last:
            last, codes = block, block.codes(missing)
        yield codes[at]


def parse_columns(table: Table, missing: tuple[str, ...] = ()) -> list[Column]:
    """Words in `missing` are gaps. Numbers in it stay for now, since an ID or a row number may be one."""
    blocks = table.blocks()
    texts = [block for block in blocks if isinstance(block, TextBlock)]
    commas = table.delimiter != "," and any(_has_decimal_comma(block.words) for block in texts)
    words = [code for code in missing if as_number(code) is None]
    parsed = {block: numerals(block.words, commas, words) for block in texts}
    mark = _decimal_mark(parsed, table.delimiter) if commas else "."
    columns: list[Column] = []
    for block in blocks:
        if isinstance(block, TextBlock):
            columns += _from_text(table, len(columns), block, parsed.pop(block), mark)
        else:
            columns += _from_numbers(table, len(columns), block)
    leading = True
    for column in columns:
        column.kind = _kind(column, leading, table)
        leading = leading and column.kind in (Kind.COUNTER, Kind.EMPTY)
    return columns


def _from_numbers(table: Table, start: int, block: NumberBlock) -> Iterator[Column]:
    values = block.values
    reals = values.dtype.kind == "f" and values.ndim == 2
    empty = np.isnan(values).all(axis=1) if reals and table.is_file else np.zeros(len(values), bool)
    for at, (numbers, fractions) in enumerate(zip(values, _fractions(values), strict=True)):
        yield Column(
            table, start + at, block, at, Kind.EMPTY if empty[at] else Kind.NUMBER, numbers, fractions
        )


def _fractions(values: np.ndarray) -> list[bool]:
    if values.dtype.kind != "f" or values.ndim > 2:
        return [False] * len(values)
    return (np.floor(values) < values).any(axis=1).tolist()


def _has_decimal_comma(text: pa.Array) -> bool:
    text = text.filter(pc.match_substring(text, ","))
    return bool(pc.any(pc.match_substring_regex(text, r"^\W*[\d. ]*,\d+([eE][+-]?\d+)?\W*$")).as_py())


def _failures(block: TextBlock, parsed: Numerals, mark: str) -> np.ndarray:
    """How many cells of each column are neither a gap nor a number with this decimal mark."""
    return np.count_nonzero(block.spread(np.isnan(parsed.by_mark[mark]) & ~parsed.gaps), axis=1)


def _decimal_mark(blocks: dict[TextBlock, Numerals], delimiter: str) -> str | None:
    """The mark for a column such as 1,234 that reads under both: that of the columns which do not."""
    telling = set()
    for block, parsed in blocks.items():
        for mark, other in ".,", ",.":
            only = (_failures(block, parsed, mark) == 0) & (_failures(block, parsed, other) > 0)
            if (only & _fractions(block.spread(parsed.by_mark[mark]))).any():
                telling.add(mark)
    if len(telling) == 1:
        return telling.pop()
    return "," if delimiter == ";" else None


def _from_text(
    table: Table, start: int, block: TextBlock, parsed: Numerals, mark: str | None
) -> Iterator[Column]:
    values, wrong = block.spread(parsed.by_mark["."]), _failures(block, parsed, ".")
    unsure = np.zeros(values.shape, bool)
    if "," in parsed.by_mark:
        other, failures = block.spread(parsed.by_mark[","]), _failures(block, parsed, ",")
        if mark is None:
            unsure = (np.abs(values) > np.abs(other)) & ((failures == 0) & (wrong == 0))[:, None]
        if (better := (failures <= wrong) if mark == "," else (failures < wrong)).any():
            values, wrong = np.where(better[:, None], other, values), np.minimum(wrong, failures)
    gaps, right = block.spread(parsed.gaps), np.count_nonzero(~np.isnan(values), axis=1)
    truths = _truths(block, gaps) if not right.all() else {}
    long_first = pc.binary_length(block.cells).to_numpy()[:: block.height] >= BIT_STRING
    facts = (
        wrong.tolist(),
        right.tolist(),
        np.count_nonzero(unsure, axis=1).tolist(),
        long_first.tolist(),
        _fractions(values),
    )
    for at, (numbers, bad, good, doubted, long, fractions) in enumerate(
        zip(compact(values), *facts, strict=True)
    ):
        column = Column(table, start + at, block, at, Kind.NUMBER, numbers, fractions)
        if long and (bits := _bit_strings(block.column(at), table.place)) is not None:
            column.numbers = bits
        elif not bad and not good:
            column.kind = Kind.EMPTY
        elif doubted:
            remedy = "may hold a decimal comma or thousands. Use a point"
            column.fault = _fault(block.column(at), unsure[at], remedy)
        elif bad and _are_typos(bad, good, numbers):
            remedy = "is not a number. Correct it"
            column.fault = _fault(block.column(at), np.isnan(numbers) & ~gaps[at], remedy)
        elif bad:
            column.numbers, column.has_fractions = truths.get(at), False
            column.kind = Kind.TEXT if column.numbers is None else Kind.CATEGORY
        yield column


def _are_typos(wrong: int, right: int, numbers: np.ndarray) -> bool:
    """Whether a few words have strayed among numbers, rather than numbers among categories."""
    if wrong > min(max(2, right / 10), right / 2):
        return False
    return wrong == 1 or len(np.unique(numbers[~np.isnan(numbers)])) > min(12, right / 2)


def _fault(cells: pa.Array, faulty: np.ndarray, words: str) -> Fault:
    row = int(faulty.argmax())
    return row, f"{quoted(cells[row])} {words}"


def _truths(block: TextBlock, gaps: np.ndarray) -> dict[int, np.ndarray]:
    """1 and 0 for the columns of true and false, or of yes and no."""
    words = pc.utf8_lower(block.words)
    found = block.spread(pc.index_in(words, pa.array(["false", "true", "no", "yes"], words.type)))
    return {at: found[at] % 2.0 for at in np.flatnonzero((gaps | ~np.isnan(found)).all(axis=1)).tolist()}


def _bit_strings(text: pa.Array, place: str) -> np.ndarray | None:
    """The rows of a column whose cells are fingerprints, written as strings of bits."""
    first = text[0].as_py()
    if first.strip("01"):
        return None
    check_point_bytes(len(text), len(first), 1, place)
    alike = pc.and_(pc.match_substring_regex(text, "^[01]+$"), pc.equal(pc.utf8_length(text), len(first)))
    if not pc.all(alike).as_py():
        return None
    return (np.frombuffer("".join(text.to_pylist()).encode(), np.uint8) & 1).reshape(len(text), -1)


def _kind(column: Column, leading: bool, table: Table) -> Kind:
    """`leading` says that only row numbers precede the column, which is where an ID would stand."""
    if column.kind in (Kind.EMPTY, Kind.CATEGORY) or (column.numbers is not None and column.numbers.ndim > 1):
        return column.kind
    if declared := table.types.get(column.name):
        measured = declared[0] in "OIR" and column.numbers is not None
        return Kind.NUMBER if measured else Kind.CATEGORY
    if isinstance(getattr(column.block, "dtype", None), pd.CategoricalDtype) and not ID_NAME.fullmatch(
        column.name
    ):
        return _text_kind(column, leading)
    if column.numbers is not None:
        return _number_kind(column, column.numbers, leading, table)
    return Kind.ID if ID_NAME.fullmatch(column.name) or column.name == "NAME" else _text_kind(column, leading)


def _number_kind(column: Column, numbers: np.ndarray, leading: bool, table: Table) -> Kind:
    if ID_NAME.fullmatch(column.name) or (not column.name and leading):
        return Kind.COUNTER if _counts_up(numbers) else Kind.ID
    if not table.is_file or column.name.lower() in ("x", "y", "z") or column.has_fractions:
        return Kind.NUMBER
    keyed = table.has_header and KEY_NAME.fullmatch(column.name)
    if (keyed or (len(numbers) >= COUNTER_ROWS and leading)) and _counts_up(numbers):
        return Kind.COUNTER
    if isinstance(column.block, TextBlock) and column.block.zero_padded[column.at]:
        return Kind.ID if 2 * column.distinct > len(numbers) else Kind.CATEGORY  # codes, such as 007
    if (keyed or leading) and len(np.unique(numbers)) == len(numbers):
        shuffled = len(numbers) >= 2 * COUNTER_ROWS and np.ptp(numbers) == len(numbers) - 1
        return Kind.ID if keyed or (shuffled and numbers.min() in (0, 1)) else Kind.NUMBER
    return Kind.NUMBER


def _counts_up(numbers: np.ndarray) -> bool:
    return numbers[0] in (0, 1) and np.array_equal(numbers, np.arange(len(numbers)) + numbers[0])


def _text_kind(column: Column, leading: bool) -> Kind:
    n, distinct = column.table.height, column.distinct
    if distinct == 1:
        return Kind.CONSTANT
    few = distinct <= n / 2 or (not leading and distinct < n and distinct <= 12 and n < 24)
    named = column.name.lower() == "name" and distinct > n / 2
    return Kind.CATEGORY if few and not named and not column.holds_dates else Kind.TEXT
