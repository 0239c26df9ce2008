"""Tabu search by swaps, from one random subset after another."""

from typing import Any

from autotune.algorithms.operators.max_sum_search import MaxSumSearch
from autotune.algorithms.operators.tabu_search import SwapTabu
from autotune.algorithms.run.run import Run


def multi_start(run: Run, **tabu: Any) -> None:
    improve = SwapTabu(MaxSumSearch(run), **tabu)
    while True:
        improve(run.random_subset())
