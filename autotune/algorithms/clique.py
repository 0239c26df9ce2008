"""Both objectives as a search for a clique: m items of which no two conflict, by being too close."""

import math
from typing import Any

import numpy as np

from autotune.algorithms.operators.conflict_search import ConflictSearch, Turns
from autotune.algorithms.operators.flips import flip_search, redrawn
from autotune.algorithms.operators.max_min_search import MaxMinSearch
from autotune.algorithms.operators.max_sum_search import MaxSumSearch
from autotune.algorithms.run.run import UNLIMITED, Run
from autotune.kernels.drop_add import FlipRule
from autotune.problem.distances import row_slices

WAIT, STAY, JITTER, REDRAW = 5, 1, 1.0, 0.3  # of the tabu search for max-sum, named as in `drop-add`


def clique(run: Run, *, tabu_share: float, **settings: Any) -> None:
    if run.instance.objective == "max-min":
        _max_min(run, Turns(**settings))
    else:
        _max_sum(run, tabu_share, Turns(**settings))


def _max_min(run: Run, turns: Turns) -> None:
    """A pair conflicts unless it is farther apart than the closest pair of the best subset."""
    best = np.flatnonzero(MaxMinSearch(run).begin().chosen)
    while True:
        best = _beat(run, best, turns)


def _beat(run: Run, best: np.ndarray, turns: Turns) -> np.ndarray:
    d, value = run.instance.matrix, run.instance.value(best)
    search = ConflictSearch(run, lambda rows: d[rows] <= value, run.m, best, turns)

    def offer(subset: np.ndarray) -> None:
        if not search.fewest:
            run.offer(subset, run.instance.value(subset))

    while search.fewest:
        search.round(offer)
    return search.best


def _max_sum(run: Run, tabu_share: float, turns: Turns) -> None:
    """A pair conflicts if it is in the lower half of the distances' range.

    On two values, the fewest conflicts are the largest sum. A tabu search on the distances themselves takes
    turns with that search, for other distances and for graphs with no clique of m items.
    """
    d, tabu = run.instance.matrix, MaxSumSearch(run, dense=True)
    least, most = _range(run)
    middle, start = least / 2 + most / 2, np.flatnonzero(run.random_subset())
    run.record.tighten(most * math.comb(run.m, 2))
    run.offer(start, run.instance.value(start))
    search = ConflictSearch(run, lambda rows: d[rows] < middle, run.m, start, turns)
    while not run.record.proved:
        moves = search.round(lambda subset: run.offer(subset, run.instance.value(subset)))
        swaps = math.ceil(moves * tabu_share / (1 - tabu_share))
        rule = FlipRule(run.m, swaps, UNLIMITED, UNLIMITED, WAIT, STAY, JITTER, False)
        flip_search(tabu, rule, run.redraw(run.flags(run.record.best()[0]), redrawn(run, REDRAW)))


def _range(run: Run) -> tuple[float, float]:
    """Of the distances between two items."""
    least, most = math.inf, -math.inf
    for rows in row_slices(run.n, run.n):
        block = run.instance.matrix[rows]
        pairs = block[np.arange(run.n) != np.arange(run.n)[rows, None]]
        least, most = min(least, pairs.min()), max(most, pairs.max())
        run.check()
    return least, most
