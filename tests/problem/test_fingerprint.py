"""A study resumes on a CPU that rounds otherwise, and so does one whose fingerprints hash the distances."""

import numpy as np
import pandas as pd
import pytest

import autotune
from autotune.problem import points
from autotune.problem.metrics import scipy_sum

PLACES = np.random.default_rng(0).uniform(-80, 80, (3, 30, 2))
STUDY = {"m": 5, "metric": "haversine", "solvers": "tabu", "iterations": 20, "progress": False}


def change_cpu(monkeypatch):
    """Its sines and SciPy's sums are one step higher."""

    def higher(function):
        return lambda *arguments: function(*arguments) * (1 + 2.0**-52)

    for name in "sin", "cos", "arcsin", "arccos":
        monkeypatch.setattr(np, name, higher(getattr(np, name)))
    monkeypatch.setattr(points, "scipy_sum", higher(scipy_sum))


@pytest.mark.parametrize(
    ("metric", "shape"),
    [("haversine", (30, 2)), ("haversine", (6001, 2)), ("euclidean", (1000, 21)), ("cosine", (200, 600))],
)
def test_another_cpu_gives_the_same_fingerprint(monkeypatch, metric, shape):
    rows = np.random.default_rng(0).uniform(-80, 80, shape)
    here = autotune.load(rows, 5, metric=metric)
    fingerprint, computed = here.fingerprint, here.distances.computed_digest()
    change_cpu(monkeypatch)
    there = autotune.load(rows, 5, metric=metric)
    assert there.fingerprint == fingerprint and there.distances.computed_digest() != computed
    rows[7, 1] += 1e-9
    assert autotune.load(rows, 5, metric=metric).fingerprint != fingerprint


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize("in_memory", [False, True])
def test_a_study_and_its_comparison_resume(monkeypatch, tmp_path, released, in_memory):
    train, test, other = PLACES if in_memory else (tmp_path / f"{name}.csv" for name in "abc")
    for path, places in () if in_memory else zip((train, test, other), PLACES, strict=True):
        pd.DataFrame(places, columns=["lat", "lon"]).to_csv(path, index=False)

    def run(runs):
        assert autotune.tune(train, test=test, runs=runs, out=tmp_path / "study", **STUDY).runs == runs
        design = {"seeds": 1, "ablation": 0, "progress": False, "m": 5}
        return [autotune.compare(tmp_path / "study", data, **design).runs for data in (None, other)]

    with monkeypatch.context() as earlier:
        if released:
            earlier.setattr(points.Points, "digest", points.Points.computed_digest)
        before = run(10)[1]
    if not released:
        change_cpu(monkeypatch)
    again = autotune.compare(tmp_path / "study", other, m=5, seeds=1, ablation=0, progress=False).runs
    pd.testing.assert_frame_equal(again[["seed", "seconds"]], before[["seed", "seconds"]])
    run(14)
