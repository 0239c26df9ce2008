"""A subset with every item's key kept up to date, on a matrix or on a graph.

On a matrix, the one sweep that updates the keys also finds the extremes that a move needs.
"""

from typing import Any, NamedTuple

import numpy as np

from autotune.kernels import lanes, sparse_walk
from autotune.kernels.jit import by_class, inline, signed
from autotune.kernels.keys import BARRED, CHOSEN, HELD, NOTHING, OUTSIDER, potential, potential_limit, reach
from autotune.kernels.lanes import BLOCK, aligned, load, padded, splat, store, width
from autotune.kernels.sparse_walk import SparseWalk
from autotune.kernels.state import SearchState, begins, new_state

TIERS = 12
STRIP = 8  # vectors of keys
WHEEL = 1024  # above every tenure


class Walk(NamedTuple):
    weights: np.ndarray  # a padded row for each item, and then one of zeros
    floor: np.ndarray  # each item's smallest weight
    key: np.ndarray
    chosen: np.ndarray
    best: np.ndarray  # the chosen items when the value was `state.best`
    items: np.ndarray  # scratch: candidates to leave and, in the second half, to enter
    marks: np.ndarray  # scratch: a bit for each item
    listed: np.ndarray  # scratch: candidates to enter, each with its potential
    tiers: np.ndarray  # scratch: where each tier of them ends
    free_at: np.ndarray  # the move after which each item's tabu ends
    wheel: np.ndarray  # the first entry that is due at each move; then each entry's item and successor
    state: SearchState
    ends: np.ndarray  # for each strip of keys, the smallest in each lane; in the second half, the largest


AnyWalk = Walk | SparseWalk


def row_length(n: int) -> int:
    """Whole strips, for keys of any width."""
    return -(-n // (STRIP * 32)) * STRIP * 32


def new_buffers(n: int, key_type: Any, rng: np.random.Generator) -> dict[str, Any]:
    """The fields of both kinds of walk. A key past n is that of a held chosen item, never worth dropping."""
    key = aligned((row_length(n),), key_type)
    key[:] = (HELD + 1) * (potential_limit(key_type) + 2) - 1
    return {
        "key": key,
        "chosen": np.zeros(n, np.bool_),
        "best": np.zeros(n, np.bool_),
        "items": np.zeros(2 * n + 1, np.uint32),
        "marks": aligned((padded(row_length(n) // BLOCK),), np.int64),
        "listed": np.zeros(2 * n, np.int64),
        "tiers": np.zeros(TIERS, np.int64),
        "free_at": np.zeros(n, np.int64),
        "wheel": np.zeros(5 * WHEEL, np.int32),
        "state": new_state(rng),
    }


def new_walk(
    weights: np.ndarray, floor: np.ndarray, most: int, key_type: Any, rng: np.random.Generator
) -> Walk:
    """`most` is the largest weight."""
    ends = aligned((2 * padded(row_length(len(floor)) // STRIP),), key_type)
    walk = Walk(weights, floor, **new_buffers(len(floor), key_type, rng), ends=ends)
    walk.state["least"], walk.state["spread"] = floor.min(), max(most, 0) - min(floor.min(), 0)
    empty(walk)
    return walk


def empty(walk: Walk) -> None:
    """Make the subset the empty one."""
    walk.key[: len(walk.chosen)] = OUTSIDER * (potential_limit(walk.key.dtype) + 2)
    walk.chosen[:] = False
    walk.state["value"], walk.state["done"] = 0, True


def _sweep(walk: Walk, leave: int, enter: int) -> None:
    """Take one row of weights from the keys, add another, and note the extreme free potentials."""
    key, weights, state, unit = walk.key, walk.weights, walk.state, reach(walk.key)
    minus, plus, low, high = leave * len(key), enter * len(key), splat(0, key), splat(0, key)
    for place in range(0, len(key) // STRIP, width(key)):
        least = most = splat(0, key)
        for k in range(STRIP):
            i = place * STRIP + k * width(key)
            change = lanes.subtract(load(weights, plus + i, key), load(weights, minus + i, key))
            keys = lanes.add(load(key, i, key), change)
            store(key, i, keys)
            least, most = lanes.smaller(least, keys), lanes.larger(most, keys)
        store(walk.ends, place, least)
        store(walk.ends, len(walk.ends) // 2 + place, most)
        low, high = lanes.smaller(low, least), lanes.larger(high, most)
    state.low = lanes.smallest(low) - CHOSEN * unit
    state.high = lanes.largest(high) - OUTSIDER * unit
    state.held_low = max(state.held_low - state.spread, -unit)
    state.barred_high = min(state.barred_high + state.spread, unit)
    state.work += 100 + len(key) * (weights.itemsize + key.itemsize) // 32


def _measure_tabu(walk: Walk) -> None:
    """Make the bounds on the tabu items' potentials exact. Aspiration is rare, so that is seldom needed."""
    key, state, unit = walk.key, walk.state, reach(walk.key)
    held, barred = splat(-1, key), splat(0, key)
    for i in range(0, len(key), width(key)):
        keys = load(key, i, key)
        held, barred = lanes.smaller_unsigned(held, keys), lanes.larger_unsigned(barred, keys)
    # Where no item is tabu, these two come from another band, and are brought to the edge of their own.
    held_key, barred_key = lanes.smallest_unsigned(held), lanes.largest_unsigned(barred)
    state.held_low = min(held_key - HELD * unit, unit) if held_key >= 0 else unit
    state.barred_high = max(barred_key - BARRED * unit, -unit) if barred_key < 0 else -unit
    state.work += len(key) * key.itemsize // 64


def _widen_tabu_bounds(walk: Walk, item: int, band: int) -> None:
    state, own = walk.state, potential(walk.key, item)
    state.held_low = min(state.held_low, own) if band == HELD else state.held_low
    state.barred_high = max(state.barred_high, own) if band == BARRED else state.barred_high


def _raise_bounds(walk: SparseWalk, item: int, band: int) -> None:
    sparse_walk.raise_bounds(walk, item)


def _weight(walk: Walk, first: int, second: int) -> int:
    return signed(walk.weights[first, second])


def _save_best(walk: Walk) -> None:
    for i in range(len(walk.chosen)):
        walk.best[i] = walk.chosen[i]


def _nothing_for_item(walk: Walk, item: int) -> None:
    pass


def _nothing(walk: Walk) -> None:
    pass


sweep = by_class({Walk: _sweep, SparseWalk: sparse_walk.sweep})
weight = by_class({Walk: _weight, SparseWalk: sparse_walk.weight})
measure_tabu = by_class({Walk: _measure_tabu, SparseWalk: _nothing})
_save = by_class({Walk: _save_best, SparseWalk: sparse_walk.save_best})
_note_band = by_class({Walk: _widen_tabu_bounds, SparseWalk: _raise_bounds})
_note_flip = by_class({Walk: _nothing_for_item, SparseWalk: sparse_walk.note_flip})
_note_all = by_class({Walk: _nothing, SparseWalk: sparse_walk.forget_bounds})


@inline
def set_band(walk: AnyWalk, item: int, band: int) -> None:
    walk.key[item] = potential(walk.key, item) + band * reach(walk.key)
    _note_band(walk, item, band)


@inline
def gain(walk: AnyWalk, leave: int, enter: int) -> int:
    return potential(walk.key, enter) - potential(walk.key, leave) - weight(walk, leave, enter)


@inline
def cross(walk: AnyWalk, item: int, tabu: bool) -> None:
    """Put an item on the other side. A sweep must follow."""
    walk.chosen[item] = entering = not walk.chosen[item]
    set_band(walk, item, (HELD if tabu else CHOSEN) if entering else (BARRED if tabu else OUTSIDER))
    _note_flip(walk, item)


@inline
def swap(walk: AnyWalk, leave: int, enter: int, tabu: bool) -> None:
    walk.state.value += gain(walk, leave, enter)
    cross(walk, leave, tabu)
    cross(walk, enter, tabu)
    sweep(walk, leave, enter)


@inline
def flip(walk: AnyWalk, item: int) -> None:
    """Add an outsider, or drop a chosen item."""
    entering, zeros = not walk.chosen[item], len(walk.chosen)
    walk.state.value += potential(walk.key, item) * (1 if entering else -1)
    cross(walk, item, False)
    sweep(walk, zeros if entering else item, item if entering else zeros)


@inline
def keep_if_best(walk: AnyWalk) -> None:
    state = walk.state
    if state.value > state.best:
        state.best, state.improved_at = state.value, state.move
        _save(walk)


@inline
def resume(walk: AnyWalk) -> None:
    """Start a slice; and a new operation, with nothing tabu, if the last one is done."""
    state, key, unit = walk.state, walk.key, reach(walk.key)
    if begins(state):
        for i in range(len(walk.chosen)):
            key[i] = potential(key, i) + (CHOSEN if walk.chosen[i] else OUTSIDER) * unit
        for slot in range(WHEEL):
            walk.wheel[slot] = 0
        _note_all(walk)
        sweep(walk, len(walk.chosen), len(walk.chosen))
        state.best = NOTHING
        keep_if_best(walk)
