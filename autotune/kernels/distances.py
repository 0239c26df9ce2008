"""Distances from one item to many, in vector instructions.

A kernel gives the raw distance, such as the sum of squares. It rises with the true one, so max-min searches
compare it as it is. A space holds the items in one of four forms.
"""

import math
from typing import NamedTuple

import numpy as np

from autotune.kernels.jit import by_class, inline, kernel, reordered
from autotune.kernels.lanes import ones

TERMS = ("sqeuclidean", "cityblock", "chebyshev", "hamming", "jaccard", "gower", "cosine")
SQUARED, ABSOLUTE, LARGEST, UNEQUAL, JACCARD, GOWER, COSINE = range(len(TERMS))


class Narrow(NamedTuple):
    """Few columns. A vector runs across the targets, and sums the columns in their order."""

    rows: np.ndarray
    term: int


class Wide(NamedTuple):
    """Many columns, in single or double precision. A vector runs along the rows."""

    rows: np.ndarray
    scales: np.ndarray  # for the cosine: one over each row's length
    term: int


class Packed(NamedTuple):
    """Bits, 64 to a word."""

    words: np.ndarray
    counts: np.ndarray  # of the bits that each row has set
    width: int
    term: int


class Stored(NamedTuple):
    matrix: np.ndarray


Space = Narrow | Wide | Packed | Stored


class Targets(NamedTuple):
    """Items to measure against."""

    items: np.ndarray
    columns: np.ndarray  # their rows transposed, for a narrow space; with no rows for the others


def _narrow(space: Narrow, item: int, targets: Targets, start: int, out: np.ndarray) -> None:
    for j in range(len(out)):
        out[j] = 0.0
    for c in range(space.rows.shape[1]):
        own, column = space.rows[item, c], targets.columns[c, start:]
        if space.term == SQUARED:
            for j in range(len(out)):
                out[j] += (own - column[j]) * (own - column[j])
        elif space.term == ABSOLUTE:
            for j in range(len(out)):
                out[j] += abs(own - column[j])
        else:
            for j in range(len(out)):
                out[j] = max(out[j], abs(own - column[j]))


def _wide(space: Wide, item: int, targets: Targets, start: int, out: np.ndarray) -> None:
    rows, others = space.rows, targets.items[start:]
    fours = len(out) & -4 if space.term == COSINE or space.term == SQUARED else 0
    for j in range(0, fours, 4):
        _along_four(rows, item, others[j:], space.term, out[j:])
    for j in range(fours, len(out)):
        out[j] = _along(rows[item], rows[others[j]], space.term)
    for j in range(len(out) if space.term == COSINE else 0):
        out[j] = max(0.0, 2 - 2 * out[j] * space.scales[item] * space.scales[others[j]])


@reordered
def _along_four(rows: np.ndarray, item: int, others: np.ndarray, term: int, out: np.ndarray) -> None:
    """The usual two metrics of embeddings, with one load of the item's row for four others."""
    a, p, q, r, s = rows[item], rows[others[0]], rows[others[1]], rows[others[2]], rows[others[3]]
    first = second = third = fourth = a.dtype.type(0)
    if term == COSINE:
        for c in range(len(a)):
            first += a[c] * p[c]
            second += a[c] * q[c]
            third += a[c] * r[c]
            fourth += a[c] * s[c]
    else:
        for c in range(len(a)):
            first += (a[c] - p[c]) * (a[c] - p[c])
            second += (a[c] - q[c]) * (a[c] - q[c])
            third += (a[c] - r[c]) * (a[c] - r[c])
            fourth += (a[c] - s[c]) * (a[c] - s[c])
    out[0], out[1], out[2], out[3] = first, second, third, fourth


@reordered
def _along(a: np.ndarray, b: np.ndarray, term: int) -> float:
    total = divisor = zero = a.dtype.type(0)
    one = a.dtype.type(1)
    if term == COSINE:
        for c in range(len(a)):
            total += a[c] * b[c]
    elif term == SQUARED:
        for c in range(len(a)):
            total += (a[c] - b[c]) * (a[c] - b[c])
    elif term == ABSOLUTE:
        for c in range(len(a)):
            total += abs(a[c] - b[c])
    elif term == UNEQUAL:
        for c in range(len(a)):
            total += one if a[c] != b[c] else zero
        return np.float64(total) / len(a)
    elif term == JACCARD:
        for c in range(len(a)):
            total += abs(a[c] - b[c])
            divisor += a[c] if a[c] > b[c] else b[c]
    else:
        for c in range(len(a)):
            difference = abs(a[c] - b[c])  # NaN where either is missing, and then both tests below fail
            total += difference if difference < one else one if difference >= one else zero
            divisor += one if difference >= zero else zero
    return np.float64(total) / divisor if divisor > 0 else np.float64(total)


def _packed(space: Packed, item: int, targets: Targets, start: int, out: np.ndarray) -> None:
    a, own = space.words[item], space.counts[item]
    for j in range(len(out)):
        b, other, both = space.words[targets.items[start + j]], space.counts[targets.items[start + j]], 0
        for word in range(len(a)):
            both += ones(a[word] & b[word])
        differing = own + other - 2 * both
        if space.term == JACCARD:
            out[j] = differing / max(differing + both, 1)
        elif space.term == COSINE:
            out[j] = max(0.0, 2 - 2 * both / math.sqrt(own * other))
        else:
            out[j] = differing / space.width if space.term == UNEQUAL else differing


def _stored(space: Stored, item: int, targets: Targets, start: int, out: np.ndarray) -> None:
    row = space.matrix[item]
    for j in range(len(out)):
        out[j] = row[targets.items[start + j]]


# measure(space, item, targets, start, out) fills `out` with the raw distances to the targets from `start` on.
measure = by_class({Narrow: _narrow, Wide: _wide, Packed: _packed, Stored: _stored})


@inline
def set_target(space: Space, targets: Targets, place: int, item: int) -> None:
    targets.items[place] = item
    for c in range(len(targets.columns)):
        targets.columns[c, place] = space[0][item, c]


@kernel
def fill_block(
    space: Space, items: np.ndarray, targets: Targets, tile: int, root: bool, out: np.ndarray
) -> None:
    """`tile` targets at a time, which stay in the cache while all the items pass by.

    With `root`, square roots are taken: twice as fast as NumPy takes them.
    """
    for start in range(0, out.shape[1], tile):
        for i in range(len(items)):
            part = out[i, start : start + tile]
            measure(space, items[i], targets, start, part)
            for j in range(len(part) if root else 0):
                part[j] = math.sqrt(part[j])


@kernel
def survey(
    space: Space,
    items: np.ndarray,
    targets: Targets,
    cutoffs: tuple[float, float],
    scratch: np.ndarray,
    out: np.ndarray,
) -> int:
    """Each item's smallest, second smallest and total raw distance to the targets, and the nearest's place.

    An item is given up once the first two are at their cutoffs or below. Returns the distances taken.
    """
    work = 0
    for i in range(len(items)):
        first, second, total, nearest, start = np.inf, np.inf, 0.0, 0, 0
        while start < len(targets.items) and (first > cutoffs[0] or second > cutoffs[1]):
            part = scratch[: len(targets.items) - start]
            measure(space, items[i], targets, start, part)
            total += _sum(part)
            for j in range(len(part) if any_below(part, second) else 0):
                if part[j] < second:
                    nearest = start + j if part[j] < first else nearest
                    first, second = min(first, part[j]), max(first, part[j])
            start += len(part)
        out[i, 0], out[i, 1], out[i, 2], out[i, 3] = first, second, total, nearest
        work += start
    return work


@inline
def any_below(numbers: np.ndarray, limit: float) -> bool:
    """A count runs in vector instructions, where a minimum of reals does not."""
    count = 0
    for j in range(len(numbers)):
        count += numbers[j] < limit
    return count > 0


@reordered
def _sum(numbers: np.ndarray) -> float:
    total = 0.0
    for j in range(len(numbers)):
        total += numbers[j]
    return total
