"""Whether the first row of a table names its columns.

Words over numbers do. A row of numbers, such as wavelengths, doses or the IDs of markers, is weighed by the
ways in which it differs from the rows below it.
"""

import re
from itertools import pairwise

import numpy as np

from autotune.errors import InputError
from autotune.formats.cells.names import HEADING, ID_NAME, is_key
from autotune.formats.cells.words import NO_NUMBER, are_smiles, as_number, is_numeral, is_smiles
from autotune.text import quoted

SAMPLED_COLUMNS = 128  # at each end of a wide table
FAR = 4  # an outlier lies this many times its column's range outside that range
DOUBTFUL, CONVINCING = 2, 4  # points of evidence for a header
Row = list[str]


def find_header(first: Row, below: list[Row], count: int, place: str) -> bool:
    """Whether `first` is a header. `below` is a sample of the `count` rows that follow."""
    if (plain := _by_its_words(first, below, count)) is not None:
        return plain
    labels = [at for at in sampled(first) if not is_numeral(first[at]) and not is_numeric(at, below)]
    headed = any(_is_heading(first[at], _column(at, below)) for at in labels)
    headed = headed or (not first[0] and all(row[0] for row in below))  # an empty corner
    points = _unlikeness(first, below) + DOUBTFUL * headed
    if points >= DOUBTFUL and any(_breaks_series(first[at], _column(at, below)) for at in labels):
        points += 1
    if points >= CONVINCING - headed:
        return True
    start = quoted(", ".join(first[:4]) + ", ..." * (len(first) > 4))
    if points >= DOUBTFUL:
        raise InputError(
            f"{place}: {start} is ambiguous. If it names the columns, give --header; "
            "if it is an item, --no-header."
        )
    return False


def sampled(row: Row) -> list[int]:
    """The columns from which a layout is judged."""
    return [*range(min(len(row), SAMPLED_COLUMNS)), *range(SAMPLED_COLUMNS, len(row))[-SAMPLED_COLUMNS:]]


def is_numeric(column: int, rows: list[Row]) -> bool:
    cells = _column(column, rows)
    return 2 * sum(map(is_numeral, cells)) > len(cells)


def _column(column: int, rows: list[Row]) -> list[str]:
    return [row[column] for row in rows if column < len(row) and row[column].lower() not in NO_NUMBER]


def _by_its_words(first: Row, below: list[Row], count: int) -> bool | None:
    """The cases that need no weighing."""
    numbers = [cell for cell in first if is_numeral(cell)]
    if any(is_smiles(first[at]) and are_smiles(_column(at, below)) for at in sampled(first)):
        return False
    if not numbers:
        return not recurs(first, below)
    if ID_NAME.fullmatch(first[0]) and not (is_numeric(0, below) or _continues(first[0], _column(0, below))):
        return True
    whole = [int(cell) for cell in numbers if cell.isdecimal() and len(cell) < 100]
    words = [at for at in sampled(first) if not is_numeral(first[at]) and first[at].lower() not in NO_NUMBER]
    if over_numbers := [at for at in words if is_numeric(at, below)]:
        if over_numbers[0] == 0 or len(over_numbers) > len(numbers) - len(whole):
            return True
        return _unlikeness(first, below) >= DOUBTFUL  # or else a word has strayed into an item
    if not below:
        return False
    if not first[0] and all(row[0] for row in below):
        return len(whole) == len(numbers) or not is_numeric(0, below) or None
    if count == len(numbers) > 1 and _has_diagonal(below, count):
        return True  # the numbers label the columns of a distance matrix
    if len(whole) == len(numbers) > 1:
        steps = {after - before for before, after in pairwise(whole)}
        years = min(steps) > 0 and 1800 <= whole[0] < whole[-1] <= 2200 and bool(words)
        positions = steps == {1} and whole[0] == 0 and count + 1 != len(whole)  # as pandas names columns
        if years or (positions and (len(whole) > 4 or all("." in "".join(row) for row in below))):
            return True
    return False if count < len(first) and _has_diagonal([first, *below], count + 1) else None


def recurs(first: Row, below: list[Row]) -> bool:
    """Whether a row of text is one more row of categories, as in a table of genotypes with no header."""
    others = [row for row in below if row != first]
    cells = [at for at in sampled(first) if first[at]]
    words = (at for at in cells if first[at].lower() not in NO_NUMBER)
    again = sum(any(row[at : at + 1] == [first[at]] for row in others) for at in words)
    if len(first) == 2 and any(cell in row for cell in first for row in others):  # the ends of an edge
        return not set(_column(0, others)).isdisjoint([first[1], *_column(1, others)]) or again > 1
    return again > 1 and 2 * again > len(cells)


def _has_diagonal(rows: list[Row], width: int) -> bool:
    cells = (row[at - width :][:1] for at, row in enumerate(rows))
    return all(cell and re.fullmatch(r"0([.,]0*)?(e.*)?", cell[0]) for cell in cells)


def _unlikeness(first: Row, below: list[Row]) -> int:
    """Points for each way in which the numbers of the first row look like names, and those below do not."""
    columns = [at for at in sampled(first) if as_number(first[at]) is not None and _column(at, below)]
    names, *rest = ([_value(row, at) for at in columns] for row in (first, *below))
    if not columns or len(set(names)) < 0.9 * len(names) or not np.isfinite(names).all():
        return 0
    top, rows = np.array(names), np.array(rest)
    over_text = ~np.isfinite(rows).any(axis=0)
    with np.errstate(all="ignore"):
        low, high = np.fmin.reduce(rows), np.fmax.reduce(rows)
        span = np.where(high > low, high - low, np.fmax(np.fmax.reduce(high - low), np.abs(high)))
        far = over_text | ((top > high + FAR * span) | (top < low - FAR * span))
        fractions = (rows % 1 > 0).sum(axis=0) > len(rows) / 2
        order = _order(top) - sorted(map(_order, rows))[len(rows) // 2]
    several = len(columns) > 1
    outlying = far.mean() > 0.6 and (len(rows) > 2 or len(columns) > 4)
    whole = several and fractions.mean() > 0.7 and all(first[at].lstrip("-").isdecimal() for at in columns)
    return int(outlying * (1 + several) + whole + max(order, 0))


def _value(row: Row, at: int) -> float:
    value = as_number(row[at]) if at < len(row) else None
    return np.nan if value is None else value


def _order(numbers: np.ndarray) -> int:
    """0 for numbers in no order, 1 for an order that may be chance, 2 for one that hardly is."""
    steps = np.diff(numbers[:SAMPLED_COLUMNS])
    if len(steps) < 2 or not ((steps > 0).all() or (steps < 0).all()):
        return 0
    even = bool(np.ptp(steps) <= (0.1 if len(steps) > 2 else 0.02) * np.abs(steps).max())
    return min(even + (len(steps) >= 3) + (len(steps) >= 8), 2)


def _is_heading(cell: str, column: list[str]) -> bool:
    known = bool(cell and (HEADING.fullmatch(cell) or is_key(cell)))
    return known and cell not in column and not _continues(cell, column)


def _continues(cell: str, column: list[str]) -> bool:
    """Whether the labels below are of the same make, as `id_2` is of `id_1`'s."""
    numbered = any(map(str.isdigit, cell)) and any(_stem(each) == _stem(cell) for each in column)
    start = re.match(r"[^ _.-]*[ _.-]", cell)
    return numbered or bool(start and column and all(each.startswith(start[0]) for each in column))


def _breaks_series(cell: str, column: list[str]) -> bool:
    """Whether the labels below are numbered alike, as `leaf1` and `leaf2`, and this one is not."""
    stems = set(map(_stem, column))
    return len(column) > 2 and len(stems) == 1 and _stem(cell) not in stems


def _stem(label: str) -> str:
    return re.sub(r"\d+", "0", label)
