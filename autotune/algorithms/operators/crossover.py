"""Ways to make a new subset from old ones."""

import numpy as np

from autotune.algorithms.operators.max_sum_search import MaxSumSearch
from autotune.algorithms.run.run import Run, Solution
from autotune.kernels.building import add_in_turn


def greedy_crossover(search: MaxSumSearch, first: Solution, second: Solution) -> np.ndarray:
    """Wu and Hao (2013): what the parents share, then the best remaining item of each in turn."""
    shared = first.chosen & second.chosen
    choices = np.array([np.flatnonzero(parent.chosen ^ shared) for parent in (first, second)])
    return fill_greedily(search, shared, choices)


def fill_greedily(search: MaxSumSearch, part: np.ndarray, choices: np.ndarray) -> np.ndarray:
    """Fill a subset up with the best item from each row of `choices` in turn."""
    search.move_to(part)
    search.apply(add_in_turn, choices, search.run.m - np.count_nonzero(part))
    return search.walk.chosen.copy()


def random_crossover(run: Run, first: Solution, second: Solution) -> np.ndarray:
    """Freitas et al. (2014): what the parents share, filled up with random items of either."""
    child, either = first.chosen & second.chosen, np.flatnonzero(first.chosen ^ second.chosen)
    child[run.rng.permutation(either)[: len(either) // 2]] = True
    return child


def opposite(run: Run, chosen: np.ndarray) -> np.ndarray:
    """Zhou, Hao and Duval (2017): m random outsiders, or all of them and some random chosen items."""
    order = [run.rng.permutation(np.flatnonzero(side)) for side in (~chosen, chosen)]
    return run.flags(np.concatenate(order)[: run.m])
