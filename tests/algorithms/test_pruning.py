"""`hybrid`'s swap search among few candidates."""

from itertools import combinations

import numpy as np
import pytest

import autotune
from autotune.algorithms.operators.max_sum_search import MaxSumSearch
from autotune.algorithms.operators.weights import weigh
from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.record import Record
from autotune.algorithms.run.run import UNLIMITED, Run
from autotune.kernels.swap_tabu import SwapRule, swap_tabu


def with_conflicts(truth, n, seed=0):
    rng = np.random.default_rng(seed)
    return truth.symmetric(np.where(rng.random((n, n)) < 0.01, -3000, rng.integers(0, 100, (n, n))))


def searched(instance, share, moves):
    record = Record(instance, Budget(iterations=1), 1, lambda: False)
    search = MaxSumSearch(run := Run(instance, None, np.random.default_rng(0), record))
    search.prune(share)
    search.move_to(run.random_subset())
    work = 0
    for _ in range(moves):
        swap_tabu(search.walk, SwapRule(run.m, UNLIMITED, UNLIMITED, 7, 0.7, 100), 1)
        work += search.walk.state["work"]
    return search, work


@pytest.mark.parametrize("share", [0.01, 0.3, 0.9])
def test_the_value_stays_exact_and_other_runs_keep_their_floors(share, truth):
    d = with_conflicts(truth, 300)
    instance = autotune.load(d, 30, metric="precomputed")
    floors = weigh(instance).floor.copy()
    search, _ = searched(instance, share, 500)
    for member, total in (search.walk.chosen, "value"), (search.walk.best, "best"):
        assert member.sum() == 30
        assert search.value(int(search.walk.state[total])) == d[member][:, member].sum() / 2
    assert np.array_equal(weigh(instance).floor, floors)


def test_a_few_low_distances_no_longer_make_moves_dear(truth):
    instance = autotune.load(with_conflicts(truth, 600), 30, metric="precomputed")
    assert searched(instance, 0.3, 500)[1] < searched(instance, 0, 500)[1] / 2


@pytest.mark.parametrize("perturbation", ["random", "greedy", "couples"])
@pytest.mark.parametrize("m", [2, 5, 11])
@pytest.mark.parametrize("seed", range(3))
def test_the_most_pruning_still_reaches_the_optimum(seed, m, perturbation, truth):
    d = truth.symmetric(np.random.default_rng(seed).standard_cauchy((13, 13)))
    params = {"pruning": 0.9, "crossover_rate": 0.5, "perturbation": perturbation, "population": 3}
    result = autotune.solve(
        d, m, metric="precomputed", solver="hybrid", paper=True, params=params, iterations=5000
    )
    best = max(d[np.ix_(each, each)].sum() / 2 for each in combinations(range(13), m))
    assert result.value == pytest.approx(best)
