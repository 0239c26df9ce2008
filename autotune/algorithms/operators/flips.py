"""What the tabu searches that drop and add single items share."""

import math

import numpy as np

from autotune.algorithms.operators.max_sum_search import MaxSumSearch
from autotune.algorithms.run.run import UNLIMITED, Run, Solution
from autotune.kernels import drop_add as flips
from autotune.kernels.quota import Counts


def flip_search(search: MaxSumSearch, rule: flips.FlipRule, start: np.ndarray) -> Solution:
    """One tabu search for max-sum. A start that breaks the quotas is repaired first."""
    search.move_to(start := search.run.repaired(start))
    penalty = max(1.0, -float(search.walk.state["least"]))  # about half the range of the weights
    return search.improve(flips.drop_add, rule, counts(search.run, start, penalty), None)


def bounded(run: Run, patience: int) -> int:
    """A small instance is soon seen through, and a longer search of it only cycles."""
    return min(patience, 4 * run.m * (run.n - run.m))


def redrawn(run: Run, share: float) -> int:
    """How many chosen items to redraw. It takes two at least to change the mix where quotas are exact."""
    return int(run.rng.integers(2, max(2, math.ceil(share * run.m)) + 1))


def counts(run: Run, chosen: np.ndarray, penalty: float = 1.0) -> Counts | None:
    """The quotas as kernels keep them, for a subset that meets them. Penalties start at this one."""
    if (quotas := run.quotas) is None:
        return None
    groups = len(quotas.low)
    return Counts(
        quotas.cell,
        quotas.groups,
        low=np.append(quotas.low[:-1], -UNLIMITED),
        high=np.append(quotas.high[:-1], UNLIMITED),
        sizes=quotas.counts(np.flatnonzero(chosen)),
        penalty=np.full(groups, penalty),
        step=np.zeros(groups),
        cost=np.zeros(len(quotas.groups)),
    )
