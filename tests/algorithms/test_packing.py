import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

import autotune
from autotune.algorithms.operators import neighbourhoods

RNG = np.random.default_rng(0)
PLANE = RNG.random((3000, 2))


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "haversine"])
@pytest.mark.parametrize("forced", [[], [2, 5]])
def test_it_reaches_the_brute_force_optimum_on_points(metric, forced):
    for seed in range(4):
        points = np.random.default_rng(seed).integers(0, 9, (17, 2))  # with copies
        instance = autotune.load(points, 6, "max-min", metric=metric)
        subsets = (each for each in itertools.combinations(range(17), 6) if set(forced) <= set(each))
        best = max(instance.matrix[np.ix_(each, each)][np.triu_indices(6, 1)].min() for each in subsets)
        result = autotune.solve(instance, solver="packing", include=forced, iterations=20_000)
        assert result.value == pytest.approx(best) and set(forced) <= set(result.indices)


@pytest.mark.parametrize(("m", "best"), [(5, 0.5**0.5), (9, 0.5), (16, 1 / 3)])
def test_it_finds_the_known_packings_of_a_square(m, best):
    grid = RNG.permutation(list(itertools.product(np.linspace(0, 1, 121), repeat=2)))
    result = autotune.solve(grid, m, "max-min", iterations=5_000_000, target=best - 1e-12)
    assert (result.solver, result.value) == ("packing", pytest.approx(best))


def test_a_sample_of_too_many_points_still_beats_the_start_and_repeats(monkeypatch):
    monkeypatch.setattr(neighbourhoods, "MOST_ITEMS", 100)
    first, second = (autotune.solve(PLANE, 12, "max-min", iterations=50_000, seed=3) for _ in range(2))
    assert first.indices == second.indices and first.value == pdist(PLANE[first.indices]).min()
    assert first.value > 1.1 * first.trace[0].value


def test_fewer_places_than_members():
    result = autotune.solve(np.repeat(PLANE[:5], 200, axis=0), 8, "max-min", solver="packing", iterations=999)
    assert (result.value, result.bound, len(set(result.indices))) == (0, 0, 8)


def test_the_selector_picks_it_only_where_it_can_win():
    def picked(data, m=10, objective="max-min", **more):
        return autotune.solve(data, m, objective, iterations=1, **more).solver == "packing"

    frame = pd.DataFrame(PLANE).assign(left=PLANE[:, 0] < 0.5)
    assert picked(PLANE) and picked(PLANE * 80, metric="haversine") and picked(PLANE, include=[1])
    assert autotune.recommend(PLANE, 10, "max-min").solver == "packing"
    assert not picked(PLANE, objective="max-sum") and not picked(RNG.random((3000, 12)))
    assert not picked(PLANE, 1000) and not picked(PLANE, params={"wait": 3}) and not picked(PLANE, paper=True)
    assert not picked(frame, drop="left", quota={"left": {True: (2, 3)}})
