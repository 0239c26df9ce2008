"""The kernels on a graph, one move at a time, against its matrix."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from autotune import Instance
from autotune.algorithms.operators.graph_search import build, new_sparse_walk, potentials, set_subset
from autotune.algorithms.operators.sparse_weights import weigh_graph
from autotune.kernels.annealing import CHAIN, AnnealingRule, anneal
from autotune.kernels.graph_starts import flip_best
from autotune.kernels.swap_tabu import SwapRule, swap_tabu
from autotune.problem.sparse import Sparse

N, M, FOREVER = 9000, 700, 1 << 62  # three top bounds


@pytest.fixture(params=["whole", "signed"])
def case(request):
    rng = np.random.default_rng(0)
    i, j = rng.integers(N - 50, size=(2, 4 * N))  # the last items have no edge
    upper = csr_array(
        (rng.integers(-99 * (request.param == "signed"), 100, len(i)) * (i != j), (i, j)), (N, N)
    )
    graph = (upper + upper.T).sorted_indices().astype(float)
    weights = weigh_graph(Instance(Sparse(graph), M))
    walk = new_sparse_walk(weights, rng)
    set_subset(walk, weights, rng.permutation(N) < M)
    return graph, weights, walk


def assert_true(graph, walk):
    assert np.array_equal(potentials(walk), graph @ walk.chosen)
    assert walk.state["value"] == walk.chosen @ graph @ walk.chosen / 2


def test_a_swap_takes_the_extreme_items_that_are_not_tabu(case):
    graph, _, walk = case
    last, best = np.full(N, -99), 0
    for move in range(400):
        before, own = walk.chosen.copy(), graph @ walk.chosen
        assert swap_tabu(walk, SwapRule(M, FOREVER, FOREVER, 9, 1.0, FOREVER), 1) == 1
        (leave,), (enter,) = np.flatnonzero(before > walk.chosen), np.flatnonzero(before < walk.chosen)
        free = last < move - 9
        weakest, strongest = own[before & free].min(), own[~before & free].max()
        adjacent = graph[np.flatnonzero(before & (own == weakest))][:, ~before & (own == strongest)].nnz
        assert adjacent or own[enter] - own[leave] - graph[leave, enter] >= strongest - weakest
        assert (free[leave] and free[enter]) or walk.state["value"] > best
        assert_true(graph, walk)
        last[[leave, enter]], best = move, max(best, walk.state["value"])
        assert walk.state["best"] == best == walk.best @ graph @ walk.best / 2


@pytest.mark.parametrize("change", [1, -1])
def test_growth_and_peeling_flip_an_extreme_item(case, change):
    graph, weights, walk = case
    for _ in range(200):
        before, own = walk.chosen.copy(), change * (graph @ walk.chosen)
        flip_best(walk, change, 0)
        assert own[before != walk.chosen] == own[before != (change > 0)].max()
    list(build(walk, weights, M, peel=change < 0))
    assert walk.chosen.sum() == M
    assert_true(graph, walk)


def test_annealing_keeps_its_best_subset_of_the_right_size(case):
    graph, _, walk = case
    chain, start = np.zeros(1, CHAIN)[0], walk.state["value"]
    chain["price"] = 150
    for temperature in 60.0, 30.0, 10.0:
        while (
            anneal(walk, chain, AnnealingRule(60_000, temperature, 2.0, 0.1), FOREVER)
            and not walk.state["done"]
        ):
            assert walk.chosen.sum() == M + chain["excess"]
        assert_true(graph, walk)
    assert walk.best.sum() == M and walk.state["best"] == walk.best @ graph @ walk.best / 2 > 4 * abs(start)
