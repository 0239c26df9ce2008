"""The searches for items without conflicts, against costs that are computed afresh and planted cliques."""

import math

import numpy as np
import pytest

import autotune
from autotune.algorithms.operators.conflict_search import ConflictSearch, Turns
from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.record import Record
from autotune.algorithms.run.run import Run
from autotune.problem.generators import FAMILIES, generate


@pytest.mark.parametrize(("n", "m"), [(7, 6), (63, 9), (64, 30), (200, 15), (300, 160), (4200, 40)])
def test_costs_and_counts_stay_true(n, m, truth):
    rng = np.random.default_rng(n)
    conflicts = truth.symmetric(rng.random((n, n)) < 0.5)
    instance = autotune.load(rng.random((n, 1)), m)
    run = Run(instance, None, rng, Record(instance, Budget(iterations=1), 1, lambda: False))
    search = ConflictSearch(run, conflicts.__getitem__, m, np.arange(m), Turns(1, 8, 0.5, 0.5, 1.0))
    for _ in range(3):
        search.round(lambda subset: None)
        assert len(search.best) == m
        assert conflicts[np.ix_(search.best, search.best)].sum() == 2 * search.fewest > 0
        for now, penalty in (search.by_weights, 0), (search.by_penalties, search.penalising[1]):
            chosen = np.flatnonzero(np.unpackbits(now.chosen.view(np.uint8), bitorder="little"))
            assert np.array_equal(now.weights[:n, :n] > 0, conflicts)
            assert np.array_equal(now.cost[:n] % now.barrier, now.weights[chosen, :n].sum(axis=0) + penalty)
            assert conflicts[np.ix_(chosen, chosen)].sum() == 2 * now.counters["pairs"]
            assert (now.cost[chosen] >= now.barrier).all() and now.counters["lowest"] == now.cost.min()


@pytest.mark.parametrize("family", [name for name in FAMILIES if name.startswith("clique-")])
def test_a_planted_clique_is_found_and_ends_the_run(family):
    instance = generate(family, 300, 24)
    for objective, optimum in ("max-min", 1), ("max-sum", math.comb(24, 2)):
        result = autotune.solve(instance, objective=objective, solver="clique", time=60)
        assert (result.value, result.stopped) == (optimum, "optimal")


def test_max_sum_needs_no_clique_and_any_two_values_do(truth):
    d = truth.symmetric(np.where(np.random.default_rng(0).random((16, 16)) < 0.4, -2.5, -7))
    assert autotune.solve(d, 8, solver="clique", iterations=3000).value == truth.optimum(d, 8)


def test_apart_finds_a_clique_that_its_degrees_hide():
    instance = generate("clique-hidden", 400, 28, 0.75)
    result = autotune.solve(instance, apart=1, iterations=1_000_000)
    assert result.m >= 28 and (result.value, result.iterations) == (1, 1_000_000)
