"""Solving on a graph, with no matrix."""

import tracemalloc

import numpy as np
import pytest
from scipy.sparse import csr_array

import autotune
from autotune.catalog.lookup import built_in_names, find_card

ON_GRAPHS = [
    card.name
    for card in map(find_card, built_in_names())
    if "max-sum" in card.objectives and "lazy" in card.supports
]


def random_graph(n, degree, seed=0, low=1):
    rng = np.random.default_rng(seed)
    keys = np.unique(rng.integers(n * n, size=n * degree))
    keys = keys[keys // n < keys % n]
    upper = csr_array((rng.integers(low, 101, len(keys)) * 1.0, (keys // n, keys % n)), shape=(n, n))
    return upper + upper.T


def peeled(graph, m):
    member, degrees = np.ones(graph.shape[0], bool), graph.sum(axis=1)
    while member.sum() > m:
        member[weakest := np.where(member, degrees, np.inf).argmin()] = False
        degrees -= graph[[weakest]].toarray()[0]
    return member @ graph @ member / 2


@pytest.mark.parametrize("solver", ON_GRAPHS)
def test_every_outer_loop_reaches_the_optimum_with_and_without_forced_items(solver, all_sparse, truth):
    for seed, forced in enumerate([[], [], [1, 4]]):
        graph = random_graph(13, 7, seed, low=-30 * seed + 1) / 4
        instance = autotune.load(graph, 6)
        best = float(
            truth.optimum(graph.toarray(), 6, allowed=lambda s, f=forced: set(f) <= set(s) and 0 not in s)
        )
        limits = {"include": forced, "exclude": [0], "iterations": 100_000, "target": best}
        result = autotune.solve(instance, solver=solver, paper=True, **limits)
        assert (result.value, result.stopped) == (best, "target")
        assert "_stored" not in vars(instance.distances)
        assert autotune.solve(instance, solver=solver, **limits).bound >= best


@pytest.mark.parametrize("solver", ON_GRAPHS)
def test_any_settings_give_true_values_and_repeat(solver, all_sparse):
    graph, rng = random_graph(300, 4), np.random.default_rng(0)
    for m in 2, 40, 299, 160, 9:
        params = find_card(solver).space.draw(rng)
        first, second = (
            autotune.solve(graph, m, solver=solver, paper=True, params=params, iterations=3000) for _ in "ab"
        )
        assert first.indices == second.indices and len(set(first.indices)) == m
        assert first.value == graph[first.indices][:, first.indices].sum() / 2


def test_hybrids_couples_and_greedy_starts(all_sparse):
    graph, params = (
        random_graph(300, 4),
        {"perturbation": "couples", "start": "greedy", "crossover_rate": 0.0},
    )
    result = autotune.solve(graph, 30, solver="hybrid", paper=True, params=params, iterations=30_000)
    assert len(set(result.indices)) == 30 and result.value >= peeled(graph, 30)


def test_plain_solve_beats_peeling_on_more_items_than_a_matrix_holds():
    graph = random_graph(30_000, 8)
    autotune.solve(graph, 9, iterations=999)  # compiles
    tracemalloc.start()
    start, result = (autotune.solve(graph, 3000, include=[7], iterations=count) for count in (1, 2_000_000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (result.solver, autotune.recommend(graph, 3000).solver) == (
        "anneal",
        "anneal",
    ) and 7 in result.indices
    assert (
        result.bound > result.value == graph[result.indices][:, result.indices].sum() / 2 > 1.02 * start.value
    )
    assert peak < 200 * graph.nnz
    with pytest.raises(autotune.InputError, match="limit of 20,000"):
        autotune.solve(graph, 9, "max-min")


def test_the_start_is_no_worse_than_peeling_and_says_if_it_is_cut_short():
    graph = random_graph(2500, 8)
    graph.data = np.sqrt(
        graph.data + graph.indices + np.repeat(np.arange(2500), np.diff(graph.indptr))
    )  # no ties
    assert autotune.solve(graph, 1200, iterations=1).value >= peeled(graph, 1200) * (1 - 1e-12)
    with pytest.warns(UserWarning, match="too short for the greedy start"):
        assert len(set(autotune.solve(random_graph(30_000, 8), 9000, time=1e-6).indices)) == 9000
