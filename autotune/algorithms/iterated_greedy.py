"""Iterated greedy for max-sum (Lozano, Molina and García-Martínez 2011)."""

import math

import numpy as np

from autotune.algorithms.operators.crossover import fill_greedily
from autotune.algorithms.operators.local_search import descend
from autotune.algorithms.operators.max_sum_search import MaxSumSearch
from autotune.algorithms.run.run import Run, Solution


def tig(run: Run, *, destruction: float, acceptance: str, patience: int) -> None:
    """Remove random chosen items, add the best items greedily, and descend."""
    search, everything = MaxSumSearch(run), np.arange(run.n)[None]
    most_removed = min(math.ceil(destruction * run.m), run.m - 1)

    def rebuilt(chosen: np.ndarray, removed: int) -> Solution:
        kept = run.rng.permutation(np.flatnonzero(chosen))[removed:]
        fill_greedily(search, run.flags(kept), everything)
        found = descend(search)
        run.spend(min(max(removed, 1), run.allowance))  # an item that is put back counts as a move
        run.check()
        return found

    removed = run.m - 1 if run.start is None else 0
    present = rebuilt(run.random_subset(), removed)
    while True:
        best, failures = present.value, 0
        while failures < patience:
            found = rebuilt(present.chosen, int(run.rng.integers(1, most_removed + 1)))
            present = found if acceptance == "always" or found.value >= present.value else present
            best, failures = (found.value, 0) if found.value > best else (best, failures + 1)
        present = rebuilt(run.random_subset(), 0)
