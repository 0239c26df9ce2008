"""Descent to a local optimum, and two ways to leave one."""

import numpy as np

from autotune.kernels.gather import gather_free
from autotune.kernels.jit import inline, kernel
from autotune.kernels.neighbours import first_swap_above, top_swaps
from autotune.kernels.state import below, may_go_on
from autotune.kernels.walk import NOTHING, Walk, keep_if_best, resume, swap

NO_PAIRS = np.zeros((0, 2), np.int64)


@inline
def _move(walk: Walk, leave: int, enter: int, tabu: bool) -> int:
    swap(walk, leave, enter, tabu)
    walk.state.move += 1
    keep_if_best(walk)
    return 1


@kernel
def descend(walk: Walk, m: int, allowance: int) -> int:
    """Make the first improving swap, in random order, until there is none."""
    resume(walk)
    made = 0
    while may_go_on(walk.state, made, allowance):
        gain, leave, enter = first_swap_above(walk, m, 0, NOTHING, NO_PAIRS)
        if gain == NOTHING:
            walk.state.done = True
        else:
            made += _move(walk, leave, enter, False)
    return made


@kernel
def shake(walk: Walk, swaps: int, allowance: int) -> int:
    """Swap random chosen items for random outsiders, each item once. `swaps` is at most min(m, n - m)."""
    resume(walk)
    state, items, n, made = walk.state, walk.items, len(walk.chosen), 0
    if state.move == 0:
        leaving, entering = gather_free(walk, -NOTHING)
        for k in range(swaps):
            a, b = k + below(state, leaving - k), n + k + below(state, entering - k)
            items[k], items[a], items[n + k], items[b] = items[a], items[k], items[b], items[n + k]
    while may_go_on(state, made, allowance):
        made += _move(walk, np.int64(items[state.move]), np.int64(items[n + state.move]), False)
        state.done = state.move >= swaps
    return made


@kernel
def perturb(walk: Walk, swaps: int, top: np.ndarray, allowance: int) -> int:
    """Palubeckis (2007): like `shake`, but each swap is drawn from the `len(top)` best."""
    resume(walk)
    state, made = walk.state, 0
    while may_go_on(state, made, allowance):
        pick = below(state, top_swaps(walk, top, NO_PAIRS))
        made += _move(walk, top[pick, 1], top[pick, 2], True)
        state.done = state.move >= swaps
    return made
