"""What the distance matrices of PHYLIP and NEXUS share: named rows, and -1 where a distance is unknown."""

from dataclasses import replace

import numpy as np

from autotune.formats.arrays.dense import read_square, square_reading
from autotune.formats.arrays.diagonal import diagonal_error, has_similarities, percent_identities
from autotune.formats.arrays.missing_codes import distance_code
from autotune.formats.items import Choices, Items
from autotune.formats.source import Source
from autotune.text import quoted


def read_taxa(
    source: Source, matrix: np.ndarray, names: list[str] | None, lines: list[int], form: str, choices: Choices
) -> Items:
    """`lines` holds the line on which each item's row begins."""
    if has_similarities(matrix) and not choices.declares_distances:
        raise diagonal_error(matrix, str(source))
    if code := distance_code(matrix):
        unknown = (matrix == code) & ~np.eye(len(matrix), dtype=bool)
        for pair in np.argwhere(np.tril(unknown) if "lower" in form else unknown)[:1]:
            one, other = (quoted(names[item] if names else item) for item in pair)
            raise source.error(
                lines[pair[0]],
                f"{code:g} between {one} and {other} marks a distance that could not be computed. Fill it "
                "in, or remove one of the two items.",
            )
    items = read_square(matrix, choices, str(source), names)
    doubts = percent_identities(matrix, choices)
    return replace(items, reading=square_reading(matrix, form), warnings=(*items.warnings, *doubts))
