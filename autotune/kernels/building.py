"""Kernels that bring a walk to a new subset, by the rows in which it differs. They count no iterations."""

import numpy as np

from autotune.kernels.closeness import Closeness, make_row
from autotune.kernels.jit import SLICE, by_class, inline, kernel, signed
from autotune.kernels.sparse_walk import SparseWalk, gather
from autotune.kernels.state import begins
from autotune.kernels.walk import NOTHING, OUTSIDER, Walk, flip, potential


@kernel
def move_to(walk: Walk, subset: np.ndarray, closeness: Closeness | None, allowance: int) -> int:
    """Drops come first, so that no potential outgrows those of a full subset."""
    if begins(walk.state):
        walk.state.best = NOTHING
    state, n = walk.state, len(subset)
    for step in range(state.move, 2 * n):
        adding = step >= n
        item = step - n * adding
        if (subset[item] == adding) & (walk.chosen[item] != adding):
            if state.work >= SLICE:
                state.move = step
                return 0
            if closeness is not None:
                make_row(walk, closeness, item)
            flip(walk, item)
    state.done = True
    return 0


@inline
def _best_by_scan(walk: Walk, choices: np.ndarray) -> int:
    top, best = NOTHING, 0
    for item in choices:
        score = NOTHING if walk.chosen[item] else potential(walk.key, item)
        if score > top:
            top, best = score, item
    walk.state.work += len(choices)
    return best


def _best_on_graph(walk: SparseWalk, choices: np.ndarray) -> int:
    """Where every item is a choice, the tournament knows the best."""
    if len(choices) == len(walk.chosen) and gather(walk, OUTSIDER, walk.state.high, walk.state.high, 0, 1):
        return signed(walk.items[0])
    return _best_by_scan(walk, choices)


_best_choice = by_class({Walk: _best_by_scan, SparseWalk: _best_on_graph})


@kernel
def add_in_turn(walk: Walk, choices: np.ndarray, count: int, allowance: int) -> int:
    """Add `count` items: the best outsider of each row of `choices` in turn."""
    if begins(walk.state):
        walk.state.best = NOTHING
    state = walk.state
    while state.move < count and state.work < SLICE:
        flip(walk, _best_choice(walk, choices[state.move % len(choices)]))
        state.move += 1
    state.done = state.move == count
    return 0
