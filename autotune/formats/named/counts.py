"""Which of the formats that begin with counts a text file has."""

import re

from autotune.formats.cells.words import as_number, is_count
from autotune.formats.source import Source

COUNTED_TABLE = "counted table"


def counted_layout(source: Source) -> str:
    """From the words on its first lines: mdplib, geo, bqp, phylip, a counted table, or else a table."""
    first, *rest = [words for _, words in source.head] or [["#"]]
    if len(first) == 2 and None not in map(as_number, first) and _are_pairs(rest):
        return "mdplib"
    if len(first) > 2 or not all(map(is_count, first)) or first == ["0"]:
        return "table"
    if not rest or rest in ([["0"]], [["0", "1"]]):  # cut off within its first pair
        return "mdplib"
    if len(first) == 2:
        _refuse_alignment(source, int(first[1]), rest)
        return "table"
    return _layout_after_count(int(first[0]), rest)


def _layout_after_count(count: int, rest: list[list[str]]) -> str:
    widths, start = [len(words) for words in rest], rest[0][0]
    if set(widths) == {1}:
        return COUNTED_TABLE if re.search(r"[,;]", rest[-1][0]) else "table"
    if as_number(start) is None:
        return "phylip"
    if widths[:3] == [2, 3, 3] and all(map(is_count, rest[0])):
        return "bqp"
    if widths[0] == 1 and is_count(start) and rest[1][0] in ("0", "1") and widths[1:3] != [2, 3]:
        return "geo"
    square = count == 3 and widths == [3, 3, 3] and not any(as_number(rest[i][i]) for i in range(3))
    if _are_pairs(rest) and not square and widths not in ([3, 2, 1], [2, 3], [1, 2, 3]):
        return "mdplib"
    return COUNTED_TABLE


def _are_pairs(lines: list[list[str]]) -> bool:
    """By the majority, so that a damaged line gets the message of its own format."""
    pairs = [words for words in lines if len(words) == 3 and _is_index(words[0]) and _is_index(words[1])]
    return 2 * len(pairs) >= len(lines) > 0


def _is_index(word: str) -> bool:
    value = as_number(word)
    return value is not None and value.is_integer()


def _refuse_alignment(source: Source, length: int, rows: list[list[str]]) -> None:
    """PHYLIP's sequences begin with their number and their length."""
    sequences = ("".join(words[1:]) for words in rows[:2])
    if length >= 10 and all(re.fullmatch(r"[A-Za-z?*.-]{10,}", letters) for letters in sequences):
        raise source.error(
            source.head[0][0],
            "aligned sequences, not distances. Compute those first, or give --format table.",
        )
