"""MDPLIB's layouts, and those that resemble them: counted edge lists, and OR-Library's bqp."""

import math
from itertools import islice

import numpy as np

from autotune.formats.arrays.dense import read_points
from autotune.formats.arrays.pair_lists import from_pairs
from autotune.formats.items import Items, numbered
from autotune.formats.named.number_lines import NumberLines, check_pair_count, counts, opening
from autotune.formats.options import ReadOptions
from autotune.formats.source import Source
from autotune.problem.distances import check_point_size


def read_pairs(source: Source, options: ReadOptions) -> Items:
    """`n m`, `n` or `n edges`, then `i j distance` lines. GKD-d ends with n lines of coordinates."""
    options.refuse_for_distances(str(source))
    line, (n, *rest) = opening(source, 0, "n m", "n")
    check_pair_count(source, line, n)
    m, total = rest[0] if rest else None, math.comb(n, 2)
    rows = NumberLines(source, line, "i j distance", 2, 1)
    ends, values = rows.read(_most_pairs(rows, n))
    counted = m == len(ends)  # as in Gset's graphs, and in a lone bqp problem with its diagonal
    first = int(ends.all() and (counted or (ends == n).any()))
    i, j = rows.ends(ends, n, first)
    weights = np.where(i == j, 0, values[:, 0]) if counted else values[:, 0]
    distances, listed = from_pairs(i, j, weights, range(first, n + first), rows.error)
    diagonal = "; the diagonal is left out" * (counted and bool((i == j).any()))
    labels = numbered(n) if first else None
    if listed == total:
        return Items(distances, f"{n} items; distances as given, in MDPLIB pairs{diagonal}", labels, m=m)
    _check_sparse(i, j, values, n, rows, first, trusted=counted or options.wants_distances)
    reading = f"{n} items; an edge list of {listed} pairs; the other {total - listed} pairs have distance 0"
    return Items(distances, reading + diagonal, labels, m=None if counted else m)


def read_coordinates(source: Source, options: ReadOptions) -> Items:
    """Geo and Glover: `n`, the number of coordinates, then `index x y ...` lines."""
    (first_line, (n,)), (line, (width,)) = opening(source, 0, "n"), opening(source, 1, "dimensions")
    check_point_size(n, width, f"{source}, line {first_line}")
    rows = NumberLines(source, line, f"index and {width} coordinates", 1, width)
    indices, points = rows.read(n + 1)
    if len(points) != n:
        fault = f"is cut off after {len(points)} of" if len(points) < n else "goes on past"
        raise rows.error(n, f"the file {fault} its {n} points. Correct it, or n.")
    first = int(1 in indices[:1])
    for row in np.flatnonzero(indices[:, 0] != np.arange(n) + first)[:1]:
        raise rows.error(row, f"index {indices[row, 0]:g} where {row + first} is due. Number them in order.")
    return read_points(points, options, str(source), numbered(n) if first else None)


def read_bqp(source: Source, options: ReadOptions, problem: int = 1) -> Items:
    """OR-Library: the number of problems, then for each `n entries` and 1-based `i j q` lines."""
    options.refuse_for_distances(str(source))
    line, (count,) = opening(source, 0, "problems")
    if not 1 <= problem <= count:
        raise source.error(line, f"there is no problem {problem}. Choose from 1 to {count}.")
    problems, lines = [], islice(source.lines(), 1, None)
    for number in range(1, count + 1):
        line, words = next(lines, (line, []))
        n, entries = counts(source, line, words, "n entries")
        check_pair_count(source, line, n)
        problems.append((line, n, entries))
        for found in range(entries):
            line, words = next(lines, (line, []))
            if len(words) != 3:
                raise source.error(line, f"problem {number} is cut off after {found} of {entries} entries.")
    line, n, entries = problems[problem - 1]
    rows = NumberLines(source, line, "i j coefficient", 2, 1)
    ends, values = rows.read(entries)
    i, j = rows.ends(ends, n, 1)
    distances, _ = from_pairs(i, j, np.where(i == j, 0, values[:, 0]), range(1, n + 1), rows.error)
    others = f" (for another, name it as {source.path.name}#2)" if count > 1 else ""
    reading = f"{n} items; OR-Library bqp problem {problem} of {count}{others}; the diagonal is left out"
    return Items(distances, reading, numbered(n))


def _most_pairs(rows: NumberLines, n: int) -> int:
    """How many lines to read: those before GKD-d's closing coordinates, or else all that can be pairs."""
    total = math.comb(n, 2)
    if rows.source.line_count >= total + n:
        tail = NumberLines(rows.source, rows.line_of(total - 1), "x y", 0, 2)
        if len(next(tail.lines(), (0, []))[1]) == 2:
            if len(tail.read(n + 1)[1]) != n:
                raise tail.error(n, f"the pairs are not followed by {n} coordinates. Is the file cut off?")
            return total
    return n * n + 1  # with both directions and the diagonal; one more is a repeat


def _check_sparse(
    i: np.ndarray, j: np.ndarray, values: np.ndarray, n: int, rows: NumberLines, first: int, trusted: bool
) -> None:
    """Tell a damaged list of all pairs from an edge list, which omits its zeros and most pairs."""
    if trusted and i[:2].any() and j[:2].any():  # it does not begin as a list of all pairs does
        return
    low, high = np.minimum(i, j).astype(np.int64), np.maximum(i, j).astype(np.int64)
    rank, total = low * n - low * (low + 1) // 2 + high - low - 1, math.comb(n, 2)
    in_order = np.array_equal(rank, np.arange(len(rank)))
    if in_order or (not trusted and np.array_equal(high * (high - 1) // 2 + low, np.arange(len(rank)))):
        raise rows.error(len(i), f"the file is cut off after {len(i)} of {total} pairs. Fetch it again.")
    present = np.sort(rank[low != high])
    present = present[np.diff(present, prepend=-1) > 0]
    whole_but_smaller = len(present) == math.comb(int(high.max()) + 1, 2)
    if trusted or (values.all() and len(present) <= total / 2 and not whole_but_smaller):
        return
    absent = int(np.argmax(np.append(present, -1) != np.arange(len(present) + 1)))
    starts = np.cumsum(np.arange(n - 1, 0, -1)) - np.arange(n - 1, 0, -1)
    item = int(np.searchsorted(starts, absent, side="right")) - 1
    pair = f"{item + first} {absent - starts[item] + item + 1 + first}"
    raise rows.error(
        absent,
        f"the pair {pair} is missing ({len(present)} of {total} are listed). "
        "Add it, or read absent pairs as distance 0 with --metric precomputed.",
    )
