"""Lines of numbers separated by white space, read fast, with a slow second look to name a bad line."""

import math
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice, starmap

import numpy as np

from autotune.errors import InputError
from autotune.formats.cells.words import as_number, is_count
from autotune.formats.source import Source
from autotune.problem.distances import CELL_LIMIT, LARGEST
from autotune.problem.sparse import check_graph_size
from autotune.text import quoted

Line = tuple[int, list[str]]


@dataclass(frozen=True)
class NumberLines:
    """The lines that follow line `after`, with so many indices and then so many values on each."""

    source: Source
    after: int
    form: str  # of a line in a message, such as "i j distance"
    indices: int
    values: int
    tag: str = ""  # as in DIMACS, the letter before the numbers; lines that begin with c are then comments

    def read(self, most: int) -> tuple[np.ndarray, np.ndarray]:
        """The indices and the values of up to `most` lines. All are finite."""
        width = self.indices + self.values
        most = min(most, self.source.line_count + 1, self.source.size // width)
        for index in "i8", "f8":  # whole numbers parse twice as fast
            with suppress(ValueError):
                return self._read_quickly(most, index)
        rows = np.fromiter(starmap(self._row, islice(self.lines(), most)), np.dtype((float, (width,))))
        return rows[:, : self.indices], rows[:, self.indices :]

    def lines(self) -> Iterator[Line]:
        for line, words in self.source.lines():
            if line > self.after and not (self.tag and words[0] == "c"):
                yield line, words

    def line_of(self, row: int) -> int:
        """The line that holds a row; the last line, for a row that the file does not reach."""
        return max((line for line, _ in islice(self.lines(), row + 1)), default=self.after)

    def error(self, row: int, message: str) -> InputError:
        return self.source.error(self.line_of(row), message)

    def ends(self, indices: np.ndarray, n: int, first: int) -> tuple[np.ndarray, np.ndarray]:
        """Both ends of each pair, 0-based, where the file counts its n items from `first`."""
        last = n - 1 + first
        ends = np.clip(indices, first, last).astype(np.int32)
        for row, end in np.argwhere(ends != indices)[:1]:
            remedy = f"Give a whole one from {first} to {last}."
            raise self.error(row, f"index {indices[row, end]:g} is out of range. {remedy}")
        return ends[:, 0] - first, ends[:, 1] - first

    def _read_quickly(self, most: int, index: str) -> tuple[np.ndarray, np.ndarray]:
        fields = [("tag", "S2")] if self.tag else []
        dtype = [*fields, ("indices", index, (self.indices,)), ("values", "f8", (self.values,))]
        pieces = (text.split("\n")[max(self.after + 1 - first, 0) :] for first, text in self.source.pieces())
        with warnings.catch_warnings(action="ignore"):
            warnings.simplefilter("error", DeprecationWarning)  # or NumPy before 2.3 takes an index 1.5 for 1
            comments = ("c", "#") if self.tag else "#"
            rows = np.loadtxt(chain.from_iterable(pieces), dtype, comments, max_rows=most, ndmin=1)
        numbers = rows["indices"], rows["values"]
        bounded = all(-LARGEST <= each.min(initial=0) <= each.max(initial=0) <= LARGEST for each in numbers)
        if not bounded or (self.tag and (rows["tag"] != self.tag.encode()).any()):
            raise ValueError
        return numbers

    def _row(self, line: int, words: list[str]) -> list[float]:
        numbers = words[1:] if self.tag else words
        if len(numbers) != self.indices + self.values or self.tag not in ("", words[0]):
            remedy = "Correct it; the file may be cut off"
            if self.tag and words[0] == "n":
                remedy = "Remove it, as items take no weights"
            raise self.source.error(line, f'{quoted(" ".join(words))} is not "{self.form}". {remedy}.')
        return [number(word, self.source, line) for word in numbers]


def counts(source: Source, line: int, words: list[str], *forms: str) -> list[int]:
    """The whole numbers on a line that has one of these forms, such as "n m"."""
    if not all(map(is_count, words)) or all(len(form.split()) != len(words) for form in forms):
        remedy = "Give whole numbers, or check --format; the file may be cut off."
        raise source.error(line, f'{quoted(" ".join(words))} is not "{forms[0]}". {remedy}')
    return list(map(int, words))


def opening(source: Source, at: int, *forms: str) -> tuple[int, list[int]]:
    """The number of one of the file's first lines, and its `counts`."""
    line, words = source.head[at] if at < len(source.head) else (source.line_count + 1, [])
    return line, counts(source, line, words, *forms)


def check_pair_count(source: Source, line: int, n: int) -> None:
    check_graph_size(n, f"{source}, line {line}")
    if n < 2:
        raise source.error(line, f"n = {n}. Give at least 2 items.")
    if source.line_count > CELL_LIMIT:
        raise source.error(line, f"more than the limit of {CELL_LIMIT:,} lines follow. Save it as .npy.")


def number(word: str, source: Source, line: int) -> float:
    value = as_number(word)
    if value is None or not math.isfinite(value) or abs(value) > LARGEST:
        raise source.error(line, f"{quoted(word)} is not a finite number up to {LARGEST:g}. Correct it.")
    return value
