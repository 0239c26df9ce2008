"""Tabu search whose move is two flips, each the best for its own item, so that no pair is scanned."""

from typing import NamedTuple

import numpy as np

from autotune.kernels.closeness import Closeness, make_row
from autotune.kernels.gather import gather_band, gather_side
from autotune.kernels.jit import inline, kernel
from autotune.kernels.lanes import choose
from autotune.kernels.quota import Counts, adapt_penalties, count_in, price
from autotune.kernels.state import below, may_go_on
from autotune.kernels.tenures import capped, free_after, free_due
from autotune.kernels.walk import (
    BARRED,
    HELD,
    Walk,
    cross,
    keep_if_best,
    measure_tabu,
    potential,
    reach,
    resume,
    sweep,
)


class FlipRule(NamedTuple):
    m: int
    depth: int  # the most moves
    patience: int  # the most moves without improvement
    goal: int  # a value that ends the search
    wait: int  # the tenure of a dropped item
    stay: int  # the tenure of an added item
    jitter: float  # each tenure is lengthened by a random share, up to this
    add_first: bool


@kernel
def drop_add(
    walk: Walk, rule: FlipRule, counts: Counts | None, closeness: Closeness | None, allowance: int
) -> int:
    resume(walk)
    state, zeros, made = walk.state, len(walk.chosen), 0
    while may_go_on(state, made, allowance):
        for half in range(2):
            adding = (half == 0) == rule.add_first
            if counts is not None:
                item = _best_penalised(walk, counts, adding)
                count_in(counts, item, 1 if adding else -1)
            else:
                item = _best_flip(walk, adding, half == 1)
            if closeness is not None:
                make_row(walk, closeness, item)
            tenure, side = (rule.stay, rule.m) if adding else (rule.wait, len(walk.chosen) - rule.m)
            tenure = capped(state, tenure + below(state, int(tenure * rule.jitter) + 1), side)
            state.value += potential(walk.key, item) * (1 if adding else -1)
            cross(walk, item, True)
            free_after(walk, item, tenure)
            if half == 1:
                free_due(walk)
            sweep(walk, zeros if adding else item, item if adding else zeros)
        state.move += 1
        made += 1
        if counts is None or adapt_penalties(counts):
            keep_if_best(walk)
        tired = state.move >= rule.depth or state.move - state.improved_at >= rule.patience
        state.done = tired or state.best >= rule.goal
    return made


@inline
def _may_aspire(walk: Walk, adding: bool) -> bool:
    state = walk.state
    if adding:
        return state.barred_high > max(state.high, state.best - state.value)
    return state.held_low < min(state.low, state.value - state.best)


@inline
def _best_flip(walk: Walk, adding: bool, completes: bool) -> int:
    """A best free item; or a tabu one that is better still, and completes a new best subset."""
    state = walk.state
    if completes and _may_aspire(walk, adding):
        measure_tabu(walk)
    n = len(walk.chosen)
    if completes and _may_aspire(walk, adding):
        band, wanted = (BARRED, state.barred_high) if adding else (HELD, state.held_low)
        leaving, entering = gather_band(walk, band, wanted, wanted, 0, n)
        ties = leaving + entering - n
    else:
        ties = gather_side(walk, adding, 0)
    state.work += ties
    return walk.items[n * adding + below(state, ties)]


@inline
def _best_penalised(walk: Walk, counts: Counts, adding: bool) -> int:
    """The free item whose flip gains most after penalties.

    The extreme items come first. Only one whose penalty is lower by more than its potential falls short can
    beat them, and a second look lists those.
    """
    state, start, sign = walk.state, len(walk.chosen) * adding, 1 if adding else -1
    price(counts, sign)
    cheapest, top, best, window = np.inf, -np.inf, 0, 0
    for cost in counts.cost:
        cheapest = min(cheapest, cost)
    for _ in range(2):
        count = gather_side(walk, adding, window)
        k = below(state, count)
        for _ in range(count):
            k = k + 1 if k + 1 < count else 0
            item = walk.items[start + k]
            score = sign * potential(walk.key, item) - counts.cost[counts.cell[item]]
            top, best = max(top, score), choose(score > top, item, best)
        state.work += 4 * count
        window = int(min((state.high if adding else -state.low) - cheapest - top, 2 * reach(walk.key)))
        if window <= 0:
            break
    state.work += counts.groups.size
    return best
