"""Columns of text, many at a time.

Arrow takes tens of microseconds a call, and genotypes come in 200,000 columns. So whatever is asked of a
column is worked out for each distinct cell of a whole block, in arrays that have a row for each column.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from autotune.formats.arrays.missing_codes import FEWEST_MARKERS
from autotune.formats.cells.numerals import matches
from autotune.formats.cells.words import DATE, MISSING
from autotune.formats.options import ReadOptions

NO_CALL = r"--|\?\??|\.|\.[/|]\.|-[/|]-|-9|-99+|no ?call"  # stands for a gap in any column of categories
# For each way to write genotypes, what else stands for a gap among them.
GENOTYPES = {
    r"[acgtrykmswid]([/|: ]?[acgtid])?|[ab][/|]?[ab]|[abh]": r"n([/|: ]?n)?|0([/|: ]?0)?|[-ux]|nc|__|-1",
    r"[012]|\d+[/|]\d+": r"n([/|: ]?n)?|[-ux]|nc",
}
TWO_ALLELES = r"^(?P<one>[ACGTIDB]|\d+\b)[/|: ]?(?P<other>[ACGTIDB]|\d+)$"


@dataclass(frozen=True, eq=False)
class TextBlock:
    words: pa.Array  # each distinct cell once
    ids: np.ndarray  # each cell's place among those

    @classmethod
    def of(cls, cells: pa.Array, width: int) -> "TextBlock":
        encoded = pc.dictionary_encode(cells)
        ids = encoded.indices.to_numpy().astype(np.min_scalar_type(len(encoded.dictionary)))
        return cls(encoded.dictionary, ids.reshape(width, -1))

    def matching(self, pattern: str) -> np.ndarray:
        """Which cells match in full, in upper or lower case."""
        return matches(self.words, f"^({pattern})$")[self.ids]

    def all_match(self, pattern: str) -> list[bool]:
        """For each column. Its first cell clears most."""
        if not matches(self.words.take(self.ids[:, 0]), f"^({pattern})$").any():
            return [False] * len(self.ids)
        return np.asarray(self.matching(pattern).all(axis=1)).tolist()

    @cached_property
    def lower(self) -> pa.Array:
        return pc.utf8_lower(self.words)

    def among(self, words: tuple[str, ...]) -> np.ndarray:
        found = pc.is_in(self.lower, pa.array(words, self.words.type))
        return found.to_numpy(zero_copy_only=False)[self.ids]

    @cached_property
    def distinct(self) -> list[int]:
        ordered = np.sort(self.ids, axis=1, kind="stable")
        return (1 + np.count_nonzero(ordered[:, 1:] != ordered[:, :-1], axis=1)).tolist()

    @cached_property
    def zero_padded(self) -> list[bool]:
        """Whether a column has a code such as 007."""
        return np.asarray(self.matching(r"0\d+").any(axis=1)).tolist()

    @cached_property
    def dates(self) -> list[bool]:
        return self.all_match(f"{DATE}|na|")

    def codes(self, options: ReadOptions) -> np.ndarray:
        """Each column's categories, numbered as they first appear, and NaN in the gaps."""
        gaps, calls = self.among((*MISSING, *options.codes)), np.zeros((len(self.ids), 1), bool)
        coded = self.matching(NO_CALL)
        for genotypes, no_calls in GENOTYPES.items():
            marks, fitting = self.matching(no_calls), self.matching(genotypes)
            among_calls = ((gaps | coded | marks | fitting).all(axis=1) & fitting.any(axis=1))[:, None]
            calls = calls | among_calls
            if among_calls.sum() >= FEWEST_MARKERS and self._are_calls(fitting & among_calls):
                coded |= marks & among_calls
        words = _one_spelling(self.words)
        spellings = pc.dictionary_encode(words).indices.to_numpy()[self.ids]
        if calls.any():
            unordered = pc.dictionary_encode(_unordered(words)).indices.to_numpy()[self.ids]
            spellings = np.where(calls, unordered, spellings)
        apart = spellings + np.arange(len(self.ids))[:, None] * len(words)
        codes = pd.factorize(apart.ravel())[0].reshape(self.ids.shape)
        gaps |= coded & options.finds_codes
        return np.where(gaps, np.nan, (codes - codes[:, :1]).astype(np.float32))

    def _are_calls(self, cells: np.ndarray) -> bool:
        """Y, N and U are codes of bases, but more often answers."""
        words = self.words.take(np.flatnonzero(np.bincount(self.ids[cells])))
        return int(matches(words, r"^[acgtbh\d]").sum()) >= 2


def _one_spelling(words: pa.Array) -> pa.Array:
    """Clay, "clay." and CLAY are one category. In short codes and genotypes such as Aa, the case counts."""
    words = pc.utf8_normalize(words, "NFKC")
    folded = matches(words, r"\pL{3}") & ~matches(words, "^([a-e]{2})+$")
    return pc.if_else(folded, pc.utf8_rtrim(pc.utf8_lower(words), "."), words)


def _unordered(words: pa.Array) -> pa.Array:
    """One spelling for AG, GA and G/A."""
    one, other = pc.extract_regex(words, TWO_ALLELES).flatten()
    ordered = pc.min_element_wise(one, other), pc.max_element_wise(one, other)
    return pc.coalesce(pc.binary_join_element_wise(*ordered, pa.scalar("/", words.type)), words)
