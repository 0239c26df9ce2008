"""Drop-add tabu search (Porumbel, Hao and Glover 2011), for both objectives and under quotas."""

from collections.abc import Callable
from functools import partial

import numpy as np

from autotune.algorithms.operators.flips import bounded, counts, flip_search, redrawn
from autotune.algorithms.operators.max_min_search import MaxMinSearch
from autotune.algorithms.operators.max_sum_search import MaxSumSearch
from autotune.algorithms.run.run import UNLIMITED, Run, Solution
from autotune.kernels import drop_add as flips
from autotune.kernels.farthest import rotate

Improve = Callable[[np.ndarray], Solution]


def drop_add(run: Run, *, wait: int, stay: int, jitter: float, patience: int, redraw: float) -> None:
    """Search until it stalls, then go on from the best subset with a share of its chosen items redrawn."""
    rule = flips.FlipRule(run.m, UNLIMITED, bounded(run, patience), UNLIMITED, wait, stay, jitter, False)
    start, improve = LOCAL_SEARCHES[run.instance.objective](run, rule)
    best = improve(start)
    while True:
        found = improve(run.redraw(best.chosen, redrawn(run, redraw)))
        best = found if found.value >= best.value else best


def _for_max_sum(run: Run, rule: flips.FlipRule) -> tuple[np.ndarray, Improve]:
    return run.random_subset(), partial(flip_search, MaxSumSearch(run), rule)


def _for_max_min(run: Run, rule: flips.FlipRule) -> tuple[np.ndarray, Improve]:
    search = MaxMinSearch(run)

    def improve(start: np.ndarray) -> Solution:
        search.move_to(start, run.m)
        return search.improve(rotate, rule.wait, rule.jitter, rule.patience, counts(run, start))

    return search.begin().chosen, improve


LOCAL_SEARCHES = {"max-sum": _for_max_sum, "max-min": _for_max_min}  # each gives its first start too
