"""Simulated annealing by single flips. A price for each chosen item keeps their number near m.

Sixty-four items share a random threshold, so one vector comparison finds all of them that flip, and rejected
flips cost next to nothing. An iteration is a flip, or a stretch of items without one.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from autotune.kernels import lanes
from autotune.kernels.jit import by_class, inline, kernel, signed
from autotune.kernels.keys import CHOSEN, OUTSIDER, potential, reach
from autotune.kernels.lanes import BLOCK, between, load, lowest, store, width
from autotune.kernels.sparse_walk import SparseWalk, note_flip, save_best
from autotune.kernels.state import begins, below, may_go_on
from autotune.kernels.walk import AnyWalk, Walk

IDLE_BLOCKS = 8  # without a flip, that count as an iteration
QUANTILES = 4096
LOGISTIC = np.array([math.log((k + 0.5) / (QUANTILES - k - 0.5)) for k in range(QUANTILES)])
CHAIN = np.dtype(
    [(name, np.float64) for name in ("price", "threshold")]
    + [(name, np.int64) for name in ("excess", "block", "due", "idle")],
    align=True,
)
Chain = Any  # a record of CHAIN: the chosen items past m, and those of the present block that may still flip
DRIFT = 0.05  # the usual `drift` of a rule


class AnnealingRule(NamedTuple):
    length: int  # iterations
    temperature: float
    stiffness: float  # by which each chosen item past m raises the price
    drift: float  # the share of that rise that becomes lasting in a sweep


def _update_on_graph(walk: SparseWalk, item: int, sign: int, at_size: bool) -> None:
    state, graph = walk.state, walk.weights
    first, last = signed(graph.starts[item]), signed(graph.starts[item + 1])
    for edge in range(first, last):
        walk.key[graph.neighbours[edge]] += sign * graph.weights[edge]
    note_flip(walk, item)
    state.work += 30 + last - first
    if at_size and state.value > state.best:
        state.best = state.value
        save_best(walk)


def _update_on_matrix(walk: Walk, item: int, sign: int, at_size: bool) -> None:
    """No best subset is kept: past m + 1 chosen items a potential may wrap round, and the value with it."""
    key, weights, row = walk.key, walk.weights, item * len(walk.key)
    if sign > 0:
        for i in range(0, len(key), width(key)):
            store(key, i, lanes.add(load(key, i, key), load(weights, row + i, key)))
    else:
        for i in range(0, len(key), width(key)):
            store(key, i, lanes.subtract(load(key, i, key), load(weights, row + i, key)))
    walk.state.work += 30 + len(key) * (weights.itemsize + key.itemsize) // 32


_update = by_class({Walk: _update_on_matrix, SparseWalk: _update_on_graph})


@kernel
def anneal(walk: AnyWalk, chain: Chain, rule: AnnealingRule, allowance: int) -> int:
    """Heat-bath sweeps at one temperature. The walk's bounds are not kept up."""
    state, key, unit, made = walk.state, walk.key, reach(walk.key), 0
    begins(state)
    while may_go_on(state, made, allowance):
        if not chain.due and chain.idle < IDLE_BLOCKS:
            _next_block(walk, chain, rule)
            continue
        if chain.due:
            item, chain.due = chain.block * BLOCK + lowest(chain.due), chain.due & chain.due - 1
            sign, own = -1 if walk.chosen[item] else 1, potential(key, item)
            if sign * (chain.price + rule.stiffness * (chain.excess + sign / 2) - own) >= chain.threshold:
                continue
            walk.chosen[item], key[item] = sign > 0, own + sign * CHOSEN * unit
            state.value += sign * own
            chain.excess += sign
            _update(walk, item, sign, chain.excess == 0)
        chain.idle = 0
        made += 1
        state.move += 1
        state.done = state.move >= rule.length
    return made


@inline
def _next_block(walk: AnyWalk, chain: Chain, rule: AnnealingRule) -> None:
    key, unit = walk.key, reach(walk.key)
    chain.block += 1
    if chain.block * BLOCK >= len(key):
        chain.block, chain.price = 0, chain.price + rule.drift * rule.stiffness * chain.excess
    chain.threshold = rule.temperature * LOGISTIC[below(walk.state, QUANTILES)]
    price, edge = chain.price + rule.stiffness * chain.excess, np.float64(unit - unit // 1024)
    joining = np.int64(min(max(price - chain.threshold, -edge), edge)) - 1 + OUTSIDER * unit
    leaving = np.int64(min(max(price + chain.threshold, -edge), edge)) + 1 + CHOSEN * unit
    chain.due = between(key, chain.block * BLOCK, joining, leaving)  # round both ends of the keys
    chain.idle += 1
    walk.state.work += 10
