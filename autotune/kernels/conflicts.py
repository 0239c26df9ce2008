"""Two searches for a given number of items of which no two conflict: by pair weights, and by item penalties.

An item's cost is the weight of its conflicts with the chosen items. Rows are dense, so one vector sweep a
move updates all costs and finds the lowest. An operation is a number of moves; the next one goes on from it.
"""

from typing import Any, NamedTuple

import numpy as np

from autotune.kernels import lanes
from autotune.kernels.jit import inline, kernel, signed
from autotune.kernels.lanes import BLOCK, at_most, choose, load, lowest, splat, store, width
from autotune.kernels.state import SearchState, below, may_go_on

HEAVIEST = 127  # of the weights, which have 8 bits
COUNTERS = np.dtype([(name, np.int64) for name in ("size", "pairs", "barred", "lowest", "swaps")], align=True)


class Selection(NamedTuple):
    weights: np.ndarray  # a padded row for each item, with 0 where there is no conflict; then one of zeros
    cost: np.ndarray
    barrier: int  # above every cost, and added to that of each item which may not enter
    conflicts: np.ndarray  # a row of bits for each item
    chosen: np.ndarray  # a bit for each item
    best: np.ndarray  # the same, when a full subset had `state.best` conflicts
    moved_at: np.ndarray  # each item's last move
    marks: np.ndarray  # scratch: a bit for each item
    counters: Any  # a record of COUNTERS
    state: SearchState


@kernel
def weighted_swaps(
    now: Selection, pairs: np.ndarray, period: int, heaviest: int, size: int, end: int, allowance: int
) -> int:
    """Add the cheapest item, and drop the dearer one of a random conflict, as in NuMVC (Cai et al. 2013).

    `pairs` lists the conflicts among the chosen. Their weights grow by 1 about every `period` moves.
    """
    state, counters, cost, made, n = now.state, now.counters, now.cost, 0, len(now.moved_at)
    state.work = state.done = 0
    while may_go_on(state, made, allowance):
        enter, leave, count = _cheapest(now), n, counters.pairs
        for word in range(len(now.chosen)):
            bits = now.conflicts[enter, word] & now.chosen[word]
            while bits:
                pairs[count, 0], pairs[count, 1] = 64 * word + lowest(bits), enter
                count, bits = count + 1, bits & bits - 1
        _enter(now, enter)
        if counters.size > size:
            pair = below(state, count)
            first, second, row = signed(pairs[pair, 0]), signed(pairs[pair, 1]), now.weights[enter]
            dearer = signed(cost[second]) + row[second] > signed(cost[first]) + row[first]
            leave = choose(dearer & (second != enter), second, first)
            _leave(now, leave)
        # An item stays barred for the move after it left, unless there is no other to add.
        freed = counters.barred if size + 1 < n else leave
        cost[freed] -= now.barrier * (freed < n)
        kept = 0
        for pair in range(count):
            first, second = pairs[pair, 0], pairs[pair, 1]
            pairs[kept, 0], pairs[kept, 1] = first, second
            kept += (first != leave) & (second != leave)
        counters.barred, counters.pairs = leave, kept
        _sweep(now, leave, enter)
        if counters.size == size:
            _keep_if_best(now)
            if below(state, period) == 0 and _raise_weights(now, pairs) >= heaviest:
                _halve_weights(now)
        made, state.work = made + 1, state.work + 4 * count
        state.done = state.best == 0 or state.move >= end
    return made


@kernel
def penalised_plateaus(
    now: Selection, penalty: np.ndarray, most_penalised: int, swaps: int, size: int, end: int, allowance: int
) -> int:
    """Dynamic local search (Pullan and Hoos 2006). The chosen items never conflict.

    Add the least penalised item that has no conflict, or else swap in one that has a single conflict. An item
    that left stays barred. At a dead end, or after so many `swaps`, penalise the chosen and begin anew.
    Every conflict weighs HEAVIEST, which is above every penalty.
    """
    state, counters, made, n = now.state, now.counters, 0, len(now.moved_at)
    state.work = state.done = 0
    while may_go_on(state, made, allowance):
        leave = n
        if counters.lowest >= (2 if counters.swaps < swaps else 1) * HEAVIEST:
            _penalise_and_empty(now, penalty, most_penalised)
            enter = below(state, n)
        else:
            enter = _cheapest(now)
            if counters.lowest >= HEAVIEST:
                for word in range(len(now.chosen)):
                    bits = now.conflicts[enter, word] & now.chosen[word]
                    leave = choose(bits != 0, 64 * word + lowest(bits | 1 << 63), leave)
                _leave(now, leave)
                counters.swaps += 1
        _enter(now, enter)
        _sweep(now, leave, enter)
        if counters.size == size:
            _keep_if_best(now)
        made += 1
        state.done = state.best == 0 or state.move >= end
    return made


@inline
def _cheapest(now: Selection) -> int:
    """Of the items of the lowest cost, the one that has not moved for longest."""
    item, oldest, marks = 0, 1 << 62, now.marks
    for top in range(0, len(marks), 64):
        words = 0  # a bit for each word of marks that has any, which spares a branch for each
        for word in range(top, min(top + 64, len(marks))):
            marks[word] = at_most(now.cost, word * BLOCK, now.counters.lowest)
            words |= signed(marks[word] != 0) << (word - top)
        while words:
            word = top + lowest(words)
            other = 64 * word + lowest(marks[word])
            marks[word] &= marks[word] - 1
            words &= words - (marks[word] == 0)
            item, oldest = choose(now.moved_at[other] < oldest, other, item), min(oldest, now.moved_at[other])
    return item


@inline
def _enter(now: Selection, item: int) -> None:
    now.state.move += 1
    now.chosen[item >> 6] |= 1 << (item & 63)
    now.cost[item] += now.barrier
    now.moved_at[item] = now.state.move
    now.counters.size += 1


@inline
def _leave(now: Selection, item: int) -> None:
    """It keeps its barrier."""
    now.chosen[item >> 6] &= ~(1 << (item & 63))
    now.moved_at[item] = now.state.move
    now.counters.size -= 1


@inline
def _sweep(now: Selection, leave: int, enter: int) -> None:
    cost, weights, least = now.cost, now.weights, splat(now.barrier, now.cost)
    minus, plus = leave * len(cost), enter * len(cost)
    for i in range(0, len(cost), width(cost)):
        change = lanes.subtract(load(weights, plus + i, cost), load(weights, minus + i, cost))
        costs = lanes.add(load(cost, i, cost), change)
        store(cost, i, costs)
        least = lanes.smaller(least, costs)
    now.counters.lowest = lanes.smallest(least)
    now.state.work += 60 + len(cost) // 8


@inline
def _keep_if_best(now: Selection) -> None:
    if now.counters.pairs < now.state.best:
        now.state.best = now.counters.pairs
        for word in range(len(now.best)):
            now.best[word] = now.chosen[word]


@inline
def _raise_weights(now: Selection, pairs: np.ndarray) -> int:
    """Returns the largest of them."""
    largest = 0
    for pair in range(now.counters.pairs):
        first, second = pairs[pair, 0], pairs[pair, 1]
        now.weights[first, second] = now.weights[second, first] = weight = now.weights[first, second] + 1
        now.cost[first] += 1
        now.cost[second] += 1
        largest = max(largest, weight)
    return largest


@inline
def _halve_weights(now: Selection) -> None:
    n = len(now.moved_at)
    for item in range(n):
        row, chosen = now.weights[item], now.chosen[item >> 6] >> (item & 63) & 1
        for other in range(n * chosen):
            now.cost[other] -= row[other] >> 1
        for other in range(len(row)):
            row[other] -= row[other] >> 1
    _sweep(now, n, n)
    now.state.work += n * n // 16


@inline
def _penalise_and_empty(now: Selection, penalty: np.ndarray, most_penalised: int) -> None:
    """All penalties fall once too many items have one, which adapts their delay as in Pullan (2006)."""
    for word in range(len(now.chosen)):
        while now.chosen[word]:
            item = 64 * word + lowest(now.chosen[word])
            penalty[item] = min(penalty[item] + 1, HEAVIEST - 1)
            now.chosen[word] &= now.chosen[word] - 1
    penalised = 0
    for item in range(len(penalty)):
        penalised += penalty[item] > 0
    fall = signed(penalised > most_penalised)
    for item in range(len(penalty)):
        now.cost[item] = penalty[item] = max(penalty[item] - fall, 0)
    now.counters.size = now.counters.swaps = 0
    now.state.work += len(penalty)
