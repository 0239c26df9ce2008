"""The DISTANCES block of a NEXUS file (Maddison, Swofford and Maddison 1997)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from autotune.errors import InputError
from autotune.formats.cells.words import as_number, is_count
from autotune.formats.items import Items
from autotune.formats.named.taxa import read_taxa
from autotune.formats.options import ReadOptions
from autotune.formats.source import Source
from autotune.problem.distances import zero_matrix
from autotune.problem.matrices import mirror
from autotune.text import quoted

TOKEN = re.compile(r"""'(?:[^']|'')*'|"[^"]*"|[;=\[\]]|[^\s;=\[\]]+""")
BRACKET = re.compile(r"[\[\]]")
PUNCTUATION = re.compile(r"""['";=\[\]]""")
Line = tuple[int, list[str]]


@dataclass
class Layout:
    """What the commands before MATRIX say, with the standard's defaults."""

    n: int | None = None
    taxa: list[str] = field(default_factory=list)
    triangle: str = "lower"
    diagonal: bool = True
    labels: bool = True
    interleave: bool = False
    missing: str = "?"

    def columns(self, row: int, n: int) -> np.ndarray:
        """Those for which a row has entries."""
        span = np.arange(row if self.triangle == "upper" else 0, row + 1 if self.triangle == "lower" else n)
        return span if self.diagonal else span[span != row]


def recognises(source: Source) -> bool:
    return source.first_line[:6].upper() == "#NEXUS"


def read_nexus(source: Source, options: ReadOptions) -> Items:
    layout, block, items = Layout(), "", None
    for line, name, rest in _commands(source):
        if name == "begin":
            block = "".join(_words(rest)).lower()
        elif name in ("end", "endblock"):
            block = ""
        elif block not in ("taxa", "distances"):
            continue
        elif name == "taxlabels":
            layout.taxa = [_unquoted(word) for word in _words(rest)]
        elif name in ("dimensions", "format"):
            _apply(" ".join(_words(rest)).lower(), layout, source, line)
        elif name == "matrix" and items:
            raise source.error(line, "a second matrix of distances begins here. Keep one of them.")
        elif name == "matrix":
            items = _read_matrix(source, line, rest, layout, options)
    if items is None:
        raise InputError(
            f"{source}: no DISTANCES block with a MATRIX. Characters and trees are not read: compute their "
            "distances first."
        )
    return items


def _lines(source: Source) -> Iterator[Line]:
    """The words of each line, without comments, which may be nested and span lines."""
    depth = opened = 0
    for number, text in source.numbered():
        if not depth and not PUNCTUATION.search(text):
            yield number, text.split()
            continue
        words, done = [], 0
        while found := (BRACKET if depth else TOKEN).search(text, done):
            done = found.end()
            if found[0] == "[":
                depth, opened = depth + 1, opened if depth else number
            elif found[0] == "]" and depth:
                depth -= 1
            else:
                words.append(found[0])
        yield number, words
    if depth:
        raise source.error(opened, "a comment is not closed. Add its ]; the file may be cut off.")


def _commands(source: Source) -> Iterator[tuple[int, str, Iterator[Line]]]:
    """Each command's line, its name, and the rest of it up to its semicolon, which is read as it is used."""
    lines, ahead = _lines(source), list[Line]()

    def rest(start: int, first: Line) -> Iterator[Line]:
        for number, words in chain([first], lines):
            if ";" in words:
                ahead.append((number, words[words.index(";") + 1 :]))
                yield number, words[: words.index(";")]
                return
            yield number, words
        raise source.error(start, "this command has no closing semicolon. Is the file cut off?")

    while line := ahead.pop() if ahead else next(lines, None):
        number, words = line
        if words and words[0].lower() in (";", "#nexus"):
            ahead.append((number, words[1:]))
        elif words and words[0].lower() != "end":
            yield number, words[0].lower(), (remainder := rest(number, (number, words[1:])))
            for _ in remainder:
                pass
        elif words:
            ahead.append((number, words[1:]))
            yield number, "end", iter(())


def _words(lines: Iterator[Line]) -> list[str]:
    return [word for _, words in lines for word in words]


def _unquoted(word: str) -> str:
    return word[1:-1].replace("''", "'") if len(word) > 1 and word[0] == word[-1] in "'\"" else word


def _apply(settings: str, layout: Layout, source: Source, line: int) -> None:
    """Programs write a switch that is off as NOLABELS, NO LABELS or LABELS=NO."""
    for off, key, value in re.findall(r"(no ?)?(\w+)(?: = (\S+))?", settings):
        if key in ("diagonal", "labels", "interleave"):
            setattr(layout, key, not off and value not in ("no", "false"))
        elif key == "missing":
            layout.missing = _unquoted(value)
        elif key == "ntax" and is_count(value):
            layout.n = int(value)
        elif key == "triangle" and value in ("lower", "upper", "both"):
            layout.triangle = value
        elif key in ("ntax", "triangle"):
            remedy = "Give a whole number." if key == "ntax" else "Give LOWER, UPPER or BOTH."
            raise source.error(line, f"{key.upper()} is {quoted(value)}. {remedy}")


def _read_matrix(
    source: Source, line: int, lines: Iterator[Line], layout: Layout, options: ReadOptions
) -> Items:
    n = layout.n or len(layout.taxa)
    if n < 2:
        raise source.error(line, "no NTAX of 2 or more precedes the matrix. Add DIMENSIONS NTAX=n;")
    matrix, names, starts = zero_matrix(n, f"{source}, line {line}"), [], []
    rows = (_interleaved if layout.interleave else _sequential)(source, lines, layout, n)
    for row, (line, name, words) in enumerate(rows):
        columns = layout.columns(row, n)
        if row >= n or len(words) != len(columns):
            fault = (
                f"goes past NTAX = {n}" if row >= n else f"has {len(words)} of its {len(columns)} distances"
            )
            raise source.error(
                line, f"the row {quoted(name)} {fault}. Check NTAX and FORMAT against the matrix."
            )
        values = np.array(
            [None if word.lower() == layout.missing else as_number(word) for word in words], float
        )
        for at in np.flatnonzero(np.isnan(values) & (columns != row))[:1]:
            if words[at].lower() == layout.missing and layout.triangle == "both":
                break  # the other half may have it
            fault = "marks a missing distance. Fill it in, or remove the item"
            if words[at].lower() != layout.missing:
                fault = "is not a number. Correct it, or check NTAX and FORMAT against the matrix"
            raise source.error(line, f"{quoted(words[at])} in the row {quoted(name)} {fault}.")
        matrix[row, columns] = np.where((columns == row) & np.isnan(values), 0, values)
        names.append(name)
        starts.append(line)
    if len(names) < n:
        raise source.error(
            line, f"the matrix ends after {len(names)} rows, but NTAX = {n}. Correct one of them."
        )
    if layout.triangle == "both":
        np.copyto(matrix, matrix.T.copy(), where=np.isnan(matrix))
    else:
        mirror(matrix.T if layout.triangle == "lower" else matrix)
    form = "a NEXUS square" if layout.triangle == "both" else f"a NEXUS {layout.triangle} triangle"
    labels = names if layout.labels else layout.taxa if len(layout.taxa) == n else None
    return read_taxa(source, matrix, labels, starts, form, options)


def _sequential(
    source: Source, lines: Iterator[Line], layout: Layout, n: int
) -> Iterator[tuple[int, str, list[str]]]:
    """Each row's line, label and entries. Line breaks mean nothing."""
    row, start, held = 0, 0, list[str]()

    def take(count: int) -> tuple[int, str, list[str]]:
        name = _unquoted(held[0]) if layout.labels else str(row + 1)
        words = held[layout.labels : count]
        del held[:count]
        return start, name, words

    for number, words in lines:
        start = start if held else number
        held += words
        while row < n and len(held) >= (count := layout.labels + len(layout.columns(row, n))):
            yield take(count)
            row, start = row + 1, number
    if held:
        yield take(len(held))


def _interleaved(
    source: Source, lines: Iterator[Line], layout: Layout, n: int
) -> Iterator[tuple[int, str, list[str]]]:
    """Each line continues the row whose label it bears."""
    rows: dict[str, tuple[int, list[str]]] = {}
    for number, words in lines:
        if not layout.labels:
            raise source.error(number, "an interleaved matrix without labels. Save it with labels.")
        if words:
            rows.setdefault(_unquoted(words[0]), (number, []))[1].extend(words[1:])
    return ((number, name, words) for name, (number, words) in rows.items())
