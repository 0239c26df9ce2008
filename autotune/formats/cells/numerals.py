"""Numbers as spreadsheets write them: with decimal commas, thousands marks, and signs such as € and %."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from autotune.errors import InputError
from autotune.formats.cells.words import NUMERALS
from autotune.text import quoted

NUMBER_START = r"^(\PL|usd|eur|gbp|chf)*(\d|inf)"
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
TWO_WAYS = "may hold decimals or thousands. Name the decimal mark with --decimal point or --decimal comma"
SAMPLE = 4096


def matches(cells: pa.Array, pattern: str) -> np.ndarray:
    """Which cells hold the pattern, in upper or lower case."""
    return pc.match_substring_regex(cells, pattern, ignore_case=True).to_numpy(zero_copy_only=False)


def plain_numbers(cells: pa.Array) -> np.ndarray | None:
    """The numbers, if each cell is one as a program writes it, or a usual gap."""
    lengths = pc.binary_length(cells)
    if len(cells) and pc.min(lengths).as_py() <= 2:
        cells = pc.if_else(pc.or_(pc.equal(lengths, 0), pc.equal(cells, "NA")), None, cells)
    try:
        return pc.cast(cells, pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None


def numbers_by_mark(cells: pa.Array) -> dict[str, np.ndarray]:
    """The cells as numbers under each decimal mark, with NaN for the others."""
    found = {mark: np.full(len(cells), np.nan) for mark in NUMERALS}
    likely = matches(cells, NUMBER_START)
    cells = pc.utf8_lower(cells.filter(likely))
    unit = np.where(matches(cells, "%$"), 100, 1)
    if matches(cells, r"[^\w.,-]|[a-z]{3}|-$").any():
        for pattern, replacement in REWRITES:
            cells = pc.replace_substring_regex(cells, pattern, replacement)
    for mark, thousands in ".,", ",.":
        numerals = pc.if_else(pc.match_substring_regex(cells, NUMERALS[mark]), cells, None)
        numerals = pc.replace_substring_regex(numerals, f"[{thousands} '’+]", "")
        numerals = pc.replace_substring(numerals, ",", ".")
        found[mark][likely] = pc.cast(numerals, pa.float64()).to_numpy(zero_copy_only=False) / unit
    return found


def usual_mark(cells: pa.Array, delimiter: str) -> str | None:
    """For cells such as 1.234 that read under both marks, where nothing else tells. None if both are usual.

    Whoever writes 950 and not 950.000 would write 1.2 and not 1.200, so that pair suggests thousands.
    """
    grouped = matches(cells, r"^\D*[1-9]\d*\D*$").any() and matches(cells, r"[.,]\d\d0\b").any()
    if matches(cells, ",").any():
        return "." if delimiter == "," else "," if delimiter == ";" and not grouped else None
    return None if grouped or delimiter == ";" else "."


def list_numbers(cells: pa.Array, delimiter: str, decimal: str | None, place: str) -> np.ndarray:
    """Cells that share one decimal mark, with NaN for those that are no numbers."""
    sample = cells[:: len(cells) // SAMPLE + 1]
    point, comma = numbers_by_mark(sample).values()
    mark: str | None = "," if np.isnan(comma).sum() < np.isnan(point).sum() else "."
    if np.isnan(comma).sum() == np.isnan(point).sum() and (differ := np.abs(point - comma) > 0).any():
        mark = decimal or usual_mark(sample, delimiter)
    if mark is None:
        raise InputError(f"{place}: {quoted(sample[int(differ.argmax())])} {TWO_WAYS}.")
    plain = plain_numbers(cells) if mark == "." else None
    return numbers_by_mark(cells)[mark] if plain is None else plain
