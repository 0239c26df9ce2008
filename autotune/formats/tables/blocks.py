"""A table's columns in blocks of neighbours that are held alike.

Arrow and pandas take tens of microseconds a call, and genotypes come in 200,000 columns. So whatever is asked
of a column is worked out for its whole block at once, in arrays that have a row for each column.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from autotune.formats.arrays.fingerprints import is_bit_vector, pack_bit_vectors
from autotune.formats.cells.grid import WIDE, Grid
from autotune.formats.cells.numerals import MISSING
from autotune.problem.distances import BLOCK_CELLS, check_point_bytes
from autotune.text import quoted

COMPACT = {"bool": np.uint8, "uint8": np.uint8, "int8": np.int8, "float16": np.float32, "float32": np.float32}
MANY_COLUMNS = 32  # from this many on, neighbours are worth a block of their own
PROBE = 4096  # cells that tell whether a block's cells repeat


@dataclass(frozen=True, eq=False)
class NumberBlock:
    """Columns that hold numbers as such, and not written out."""

    values: np.ndarray  # NaN in the gaps; with a third axis for one column whose cells are vectors


@dataclass(frozen=True, eq=False)
class TextBlock:
    cells: pa.Array  # one column after another, without stray spaces, and empty in the gaps
    width: int
    dtype: object = None  # of a DataFrame's one column, which may say that it holds categories or dates

    @property
    def height(self) -> int:
        return len(self.cells) // self.width

    def column(self, at: int) -> pa.Array:
        return self.cells.slice(at * self.height, self.height)

    @cached_property
    def words(self) -> pa.Array:
        """What to parse: each distinct cell once where cells repeat, and else all of them."""
        probe = self.cells.take(np.arange(0, len(self.cells), len(self.cells) // PROBE + 1))
        return self._encoded[0] if 4 * len(probe.unique()) < len(probe) else self.cells

    def spread(self, by_word: np.ndarray | pa.Array) -> np.ndarray:
        """From an entry for each of `words` to one for each cell."""
        entries = by_word if isinstance(by_word, np.ndarray) else by_word.to_numpy(zero_copy_only=False)
        return entries.reshape(self.width, -1) if self.words is self.cells else entries.take(self._encoded[1])

    def matching(self, pattern: str) -> np.ndarray:
        """Which cells match in full, in upper or lower case."""
        return self.spread(pc.match_substring_regex(self.words, f"^({pattern})$", ignore_case=True))

    @cached_property
    def distinct(self) -> list[int]:
        ordered = np.sort(self._encoded[1], axis=1, kind="stable")
        return (1 + np.count_nonzero(ordered[:, 1:] != ordered[:, :-1], axis=1)).tolist()

    @cached_property
    def zero_padded(self) -> list[bool]:
        """Whether a column has a code such as 007."""
        return np.asarray(self.matching(r"0\d+").any(axis=1)).tolist()

    def codes(self, missing: tuple[str, ...]) -> np.ndarray:
        """Each column's categories, numbered as they first appear, and NaN in the gaps."""
        vocabulary, ids = self._encoded
        spellings = pc.dictionary_encode(pc.utf8_normalize(vocabulary, "NFC")).indices.to_numpy()
        apart = spellings.take(ids) + np.arange(self.width)[:, None] * len(vocabulary)
        codes = pd.factorize(apart.ravel())[0].reshape(ids.shape)
        gaps = pc.is_in(pc.utf8_lower(vocabulary), pa.array([*MISSING, *missing], vocabulary.type))
        return np.where(gaps.to_numpy(False).take(ids), np.nan, (codes - codes[:, :1]).astype(np.float32))

    @cached_property
    def _encoded(self) -> tuple[pa.Array, np.ndarray]:
        encoded = pc.dictionary_encode(self.cells)
        ids = encoded.indices.to_numpy().astype(np.min_scalar_type(len(encoded.dictionary)))
        return encoded.dictionary, ids.reshape(self.width, -1)


Block = NumberBlock | TextBlock


def grid_blocks(grid: Grid, columns: np.ndarray, rows: np.ndarray) -> list[Block]:
    """In a wide table, runs of columns of single digits become bytes, which are written back as they came."""
    blocks: list[Block] = []
    step = max(1, BLOCK_CELLS // len(rows))
    for start, stop, plain in _digit_runs(grid, columns, rows):
        if plain:
            digits = np.empty((stop - start, len(rows)), np.uint8)
            for part in _pieces(len(rows), BLOCK_CELLS // 8 // (stop - start)):
                digits[:, part] = grid.digits(columns[start:stop], rows[part])
            blocks.append(NumberBlock(digits))
        else:
            parts = (columns[start:stop][part] for part in _pieces(stop - start, step))
            blocks += [TextBlock(grid.columns(part, rows), len(part)) for part in parts]
    return blocks


def _digit_runs(grid: Grid, columns: np.ndarray, rows: np.ndarray) -> Iterator[tuple[int, int, bool]]:
    plain = np.full(len(columns), len(columns) > WIDE)
    for part in _pieces(len(rows), BLOCK_CELLS // 8 // max(len(columns), 1)):
        if np.count_nonzero(plain) >= MANY_COLUMNS:
            plain[plain] = grid.digits(columns[plain], rows[part]).max(axis=1) <= 9
    done = 0
    for start, stop in np.flatnonzero(np.diff(plain, prepend=False, append=False)).reshape(-1, 2).tolist():
        if stop - start >= MANY_COLUMNS:
            yield from ((done, start, False), (start, stop, True))
            done = stop
    yield done, len(columns), False


def _pieces(count: int, step: int) -> Iterator[slice]:
    return (slice(start, start + max(step, 1)) for start in range(0, count, max(step, 1)))


def joined(blocks: list[Block]) -> pd.DataFrame:
    """A DataFrame that shares the blocks' memory."""
    parts, dtype = [], pd.StringDtype("pyarrow")
    for block in blocks:
        if isinstance(block, NumberBlock):
            parts.append(pd.DataFrame(block.values.T, copy=False))
        else:
            text = pd.array(block.cells, dtype=dtype)
            columns = (text[part] for part in _pieces(len(text), block.height))
            parts.append(pd.DataFrame(dict(enumerate(columns)), copy=False))
    return pd.concat(parts, axis=1, ignore_index=True) if parts else pd.DataFrame()


def frame_blocks(frame: pd.DataFrame, place: str) -> list[Block]:
    frame, blocks, start = frame.infer_objects(), list[Block](), 0
    for holds, run in groupby(map(_holds, frame.dtypes.tolist())):
        count = len(list(run))
        for part in _pieces(count, BLOCK_CELLS // len(frame)):
            some = frame.iloc[:, start + part.start : start + min(part.stop, count)]
            if holds == "numbers":
                blocks.append(NumberBlock(compact(some.to_numpy(np.float64, na_value=np.nan).T)))
            elif holds == "text" and some.shape[1] >= MANY_COLUMNS and (block := _text_block(some)):
                blocks.append(block)
            else:
                blocks += [_column_block(cells, place) for _, cells in some.items()]
        start += count
    return blocks


def _holds(dtype: np.dtype) -> str:
    if dtype.kind in "biuf":
        return "numbers"
    return "text" if isinstance(dtype, pd.StringDtype) or dtype == np.dtype(object) else "other"


def _text_block(frame: pd.DataFrame) -> TextBlock | None:
    """None unless each cell is text or a gap."""
    try:
        cells = pa.array(frame.to_numpy(object).ravel("F"), pa.large_string(), from_pandas=True)
    except (pa.ArrowException, UnicodeError):
        return None
    return TextBlock(pc.utf8_trim_whitespace(pc.fill_null(cells, "")), frame.shape[1])


def _column_block(cells: pd.Series, place: str) -> Block:
    vectors = _vectors(cells, place)
    return TextBlock(text_of(cells), 1, cells.dtype) if vectors is None else NumberBlock(vectors[None])


def compact(values: np.ndarray) -> np.ndarray:
    """As bytes, where those lose nothing: fingerprints in doubles would take eight times as much."""
    with np.errstate(invalid="ignore", over="ignore"):
        small = values.astype(np.uint8, order="C")
    return small if np.array_equal(small, values) else np.ascontiguousarray(values)


def text_of(cells: pd.Series) -> pa.Array:
    if cells.dtype == object:  # its cells may be anything, such as bytes or dicts
        cells = cells.map(str, na_action="ignore")
    text = pa.array(cells.astype("string[pyarrow]"), pa.large_string())
    text = text.combine_chunks() if isinstance(text, pa.ChunkedArray) else text
    return pc.utf8_trim_whitespace(pc.fill_null(text, ""))


def _vectors(cells: pd.Series, place: str) -> np.ndarray | None:
    """The rows of a column whose cells are embeddings, or RDKit's bit vectors."""
    first = cells.iloc[0]
    if any(map(is_bit_vector, cells.iloc[:100])):
        packed, width = pack_bit_vectors(cells.tolist(), f"{place}, column {quoted(cells.name)}")
        check_point_bytes(len(cells), width, 1, place)
        return np.unpackbits(packed, axis=1, count=width)
    if isinstance(first, list | tuple | np.ndarray):
        kinds = {each.dtype if isinstance(each, np.ndarray) else None for each in cells}
        kind = np.dtype(COMPACT.get(str(kinds.pop()), np.float64) if len(kinds) == 1 else np.float64)
        check_point_bytes(len(cells), len(first), kind.itemsize, place)
        try:
            vectors = np.array(cells.tolist(), dtype=kind)
        except (TypeError, ValueError):
            return None
        return vectors if vectors.ndim == 2 else None
    return None
