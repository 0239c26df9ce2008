"""PHYLIP distance matrices: n, then each item's name and its row, in full or as a triangle."""

from collections.abc import Callable
from itertools import pairwise, product, starmap
from typing import Any

import numpy as np

from autotune.errors import InputError
from autotune.formats.arrays.diagonal import diagonal_error
from autotune.formats.cells.words import as_number, is_count
from autotune.formats.items import Items
from autotune.formats.named.number_lines import opening
from autotune.formats.named.taxa import Shape, Taxon, read_taxa
from autotune.formats.options import ReadOptions
from autotune.formats.source import Source
from autotune.problem.distances import MATRIX_LIMIT, check_matrix_size
from autotune.problem.matrices import has_zero_diagonal
from autotune.text import quoted

NAME_WIDTH = 10  # in the strict form, where a name may hold spaces and run into the first distance

SHAPES = (Shape("both", True), *starmap(Shape, product(("lower", "upper"), (False, True))))
Record = tuple[int, str]  # a line's number, and its text


def read_phylip(source: Source, options: ReadOptions) -> Items:
    line, (n,) = opening(source, 0, "n")
    check_matrix_size(n, f"{source}, line {line}")
    if len(records := _records(source, line, n)) != n or not n:
        line = records[-1][0] if records else line
        raise source.error(line, f"{len(records)} rows, but n = {n}. Is the file cut off?")
    shape, taxa = _best_fit(records, any_diagonal=True)
    for line, text in records[len(taxa) :][:1]:
        length = shape.length(len(taxa), n)
        raise source.error(line, f"{quoted(text)} is not a name and {length} distances. Correct the row.")
    matrix = shape.matrix(taxa, str(source))
    if shape.triangle != "both" and not (has_zero_diagonal(matrix) or options.declares_distances):
        raise diagonal_error(matrix, str(source))
    return read_taxa(source, matrix, taxa, f"PHYLIP's {shape}", options)


def fits(source: Source, line: int, n: int) -> bool:
    """Whether the rows below this line, which begin with numbers, are n of PHYLIP's with those for names."""
    records = _records(source, line, n) if n <= MATRIX_LIMIT else []
    return len(records) == n == len(_best_fit(records, any_diagonal=False)[1])


def _best_fit(records: list[Record], any_diagonal: bool) -> tuple[Shape, list[Taxon]]:
    """The first shape that fits all rows; or else the one that fits most, with those."""
    best: tuple[Shape, list[Taxon]] = SHAPES[0], []
    for lenient, split, shape in product((False, True)[: 1 + any_diagonal], (_relaxed, _strict), SHAPES):
        taxa = _rows(records, shape, split, lenient)
        if len(taxa) == len(records) and not _swallow_diagonal(taxa, shape):
            return shape, taxa
        if len(records) > len(taxa) > len(best[1]) and not lenient:
            best = shape, taxa
    return best


def _refuse_several(source: Source, lines: list[Record], n: int) -> None:
    """A count alone on its line, after n rows or more, and then a named row."""
    named = 0
    for before, ((at, text), (_, following)) in enumerate(pairwise(lines)):
        named += as_number(text.split(maxsplit=1)[0]) is None
        name = following.split(maxsplit=1)[0]
        again = before >= n and text.strip() == str(n) and name == lines[0][1].split()[0]
        if again or (named >= n and is_count(text.strip()) and as_number(name) is None):
            raise InputError(
                f"{source}, line {at}: a second matrix begins here. A file of several matrices, such as "
                "bootstrap replicates, is not one instance. Keep one of them."
            )


def _swallow_diagonal(taxa: list[Taxon], shape: Shape) -> bool:
    """Whether all names hold one same number, which is rather the diagonal of an upper triangle."""
    if shape != Shape("upper", diagonal=False):
        return False
    common = set.intersection(*(set(taxon.name.split()[1:]) for taxon in taxa))
    return any(as_number(word) is not None for word in common)


def _records(source: Source, after: int, n: int) -> list[Record]:
    """Each item's first line and its text. A long row is wrapped onto lines that hold numbers alone."""
    lines = [(at, text.rstrip()) for at, text in source.numbered() if at > after and text.strip()]
    _refuse_several(source, lines, n)
    if len(lines) == n:
        return lines
    named = [as_number(text.split(maxsplit=1)[0]) is None for _, text in lines]
    flush_left = [not text[0].isspace() for _, text in lines]
    starts = flush_left if sum(flush_left) == n != sum(named) or not any(named) else named
    records: list[Record] = []
    for (at, text), start in zip(lines, starts, strict=True):
        if start or not records:
            records.append((at, text))
        else:
            records[-1] = (records[-1][0], f"{records[-1][1].ljust(NAME_WIDTH)} {text}")
    return records


def _rows(records: list[Record], shape: Shape, split: Callable[..., Any], any_diagonal: bool) -> list[Taxon]:
    """The rows up to the first that does not fit the shape."""
    taxa, own = list[Taxon](), {"lower": -1, "upper": 0}.get(shape.triangle)  # where the diagonal stands
    for line, text in records:
        length = shape.length(len(taxa), len(records))
        name, words = split(text, length)
        distances = [as_number(word) for word in words]
        if not name or len(words) != length or None in distances:
            break
        if shape.diagonal and own is not None and distances[own] and not any_diagonal:
            break
        taxa.append(Taxon(line, name, np.array(distances, dtype=np.float64)))
    return taxa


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
