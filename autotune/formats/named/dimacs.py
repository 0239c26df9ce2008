"""DIMACS graphs: `p edge n edges`, then `e i j` or `e i j weight` lines; or `p sp`, then `a i j weight`."""

from itertools import islice

import numpy as np

from autotune.errors import InputError
from autotune.formats.arrays.pair_lists import from_pairs
from autotune.formats.items import Items, numbered
from autotune.formats.named.number_lines import NumberLines, check_pair_count, counts
from autotune.formats.options import ReadOptions
from autotune.formats.source import Source

TAGS = {"edge": "e", "edges": "e", "col": "e", "clq": "e", "sp": "a"}
MOST_COMMENTS = 1_000  # before the problem line


def problem_line(source: Source) -> tuple[int, list[str]] | None:
    """The line that follows the opening comments, if it states a graph."""
    line, words = next((each for each in islice(source.lines(), MOST_COMMENTS) if each[1][0] != "c"), (0, []))
    return (line, words) if len(words) == 4 and words[0] == "p" and words[1] in TAGS else None


def recognises(source: Source) -> bool:
    return problem_line(source) is not None


def read_dimacs(source: Source, options: ReadOptions) -> Items:
    options.refuse_for_distances(str(source))
    if (problem := problem_line(source)) is None:
        raise InputError(f'{source}: no line "p edge n edges" opens it, as in DIMACS. Check --format.')
    line, (_, kind, *sizes) = problem
    (n, edges), tag = counts(source, line, sizes, "n edges"), TAGS[kind]
    check_pair_count(source, line, n)
    weighted = len(next((words for at, words in source.lines() if at > line and words[0] == tag), [])) == 4
    rows = NumberLines(source, line, f"{tag} i j" + " weight" * weighted, 2, int(weighted), tag)
    ends, weights = rows.read(2 * edges + 1)
    values = weights[:, 0] if weighted else np.ones(len(ends))
    distances, listed = from_pairs(*rows.ends(ends, n, 1), values, range(1, n + 1), rows.error)
    if edges not in (len(ends), listed, 2 * listed):  # files differ in how they count an edge's two ways
        fault = f"{len(ends)} edges, but the header announces {edges}"
        raise rows.error(len(ends), f"{fault}. Is the file cut off?")
    each = "with their weights" if weighted else "each a distance of 1"
    reading = f"{n} items; a DIMACS graph of {listed} edges, {each}; the other pairs have distance 0"
    return Items(distances, reading, numbered(n))
