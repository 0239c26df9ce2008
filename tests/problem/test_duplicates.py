"""Unless an objective is named, identical points count as one."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform

import autotune

FORMS = {"points": np.asarray, "matrix": lambda points: squareform(pdist(points))}


@pytest.mark.parametrize("form", FORMS)
@given(st.integers(0, 999), st.integers(2, 6), st.integers(0, 2))
def test_the_pick_is_the_best_of_those_with_the_most_new_points(form, seed, m, owned):
    rng = np.random.default_rng(seed)
    kinds = rng.integers(0, 6, 10)
    points = rng.normal(size=(6, 2))[kinds]
    d = squareform(pdist(points))

    def merit(subset):
        whole = [*range(owned), *subset]
        return len(set(kinds[whole])), d[np.ix_(whole, whole)].sum() / 2 - d[:owned, :owned].sum() / 2

    result = autotune.solve(FORMS[form](points), m, extend=range(owned))
    best = max(map(merit, combinations(range(owned, 10), m)))
    assert merit(result.indices) == pytest.approx(best) and result.value == pytest.approx(best[1])


def test_a_named_objective_is_followed_to_the_letter():
    points = [[0], [0], [4], [5], [9], [9]]
    assert autotune.solve(points, 4).value == autotune.solve(autotune.load(points, 4)).value == 28
    assert autotune.solve(points, 4, "max-sum").value == 36
    assert autotune.solve(autotune.load(points, 4, "max-sum")).value == 36


def test_of_twins_the_one_with_the_bonus_or_in_the_needed_group_is_picked():
    points = [[0], [0], [4], [9], [9]]
    assert autotune.solve(points, 3, bonus=[0, 1, 0, 1, 0]).indices == [1, 2, 3]
    groups = {"class": list("abaaa")}
    assert autotune.solve(points, 3, groups=groups, quota={"class": {"b": (1, 1)}}).indices == [1, 2, 3]
    assert autotune.solve(points, 4, groups=groups, quota={"class": {"a": (3, 4)}}).m == 4


def test_vertices_with_the_same_neighbours_are_not_twins():
    sides = np.arange(6) % 2
    assert autotune.solve(1 * (sides[:, None] != sides), 4).value == 4


def test_fingerprints_in_a_search():
    bits = np.tile(np.random.default_rng(0).random((150, 128)) < np.linspace(0.02, 0.5, 150)[:, None], (2, 1))
    result = autotune.solve(bits, 30, extend=range(20), iterations=200)
    assert len({item % 150 for item in [*range(20), *result.indices]}) == 50
