"""The search among few points, against brute force, a long search and plain NumPy."""

import itertools

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import autotune
from autotune.problem.generators import generate
from autotune.problem.metrics import METRICS, numpy_sum
from autotune.problem.points import Points
from benchmarks.speed.small_call import measure


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("time", [None, 0.004])
def test_value_and_bound_are_true_with_a_bonus_and_fixed_items(seed, time, monkeypatch):
    monkeypatch.setattr("autotune.algorithms.bounds.exact.LONGEST", 0)
    rng = np.random.default_rng(seed)
    points, bonus, m = rng.random((16, 30)), rng.random(16), 4 + 2 * seed
    result = autotune.solve(points, m, bonus=bonus, include=[3], extend=[0], time=time, seed=seed)
    d = cdist(points, points)

    def value(subset):
        return d[np.ix_(subset, subset)].sum() / 2 + d[0, subset].sum() + bonus[subset].sum()

    best = max(value(list(each)) for each in itertools.combinations(range(1, 16), m) if 3 in each)
    assert (result.solver, len(set(result.indices))) == ("swaps", m) and 3 in result.indices
    assert result.value == pytest.approx(value(result.indices)) == pytest.approx(best)
    assert result.bound >= best * (1 - 1e-14)


@pytest.mark.parametrize("family", ["gkd", "clustered", "fingerprints"])
def test_it_ends_with_the_value_of_a_long_run(family):
    instance = generate(family, 200, 10)
    assert autotune.solve(instance).value >= autotune.solve(instance, iterations=100_000).value


@pytest.mark.parametrize("seed", range(5))
def test_it_is_never_below_greedy_picking_with_swaps(seed):
    assert measure(seed)[-1]


@pytest.mark.parametrize(
    "asked", [{"iterations": 50}, {"time": 0.02}, {"jobs": 2}, {"solver": "tabu", "time": 0.001}]
)
def test_what_is_asked_for_goes_to_a_card(asked):
    assert autotune.solve(generate("gkd", 100, 10), **asked).solver != "swaps"


@pytest.mark.parametrize(("metric", "n"), list(itertools.product(["euclidean", "manhattan"], [2, 9, 150])))
def test_every_way_to_sum_columns_gives_the_same_bits(metric, n):
    points, term = (
        Points.of(np.random.default_rng(n).normal(size=(n, 300)), METRICS[metric]),
        METRICS[metric].term,
    )
    in_order = sum(np.abs(np.subtract.outer(c, c)) ** (1 + (metric == "euclidean")) for c in points.values.T)
    assert np.array_equal(numpy_sum(points.values, points.values, term), in_order)
    assert np.array_equal(points.matrix(), METRICS[metric].finish(in_order))
