"""Max-min moves on the distances themselves: add the item that is farthest from the chosen items."""

from typing import NamedTuple

import numpy as np

from autotune.kernels.jit import SLICE, inline, kernel
from autotune.kernels.quota import Counts, count_in, price
from autotune.kernels.state import SearchState, begins, below, may_go_on
from autotune.kernels.tenures import capped


class MaxMinWalk(NamedTuple):
    distances: np.ndarray
    queue: np.ndarray  # the chosen items; the oldest is at `state.move` modulo m
    chosen: np.ndarray
    nearest: np.ndarray  # each item's distance to the nearest other chosen item
    total: np.ndarray  # and the sum of its distances to the chosen items
    free_at: np.ndarray  # the move from which an item may enter
    best: np.ndarray  # the best queue of this operation
    value: np.ndarray  # its value, alone in the array
    state: SearchState


@kernel
def fill(walk: MaxMinWalk, given: int, allowance: int) -> int:
    """Start afresh from the first `given` items of the queue, and fill it up with farthest items."""
    state, queue = walk.state, walk.queue
    if begins(state):
        empty(walk)
    while state.move < len(queue) and state.work < SLICE:
        add(walk, state.move, queue[state.move] if state.move < given else _farthest(walk, None, 0.0, 0))
        state.move += 1
    if state.move == len(queue):
        keep_if_best(walk)
        state.done = True
    return 0


@kernel
def rotate(
    walk: MaxMinWalk, wait: int, jitter: float, patience: int, counts: Counts | None, allowance: int
) -> int:
    """Porumbel, Hao and Glover (2011): drop the oldest item, and add the farthest. Follows `fill`."""
    state, m, made = walk.state, len(walk.queue), 0
    begins(state)
    while may_go_on(state, made, allowance):
        place = state.move % m
        oldest = walk.queue[place]
        drop(walk, place)
        tenure = wait + below(state, int(wait * jitter) + 1)
        walk.free_at[oldest] = state.move + 1 + capped(state, tenure, len(walk.chosen) - m)
        due = 0.0
        if counts is not None:
            count_in(counts, oldest, -1)
            due = price(counts, 1)
        add(walk, place, _farthest(walk, counts, due, oldest))
        if counts is not None:
            count_in(counts, walk.queue[place], 1)
        state.move += 1
        made += 1
        keep_if_best(walk)
        state.done = state.move - state.improved_at >= patience
    return made


@inline
def empty(walk: MaxMinWalk) -> None:
    walk.value[0] = -np.inf
    for i in range(len(walk.chosen)):
        walk.chosen[i], walk.nearest[i], walk.total[i], walk.free_at[i] = False, np.inf, 0, 0


@inline
def _farthest(walk: MaxMinWalk, counts: Counts | None, due: float, otherwise: int) -> int:
    """The free outsider farthest from its nearest chosen item; of equals, the one with the largest sum."""
    far, total, best = -np.inf, -np.inf, otherwise
    for i in range(len(walk.chosen)):
        if walk.nearest[i] >= far and not walk.chosen[i] and walk.free_at[i] <= walk.state.move:
            if counts is not None and counts.cost[counts.cell[i]] > -due:  # it would leave a quota broken
                continue
            if walk.nearest[i] > far or walk.total[i] > total:
                far, total, best = walk.nearest[i], walk.total[i], i
    return best


@inline
def add(walk: MaxMinWalk, place: int, item: int) -> None:
    row, nearest, total = walk.distances[item], walk.nearest, walk.total
    own = nearest[item]
    for i in range(len(row)):
        nearest[i] = row[i] if row[i] < nearest[i] else nearest[i]
        total[i] += row[i]
    walk.queue[place], walk.chosen[item], nearest[item] = item, True, own
    walk.state.work += 2 * len(row)


@inline
def drop(walk: MaxMinWalk, place: int) -> None:
    queue, nearest, item = walk.queue, walk.nearest, walk.queue[place]
    row, walk.chosen[item] = walk.distances[item], False
    for i in range(len(row)):
        walk.total[i] -= row[i]
    for i in range(len(row)):
        if row[i] == nearest[i] and i != item:  # read down a column: the chosen items' rows are in the cache
            closest = np.inf
            for other in queue:
                if other != item and other != i:
                    closest = min(closest, walk.distances[other, i])
                    if closest == row[i]:  # a tie, which is common, and cannot be beaten
                        break
                walk.state.work += 3
            nearest[i] = closest
    walk.state.work += 2 * len(row)


@inline
def keep_if_best(walk: MaxMinWalk) -> None:
    value = np.inf
    for item in walk.queue:
        value = min(value, walk.nearest[item])
    if value > walk.value[0]:
        walk.value[0], walk.state.improved_at = value, walk.state.move
        for place in range(len(walk.queue)):
            walk.best[place] = walk.queue[place]
