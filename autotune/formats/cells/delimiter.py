"""What separates the cells of a text table."""

import csv
import re
from collections import Counter

DELIMITERS = "\t;|,"  # where two fit equally well the first wins: a comma may be a decimal one
DECIMAL_COMMA = re.compile(r"-?\d+(,\d+)?\s*")


def find_delimiter(lines: list[str]) -> str:
    """The one that splits most lines into the same number of cells, or none where white space does."""
    if (
        len(lines) > 1
        and lines[0].strip().isalpha()
        and all(DECIMAL_COMMA.fullmatch(line) for line in lines[1:])
    ):
        return ";"  # one column, under its header
    best, most = "", 0
    for delimiter in DELIMITERS:
        try:
            widths = [len(row) for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True)]
        except csv.Error:
            continue
        separated = Counter(width for width in widths if width > 1)
        if separated and 2 * separated.total() >= len(widths) and max(separated.values()) > most * 1.1:
            best, most = delimiter, max(separated.values())
    spaced_decimals = sum(bool(re.search(r"\d,\d+ +-?\d+,\d", line)) for line in lines)
    return "" if best == "," and 2 * spaced_decimals > len(lines) else best
