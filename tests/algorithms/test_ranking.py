"""`result.order`, against picking by hand from the full matrix."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

import autotune
from autotune.algorithms.solving.ranking import ranked
from autotune.problem.constraints import constrain

POINTS = np.random.default_rng(0).random((700, 3))
D = cdist(POINTS, POINTS)


def check_greedy(order, d, objective, first, existing=(), bonus=0):
    for place in range(first, len(order)):
        rows = d[[*existing, *order[:place]]]
        scores = (rows.sum(axis=0) + bonus if objective == "max-sum" else rows.min(axis=0))[order[place:]]
        assert scores[0] == pytest.approx(scores.max())


@pytest.mark.parametrize("objective", ["max-sum", "max-min"])
@pytest.mark.parametrize("m", [2, 12, 320])
@pytest.mark.parametrize("data", [POINTS, D], ids=["points", "matrix"])
def test_each_item_is_the_best_next_one(data, m, objective):
    result = autotune.solve(data, m, objective, iterations=100)
    assert sorted(result.order) == result.indices
    check_greedy(result.order, D, objective, 1)
    if m < 300:
        assert D[*result.order[:2]] == pytest.approx(D[np.ix_(result.order, result.order)].max())


def test_included_items_lead_and_extended_ones_and_bonuses_count():
    bonus = POINTS[:, 0]
    order = autotune.solve(POINTS, 10, include=[5, 9], extend=[1, 2], bonus=bonus, iterations=100).order
    assert set(order[:2]) == {5, 9}
    check_greedy(order, D, "max-sum", 2, [1, 2], bonus)


def test_a_sparse_graph_and_apart_have_an_order(all_sparse):
    d = D * (D < 0.2)
    check_greedy(autotune.solve(sparse.csr_array(d), 320, iterations=100).order, d, "max-sum", 1)
    check_greedy(autotune.solve(POINTS, apart=0.3, iterations=100).order, D, "max-min", 1)


def test_without_time_the_rest_still_follow():
    instance = autotune.load(POINTS, 500)
    order = ranked(instance, list(range(500)), constrain(instance, [7, 8, 9]), 0.0)
    assert sorted(order) == list(range(500)) and set(order[:3]) == {7, 8, 9}


def test_the_json_and_the_table_have_it(cli, tmp_path):
    np.save(tmp_path / "x.npy", POINTS[:12])
    for more in (), ("--nearest",):
        order = json.loads(cli("solve", "x.npy", "-m", 4, "--json", "--out", "o.csv", *more).stdout)["order"]
        table = pd.read_csv(tmp_path / "o.csv").dropna().sort_values("order")
        assert (table["index"].tolist(), table["order"].tolist()) == (order, [1, 2, 3, 4])
