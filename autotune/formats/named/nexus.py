"""The DISTANCES block of a NEXUS file (Maddison, Swofford and Maddison 1997)."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from autotune.errors import InputError
from autotune.formats.cells.words import as_number, is_count
from autotune.formats.items import Items
from autotune.formats.named.taxa import Shape, Taxon, read_taxa
from autotune.formats.options import ReadOptions
from autotune.formats.source import Source
from autotune.problem.distances import check_matrix_size
from autotune.text import quoted

WORD = re.compile(r"""'(?:[^'\n]|'')*'|"[^"\n]*"|=|[^\s;=\[\]]+""")
PIECE = re.compile(rf"(?:{WORD.pattern}|\s)++|.")  # some words, a bracket or a semicolon
BRACKET = re.compile(r"[\[\]]")
NAME = re.compile(r"\s*(?:(?:#nexus|end|endblock)(?!\S)\s*)*(\S*)", re.IGNORECASE)  # of a command
DEFAULTS = {"triangle": "lower", "diagonal": "yes", "labels": "yes", "interleave": "no", "missing": "?"}
Row = tuple[int, list[str]]  # its line, and its label and entries


def recognises(source: Source) -> bool:
    return source.first_line[:6].upper() == "#NEXUS"


def read_nexus(source: Source, options: ReadOptions) -> Items:
    settings, names, block, items = dict(DEFAULTS), list[str](), "", None
    for line, command, text in _commands(source):
        if command == "begin":
            block = text.strip().lower()
        elif block not in ("taxa", "distances"):
            continue
        elif command == "taxlabels":
            names = WORD.findall(text)
        elif command in ("dimensions", "format"):
            settings |= _settings(source, line, " ".join(WORD.findall(text)).lower())
        elif command == "matrix" and items:
            raise source.error(line, "a second matrix of distances begins here. Keep one of them.")
        elif command == "matrix":
            items = _read_matrix(source, line, text, settings, names, options)
    if items is None:
        raise InputError(
            f"{source}: no DISTANCES block with a MATRIX. Characters and trees are not read: compute their "
            "distances first."
        )
    return items


def _commands(source: Source) -> Iterator[tuple[int, str, str]]:
    """Each command's line, its name, and its text up to the semicolon. Comments may nest and span lines."""
    text, kept, done, line, depth = source.text(), list[str](), 0, 1, 0

    def command() -> tuple[int, str, str]:
        name = NAME.match(whole := "".join(kept))
        assert name
        return line + name[0].count("\n"), name[1].lower(), whole[name.end() :]

    while found := (BRACKET if depth else PIECE).search(text, done):
        if depth or found[0] == "[":
            depth += 1 if found[0] == "[" else -1
            kept.append("\n" * text.count("\n", done, found.end()) or " ")
        elif found[0] == ";":
            yield command()
            line, kept = line + sum(piece.count("\n") for piece in kept), []
        else:
            kept.append(found[0])
        done = found.end()
    if depth:
        line = text.count("\n", 0, done) + 1
        raise source.error(line, "a comment is not closed. Add its ]; the file may be cut off.")
    if command()[1]:
        raise source.error(command()[0], "this command has no closing semicolon. Is the file cut off?")


def _settings(source: Source, line: int, text: str) -> dict[str, str]:
    """Programs write a switch that is off as NOLABELS, NO LABELS or LABELS=NO."""
    found = re.findall(r"(no ?)?(\w+)(?: = (\S+))?", text)
    settings = {key: "no" if off or value == "false" else _unquoted(value) for off, key, value in found}
    if not is_count(settings.get("ntax", "0")):
        raise source.error(line, f"NTAX is {quoted(settings['ntax'])}. Give a whole number.")
    if settings.get("triangle", "both") not in ("lower", "upper", "both"):
        raise source.error(line, f"TRIANGLE is {quoted(settings['triangle'])}. Give LOWER, UPPER or BOTH.")
    return settings


def _unquoted(word: str) -> str:
    return word[1:-1].replace("''", "'") if len(word) > 1 and word[0] == word[-1] in "'\"" else word


def _read_matrix(
    source: Source, line: int, text: str, settings: dict[str, str], names: list[str], options: ReadOptions
) -> Items:
    if (n := int(settings.get("ntax", 0)) or len(names)) < 2:
        raise source.error(line, "no NTAX of 2 or more precedes the matrix. Add DIMENSIONS NTAX=n;")
    check_matrix_size(n, f"{source}, line {line}")
    shape, labelled = Shape(settings["triangle"], settings["diagonal"] != "no"), settings["labels"] != "no"
    lines = ((at, WORD.findall(each)) for at, each in enumerate(text.split("\n"), line))
    if settings["interleave"] == "no":
        rows = _sequential(lines, [labelled + shape.length(row, n) for row in range(n)])
    elif labelled:
        rows = _interleaved(lines)
    else:
        raise source.error(line, "an interleaved matrix without labels. Save it with labels.")
    taxa: list[Taxon] = []
    for row, (line, words) in enumerate(rows):
        name = _unquoted(words.pop(0) if labelled else names[row] if row < len(names) == n else str(row + 1))
        if row >= n or len(words) != (length := shape.length(row, n)):
            fault = f"goes past NTAX = {n}" if row >= n else f"has {len(words)} of its {length} distances"
            raise source.error(line, f"the row {quoted(name)} {fault}. Check NTAX and FORMAT against it.")
        taxa.append(Taxon(line, name, _entries(source, line, name, words, row, shape, settings["missing"])))
    if len(taxa) < n:
        raise source.error(line, f"the matrix ends after {len(taxa)} rows, but NTAX = {n}. Correct one.")
    matrix = shape.matrix(taxa, str(source))
    np.copyto(matrix, matrix.T, where=np.isnan(matrix))
    items = read_taxa(source, matrix, taxa, f"a NEXUS {shape}", options)
    return items if labelled or len(names) == n else replace(items, labels=None)


def _entries(
    source: Source, line: int, name: str, words: list[str], row: int, shape: Shape, missing: str
) -> np.ndarray:
    """The diagonal may hold any word. In a square, the other half may have a distance that is missing."""
    values = np.array([None if word.lower() == missing else as_number(word) for word in words], float)
    if shape.diagonal and np.isnan(values[own := 0 if shape.triangle == "upper" else row]):
        values[own] = 0
    for word in (words[at] for at in np.flatnonzero(np.isnan(values))):
        cell = f"{quoted(word)} in the row {quoted(name)}"
        if word.lower() != missing:
            raise source.error(line, f"{cell} is not a number. Correct it, or check NTAX and FORMAT.")
        if shape.triangle != "both":
            raise source.error(line, f"{cell} marks a missing distance. Fill it in, or remove the item.")
    return values


def _sequential(lines: Iterator[Row], lengths: list[int]) -> Iterator[Row]:
    """Rows of so many words, and then one of any that is left. Line breaks mean nothing."""
    words = ((line, word) for line, own in lines for word in own)
    for length in *lengths, 1:
        if (taken := list(islice(words, length))) or not length:
            yield taken[0][0] if taken else 0, [word for _, word in taken]


def _interleaved(lines: Iterator[Row]) -> Iterator[Row]:
    """Each line continues the row whose label it bears."""
    rows: dict[str, Row] = {}
    for line, words in lines:
        if words:
            rows.setdefault(_unquoted(words[0]), (line, words[:1]))[1].extend(words[1:])
    return iter(rows.values())
