"""What the distance matrices of PHYLIP and NEXUS share: named rows, and -1 where a distance is unknown."""

from dataclasses import replace

import numpy as np

from autotune.formats.arrays.dense import read_square, square_reading
from autotune.formats.arrays.diagonal import diagonal_error, has_similarities, refuse_identities
from autotune.formats.arrays.missing_codes import distance_code
from autotune.formats.items import Items
from autotune.formats.options import ReadOptions
from autotune.formats.source import Source
from autotune.text import quoted


def read_taxa(
    source: Source,
    matrix: np.ndarray,
    names: list[str] | None,
    lines: list[int],
    form: str,
    options: ReadOptions,
) -> Items:
    """`lines` holds the line on which each item's row begins."""
    if has_similarities(matrix) and not options.declares_distances:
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
    refuse_identities(matrix, options, str(source))
    return replace(read_square(matrix, options, str(source), names), reading=square_reading(matrix, form))
