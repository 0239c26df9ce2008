"""Quotas during drop-add moves, as a penalty for each item by which a group is short or over.

Where quotas overlap, few swaps keep them all, so a search must pass through subsets that break some. A
group's penalty rises while it is broken, and all fall while none is.
"""

from typing import NamedTuple

import numpy as np

from autotune.kernels.jit import inline

RISE, FALL = 1.02, 0.9
MIN_PENALTY, MAX_PENALTY = 1e-3, 1e30


class Counts(NamedTuple):
    cell: np.ndarray
    groups: np.ndarray  # each cell's groups, filled up with a last one that has no bounds
    low: np.ndarray
    high: np.ndarray
    sizes: np.ndarray  # how many each group has
    penalty: np.ndarray
    step: np.ndarray  # scratch: for each group, and then for each cell, what a flip adds to the penalties
    cost: np.ndarray


@inline
def _breach(counts: Counts, group: int, change: int) -> int:
    sizes = counts.sizes[group] + change
    return max(max(counts.low[group] - sizes, sizes - counts.high[group]), 0)


@inline
def price(counts: Counts, change: int) -> float:
    """Set each cell's `cost` for one item more (+1) or fewer (-1). Returns the penalties that are due now."""
    due = 0.0
    for group in range(len(counts.sizes)):
        now = _breach(counts, group, 0)
        counts.step[group] = counts.penalty[group] * (_breach(counts, group, change) - now)
        due += counts.penalty[group] * now
    for cell in range(len(counts.cost)):
        cost = 0.0
        for k in range(counts.groups.shape[1]):
            cost += counts.step[counts.groups[cell, k]]
        counts.cost[cell] = cost
    return due


@inline
def count_in(counts: Counts, item: int, change: int) -> None:
    """Note that an item has entered (+1) or left (-1)."""
    for k in range(counts.groups.shape[1]):
        counts.sizes[counts.groups[counts.cell[item], k]] += change


@inline
def adapt_penalties(counts: Counts) -> bool:
    """Returns whether every quota is met."""
    met = True
    for group in range(len(counts.sizes)):
        if _breach(counts, group, 0):
            counts.penalty[group], met = min(counts.penalty[group] * RISE, MAX_PENALTY), False
    for group in range(len(counts.sizes) if met else 0):
        counts.penalty[group] = max(counts.penalty[group] * FALL, MIN_PENALTY)
    return met
