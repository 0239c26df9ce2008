"""What the distance matrices of PHYLIP and NEXUS share: named rows, and -1 where a distance is unknown."""

from typing import NamedTuple

import numpy as np

from autotune.formats.arrays.dense import read_square
from autotune.formats.arrays.diagonal import diagonal_error, has_similarities
from autotune.formats.arrays.missing_codes import distance_code
from autotune.formats.items import Items
from autotune.formats.options import ReadOptions
from autotune.formats.source import Source
from autotune.problem.matrices import from_triangle
from autotune.text import quoted


class Taxon(NamedTuple):
    line: int  # on which its row begins
    name: str
    distances: np.ndarray


class Shape(NamedTuple):
    """Which of a matrix's cells its rows list."""

    triangle: str  # lower, upper or both
    diagonal: bool

    def __str__(self) -> str:
        return "square" if self.triangle == "both" else f"{self.triangle} triangle"

    def length(self, row: int, n: int) -> int:
        return {"lower": row, "upper": n - 1 - row, "both": n - 1}[self.triangle] + self.diagonal

    def matrix(self, taxa: list[Taxon], place: str) -> np.ndarray:
        n, values = len(taxa), np.concatenate([taxon.distances for taxon in taxa])
        if self.triangle != "both":
            return from_triangle(values, n, place, lower=self.triangle == "lower", diagonal=self.diagonal)
        return (values if self.diagonal else np.insert(values, np.arange(n) * n, 0)).reshape(n, n)


def read_taxa(
    source: Source, matrix: np.ndarray, taxa: list[Taxon], form: str, options: ReadOptions
) -> Items:
    """`form` says what the matrix came as, such as PHYLIP's square."""
    if has_similarities(matrix) and not options.declares_distances:
        raise diagonal_error(matrix, str(source))
    if code := distance_code(matrix):
        unknown = (matrix == code) & ~np.eye(len(matrix), dtype=bool)
        for one, other in np.argwhere(np.tril(unknown) if "lower" in form else unknown)[:1]:
            raise source.error(
                taxa[one].line,
                f"{code:g} between {quoted(taxa[one].name)} and {quoted(taxa[other].name)} marks a distance "
                "that could not be computed. Fill it in, or remove one of the two items.",
            )
    names = [taxon.name for taxon in taxa]
    return read_square(matrix, options, str(source), names, f"in {form}", may_be_identities=True)
