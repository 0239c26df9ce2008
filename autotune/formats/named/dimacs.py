"""DIMACS graphs: `p edge n edges`, then `e i j` or `e i j weight` lines; or `p sp`, then `a i j weight`."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from autotune.errors import InputError
from autotune.formats.arrays.pair_lists import from_pairs
from autotune.formats.cells.words import is_count
from autotune.formats.items import Items, numbered
from autotune.formats.named.mdplib import check_pair_count, pair_indices
from autotune.formats.named.number_lines import Rows
from autotune.formats.options import ReadOptions
from autotune.formats.source import Source
from autotune.text import quoted

TAGS = {"edge": "e", "edges": "e", "col": "e", "clq": "e", "sp": "a"}
MOST_COMMENTS = 1_000  # before the problem line


def problem_line(source: Source) -> tuple[int, list[str]] | None:
    """The line that follows the opening comments, if it states a graph."""
    line, words = next((each for each in islice(source.lines(), MOST_COMMENTS) if each[1][0] != "c"), (0, []))
    return (line, words) if len(words) == 4 and words[0] == "p" and words[1] in TAGS else None


def recognises(source: Source) -> bool:
    return problem_line(source) is not None


@dataclass(frozen=True)
class TaggedRows(Rows):
    """Rows that each begin with a letter, with comments between them."""

    tag: str

    def _lines(self) -> Iterator[tuple[int, list[str]]]:
        return (each for each in super()._lines() if each[1][0] != "c")

    def _read_quickly(self, most: int) -> np.ndarray:
        rows = self._load(most, ", ".join(["S2", "i4", "i4", "f8"][: self.width + 1]), ("c", "#"))[:, 0]
        if (rows["f0"] != self.tag.encode()).any():
            raise ValueError
        return np.column_stack([rows[f"f{k + 1}"].astype(np.float64) for k in range(self.width)])

    def _row(self, line: int, words: list[str]) -> list[float]:
        if words[0] != self.tag or len(words) != self.width + 1:
            remedy = "Remove it, as items take no weights." if words[0] == "n" else "Correct it."
            raise self.source.error(line, f'{quoted(" ".join(words))} is not "{self.form}". {remedy}')
        return super()._row(line, words[1:])


def read_dimacs(source: Source, options: ReadOptions) -> Items:
    options.refuse_for_distances(str(source))
    if (problem := problem_line(source)) is None:
        raise InputError(
            f'{source}: no line "p edge n edges" opens it, as in a DIMACS graph. Check --format.'
        )
    line, (_, kind, *sizes) = problem
    if not all(map(is_count, sizes)) or int(sizes[0]) < 2:
        raise source.error(
            line, f'{quoted(" ".join(sizes))} is not "n edges". Give two whole numbers, n from 2.'
        )
    (n, edges), tag = map(int, sizes), TAGS[kind]
    check_pair_count(source, line, n)
    first = next((words for at, words in source.lines() if at > line and words[0] == tag), [])
    width = 3 if len(first) == 4 else 2
    rows = TaggedRows(source, line, width, f"{tag} i j" + " weight" * (width == 3), tag)
    pairs = rows.read(2 * edges + 1)
    i, j, _ = pair_indices(pairs, n, rows, first=1)
    values = pairs[:, 2] if width == 3 else np.ones(len(pairs))
    distances, listed = from_pairs(n, i, j, values, rows.error, lambda item: str(item + 1))
    if edges not in (len(pairs), listed, 2 * listed):  # files differ in how they count an edge's two ways
        raise rows.error(
            len(pairs), f"{len(pairs)} edges, but the header announces {edges}. Is the file cut off?"
        )
    weights = "with their weights" if width == 3 else "each a distance of 1"
    reading = f"{n} items; a DIMACS graph of {listed} edges, {weights}; the other pairs have distance 0"
    return Items(distances, reading, numbered(n))
