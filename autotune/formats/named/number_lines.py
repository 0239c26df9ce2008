"""Lines of numbers separated by white space, read fast, with a slow second look to name a bad line."""

import math
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from autotune.errors import InputError
from autotune.formats.cells.words import as_number
from autotune.formats.source import Source
from autotune.problem.distances import LARGEST
from autotune.text import quoted

CHUNK = 1 << 14  # rows that are converted in place at once


@dataclass(frozen=True)
class Rows:
    """The lines of a file that follow line `after`, each of the form `form`, such as `i j distance`."""

    source: Source
    after: int
    width: int
    form: str

    def read(self, most: int) -> np.ndarray:
        """Up to `most` rows of finite numbers."""
        most = min(most, self.source.line_count + 1, self.source.size // self.width)
        try:
            rows = self._read_quickly(most)
        except ValueError:
            return self._read_slowly(most)
        if (
            rows.shape[1] != self.width
            or not len(rows)
            or not -LARGEST <= rows.min() <= rows.max() <= LARGEST
        ):
            return self._read_slowly(most)
        return rows

    def line_of(self, row: int) -> int:
        """The line that holds a row; the last line, for a row that the file does not reach."""
        numbers = (number for number, _ in self._lines())
        return max(islice(numbers, row + 1), default=self.after)

    def error(self, row: int, message: str) -> InputError:
        return self.source.error(self.line_of(row), message)

    def _lines(self) -> Iterator[tuple[int, list[str]]]:
        return (line for line in self.source.lines() if line[0] > self.after)

    def _read_quickly(self, most: int) -> np.ndarray:
        if self.width == 3:
            with suppress(ValueError):  # most such lines are pairs, and whole numbers parse twice as fast
                rows = self._load(most, "i8, i8, f8").view(np.float64).reshape(-1, 3)
                for start in range(0, len(rows), CHUNK):
                    rows[start : start + CHUNK, :2] = rows[start : start + CHUNK, :2].view(np.int64)
                return rows
        return self._load(most, "f8")

    def _load(self, most: int, dtype: str, comments: tuple[str, ...] = ("#",)) -> np.ndarray:
        pieces = (
            piece.split("\n")[max(self.after + 1 - first, 0) :] for first, piece in self.source.pieces()
        )
        with warnings.catch_warnings(action="ignore"):
            warnings.simplefilter("error", DeprecationWarning)  # or NumPy before 2.3 takes an index 1.5 for 1
            return np.loadtxt(chain.from_iterable(pieces), dtype, comments, max_rows=most, ndmin=2)

    def _read_slowly(self, most: int) -> np.ndarray:
        rows = (self._row(number, words) for number, words in islice(self._lines(), most))
        return np.fromiter(rows, dtype=np.dtype((float, (self.width,))))

    def _row(self, line: int, words: list[str]) -> list[float]:
        if len(words) != self.width:
            raise self.source.error(
                line, f'{quoted(" ".join(words))} is not "{self.form}". Correct it; the file may be cut off.'
            )
        return [number(word, self.source, line) for word in words]


def number(word: str, source: Source, line: int) -> float:
    value = as_number(word)
    if value is None or not math.isfinite(value) or abs(value) > LARGEST:
        raise source.error(line, f"{quoted(word)} is not a finite number up to {LARGEST:g}. Correct it.")
    return value
