"""Tabu search in which a swap may not be undone (Palubeckis 2007), and that descends from each record."""

from typing import NamedTuple

import numpy as np

from autotune.kernels.jit import kernel
from autotune.kernels.neighbours import first_swap_above, top_swaps
from autotune.kernels.state import may_go_on
from autotune.kernels.walk import NOTHING, Walk, keep_if_best, resume, swap


class PairRule(NamedTuple):
    m: int
    neighbours: int  # how many may be tested
    eager: bool  # take the first swap that improves the present subset, and descend by best swaps
    recent: np.ndarray  # the last swaps, as many as the tenure
    top: np.ndarray  # room for one swap


@kernel
def pair_tabu(walk: Walk, rule: PairRule, record: int, allowance: int) -> int:
    """`record` is the best value that the run knew before this search."""
    resume(walk)
    state, top, made = walk.state, rule.top, 0
    while may_go_on(state, made, allowance):
        record = max(record, state.best)
        tabu = rule.recent[: 0 if state.descending else min(state.move, len(rule.recent))]
        if state.descending and rule.eager:
            gain, leave, enter = NOTHING, 0, 0
            state.tested += rule.m * (len(walk.chosen) - rule.m)
        else:
            bar = 0 if rule.eager else record - state.value
            gain, leave, enter = first_swap_above(walk, rule.m, bar, record, tabu)
        if gain == NOTHING and top_swaps(walk, top, tabu):
            gain, leave, enter = top[0, 0], top[0, 1], top[0, 2]
        if state.descending and gain <= 0:
            state.descending = False
        elif gain == NOTHING:  # every swap is tabu
            state.done = True
        else:
            swap(walk, leave, enter, False)
            if not state.descending:
                slot = state.move % len(rule.recent)
                rule.recent[slot, 0], rule.recent[slot, 1] = leave, enter
                state.move += 1
            state.descending = state.value > record
            keep_if_best(walk)
            made += 1
        state.done |= state.tested >= rule.neighbours and not state.descending
    return made
