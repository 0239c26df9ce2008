"""Tabu search for max-sum on the distances themselves, which needs no weights and compiles quickly."""

from typing import NamedTuple

import numpy as np

from autotune.kernels.jit import kernel
from autotune.kernels.state import SearchState, below, may_go_on

NEVER = 1 << 62


class SmallWalk(NamedTuple):
    distances: np.ndarray
    floor: np.ndarray  # each item's smallest distance to another
    potential: np.ndarray  # its own score, and its distances to the subset
    subset: np.ndarray
    best: np.ndarray
    free_at: np.ndarray  # the move from which each item may enter; NEVER for a chosen one
    held_until: np.ndarray  # the move from which each place of the subset may change
    behind: np.ndarray  # alone in the array: how far the subset's value is below the best's
    state: SearchState


@kernel
def small_swaps(walk: SmallWalk, wait: int, stay: int, allowance: int) -> int:
    """The best free swap at each move. Only one that gains nothing is tabu, so it begins as a descent."""
    distances, floor, potential, subset, best, free_at, held_until, behind, state = walk
    state.work = made = 0
    while may_go_on(state, made, allowance):
        move, low = state.move, np.inf
        for k in range(len(subset)):
            if potential[subset[k]] < low and held_until[k] <= move:
                low = potential[subset[k]]
        gain, place, enter = -np.inf, 0, 0
        for i in range(len(potential)):
            if potential[i] - floor[i] > gain + low and free_at[i] <= move:
                for k in range(len(subset)):
                    own = potential[i] - potential[subset[k]] - distances[subset[k], i]
                    if own > gain and held_until[k] <= move:
                        gain, place, enter = own, k, i
                state.work += 2 * len(subset)
        leave, tabu = subset[place], gain <= 0
        added, dropped = distances[enter], distances[leave]
        for i in range(len(potential)):
            potential[i] += added[i] - dropped[i]
        subset[place], free_at[enter] = enter, NEVER
        free_at[leave] = move + 1 + tabu * (wait + below(state, wait + 1))
        held_until[place] = move + 1 + tabu * below(state, stay + 1)
        behind[0] -= gain
        if behind[0] < 0:
            behind[0] = 0
            for k in range(len(subset)):
                best[k] = subset[k]
        state.move, state.work, made = move + 1, state.work + 2 * len(potential), made + 1
    return made
