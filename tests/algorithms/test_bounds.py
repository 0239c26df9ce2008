"""Every bound against brute force. One iteration of search leaves most answers short of the optimum."""

import csv
import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import null_space
from scipy.spatial.distance import pdist, squareform

import autotune
from autotune.algorithms.bounds import concavity, max_min, schedule

both = pytest.mark.parametrize("objective", ["max-sum", "max-min"])
KINDS = {
    "euclidean": lambda rng, n: rng.random((n, 2)),
    "manhattan": lambda rng, n: rng.integers(0, 4, (n, 3)),
    "cosine": lambda rng, n: rng.normal(size=(n, 30)).astype(np.float32) + 5,
    "jaccard": lambda rng, n: rng.random((n, 12)) < 0.3,
    "hamming": lambda rng, n: rng.integers(0, 3, (n, 6)),
    "haversine": lambda rng, n: rng.uniform(-90, 90, (n, 2)) * [1, 2],
    "gower": lambda rng, n: np.where(rng.random((n, 4)) < rng.choice([0, 0.4]), np.nan, rng.random((n, 4))),
    "precomputed": lambda rng, n: rng.integers(-9, 10, n * (n - 1) // 2) + rng.choice([0, 9, 1e9]),
}


def optimum(instance, forced=(), allowed=None):
    free = sorted(set(range(instance.n)) - set(forced))
    subsets = np.array([(*forced, *each) for each in itertools.combinations(free, instance.m - len(forced))])
    subsets = subsets if allowed is None else subsets[allowed(subsets)]
    first, second = np.triu_indices(instance.m, 1)
    pairs = instance.matrix[subsets[:, first], subsets[:, second]]
    return (pairs.sum(axis=1) if instance.objective == "max-sum" else pairs.min(axis=1)).max()


def briefly(instance, **more):
    return autotune.solve(instance, solver="drop-add", iterations=1, **more)


@pytest.fixture(params=["matrix", "many points"])
def either_way(request, monkeypatch):
    """Many points get no shift and no search for cliques, so their bounds rest on the metric alone."""
    if request.param == "many points":
        request.getfixturevalue("all_lazy")
        monkeypatch.setattr(concavity, "EIGENVALUE_SECONDS", 1.0)
        monkeypatch.setattr(max_min, "MOST_VERTICES", 8)
        monkeypatch.setattr(max_min, "BALLS_PER_ITEM", 1)
    return request.param


@both
@pytest.mark.parametrize("metric", KINDS)
def test_no_bound_is_below_the_optimum(objective, metric, either_way):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        n, m, forced = rng.integers(10, 17), int(rng.integers(4, 8)), [[], [3], [1, 6]][seed % 3]
        instance = autotune.load(KINDS[metric](rng, n), m, objective, metric=metric)
        result, best = briefly(instance, include=forced, seed=seed), optimum(instance, forced)
        if result.bound is None:
            assert either_way == "many points" and metric in ("gower", "precomputed")
        else:
            assert result.bound >= best - 1e-14 * abs(best) and result.bound >= result.value


@both
def test_quotas_and_exclusions_leave_a_bound_true(objective, either_way):
    for seed in range(25):
        frame = pd.DataFrame(np.random.default_rng(seed).random((15, 2)))
        central = ((frame - 0.5) ** 2).sum(axis=1).rank().to_numpy() <= 6
        instance = autotune.load(frame.assign(central=central), 5, objective, drop="central")
        result = briefly(instance, quota={"central": {True: (3, 4)}}, exclude=[0], seed=seed)

        def allowed(subsets, central=central):
            return np.isin(central[subsets].sum(axis=1), (3, 4)) & (subsets != 0).all(axis=1)

        assert result.bound >= optimum(instance, allowed=allowed) * (1 - 1e-14)


@both
@pytest.mark.parametrize("kind", ["EUC_2D", "MAN_2D", "MAX_2D", "CEIL_2D", "ATT", "GEO"])
def test_rounding_that_breaks_the_metric_leaves_a_bound_true(objective, kind, either_way, tmp_path):
    for seed in range(10):
        points = np.random.default_rng(seed).uniform(0, 0.04 if kind == "GEO" else 2, (13, 2))
        nodes = "".join(f"{k + 1} {x} {y}\n" for k, (x, y) in enumerate(points))
        header = f"NAME: a\nDIMENSION: 13\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n"
        (tmp_path / "a.tsp").write_text(header + nodes)
        instance = autotune.load(tmp_path / "a.tsp", 5, objective)
        bound = briefly(instance).bound
        assert kind in ("MAX_2D", "GEO") if bound is None else bound >= optimum(instance)


def test_a_large_matrix_gets_a_bound_only_if_it_is_of_negative_type(monkeypatch):
    monkeypatch.setattr(schedule, "UNTIMED_SECONDS", 0.04)  # too short for eigenvalues
    d = squareform(pdist(np.random.default_rng(0).random((800, 3))))
    result = autotune.solve(d, 80, iterations=20_000)
    assert result.value <= result.bound <= 1.001 * result.value
    d[1, 2] = d[2, 1] = 1000  # which the sample does not see
    assert autotune.solve(d, 80, iterations=1).bound is None


def finished(steps):
    """What a generator returns, and in how many steps."""
    for count in itertools.count():
        try:
            next(steps)
        except StopIteration as end:
            return end.value, count


@pytest.mark.parametrize("n", [2, 3, 9, 70, 400])
@pytest.mark.parametrize("kind", ["random", "points", "equal", "graph", "huge"])
def test_the_shift_is_the_eigenvalue_that_lapack_finds(n, kind):
    rng, unit = np.random.default_rng(n), 1e200 if kind == "huge" else 1
    pairs = pdist(rng.random((n, 2))) if kind == "points" else rng.normal(size=n * (n - 1) // 2)
    d = squareform({"equal": np.ones_like(pairs), "graph": 1.0 * (pairs > 2)}.get(kind, pairs))
    basis = null_space(np.ones((1, n)))
    largest = np.linalg.eigvalsh(basis.T @ d @ basis)[-1]
    shift, steps = finished(concavity.largest_eigenvalue(d * unit))
    assert largest <= shift / unit <= largest + 1e-7
    assert steps >= n**3 // 10**7
    assert finished(concavity.is_below(d.copy(), largest + 1e-6))[0]
    assert not finished(concavity.is_below(d.copy(), largest - 1e-6))[0]


@pytest.mark.parametrize("n", [520, 800])
def test_no_bound_calls_lapack_which_cannot_be_interrupted(n, monkeypatch):
    d = squareform(pdist(np.random.default_rng(0).random((n, 3))))
    monkeypatch.setattr(np, "linalg", None)
    assert autotune.solve(d, 50, iterations=100).bound is not None


@pytest.mark.parametrize("seed", range(8))
def test_a_small_max_min_case_ends_on_a_proof(seed):
    rng = np.random.default_rng(seed)
    instance = autotune.load(rng.random((32, 3)) if seed % 2 else rng.integers(0, 50, 16 * 31), 5, "max-min")
    result = autotune.solve(instance, solver="threshold", time=1e3)
    assert (result.stopped, result.value, result.bound) == ("optimal", *[optimum(instance)] * 2)


def test_cliques_are_found_and_refuted_across_words_of_bits():
    rng = np.random.default_rng(0)
    for n in 63, 64, 65, 130:
        d = squareform(rng.random(n * (n - 1) // 2))
        best = optimum(autotune.load(d, 3, "max-min"))
        for threshold, expected in (best, max_min.REFUTED), (best - 1e-12, 1):
            assert finished(max_min.search_clique(d, threshold, 3, 10**6))[0] == expected


def test_the_papers_solvers_run_alone():
    assert (
        autotune.solve(np.random.default_rng(0).random((60, 2)), 9, paper=True, iterations=10).bound is None
    )


def test_published_optima_lie_between_value_and_bound(shared):
    with (shared / "optima" / "optima.csv").open() as file:
        rows = [
            row for row in csv.DictReader(file) if any(f"/{k}." in row["file"] for k in ("d657", "pr2392"))
        ]
    assert len(rows) == 7
    for row in rows:
        path, best = shared / "optima" / row["file"], float(row["best_known"])
        target = best - (0.5 if row["objective"] == "max-min" else 1e-7 * best)
        instance = autotune.load(path, int(row["m"]), row["objective"], metric="euclidean")
        result = autotune.solve(instance, iterations=20_000_000, target=target)
        assert target <= result.value <= result.bound
        assert row["objective"] == "max-min" or result.bound < 1.001 * best
