"""Tabu search over swaps (Wu and Hao 2013): every move is a best admissible one."""

from typing import NamedTuple

from autotune.kernels.best_swap import best_free_swap, best_swap_above
from autotune.kernels.jit import kernel
from autotune.kernels.state import below, may_go_on
from autotune.kernels.tenures import capped, free_after, free_due
from autotune.kernels.walk import Walk, cross, keep_if_best, resume, sweep

RANDOM, STATIC = 0, 1 << 62  # periods: a random step of the cycle for each move, or only ever the first


class SwapRule(NamedTuple):
    m: int
    depth: int  # the most moves
    patience: int  # the most moves without improvement
    tenure: int
    entry_share: float
    period: int


@kernel
def swap_tabu(walk: Walk, rule: SwapRule, allowance: int) -> int:
    resume(walk)
    state, made = walk.state, 0
    while may_go_on(state, made, allowance):
        step = 1 + (below(state, 15) if rule.period == RANDOM else state.move // rule.period % 15)
        gain, leave, enter = best_swap_above(walk, best_free_swap(walk), state.best - state.value)
        wait = rule.tenure * (step & -step)  # 1, 2, 1, 4, 1, 2, 1, 8, 1, 2, 1, 4, 1, 2, 1
        cross(walk, leave, True)
        cross(walk, enter, True)
        free_after(walk, leave, capped(state, wait, len(walk.chosen) - rule.m))
        free_after(walk, enter, capped(state, int(wait * rule.entry_share), rule.m))
        free_due(walk)
        sweep(walk, leave, enter)
        state.value += gain
        state.move += 1
        made += 1
        keep_if_best(walk)
        state.done = state.move >= rule.depth or state.move - state.improved_at >= rule.patience
    return made
