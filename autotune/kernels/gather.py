"""Listing the items whose potentials lie in a window.

One pass marks the items, and a second visits the marks. A branch on each block of the first would be
mispredicted at every find. For a few free items the first pass reads only the sweep's `ends`.
"""

from autotune.kernels import sparse_walk
from autotune.kernels.jit import by_class, inline
from autotune.kernels.lanes import BLOCK, at_least, at_most, between, choose, lowest, ones, width
from autotune.kernels.walk import CHOSEN, OUTSIDER, STRIP, Walk, reach

FEWEST_VECTORS = 16  # of keys, up to which a pass over all costs least
VECTORS_PER_MARK = 3  # a pass over so many costs as much as a look at one marked lane


def _gather_free(walk: Walk, window: int) -> tuple[int, int]:
    """List the free items within `window` of the extremes. Returns how many may leave, and may enter."""
    state, unit, n = walk.state, reach(walk.key), len(walk.chosen)
    low = min(state.low + window, unit - 1) + CHOSEN * unit
    high = max(state.high - window, -unit) + OUTSIDER * unit
    leaving, entering = _gather_ends(walk, low, high, 0, n)
    return leaving, entering - n


def _gather_band(walk: Walk, band: int, low: int, high: int, leaving: int, entering: int) -> tuple[int, int]:
    """Add a band's items with a potential from `low` to `high` to the lists, which end at these places."""
    unit = reach(walk.key)
    low, high = max(low, -unit), min(high, unit - 2)
    if low > high:
        return leaving, entering
    return _gather(walk, low + band * unit, high + band * unit, leaving, entering)


def _gather_side(walk: Walk, outside: bool, window: int) -> int:
    """List the free chosen items, or outsiders, within `window` of their extreme. Returns how many."""
    state, unit, n = walk.state, reach(walk.key), len(walk.chosen)
    low = -4 * unit if outside else min(state.low + window, unit - 1) + CHOSEN * unit
    high = max(state.high - window, -unit) + OUTSIDER * unit if outside else 4 * unit - 1
    leaving, entering = _gather_ends(walk, low, high, 0, n)
    return leaving + entering - n


def _side_on_graph(walk: sparse_walk.SparseWalk, outside: bool, window: int) -> int:
    """A list of ties is cut short."""
    start, extreme = len(walk.chosen) * outside, walk.state.high if outside else walk.state.low
    most = len(walk.chosen) if window else sparse_walk.MOST_LISTED
    return (
        sparse_walk.gather(
            walk, OUTSIDER if outside else CHOSEN, extreme - window, extreme + window, start, most
        )
        - start
    )


gather_free = by_class({Walk: _gather_free, sparse_walk.SparseWalk: sparse_walk.gather_free})
gather_side = by_class({Walk: _gather_side, sparse_walk.SparseWalk: _side_on_graph})
gather_band = by_class({Walk: _gather_band, sparse_walk.SparseWalk: sparse_walk.gather_band})


@inline
def _mark_lanes(walk: Walk, low: int, high: int) -> tuple[int, int]:
    """Mark the `ends` up to `low` and from `high` on. Returns how many, and a bit for each word with any."""
    half, count, words = len(walk.ends) // BLOCK // 2, 0, 0
    for word in range(half):
        walk.marks[word] = lows = at_most(walk.ends, word * BLOCK, low)
        walk.marks[half + word] = highs = at_least(walk.ends, (half + word) * BLOCK, high)
        count += ones(lows) + ones(highs)
        words |= (lows != 0) << word | (highs != 0) << half + word
    return count, words


@inline
def _gather_ends(walk: Walk, low: int, high: int, leaving: int, entering: int) -> tuple[int, int]:
    """List the keys up to `low` and those from `high` on, from the lanes in which the sweep saw any."""
    key, marks, items, lanes = walk.key, walk.marks, walk.items, width(walk.key)
    half, count, words = len(walk.ends) // BLOCK // 2, len(key), 0
    if len(key) > FEWEST_VECTORS * lanes and 2 * half <= BLOCK:
        count, words = _mark_lanes(walk, low, high)
    if count * lanes * VECTORS_PER_MARK > len(key):
        return _gather(walk, high, low, leaving, entering)  # this range wraps round
    for _ in range(count):
        word = lowest(words)
        bits = marks[word]
        marks[word] = bits & bits - 1
        words &= words - (bits & bits - 1 == 0)
        upper = word >= half
        place = (word - half * upper) * BLOCK + lowest(bits)
        first, end = (place & -lanes) * STRIP + (place & lanes - 1), choose(upper, entering, leaving)
        bound, found = choose(upper, high, low + 1), 0
        for k in range(STRIP):
            found |= (key[first + k * lanes] >= bound) << k
        found ^= choose(upper, 0, (1 << STRIP) - 1)
        while found:
            items[end], end, found = first + lowest(found) * lanes, end + 1, found & found - 1
        leaving, entering = choose(upper, leaving, end), choose(upper, end, entering)
    return leaving, entering


@inline
def _gather(walk: Walk, low: int, high: int, leaving: int, entering: int) -> tuple[int, int]:
    key, marks, items = walk.key, walk.marks, walk.items
    for word in range(len(key) // BLOCK):
        marks[word] = between(key, word * BLOCK, low, high)
    for first in range(0, len(marks), BLOCK):
        words = between(marks, first, 1, -1)
        while words:
            word, words = first + lowest(words), words & words - 1
            bits = marks[word]
            while True:
                item, bits = word * BLOCK + lowest(bits), bits & bits - 1
                chosen = walk.chosen[item]
                items[leaving] = items[entering] = item
                leaving, entering = leaving + chosen, entering + 1 - chosen
                if not bits:
                    break
    return leaving, entering
