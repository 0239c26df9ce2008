import numpy as np
import pytest
from scipy.sparse import csr_array

import autotune
from autotune.algorithms.operators.annealed_starts import AnnealedStarts
from autotune.algorithms.operators.graph_search import potentials
from autotune.algorithms.operators.weights import weigh
from autotune.kernels.annealing import CHAIN, AnnealingRule, anneal
from autotune.kernels.walk import new_walk
from autotune.problem.generators import generate

ANNEALED = {"solver": "hybrid", "paper": True, "params": {"start": "annealed", "population": 2}}


@pytest.mark.parametrize("spread", [5, 3000, 10**9])
def test_flips_on_a_matrix_keep_the_potentials_and_freeze_where_none_pays(spread, truth):
    rng, n, m = np.random.default_rng(0), 300, 30
    weights = weigh(autotune.load(truth.symmetric(rng.integers(0, spread, (n, n))), m, metric="precomputed"))
    walk, chain = (
        new_walk(weights.rows, weights.floor, weights.most, weights.key_type, rng),
        np.zeros(1, CHAIN)[0],
    )
    chain["excess"], w, stiffness = -m, weights.rows[:n, :n].astype(np.int64), 0.77 * spread
    for temperature in spread, 0:
        rule = AnnealingRule(5000, float(temperature), stiffness, 0.0)
        while anneal(walk, chain, rule, 10**6) and not walk.state["done"]:
            pass
        assert np.array_equal(potentials(walk), w @ walk.chosen)
    excess, signs = walk.chosen.sum() - m, np.where(walk.chosen, -1, 1)
    gains = signs * (w @ walk.chosen) - stiffness * ((excess + signs) ** 2 - excess**2) / 2
    assert chain["excess"] == excess and gains.max() <= 0


@pytest.mark.parametrize("m", [2, 5, 10])
@pytest.mark.parametrize("kind", ["signed", "real", "equal", "at the keys' limit", "graph"])
def test_it_reaches_the_optimum_and_repeats(kind, m, truth, request):
    rng = np.random.default_rng(m)
    d = truth.symmetric(
        {
            "signed": rng.integers(-9, 9, (12, 12)),
            "real": rng.lognormal(0, 3, (12, 12)),
            "equal": np.ones((12, 12)),
            "at the keys' limit": (rng.random((12, 12)) < 0.45) * (8190 // (m + 1)),
            "graph": (rng.random((12, 12)) < 0.2) * rng.integers(1, 9, (12, 12)),
        }[kind]
    ).astype(float)
    if kind == "graph":
        request.getfixturevalue("all_sparse")
    instance = autotune.load(csr_array(d) if kind == "graph" else d, m, metric="precomputed")
    first, again = (autotune.solve(instance, iterations=4000, **ANNEALED) for _ in range(2))
    assert first.value == pytest.approx(float(truth.optimum(d, m)), rel=1e-12)
    assert (first.indices, [row[1:] for row in first.trace]) == (
        again.indices,
        [row[1:] for row in again.trace],
    )


def test_on_heavy_tails_it_beats_random_starts_with_as_many_iterations():
    instance = generate("heavy-tails", 1000, 100, seed=1)

    def mean(start):
        how = ANNEALED | {"params": {"start": start, "population": 4, "depth": 0.5}}
        return np.mean(
            [autotune.solve(instance, iterations=100_000, seed=seed, **how).value for seed in range(8)]
        )

    assert mean("annealed") > mean("random")


def test_a_budget_without_a_real_limit_still_reaches_a_target():
    instance = generate("mdg-a", 150, 15)
    target = autotune.solve(instance, iterations=50_000).value
    for budget in {"time": 1e9}, {"iterations": 10**18}:
        assert autotune.solve(instance, target=target, **budget, **ANNEALED).stopped == "target"


def test_cool_starts_end_in_several_of_the_separate_basins(monkeypatch, truth):
    rng, group, ends = np.random.default_rng(0), np.arange(600) // 30, []
    d = truth.symmetric((group[:, None] == group) * rng.integers(1, 20, (600, 600)))
    make = AnnealedStarts.make
    monkeypatch.setattr(AnnealedStarts, "make", lambda self: ends.append(make(self)) or ends[-1].copy())
    how = ANNEALED | {"params": {"start": "annealed", "population": 10, "depth": 0.2, "heat": 0.1}}
    autotune.solve(autotune.load(d, 30, metric="precomputed"), iterations=50_000, **how)
    assert len({np.bincount(group[end]).argmax() for end in ends}) >= 4
