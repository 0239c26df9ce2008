"""Tabu search for max-sum, by swaps and by flips."""

import math

import numpy as np

from autotune.algorithms.operators.flips import flip_search
from autotune.algorithms.operators.max_sum_search import MaxSumSearch
from autotune.algorithms.run.run import UNLIMITED, Solution
from autotune.kernels.drop_add import FlipRule, drop_add
from autotune.kernels.swap_tabu import RANDOM, STATIC, SwapRule, swap_tabu


class SwapTabu:
    """Wu and Hao (2013): best admissible swaps, with tenures that cycle through 1, 2, 4 and 8 units.

    Their variants keep the tenure "static", or take a "random" step of the cycle for each move.
    Under quotas, single items are dropped and added instead, as penalties for broken quotas need.
    """

    def __init__(
        self,
        search: MaxSumSearch,
        *,
        tenure: int,
        entry_share: float,
        tenure_scheme: str = "periodic",
        tenure_period: int = STATIC,
        tabu_depth: int = UNLIMITED,
        tabu_patience: int = UNLIMITED,
    ) -> None:
        self.search = search
        period = RANDOM if tenure_scheme == "random" else tenure_period
        self.rule = SwapRule(search.run.m, tabu_depth, tabu_patience, tenure, entry_share, period)
        stay = int(tenure * entry_share)
        self.flips = FlipRule(search.run.m, tabu_depth, tabu_patience, UNLIMITED, tenure, stay, 1.0, False)

    def __call__(self, start: np.ndarray) -> Solution:
        if self.search.run.quotas is not None:
            return flip_search(self.search, self.flips, start)
        self.search.move_to(start)
        return self.search.improve(swap_tabu, self.rule)


class FlipTabu:
    """The fast tabu search of Wang et al. (2012), which adds or drops one item at a time."""

    def __init__(self, search: MaxSumSearch, tenure_per_root_m: float, flips_per_item: float) -> None:
        run, self.search = search.run, search
        # The paper counts flips, of which a move has two.
        depth = math.ceil(flips_per_item * run.n / 2)
        tenure = math.ceil(tenure_per_root_m * math.sqrt(run.m) / 2)
        self.rule = FlipRule(run.m, depth, UNLIMITED, UNLIMITED, tenure, tenure, 0.0, True)

    def __call__(self, start: np.ndarray) -> Solution:
        self.search.move_to(start)
        return self.search.improve(drop_add, self.rule, None, None)
