"""What separates the cells of a text table."""

import re
from collections import Counter

DELIMITERS = "\t;|,"  # where two fit equally well the first wins: a comma may be a decimal one
QUOTED = re.compile(r'(?<![^\s,;|])"[^"]*(""[^"]*)*"(?![^\s,;|])')
DECIMAL_COMMA = re.compile(r"-?\d+(,\d+)?\s*")


def find_delimiter(sample: list[str]) -> str:
    """The one that splits most lines into the same number of cells, or none where white space does."""
    if len(sample) > 1 and sample[0].strip().isalpha() and all(map(DECIMAL_COMMA.fullmatch, sample[1:])):
        return ";"  # one column, under its header
    best, most, lines = "", 0, QUOTED.sub("q", "\n".join(sample)).split("\n")
    for delimiter in DELIMITERS:
        counts = Counter(line.count(delimiter) for line in lines if delimiter in line)
        if counts and 2 * counts.total() >= len(lines) and max(counts.values()) > most * 1.1:
            best, most = delimiter, max(counts.values())
    spaced_decimals = sum(bool(re.search(r"\d,\d+ +-?\d+,\d", line[:999])) for line in lines)
    return "" if best == "," and 2 * spaced_decimals > len(lines) else best
