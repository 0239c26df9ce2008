"""Narrow or rounded distances must not cost the answer."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import autotune
from autotune.algorithms.operators.weights import weigh


def with_pair(value):
    def change(d):
        d[0, 5] = value
        return d

    return change


CHANGES = {
    "as they are": lambda d: d,
    "a large offset": lambda d: d + 1e8,
    "whole, with a large offset": lambda d: np.rint(d * 1000) + 1e15,
    "a tiny scale": lambda d: d * 1e-9,
    "near the smallest double": lambda d: d * 1e-300,
    "near the limit": lambda d: d * 1e150,
    "near ties": lambda d: np.rint(d) + d * 1e-11,
    "an outlier": with_pair(1e12),
    "a negative outlier": with_pair(-1e12),
    "a vast outlier": with_pair(1e30),
    "a forbidden pair": with_pair(-1e150),
    "sums past 16 bits": lambda d: np.rint(d * 60_000),
    "sums past 32 bits": lambda d: np.rint(d * 4e9),
    "sums past 64 bits": lambda d: np.rint(d * 4e18),
}


@pytest.mark.parametrize("change", CHANGES)
def test_the_optimum_survives(change, truth):
    for seed in range(3):
        d = truth.symmetric(CHANGES[change](np.random.default_rng(seed).random((12, 12))))
        result = autotune.solve(d, 5, solver="tabu", params={"tabu_depth": 100}, iterations=3000)
        best = truth.optimum(d, 5)
        assert truth.value(d, result.indices) == best
        assert result.value == pytest.approx(float(best), rel=1e-15, abs=0)


@pytest.mark.parametrize("change", CHANGES)
def test_a_large_instance_ends_where_no_swap_gains(change, truth):
    d = truth.symmetric(CHANGES[change](np.random.default_rng(0).random((300, 300))))
    chosen = autotune.solve(d, 12, solver="tabu", iterations=3000).indices
    potential = [sum(Fraction(d[i, j]) for j in chosen) for i in range(300)]
    swaps = itertools.product(chosen, set(range(300)) - set(chosen))
    assert max(potential[v] - potential[u] - Fraction(d[u, v]) for u, v in swaps) <= 0


@pytest.mark.parametrize(
    ("numbers", "m", "rows", "keys"),
    [
        (lambda rng: rng.integers(0, 11, (400, 400)), 200, np.int8, np.int16),
        (lambda rng: rng.integers(0, 256, (400, 400)) + 10**8, 200, np.int8, np.int32),
        (lambda rng: rng.integers(0, 1001, (400, 400)) / 100, 40, np.int16, np.int32),
        (lambda rng: rng.integers(0, 100_001, (400, 400)) / 100, 40, np.int32, np.int32),
        (lambda rng: rng.random((400, 400)), 40, np.int32, np.int32),
        (lambda rng: with_pair(1e9)(rng.random((400, 400))), 40, np.int64, np.int64),
    ],
)
def test_types_are_the_narrowest_that_serve(numbers, m, rows, keys, truth):
    weights = weigh(autotune.Instance.from_matrix(truth.symmetric(numbers(np.random.default_rng(0))), m))
    assert (weights.rows.dtype, weights.key_type) == (rows, keys)


def test_one_finer_distance_outside_the_sample_is_not_rounded_away(truth):
    d = np.ones((600, 600))
    d[17, 401] = 1.25
    rows = weigh(autotune.Instance.from_matrix(truth.symmetric(d + 2 * (np.arange(600) % 2)), 5)).rows
    assert rows[17, 401] > rows[17, 403] > rows[17, 400]


@given(st.integers(0, 10**6), st.integers(1, 10**12), st.integers(0, 6), st.integers(2, 19))
def test_weights_give_the_value_and_no_potential_leaves_its_band(seed, spread, decimals, m):
    rng = np.random.default_rng(seed)
    upper = np.triu(rng.integers(-spread, spread + 1, (20, 20)) / 10**decimals, 1)
    instance = autotune.Instance.from_matrix(upper + upper.T, m)
    weights, subset = weigh(instance), rng.permutation(20)[:m]
    rows = weights.rows[:20, :20].astype(object)
    value = weights.value(rows[np.ix_(subset, subset)].sum() // 2)
    assert value == pytest.approx(instance.value(subset), abs=1e-13 * spread / 10**decimals * m * m)
    ordered = np.sort(rows)
    extremes = np.concatenate(
        [ordered[:, : m + 1].cumsum(axis=1), ordered[:, ::-1][:, : m + 1].cumsum(axis=1)]
    )
    assert np.abs(extremes).max() < 2 ** (np.iinfo(weights.key_type).bits - 3) - 1


@pytest.mark.parametrize("m", [30, 150])
def test_only_a_large_rough_matrix_is_searched_on_16_bits_and_its_values_stay_true(m, truth):
    rng = np.random.default_rng(m)
    d = truth.symmetric(rng.random((1100, 1100)))
    assert weigh(autotune.load(rng.random((1100, 2)), m)).rows.itemsize > 2
    assert weigh(autotune.load(truth.symmetric(with_pair(50)(d.copy())), m)).rows.itemsize > 2
    instance = autotune.load(d, m)
    assert weigh(instance).rows.itemsize == 2
    result = autotune.solve(instance, solver="tabu", paper=True, iterations=5000)
    member = np.isin(np.arange(1100), result.indices)
    potential = d @ member
    assert result.value == pytest.approx(potential[member].sum() / 2, rel=1e-14)
    assert (potential[~member] - potential[member, None] - d[member][:, ~member]).max() < 1e-3
    assert (
        autotune.solve(instance, solver="tabu", paper=True, iterations=5000, target=result.value).stopped
        == "target"
    )
