"""PHYLIP distance matrices: n, then each item's name and its row, in full or as a triangle."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from autotune.errors import InputError
from autotune.formats.arrays.diagonal import diagonal_error
from autotune.formats.cells.words import as_number, is_count
from autotune.formats.items import Items
from autotune.formats.named.taxa import read_taxa
from autotune.formats.options import ReadOptions
from autotune.formats.source import Source
from autotune.problem.distances import check_matrix_size
from autotune.problem.matrices import from_triangle, has_zero_diagonal
from autotune.text import quoted

NAME_WIDTH = 10  # in the strict form, where a name may hold spaces and run into the first distance


@dataclass(frozen=True)
class Shape:
    name: str
    length: Callable[[int, int], int]  # of row i of n
    lower: bool = False
    diagonal: bool = False


SQUARE = Shape("square", lambda i, n: n)
SHAPES = (
    SQUARE,
    Shape("lower triangle", lambda i, n: i, lower=True),
    Shape("lower triangle", lambda i, n: i + 1, lower=True, diagonal=True),
    Shape("upper triangle", lambda i, n: n - 1 - i),
    Shape("upper triangle", lambda i, n: n - i, diagonal=True),
)
Row = tuple[str, np.ndarray]


def read_phylip(source: Source, options: ReadOptions) -> Items:
    shape, rows, lines = _parse(source, any_diagonal=True)
    n, values = len(rows), np.concatenate([distances for _, distances in rows])
    if shape is SQUARE:
        matrix = values.reshape(n, n)
    else:
        matrix = from_triangle(values, n, str(source), lower=shape.lower, diagonal=shape.diagonal)
        if not (has_zero_diagonal(matrix) or options.declares_distances):
            raise diagonal_error(matrix, str(source))
    return read_taxa(source, matrix, [name for name, _ in rows], lines, f"PHYLIP's {shape.name}", options)


def fits(source: Source, options: ReadOptions) -> bool:
    """Whether rows that begin with a number are PHYLIP's, with numbers for names."""
    try:
        options.refuse_for_distances(str(source))
        _parse(source, any_diagonal=False)
    except SeveralMatrices:
        raise
    except InputError:
        return False
    return True


class SeveralMatrices(InputError):
    """As from bootstrapped data sets, one after another."""


def _parse(source: Source, any_diagonal: bool) -> tuple[Shape, list[Row], list[int]]:
    """The shape that fits, its rows, and the line on which each begins."""
    line, (count,) = source.head[0]
    n = int(count)
    check_matrix_size(n, f"{source}, line {line}")
    lines = [(at, text.rstrip()) for at, text in source.numbered() if at > line and text.strip()]
    _refuse_several(source, lines, n)
    records = _records(lines, n)
    if len(records) != n:
        raise source.error(records[-1][0], f"{len(records)} rows, but n = {n}. Is the file cut off?")
    best: tuple[Shape, list[Row]] = SQUARE, []
    for lenient, split, shape in product((False, True)[: 1 + any_diagonal], (_relaxed, _strict), SHAPES):
        rows = _rows(records, shape, split, lenient)
        if len(rows) == n and not _swallow_diagonal([name for name, _ in rows], shape):
            return shape, rows, [at for at, _ in records]
        if n > len(rows) > len(best[1]) and not lenient:
            best = shape, rows
    shape, rows = best
    line, text = records[len(rows)]
    raise source.error(
        line, f"{quoted(text)} is not a name and {shape.length(len(rows), n)} distances. Correct the row."
    )


def _refuse_several(source: Source, lines: list[tuple[int, str]], n: int) -> None:
    """A count alone on its line, after n rows or more, and then a named row."""
    first, named = lines[0][1].split()[0], 0
    for before, ((at, text), (_, following)) in enumerate(pairwise(lines)):
        named += as_number(text.split(maxsplit=1)[0]) is None
        name = following.split(maxsplit=1)[0]
        again = before >= n and text.strip() == str(n) and name == first
        if again or (named >= n and is_count(text.strip()) and as_number(name) is None):
            raise SeveralMatrices(
                f"{source}, line {at}: a second matrix begins here. A file of several matrices, such as "
                "bootstrap replicates, is not one instance. Keep one of them."
            )


def _swallow_diagonal(names: list[str], shape: Shape) -> bool:
    """Whether all names hold one same number, which is rather the diagonal of an upper triangle."""
    if shape.diagonal or shape.lower or shape is SQUARE:
        return False
    common = set.intersection(*(set(name.split()[1:]) for name in names))
    return any(as_number(word) is not None for word in common)


def _records(lines: list[tuple[int, str]], n: int) -> list[tuple[int, str]]:
    """Each item's first line and its text. A long row is wrapped onto lines that hold numbers alone."""
    if len(lines) == n:
        return lines
    named = [as_number(text.split(maxsplit=1)[0]) is None for _, text in lines]
    flush_left = [not text[0].isspace() for _, text in lines]
    starts = flush_left if sum(flush_left) == n != sum(named) or not any(named) else named
    records: list[tuple[int, str]] = []
    for (at, text), start in zip(lines, starts, strict=True):
        if start or not records:
            records.append((at, text))
        else:
            records[-1] = (records[-1][0], f"{records[-1][1].ljust(NAME_WIDTH)} {text}")
    return records


def _rows(
    records: list[tuple[int, str]],
    shape: Shape,
    split: Callable[[str, int], tuple[str, list[str]]],
    any_diagonal: bool,
) -> list[Row]:
    """The rows up to the first that does not fit the shape."""
    rows: list[Row] = []
    for i, (_, text) in enumerate(records):
        length = shape.length(i, len(records))
        name, words = split(text, length)
        distances = [as_number(word) for word in words]
        if not name or len(words) != length or None in distances:
            break
        if shape.diagonal and not any_diagonal and distances[-1 if shape.lower else 0] != 0:
            break
        rows.append((name, np.array(distances, dtype=np.float64)))
    return rows


def _relaxed(text: str, length: int) -> tuple[str, list[str]]:
    """The name is all that precedes the distances. A number in it must not look like one of them."""
    words = text.split()
    cut = max(len(words) - length, 1)
    name, distances = words[:cut], words[cut:]
    if len(name) > 1 and as_number(name[-1]) is not None:
        unlike = is_count(name[-1]) and all("." in word for word in distances)
        return " ".join(name) if unlike else "", distances
    return " ".join(name), distances


def _strict(text: str, length: int) -> tuple[str, list[str]]:
    name = text[:NAME_WIDTH].strip()
    holds_distance = any("." in word and as_number(word) is not None for word in name.split())
    return "" if holds_distance else name, text[NAME_WIDTH:].split()
