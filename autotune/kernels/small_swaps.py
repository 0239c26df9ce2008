"""Tabu search for max-sum on the distances themselves, which needs no weights and compiles quickly."""

from typing import NamedTuple

import numpy as np

from autotune.kernels.jit import inline, kernel
from autotune.kernels.lanes import choose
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
    costs: np.ndarray  # room for what each item's entry would lose
    state: SearchState


@kernel
def small_swaps(walk: SmallWalk, wait: int, stay: int, allowance: int) -> int:
    """The best free swap at each move. Only one that gains nothing is tabu, so it begins as a descent."""
    distances, floor, potential, subset, best, free_at, held_until, behind, costs, state = walk
    state.work = made = 0
    while may_go_on(state, made, allowance):
        move, top, enter = state.move, -np.inf, 0
        for i in range(len(potential)):
            costs[i] = np.inf
        for i in range(len(potential)):
            if potential[i] > top and free_at[i] <= move:
                top, enter = potential[i], i
        least = _cheapest_exit(walk, enter)[1]
        for k in range(len(subset)):  # only an exit that may cost less than that can serve a lower item
            own, row = potential[subset[k]], distances[subset[k]]
            if own + floor[subset[k]] < least and held_until[k] <= move:
                for i in range(len(row)):
                    costs[i] = min(costs[i], own + row[i])
                state.work += len(row) // 4
        gain = top - least
        for i in range(len(potential)):
            if potential[i] - costs[i] > gain and free_at[i] <= move:
                gain, enter = potential[i] - costs[i], i
        place = _cheapest_exit(walk, enter)[0]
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


@inline
def _cheapest_exit(walk: SmallWalk, item: int) -> tuple[int, float]:
    """The free place whose change for this item loses least, and that loss."""
    place, least = 0, np.inf
    for k in range(len(walk.subset)):
        member, free = walk.subset[k], walk.held_until[k] <= walk.state.move
        cost = walk.potential[member] + walk.distances[member, item] if free else np.inf
        place, least = choose(cost < least, k, place), min(least, cost)
    return place, least
