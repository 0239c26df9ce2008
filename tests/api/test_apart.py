import itertools
from functools import partial

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

import autotune
from autotune.algorithms.operators import close_graph
from autotune.problem import neighbours


def largest(d, distance, items, old=()):
    items = [i for i in items if all(d[i, j] >= distance for j in old)]
    subsets = (s for size in range(len(items), -1, -1) for s in itertools.combinations(items, size))
    return len(next(s for s in subsets if all(d[i, j] >= distance for i, j in itertools.combinations(s, 2))))


def farthest_first(d, distance):
    nearest, count = d[0].copy(), 1
    while nearest.max() >= distance:
        nearest, count = np.minimum(nearest, d[nearest.argmax()]), count + 1
    return count


@pytest.mark.filterwarnings("ignore:.*found no")
@pytest.mark.parametrize("form", ["matrix", "plane", "bits", "wide"])
def test_tiny_inputs_equal_brute_force_with_ties_at_the_distance(form):
    for seed in range(12):
        rng = np.random.default_rng(seed)
        x = rng.integers(2 if form == "bits" else 5, size=(13, {"bits": 12, "wide": 30}.get(form, 2)))
        instance = autotune.load(x, 2, metric="jaccard" if form == "bits" else "euclidean")
        d, old = instance.matrix, [0] * (seed % 2)
        distance = float(rng.choice(d[(d > 0) & (d <= np.quantile(d, 0.7))]))
        result = autotune.solve(d if form == "matrix" else instance, apart=distance, extend=old, exclude=[12])
        assert result.m == largest(d, distance, range(len(old), 12), old) and result.stopped == "optimal"
        gaps = [d[pair] for pair in itertools.combinations([*old, *result.indices], 2)]
        assert result.value == min(gaps, default=np.inf) >= distance and not {12, *old} & set(result.indices)


@pytest.mark.parametrize(
    ("columns", "metric", "distance"), [(2, "euclidean", 0.05), (3, "cityblock", 0.3), (30, "euclidean", 1.8)]
)
def test_many_points_beat_greedy_picking_and_repeat(columns, metric, distance, monkeypatch):
    x = np.random.default_rng(0).random((4500, columns)).astype(np.float32)
    solve = partial(autotune.solve, x, apart=distance, metric=metric, include=[5], iterations=5000)
    assert (first := solve()).indices == solve().indices
    monkeypatch.setattr(close_graph, "MOST_EDGES", 0)  # so that the lists of neighbours are often emptied
    assert solve().m == first.m
    assert first.value == pytest.approx(pdist(x[first.indices], metric).min()) and first.value >= distance
    assert 5 in first.indices and first.m > 1.1 * farthest_first(cdist(x, x, metric), distance)


def test_a_pair_that_single_precision_lets_pass_is_dropped():
    x = np.random.default_rng(0).random((30, 40)).astype(np.float32)
    d = autotune.load(x, 2).matrix
    for distance in np.nextafter(np.sort(d[d > 0])[:40:2], np.inf):
        picks = autotune.solve(x, apart=distance, iterations=200).indices
        assert min(d[pair] for pair in itertools.combinations(picks, 2)) >= distance


def test_doubts_are_said():
    x = np.random.default_rng(0).random((3000, 30))
    with pytest.warns(UserWarning, match="more would fit"):
        assert autotune.solve(x, apart=1.5, time=1e-9).value >= 1.5
    with pytest.warns(UserWarning, match="no two items at least 99 apart"):
        assert autotune.solve(x[:9], apart=99).m == 1
    with pytest.raises(autotune.InputError, match=r'"0" is included, but is only .* from "1"'):
        autotune.solve(x[:9], apart=99, include=[0, 1])


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "cosine", "haversine"])
def test_a_tree_finds_the_same_nearest_items(metric, monkeypatch):
    instance = autotune.load(np.random.default_rng(1).random((1500, 2)) * 80, 2, metric=metric)
    items, targets = np.arange(1500), np.arange(200, 1400)
    d = instance.matrix + np.diag(np.full(1500, np.inf))
    for pairs in 0, 1 << 40:
        monkeypatch.setattr(neighbours, "TREE_PAIRS", pairs)
        found, gaps = neighbours.nearest(instance.distances, items, targets)
        assert gaps == pytest.approx(d[:, targets].min(axis=1)) and (gaps == d[items, found]).all()
