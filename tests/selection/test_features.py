import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import squareform
from scipy.stats import skew

import autotune
from autotune import Instance
from autotune.problem.generators import generate
from autotune.selection.features import describe, sample_features


def traits(instance):
    features = sample_features(instance)
    return features.density, features.skew, features.ties, features.structure


def test_a_small_instance_is_measured_whole():
    instance = generate("heavy-tails", 60, 6, density=0.5)
    present = squareform(instance.matrix)[squareform(instance.matrix) != 0]
    equal = (present[:, None] == present).sum() - len(present)
    expected = 0.5, skew(present), equal / (len(present) * (len(present) - 1))
    assert traits(instance)[:3] == pytest.approx(expected, abs=1e-4)


def test_a_sample_comes_near_what_the_family_has_by_construction():
    assert traits(generate("som", 1500, 10)) == pytest.approx((0.9, 0, 1 / 9, 0), abs=0.04)
    assert traits(generate("sparse", 1500, 10, density=0.2)) == pytest.approx((0.2, 0, 1, 0), abs=0.04)
    instance = generate("som", 300, 10)
    assert describe(instance).density == instance.density


def test_a_few_hubs_do_not_mislead_the_density():
    d = np.zeros((1500, 1500))
    d[:15], d[:, :15] = 1, 1
    np.fill_diagonal(d, 0)
    assert sample_features(Instance.from_matrix(d, 9)).density == np.count_nonzero(d) / (1500 * 1499)


def test_structure_falls_with_the_dimension_whatever_the_order_of_the_rows():
    rng = np.random.default_rng(0)
    found = []
    for dimensions in (2, 10, 100):
        points = rng.random((10_000, dimensions))
        mixed, ordered = (
            traits(Instance.from_points(x, 9))[3] for x in (points, points[points[:, 0].argsort()])
        )
        assert mixed == pytest.approx(ordered, abs=0.1)
        found.append(mixed)
    assert found == sorted(found, reverse=True) and found[0] > 0.5


@pytest.mark.parametrize("n", [400, 4000])  # held as a matrix, and as a graph
def test_clustering_is_that_of_a_ring_lattice_and_none_at_random(n):
    """Watts and Strogatz (1998): with k neighbours each, 3 (k - 2) / 4 (k - 1) of their pairs are joined."""
    apart, k = abs(np.subtract.outer(*[np.arange(n, dtype=np.int16)] * 2)), 10
    ring = autotune.load((apart > 0) & (np.minimum(apart, n - apart) <= k / 2), 9, metric="precomputed")
    assert sample_features(ring).clustering == pytest.approx(
        3 * (k - 2) / 4 / (k - 1) - k / (n - 1), abs=1e-4
    )
    assert sample_features(generate("sparse", n, 9, density=0.015)).clustering < 0.02


@given(st.integers(2, 12), st.integers(0, 3), st.sampled_from([1e-150, -1.0, 1e140]), st.integers(0, 99))
def test_any_distances_have_traits_that_no_unit_changes(n, levels, unit, seed):
    d = squareform(np.random.default_rng(seed).integers(0, levels + 1, n * (n - 1) // 2)).astype(float)
    plain, scaled = (traits(Instance.from_matrix(d * each, 2)) for each in (np.sign(unit), unit))
    assert np.isfinite(plain).all() and scaled == pytest.approx(plain, abs=1e-3)
