"""Which rows of a grid are not items: titles above the table, units under its header, totals and notes."""

import re
from itertools import takewhile

from autotune.formats.cells.grid import Grid
from autotune.formats.cells.header import is_numeric, recurs, sampled
from autotune.formats.cells.words import FORMULA_ERROR, NO_NUMBER, is_numeral

DESCRIBING_ROWS = ("TYPE", "MIN", "MAX", "ALLELE")  # Core Hunter's
QIIME_TYPES = "#q2:types"
UNITS = re.compile(r"|-|(units?|einheit|text)\W*|[(\[].*[)\]]", re.IGNORECASE)  # under the name of the labels
TOTALS = re.compile(r"(grand )?totals?:?|sum|summe|gesamt|mean|average", re.IGNORECASE)


def describing_rows(rows: list[list[str]]) -> dict[str, list[str]]:
    """The rows under a header that say more about the columns, such as their types or units."""
    if rows and QIIME_TYPES in rows[0]:
        return {QIIME_TYPES: rows[0]}
    if described := {row[0]: row for row in takewhile(lambda row: row[0] in DESCRIBING_ROWS, rows)}:
        return described if len(described) < len(rows) and described.keys() - {"MIN", "MAX"} else {}
    if len(rows) < 3 or any(is_numeral(cell) or re.match(FORMULA_ERROR, cell) for cell in rows[0]):
        return {}
    if not (UNITS.fullmatch(rows[0][0]) or is_numeric(0, rows[1:])):  # an item, with words for its numbers
        return {}
    over_numbers = [rows[0][at] for at in sampled(rows[0]) if rows[0][at] and is_numeric(at, rows[1:])]
    words = [cell for cell in over_numbers if cell.lower() not in NO_NUMBER]
    unlabelled = not rows[0][0] and all(row[0] for row in rows[1:])
    return {"units": rows[0]} if len(words) > 1 or (over_numbers and unlabelled) else {}


def declared_types(header: list[str], described: dict[str, list[str]]) -> dict[str, str]:
    """Core Hunter's ordinal, interval and ratio columns are numeric."""
    codes = dict(zip(header[1:], described.get("TYPE", [])[1:], strict=False))
    types = {name: "numeric" if code[0] in "OIR" else "categorical" for name, code in codes.items() if code}
    words = zip(header, described.get(QIIME_TYPES, []), strict=False)
    return types | {name: word.lower() for name, word in words if word not in ("", QIIME_TYPES)}


def _filled(row: list[str]) -> list[str]:
    return [cell for cell in row if cell]


def find_extent(grid: Grid, totals: bool = True) -> tuple[int, int]:
    """The first row of the table, and the one past its last."""
    sample = grid.sample(0, len(grid))
    usual = sorted(len(_filled(row)) for row in sample)[len(sample) * 2 // 3]
    top, bottom = 0, len(grid)
    while top < len(sample) - 1 and _is_title(sample[top], sample[top + 1 :], usual):
        top += 1
    while bottom > top + 2 and _is_closing(grid, bottom - 1, usual, totals):
        bottom -= 1
    return top, bottom


def _is_title(row: list[str], below: list[list[str]], usual: int) -> bool:
    cells = _filled(row)
    if len(cells) > 2 and len(row) >= usual - 1 and recurs(below[0], below[1:]):
        return False  # items follow, so this is their header, whatever its gaps
    if not any(map(is_numeral, below[0])) and len(cells) < len(_filled(below[0])):
        return not any(map(is_numeral, cells[1:])) or 2 * len(cells) <= usual  # a fuller header follows
    if len(below) > 2 and len(cells) == len(below[0]) and _is_plain_header(below[0], below[1:]):
        return any(is_numeral(cell) or cell.count(" ") > 1 for cell in cells)  # a title with commas in it
    if len(cells) == 1 and usual > 1:
        return len(row) < usual and not (is_numeral(cells[0]) and not cells[0].isdecimal())
    return cells[0].startswith("#") and len(cells) != usual


def _is_plain_header(row: list[str], below: list[list[str]]) -> bool:
    words = all(cell.isidentifier() and cell.lower() not in NO_NUMBER for cell in row)
    return words and row[0] not in DESCRIBING_ROWS and sum(is_numeric(at, below) for at in sampled(row)) > 1


def _is_closing(grid: Grid, row: int, usual: int, totals: bool) -> bool:
    """A total, or a note: a sentence alone in its row."""
    cells = _filled(grid.row(row))
    note = len(cells) == 1 < usual and not is_numeral(cells[0])
    sentence = re.search(r"^[#*]|:| .* ", cells[0]) or grid.lines[row] > grid.lines[row - 1] + 1
    total = totals and TOTALS.fullmatch(cells[0]) and all(map(is_numeral, cells[1:]))
    return bool(total or (note and sentence and not re.match(FORMULA_ERROR, cells[0])))
