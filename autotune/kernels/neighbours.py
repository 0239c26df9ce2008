"""Swaps other than the best one: the first that gains enough, and the best few."""

import numpy as np

from autotune.kernels.best_swap import Swap
from autotune.kernels.gather import gather_free
from autotune.kernels.jit import inline
from autotune.kernels.state import below
from autotune.kernels.walk import NOTHING, Walk, gain, potential

DRAWS = 8  # random pairs that are tried before a scan


@inline
def is_listed(pairs: np.ndarray, leave: int, enter: int) -> bool:
    """Whether a swap would undo one of `pairs`, whose rows are the items that left and entered."""
    listed = False
    for k in range(len(pairs)):
        listed |= (pairs[k, 0] == enter) & (pairs[k, 1] == leave)
    return listed


@inline
def first_swap_above(walk: Walk, m: int, bar: int, record: int, tabu: np.ndarray) -> Swap:
    """A random swap that gains more than `bar`, or a gain of NOTHING. Beating `record` lifts a tabu.

    Only pairs that might gain enough are tried. `state.tested` grows by the number of neighbours that
    a random scan of all of them would have tested on the way.
    """
    state, items, n = walk.state, walk.items, len(walk.chosen)
    leaving, entering = gather_free(walk, max(state.high - state.low - state.least - bar - 1, 0))
    pairs, a, b = leaving * entering, 0, 0
    state.work += leaving + entering
    tried = 0
    while tried < (DRAWS + pairs if pairs else 0):
        if tried < DRAWS:
            a, b = below(state, leaving), below(state, entering)
        elif b + 1 < entering:
            b += 1
        else:
            a, b = (a + 1) % leaving, 0
            leave = items[a]
            if state.high - potential(walk.key, leave) - walk.floor[leave] <= bar:
                b, tried = entering - 1, tried + entering - 1
        tried += 1
        state.work += 2
        leave, enter = items[a], items[n + b]
        won = gain(walk, leave, enter)
        if won > bar and (state.value + won > record or not is_listed(tabu, leave, enter)):
            state.tested += max(1, m * (n - m) * min(tried, pairs) // (pairs + 1))
            return won, leave, enter
    state.tested += m * (n - m)
    return NOTHING, 0, 0


@inline
def top_swaps(walk: Walk, top: np.ndarray, tabu: np.ndarray) -> int:
    """Fill the rows of `top` with the best swaps of free items, best first. Returns how many there are."""
    state, items, n, last = walk.state, walk.items, len(walk.chosen), len(top) - 1
    widest = state.high - state.low - state.least - NOTHING // 2
    window = int(state.window)
    while True:
        leaving, entering = gather_free(walk, window)
        for k in range(len(top)):
            top[k, 0] = NOTHING
        found, a_start, b_start = 0, below(state, leaving), below(state, entering)
        for a in range(leaving):
            leave = items[(a + a_start) % leaving]
            if state.high - potential(walk.key, leave) - walk.floor[leave] <= top[last, 0]:
                continue
            state.work += 4 * entering
            for b in range(entering):
                enter = items[n + b + b_start - entering * (b + b_start >= entering)]
                won = gain(walk, leave, enter)
                if won > top[last, 0] and not is_listed(tabu, leave, enter):
                    _insert(top, won, leave, enter)
                    found += 1
        needed = state.high - state.low - state.least - top[last, 0] - 1 if found > last else widest
        if needed <= window:
            state.window += 0.06 * (1.25 * max(needed, 0) * (found > last) - state.window)
            return min(found, len(top))
        window = needed if found > last else min(4 * min(window, widest // 4 + 1) + 1, widest)


@inline
def _insert(top: np.ndarray, won: int, leave: int, enter: int) -> None:
    k = len(top) - 1
    while k and top[k - 1, 0] < won:
        for column in range(3):
            top[k, column] = top[k - 1, column]
        k -= 1
    top[k, 0], top[k, 1], top[k, 2] = won, leave, enter
