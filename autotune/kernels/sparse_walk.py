"""A walk on a graph, where a move costs about the degrees of its two items.

The extreme potentials come from a tournament. For each band, every 64 items have an upper bound on their best
score, and so does every 64 of those. A bound is raised at once, and lowered only when it would win. An
outsider's score is its potential, and a chosen item's the negative of that.

Lists of candidates are cut short, and the gain from a negative edge within a swap is not looked for. So a
move is always a good one, but unlike on a matrix not always a best one.
"""

from typing import NamedTuple

import numpy as np

from autotune.kernels import lanes
from autotune.kernels.jit import inline, signed
from autotune.kernels.keys import BARRED, CHOSEN, HELD, NOTHING, OUTSIDER, potential, reach
from autotune.kernels.lanes import BLOCK, between, load, lowest, splat, width
from autotune.kernels.state import SearchState, below

MOST_LISTED = 4  # of a band's tied best items, and as many again of the next best


class Graph(NamedTuple):
    starts: np.ndarray  # where each item's edges begin; then their end, twice, for an item with none
    neighbours: np.ndarray  # sorted for each item
    weights: np.ndarray


class SparseWalk(NamedTuple):
    """The first fields are those of a `Walk`."""

    weights: Graph
    floor: np.ndarray
    key: np.ndarray
    chosen: np.ndarray
    best: np.ndarray
    items: np.ndarray
    marks: np.ndarray
    listed: np.ndarray
    tiers: np.ndarray
    free_at: np.ndarray
    wheel: np.ndarray
    state: SearchState
    block_bounds: np.ndarray  # a row for each band
    top_bounds: np.ndarray
    journal: np.ndarray  # the `state.flipped` items that have changed sides since `best`


@inline
def _row(band: int) -> int:
    """A band's row of bounds: the top two bits of its keys."""
    return (band - 1) >> 1 & 3


@inline
def raise_bounds(walk: SparseWalk, item: int) -> None:
    row = walk.key[item] >> 512 // width(walk.key) - 2 & 3
    score = potential(walk.key, item) if row & 1 else -potential(walk.key, item)
    if score > walk.block_bounds[row, item >> 6]:
        walk.block_bounds[row, item >> 6] = score
        walk.top_bounds[row, item >> 12] = max(walk.top_bounds[row, item >> 12], score)


@inline
def sweep(walk: SparseWalk, leave: int, enter: int) -> None:
    graph, state, unit = walk.weights, walk.state, reach(walk.key)
    for side in range(2):
        item, sign = enter if side else leave, 2 * side - 1
        for edge in range(graph.starts[item], graph.starts[item + 1]):
            walk.key[graph.neighbours[edge]] += sign * graph.weights[edge]
            raise_bounds(walk, graph.neighbours[edge])
        state.work += 200 + 6 * (graph.starts[item + 1] - graph.starts[item])
    for band in range(CHOSEN, OUTSIDER + 1, 2):
        score = max(best_score(walk, band), -unit)
        if band == CHOSEN:
            state.low = -score
        elif band == HELD:
            state.held_low = -score
        elif band == BARRED:
            state.barred_high = score
        else:
            state.high = score


@inline
def best_score(walk: SparseWalk, band: int) -> int:
    """Of a band; below `-reach` if it is empty."""
    blocks, tops = walk.block_bounds[_row(band)], walk.top_bounds[_row(band)]
    while True:
        best = _largest(tops, 0, len(tops))
        if best < -reach(walk.key):
            return best
        top = 0
        while not between(tops, top, best, best):
            top += BLOCK
        top += lowest(between(tops, top, best, best))
        found = between(blocks, top * BLOCK, best, best)
        while found:
            block, found = top * BLOCK + lowest(found), found & found - 1
            _measure_block(walk, block)
            if blocks[block] == best:
                return best
        tops[top] = _largest(blocks, top * BLOCK, BLOCK)


@inline
def _largest(array: np.ndarray, start: int, count: int) -> int:
    largest = load(array, start, array)
    for i in range(start + width(array), start + count, width(array)):
        largest = lanes.larger(largest, load(array, i, array))
    return lanes.largest(largest)


@inline
def _measure_block(walk: SparseWalk, block: int) -> None:
    """Make its four bounds exact."""
    key, unit = walk.key, reach(walk.key)
    low = high = barred = splat(0, key)
    held = splat(-1, key)
    for i in range(block * BLOCK, block * BLOCK + BLOCK, width(key)):
        keys = load(key, i, key)
        low, high = lanes.smaller(low, keys), lanes.larger(high, keys)
        held, barred = lanes.smaller_unsigned(held, keys), lanes.larger_unsigned(barred, keys)
    least, most = lanes.smallest(low), lanes.largest(high)
    first, last, empty = lanes.smallest_unsigned(held), lanes.largest_unsigned(barred), -2 * unit
    bounds = walk.block_bounds
    bounds[_row(CHOSEN), block] = CHOSEN * unit - least if least < -2 * unit else empty
    bounds[_row(OUTSIDER), block] = most - OUTSIDER * unit if most >= 2 * unit else empty
    bounds[_row(HELD), block] = HELD * unit - first if 0 <= first < 2 * unit - 1 else empty
    bounds[_row(BARRED), block] = last - BARRED * unit if -2 * unit <= last < 0 else empty
    walk.state.work += 30


@inline
def forget_bounds(walk: SparseWalk) -> None:
    """After keys have changed unnoted."""
    for block in range(len(walk.key) // BLOCK):
        _measure_block(walk, block)
    for row in range(4):
        for top in range(walk.block_bounds.shape[1] // BLOCK):
            walk.top_bounds[row, top] = _largest(walk.block_bounds[row], top * BLOCK, BLOCK)
    walk.state.flipped = len(walk.journal)


@inline
def weight(walk: SparseWalk, first: int, second: int) -> int:
    graph, first, second = walk.weights, signed(first), signed(second)
    edge, count = signed(graph.starts[first]), signed(graph.starts[first + 1] - graph.starts[first])
    if count == 0:
        return 0
    while count > 1:
        half = count >> 1
        edge, count = lanes.choose(graph.neighbours[edge + half] <= second, edge + half, edge), count - half
    return signed(graph.weights[edge]) if graph.neighbours[edge] == second else 0


@inline
def note_flip(walk: SparseWalk, item: int) -> None:
    if walk.state.flipped < len(walk.journal):
        walk.journal[walk.state.flipped] = item
        walk.state.flipped += 1


@inline
def save_best(walk: SparseWalk) -> None:
    if walk.state.flipped < len(walk.journal):
        for k in range(walk.state.flipped):
            walk.best[walk.journal[k]] = walk.chosen[walk.journal[k]]
    else:
        for i in range(len(walk.chosen)):
            walk.best[i] = walk.chosen[i]
    walk.state.flipped = 0


@inline
def gather_free(walk: SparseWalk, window: int) -> tuple[int, int]:
    """The best first, so that a list which is cut short has them. The widest window lists all."""
    state, n, most = walk.state, len(walk.chosen), -NOTHING if window >= -NOTHING else MOST_LISTED
    window, leaving, entering = min(window, 2 * reach(walk.key)), 0, n
    for turn in range(4 if window else 2):
        near, far = (0, 0) if turn < 2 else (1, window)
        if turn & 1:
            entering = gather(walk, OUTSIDER, state.high - far, state.high - near, entering, most)
        else:
            leaving = gather(walk, CHOSEN, state.low + near, state.low + far, leaving, most)
    return leaving, entering - n


@inline
def gather_band(
    walk: SparseWalk, band: int, low: int, high: int, leaving: int, entering: int
) -> tuple[int, int]:
    outside = _row(band) & 1
    end = gather(walk, band, low, high, entering if outside else leaving, MOST_LISTED)
    return (leaving, end) if outside else (end, entering)


@inline
def gather(walk: SparseWalk, band: int, low: int, high: int, end: int, most: int) -> int:
    """List up to `most` of a band's items with a potential in the range, from a random place on."""
    unit, stop = reach(walk.key), end + most
    low, high = max(low, -unit), min(high, unit - 2)
    if low > high:
        return end
    blocks, tops = walk.block_bounds[_row(band)], walk.top_bounds[_row(band)]
    least, luck = low if _row(band) & 1 else -high, below(walk.state, 1 << 30)
    count = len(blocks) // BLOCK
    top = (luck >> 12) % count
    for _ in range(count):
        top = top + 1 if top + 1 < count else 0
        found = _rotated(between(blocks, top * BLOCK, least, unit), luck) if tops[top] >= least else 0
        while found:
            block, found = top * BLOCK + (lowest(found) + luck & 63), found & found - 1
            bits = between(walk.key, block * BLOCK, low + band * unit, high + band * unit)
            if not bits:
                _measure_block(walk, block)
            bits = _rotated(bits, luck >> 6)
            while bits:
                walk.items[end], bits = block * BLOCK + (lowest(bits) + (luck >> 6) & 63), bits & bits - 1
                end += 1
                if end == stop:
                    return end
    return end


@inline
def _rotated(bits: int, places: int) -> int:
    unsigned, right = np.uint64(bits), np.uint64(places & 63)
    return signed(unsigned >> right | unsigned << (np.uint64(64) - right & np.uint64(63)))
