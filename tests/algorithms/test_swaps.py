"""The search among few points, against brute force, a long search and plain NumPy."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import autotune
from autotune.algorithms.swaps import _Search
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
    assert result.value == pytest.approx(value(result.indices))
    assert time or result.value == pytest.approx(best)
    assert (time and result.bound is None) or result.bound >= best * (1 - 1e-14)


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
def test_what_is_asked_for_goes_to_another_solver(asked):
    assert autotune.solve(generate("gkd", 100, 10), **asked).solver != "swaps"


@pytest.mark.parametrize("time", [None, 0.002, 0.02])
@pytest.mark.parametrize(
    ("family", "objective"), [("gkd", "max-sum"), ("gkd", "max-min"), ("mdg-a", "max-sum")]
)
def test_recommend_names_what_solve_uses(family, objective, time):
    instance = generate(family, 100, 10)
    choice, result = (
        call(instance, objective=objective, time=time) for call in (autotune.recommend, autotune.solve)
    )
    assert (choice.solver, choice.params, choice.source) == (result.solver, result.params, result.source)


def test_with_no_time_for_a_matrix_the_answer_is_the_greedy_subset():
    points = np.random.default_rng(0).normal(size=(1000, 384))
    result = autotune.solve(points, 10, time=1e-4)
    assert (result.solver, result.stopped) == ("swaps", "time")
    assert result.value == pytest.approx(autotune.score(points, result.indices).greedy)


def test_searches_on_weights_go_on_to_the_optimum(truth, monkeypatch):
    monkeypatch.setattr("autotune.algorithms.swaps.WORTH_WEIGHTS", 0)
    d = truth.symmetric(np.random.default_rng(0).integers(0, 10**5, (16, 16)))
    result = autotune.solve(d, 6, solver="swaps", params={"moves_per_item": 1}, iterations=10**6)
    assert (result.value, result.stopped) == (truth.optimum(d, 6), "converged")


def test_calls_from_several_threads_are_in_their_searches_at_once(monkeypatch):
    inputs = [np.random.default_rng(seed).normal(size=(60, 30)) for seed in range(3)]
    alone = [autotune.solve(points, 8, solver="swaps", iterations=2000).indices for points in inputs]
    together, greedy = threading.Barrier(3, timeout=60), _Search.greedy
    monkeypatch.setattr(_Search, "greedy", lambda search: (together.wait(), greedy(search))[1])
    with ThreadPoolExecutor(3) as pool:
        results = pool.map(lambda points: autotune.solve(points, 8, solver="swaps", iterations=2000), inputs)
    assert [each.indices for each in results] == alone


@pytest.mark.parametrize(("metric", "n"), list(itertools.product(["euclidean", "manhattan"], [2, 9, 150])))
def test_every_way_to_sum_columns_gives_the_same_bits(metric, n):
    points, term = (
        Points.of(np.random.default_rng(n).normal(size=(n, 300)), METRICS[metric]),
        METRICS[metric].term,
    )
    in_order = sum(np.abs(np.subtract.outer(c, c)) ** (1 + (metric == "euclidean")) for c in points.values.T)
    assert np.array_equal(numpy_sum(points.values, points.values, term), in_order)
    assert np.array_equal(points.matrix(), METRICS[metric].finish(in_order))
