"""The three steps of GRASP with path relinking for max-min (Resende, Martí, Gallego and Duarte 2010)."""

import numpy as np

from autotune.kernels.farthest import MaxMinWalk, add, drop, empty, keep_if_best
from autotune.kernels.jit import kernel
from autotune.kernels.state import begins, below, may_go_on, uniform


@kernel
def construct(walk: MaxMinWalk, share: float, allowance: int) -> int:
    """From a random item, add the farthest of a random `share` of the outsiders until the subset is full."""
    state, n, made = walk.state, len(walk.chosen), 0
    if begins(state):
        empty(walk)
    while may_go_on(state, made, allowance):
        best, item = -1, below(state, n)
        for _ in range(n):  # the first outsider is always in the sample
            item = item + 1 if item + 1 < n else 0
            if not walk.chosen[item] and (
                best < 0 or (walk.nearest[item] > walk.nearest[best] and uniform(state) < share)
            ):
                best = item
        add(walk, state.move, best)
        state.move += 1
        made += 1
        if state.move == len(walk.queue):
            keep_if_best(walk)
            state.done = True
    return made


@kernel
def descend(walk: MaxMinWalk, allowance: int) -> int:
    """Swap an item of a closest pair for the first outsider that is in none, until there is no such swap.

    Each swap raises the value or leaves fewer closest pairs. `walk.value` must be the present subset's.
    """
    state, n, m, made = walk.state, len(walk.chosen), len(walk.queue), 0
    begins(state)
    while may_go_on(state, made, allowance):
        place = state.move % m
        leave = enter = walk.queue[place]
        if walk.nearest[leave] == walk.value[0]:
            drop(walk, place)
            item = below(state, n)
            for _ in range(n):
                item = item + 1 if item + 1 < n else 0
                if walk.nearest[item] > walk.value[0] and not walk.chosen[item]:
                    enter = item
                    break
            add(walk, place, enter)
            keep_if_best(walk)
            made += 1
        state.move += 1
        state.tested = state.tested + 1 if enter == leave else 0
        state.done = state.tested == m
    return made


@kernel
def relink(walk: MaxMinWalk, guide: np.ndarray, steps: int, allowance: int) -> int:
    """Move towards `guide`: drop the most crowded chosen item that it lacks, and add its farthest item.

    The best of the operation is the best subset after the first. `steps` is at most the swaps to `guide`.
    """
    state, queue, nearest, made = walk.state, walk.queue, walk.nearest, 0
    if begins(state):
        walk.value[0] = -np.inf
    while may_go_on(state, made, allowance):
        place = enter = -1
        for k in range(len(queue)):
            if not guide[queue[k]] and (place < 0 or nearest[queue[k]] < nearest[queue[place]]):
                place = k
        drop(walk, place)
        for item in range(len(guide)):
            if guide[item] and not walk.chosen[item] and (enter < 0 or nearest[item] > nearest[enter]):
                enter = item
        add(walk, place, enter)
        keep_if_best(walk)
        state.move += 1
        made += 1
        state.done = state.move >= steps
    return made
