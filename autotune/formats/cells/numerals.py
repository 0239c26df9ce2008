"""Numbers as spreadsheets write them: with decimal commas, thousands marks, currency signs and gaps."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

MISSING = ("", "na", "n/a", "nan", "#n/a", "<na>")
NO_NUMBER = (*MISSING, "null", "none", "nd", "n.a.", "n.d.", "-", "--", "–", "—", "?", ".")
INFINITE = r"[+-]?inf(inity)?"
# From what a spreadsheet shows to what it holds.
REWRITES = (
    (r"^'|[$€£¥%]|\s?\b(usd|eur|gbp|chf)\b\s?", ""),
    (r'^="(.*)"$', r"\1"),
    (r"[\x{a0}\x{202f}\x{2009}]", " "),
    (r"^ +| +$", ""),
    (r"[−–]", "-"),
    (r"^\((.*)\)$", r"-\1"),
    (r"^([\d.,]+)-$", r"-\1"),
    (r"^([+-]) +", r"\1"),
)


def _pattern(decimal: str, thousands: str) -> str:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{thousands} '’]\d{{2,3}})*[{thousands} '’]\d{{3}})"
    return rf"^([+-]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)(e[+-]?\d+)?|{INFINITE})$"


PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
ANY_NUMBER = re.compile(rf"{PATTERNS['.']}|{PATTERNS[',']}")


@dataclass(frozen=True)
class Numerals:
    """A column of text, read as numbers under each decimal mark. NaN stands for a gap and for other text."""

    by_mark: dict[str, np.ndarray]
    gaps: np.ndarray

    @property
    def marks(self) -> list[str]:
        """The decimal marks under which the most cells are numbers."""
        failures = {mark: np.count_nonzero(np.isnan(values)) for mark, values in self.by_mark.items()}
        return [mark for mark in failures if failures[mark] == min(failures.values())]


def numerals(text: pa.Array, commas: bool, missing: Sequence[str] = ()) -> Numerals:
    """`commas` says whether the file may have decimal commas; if not, plain numbers are simply cast."""
    if not commas and (values := _plain(text)) is not None:
        return Numerals({".": values}, np.isnan(values))
    encoded = pc.dictionary_encode(pc.utf8_lower(text))
    cells, rows = encoded.dictionary, encoded.indices.to_numpy()
    gaps = pc.is_in(cells, pa.array([*NO_NUMBER, *missing], cells.type)).to_numpy(zero_copy_only=False)
    percent = pc.ends_with(cells, "%").to_numpy(zero_copy_only=False)
    if pc.any(pc.match_substring_regex(cells, r"[^\w.,-]|[a-z]{3}|-$")).as_py():
        for pattern, replacement in REWRITES:
            cells = pc.replace_substring_regex(cells, pattern, replacement)
    by_mark = {mark: (_cast(cells, mark) / np.where(percent, 100, 1))[rows] for mark in PATTERNS}
    return Numerals(by_mark, gaps[rows])


def is_numeral(cell: str) -> bool:
    return bool(ANY_NUMBER.match(cell.lower().strip("$€£¥%() \xa0").replace("−", "-")))


def _plain(text: pa.Array) -> np.ndarray | None:
    """The numbers, if each cell is plain or a usual gap. A failing cast is slow, so a sample goes first."""
    try:
        for cells in text[:: len(text) // 1024 + 1], text:
            gaps = pc.is_in(cells, pa.array(["", "NA"], cells.type))
            values = pc.cast(pc.if_else(gaps, None, cells) if gaps.true_count else cells, pa.float64())
    except pa.ArrowInvalid:
        return None
    return values.to_numpy(zero_copy_only=False)


def _cast(cells: pa.Array, mark: str) -> np.ndarray:
    numbers = pc.if_else(pc.match_substring_regex(cells, PATTERNS[mark]), cells, None)
    numbers = pc.replace_substring_regex(numbers, r"[, '’+]" if mark == "." else r"[. '’+]", "")
    return pc.cast(pc.replace_substring(numbers, ",", "."), pa.float64()).to_numpy(zero_copy_only=False)
