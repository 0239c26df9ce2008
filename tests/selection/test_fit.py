import numpy as np
import pytest
from sklearn.tree import DecisionTreeRegressor

from autotune.selection.fit import RankedFeatures, fit_selector
from autotune.selection.selector import Selector


def eight(seed):
    rng = np.random.default_rng(seed)
    sizes = np.geomspace(200, 1500, 8).tolist()
    return [{"n": n, "m / n": rng.uniform(0.05, 0.4), "density": rng.random()} for n in sizes], rng


def picks(selector, rows):
    return [int(selector.regrets(row)[0].argmin()) for row in rows]


@pytest.mark.parametrize("noisy", [True, False])
def test_on_eight_instances_noise_seldom_leaves_the_robust_choice(noisy):
    left = 0
    for seed in range(12):
        rows, rng = eight(seed)
        costs = rng.normal(size=(8, 3)) + np.array([0, 0.5, 0.5])
        left += set(picks(fit_selector(rows, costs, noisy=noisy), rows)) != {costs.mean(axis=0).argmin()}
    assert left <= 1


@pytest.mark.parametrize("seed", range(4))
def test_on_eight_instances_a_plain_crossover_is_followed(seed):
    rows, rng = eight(seed)
    costs = np.repeat([[0, 1], [1, 0]], 4, axis=0) + rng.normal(0, 0.1, (8, 2))
    assert picks(fit_selector(rows, costs, noisy=True), [rows[0], rows[-1]]) == [0, 1]


def test_what_often_wins_a_little_and_sometimes_loses_much_is_not_chosen():
    rng = np.random.default_rng(0)
    rows = [{"x": x} for x in rng.random(400).tolist()]
    small = np.array([row["x"] < 0.5 for row in rows])
    risky = np.where(small, -1, np.where(rng.random(400) < 0.3, 3, -0.1))
    selector = fit_selector(rows, np.column_stack([np.zeros(400), risky]), noisy=True)
    assert picks(selector, [{"x": x} for x in (0.2, 0.6, 0.7, 0.8, 0.9)]) == [1, 0, 0, 0, 0]


def test_a_specialist_is_judged_where_it_ran():
    rows = [{"x": float(x)} for x in range(100)]
    special = np.where(np.arange(100) < 20, np.nan, np.where(np.arange(100) < 80, 1, -1))
    selector = fit_selector(rows, np.column_stack([np.zeros(100), special]), noisy=True)
    assert picks(selector, [rows[k] for k in (5, 50, 95)]) == [0, 0, 1]


def test_a_stored_tree_predicts_as_the_fitted_one():
    rng = np.random.default_rng(0)
    rows = [
        {
            "a": float(rng.integers(5)),
            "b": rng.normal() * 1e-7 + 1,
            "c": [None, 1.0, -3.0][k % 3],
            "d": "xyz"[k % 3],
        }
        for k in range(60)
    ]
    table, leaves = RankedFeatures(rows), {}
    model = DecisionTreeRegressor(min_samples_leaf=2, splitter="random", random_state=0)
    model.fit(table.ranks, rng.random((60, 4)))
    tree = table.plain(model.tree_, model.tree_.value[:, :, 0], leaves)
    selector = Selector((0, 1, 2, 3), (0,) * 4, table.ranges, (tree,), tuple(leaves))
    assert np.allclose([selector.regrets(row)[0] for row in rows], model.predict(table.ranks), atol=0.001)
