"""MDPLIB's layouts, and those that resemble them: counted edge lists, and OR-Library's bqp."""

import math

import numpy as np

from autotune.formats.arrays.dense import read_points
from autotune.formats.arrays.pair_lists import from_pairs
from autotune.formats.cells.words import is_count
from autotune.formats.items import Items, numbered
from autotune.formats.named.number_lines import Rows
from autotune.formats.options import ReadOptions
from autotune.formats.source import Source
from autotune.problem.distances import CELL_LIMIT, check_point_size
from autotune.problem.sparse import check_graph_size
from autotune.text import quoted

PAIR = "i j distance"


def read_pairs(source: Source, options: ReadOptions) -> Items:
    """`n m`, `n` or `n edges`, then `i j distance` lines. GKD-d ends with n lines of coordinates."""
    options.refuse_for_distances(str(source))
    line, header = source.head[0]
    if not all(map(is_count, header)):
        raise source.error(line, f'{quoted(" ".join(header))} is not "n m". Give two whole numbers.')
    n, m = int(header[0]), int(header[1]) if len(header) > 1 else None
    check_pair_count(source, line, n)
    if n < 2:
        raise source.error(line, f"n = {n}. Give at least 2 items.")
    rows, total = Rows(source, line, 3, PAIR), math.comb(n, 2)
    pairs = _all_pairs(rows, n)
    counted = m == len(pairs)  # as in Gset's graphs, and in a lone bqp problem with its diagonal
    i, j, first = pair_indices(pairs, n, rows, first=1 if counted and pairs[:, :2].all() else None)
    values = np.where(i == j, 0, pairs[:, 2]) if counted else pairs[:, 2]
    distances, listed = from_pairs(n, i, j, values, rows.error, lambda item: str(item + first))
    diagonal = "; the diagonal is left out" * (counted and bool((i == j).any()))
    labels = numbered(n) if first else None
    if listed == total:
        return Items(distances, f"{n} items; distances as given, in MDPLIB pairs{diagonal}", labels, m=m)
    _check_sparse(i, j, pairs[:, 2], n, rows, first, trusted=counted or options.wants_distances)
    reading = f"{n} items; an edge list of {listed} pairs; the other {total - listed} pairs have distance 0"
    return Items(distances, reading + diagonal, labels, m=None if counted else m)


def read_coordinates(source: Source, options: ReadOptions) -> Items:
    """Geo and Glover: `n`, the number of coordinates, then `index x y ...` lines."""
    (first_line, (count,)), (line, (dimensions,)) = source.head[:2]
    n, width = int(count), int(dimensions)
    check_point_size(n, width, f"{source}, line {first_line}")
    rows = Rows(source, line, width + 1, f"index and {width} coordinates")
    points = rows.read(n + 1)
    if len(points) != n:
        fault = f"cut off after {len(points)} of" if len(points) < n else "goes on past"
        raise rows.error(n, f"the file {'is ' * (len(points) < n)}{fault} its {n} points. Correct it, or n.")
    expected = np.arange(n) + (points[0, 0] == 1)
    for row in np.flatnonzero(points[:, 0] != expected)[:1]:
        raise rows.error(row, f"index {points[row, 0]:g} where {expected[row]} is due. Number them in order.")
    return read_points(points[:, 1:], options, str(source), numbered(n) if expected[0] else None)


def read_bqp(source: Source, options: ReadOptions, problem: int = 1) -> Items:
    """OR-Library: the number of problems, then for each `n entries` and 1-based `i j q` lines."""
    options.refuse_for_distances(str(source))
    lines = source.lines()
    line, (count,) = next(lines)
    if not 1 <= problem <= int(count):
        raise source.error(line, f"there is no problem {problem}. Choose from 1 to {count}.")
    problems = []
    for number in range(1, int(count) + 1):
        line, header = next(lines, (line, []))
        if len(header) != 2 or not all(word.isdecimal() for word in header):
            raise source.error(line, f'no "n entries" for problem {number} of {count}. Is the file cut off?')
        n, entries = map(int, header)
        check_pair_count(source, line, n)
        problems.append((line, n, entries))
        for found in range(entries):
            line, words = next(lines, (line, []))
            if len(words) != 3:
                raise source.error(line, f"problem {number} is cut off after {found} of {entries} entries.")
    line, n, entries = problems[problem - 1]
    rows = Rows(source, line, 3, "i j coefficient")
    pairs = rows.read(entries)
    i, j, _ = pair_indices(pairs, n, rows, first=1)
    distances, _ = from_pairs(
        n, i, j, np.where(i == j, 0, pairs[:, 2]), rows.error, lambda item: str(item + 1)
    )
    others = f" (for another, name it as {source.path.name}#2)" if len(problems) > 1 else ""
    reading = f"{n} items; OR-Library bqp problem {problem} of {count}{others}; the diagonal is left out"
    return Items(distances, reading, numbered(n))


def check_pair_count(source: Source, line: int, n: int) -> None:
    check_graph_size(n, f"{source}, line {line}")
    if source.line_count > CELL_LIMIT:
        raise source.error(
            line, f"more than the limit of {CELL_LIMIT:,} lines follow. Save the matrix as .npy."
        )


def _all_pairs(rows: Rows, n: int) -> np.ndarray:
    """The rows of pairs, without GKD-d's closing coordinates."""
    total = math.comb(n, 2)
    if rows.source.line_count >= total + n:
        tail = Rows(rows.source, rows.line_of(total - 1), 2, "x y")
        following = next((words for line, words in rows.source.lines() if line > tail.after), [])
        if len(following) == 2:
            if len(tail.read(n + 1)) != n:
                raise tail.error(n, f"the pairs are not followed by {n} coordinates. Is the file cut off?")
            return rows.read(total)
    return rows.read(n * n + 1)  # with both directions and the diagonal; one more is a repeat


def pair_indices(
    pairs: np.ndarray, n: int, rows: Rows, first: int | None = None
) -> tuple[np.ndarray, np.ndarray, int]:
    """Both ends of each pair, 0-based, and the number from which the file counts."""
    ends = pairs[:, 0], pairs[:, 1]
    if first is None:
        first = int(not any((end == 0).any() for end in ends) and any((end == n).any() for end in ends))
    i, j = ((np.clip(end, first, n - 1 + first)).astype(np.int32) for end in ends)
    for row in np.flatnonzero((i != ends[0]) | (j != ends[1]))[:1]:
        index = ends[0][row] if i[row] != ends[0][row] else ends[1][row]
        raise rows.error(
            row, f"index {index:g} is out of range. Give a whole one from {first} to {n - 1 + first}."
        )
    return i - first, j - first, first


def _check_sparse(
    i: np.ndarray, j: np.ndarray, values: np.ndarray, n: int, rows: Rows, first: int, trusted: bool
) -> None:
    """Tell a damaged list of all pairs from an edge list, which omits its zeros and most pairs."""
    if trusted and i[:2].any() and j[:2].any():  # it does not begin as a list of all pairs does
        return
    low, high = np.minimum(i, j).astype(np.int64), np.maximum(i, j).astype(np.int64)
    rank, total = low * n - low * (low + 1) // 2 + high - low - 1, math.comb(n, 2)
    in_order = np.array_equal(rank, np.arange(len(rank)))
    if in_order or (not trusted and np.array_equal(high * (high - 1) // 2 + low, np.arange(len(rank)))):
        raise rows.error(
            len(rank), f"the file is cut off after {len(rank)} of {total} pairs. Fetch it again."
        )
    present = np.sort(rank[low != high])
    present = present[np.append(True, present[1:] != present[:-1])[: len(present)]]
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
