"""The greedy start against the plain method, written out."""

import itertools
import signal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

import autotune
from autotune.algorithms.operators import greedy, pickers
from autotune.algorithms.run import record
from autotune.algorithms.solving.methods import METHODS
from autotune.problem.constraints import constrain
from autotune.problem.oracle import DistanceOracle
from autotune.problem.remainder import Remainder

both = pytest.mark.parametrize("objective", ["max-sum", "max-min"])
POINTS = np.random.default_rng(0).random((20_000, 6))


def plain_greedy(d, m, objective, chosen=(), allowed=lambda subset: True):
    chosen, combine = list(chosen), np.sum if objective == "max-sum" else np.min
    while len(chosen) < m:
        scores = combine(d[:, chosen], axis=1) if chosen else np.zeros(len(d))
        ranked = np.argsort(-scores, kind="stable").tolist()
        chosen.append(next(i for i in ranked if i not in chosen and allowed([*chosen, i])))
    return sorted(chosen)


def start_of(instance, **limits):
    rest = Remainder(instance, constrain(instance, **limits))
    picker, oracle = METHODS[instance.objective].picker, DistanceOracle(rest.instance)
    start = greedy.greedy_start(picker, oracle, rest.constraints.quotas, 0, None)
    subset = rest.subset(start.subset.tolist())
    assert rest.whole_value(start.value) == pytest.approx(instance.value(subset), rel=1e-5)
    return subset


@both
@pytest.mark.parametrize(
    ("metric", "draw"),
    [
        ("euclidean", lambda rng: rng.random((700, 3))),
        ("manhattan", lambda rng: rng.integers(0, 6, (700, 3))),  # many ties and copies
        ("cosine", lambda rng: rng.normal(size=(700, 40)).astype(np.float32)),
        ("jaccard", lambda rng: rng.random((700, 100)) < 0.1),
        ("haversine", lambda rng: rng.uniform(-80, 80, (700, 2))),
        ("precomputed", lambda rng: rng.integers(-50, 50, 700 * 699 // 2)),
    ],
)
def test_the_picks_are_those_of_the_plain_method(metric, draw, objective, monkeypatch):
    monkeypatch.setattr(pickers, "STEP_COST", 1000)  # so that most picks are interrupted
    instance = autotune.load(draw(np.random.default_rng(1)), 150, objective, metric=metric)
    assert start_of(instance) == plain_greedy(instance.matrix, 150, objective)
    expected = plain_greedy(instance.matrix, 150, objective, [9, 5], lambda subset: subset[-1] % 7 > 0)
    assert start_of(instance, include=[9, 5], exclude=range(0, 700, 7)) == expected


@both
@given(st.integers(0, 10**6))
def test_quotas_on_one_column_are_filled_last(objective, seed):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.random((60, 2))).assign(kind=rng.permutation(60) % 4)
    low = rng.integers(0, 4, 3)
    high = low + rng.integers(0, 4, 3)

    def can_be_completed(subset):
        counts = np.bincount(frame.kind[subset], minlength=4)[:3]
        return (counts <= high).all() and np.maximum(low - counts, 0).sum() <= 12 - len(subset)

    instance = autotune.load(frame, 12, objective, drop="kind")
    quota = {"kind": {k: (int(low[k]), int(high[k])) for k in range(3)}}
    expected = plain_greedy(instance.matrix, 12, objective, allowed=can_be_completed)
    assert start_of(instance, quota=quota) == expected


@both
@given(st.integers(0, 10**6))
def test_exact_quotas_on_several_columns_are_met(objective, seed):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.random((40, 2))).assign(a=rng.integers(3, size=40), b=rng.integers(3, size=40))
    counts = {column: frame[column][-9:].value_counts() for column in "ab"}
    quota = {column: {k: (v, v) for k, v in own.items()} for column, own in counts.items()}
    chosen = frame.iloc[start_of(autotune.load(frame, 9, objective, drop=["a", "b"]), quota=quota)]
    assert all(chosen[column].value_counts().to_dict() == counts[column].to_dict() for column in "ab")


@both
@pytest.mark.parametrize("solver", [None, "drop-add"])
def test_one_iteration_is_no_worse_than_greedy_picking(objective, solver, truth):
    d = truth.symmetric(np.random.default_rng(0).integers(0, 10**5, (300, 300)))
    result = autotune.solve(d, 60, objective, iterations=1, solver=solver)
    assert result.value >= truth.value(d, plain_greedy(d, 60, objective), objective)


def test_free_items_are_spread_out_where_two_forced_ones_set_the_value():
    points = np.vstack([[[0.5, 0.5], [0.5, 0.501]], POINTS[:300, :2]])
    result = autotune.solve(points, 8, "max-min", include=[0, 1], iterations=20_000)
    assert result.value == result.bound == pytest.approx(0.001)
    assert pdist(points[result.indices[1:]]).min() > 0.4


@pytest.fixture
def slow_clock(monkeypatch):
    """Each reading is 10 ms after the last."""
    readings = itertools.count()
    monkeypatch.setattr(record, "clock", lambda cpu: next(readings) / 100)


@both
def test_a_short_time_gives_a_greedy_pick_from_a_sample_and_a_warning(objective, slow_clock):
    frame = pd.DataFrame(POINTS).assign(rare=np.arange(len(POINTS)) % 2000 == 7)
    quota, combine = {"rare": {True: (10, None)}}, np.sum if objective == "max-sum" else np.min
    with pytest.warns(UserWarning, match="0.2 s is too short for the greedy start") as caught:
        result = autotune.solve(frame, 600, objective, drop="rare", quota=quota, time=0.2)
    assert result.warnings == [str(each.message) for each in caught] and caught[0].filename == __file__
    assert len(set(result.indices)) == 600 and frame.rare[result.indices].sum() == 10
    assert result.value > 1.05 * combine(pdist(POINTS[:600]))


@both
def test_with_no_budget_a_long_start_is_finished_and_doubled(objective, slow_clock, monkeypatch, capsys):
    monkeypatch.setattr(pickers, "STEP_COST", 10_000)
    result = autotune.solve(POINTS, 400, objective)
    start = result.trace[0]
    assert start.value == pytest.approx(autotune.solve(POINTS, 400, objective, iterations=1).trace[0].value)
    assert start.seconds > 2 and result.seconds == pytest.approx(2 * start.seconds, abs=0.2)
    assert not result.warnings and "400/400" in capsys.readouterr().err


def test_ctrl_c_during_the_start_gives_a_subset_and_says_so(monkeypatch):
    advance, pressed = pickers.PlainPicker.advance, []

    def press_and_advance(*arguments):
        if not pressed:
            pressed.append(signal.raise_signal(signal.SIGINT))
        return advance(*arguments)

    monkeypatch.setattr(pickers.PlainPicker, "advance", press_and_advance)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.warns(UserWarning, match="Ctrl-C"):
            result = autotune.solve(POINTS, 300)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (result.stopped, len(set(result.indices))) == ("interrupted", 300)
