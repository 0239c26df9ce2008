import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist

import autotune
from autotune.algorithms.run.record import Record
from autotune.algorithms.solving import max_min_rounds, max_sum_rounds

POINTS = np.random.default_rng(0).random((30_000, 6))


def greedy(m, combine):
    chosen = [0]
    while len(chosen) < m:
        score = combine(cdist(POINTS, POINTS[chosen]), axis=1)
        score[chosen] = -1
        chosen.append(score.argmax())
    return combine(pdist(POINTS[chosen]))


@pytest.mark.parametrize(
    ("objective", "combine", "lead"), [("max-min", np.min, 1.05), ("max-sum", np.sum, 1)]
)
def test_many_points_beat_greedy_picking_without_a_matrix(objective, combine, lead):
    autotune.solve(POINTS, 30, objective, iterations=10)  # compiles
    tracemalloc.start()
    first, second = (autotune.solve(POINTS, 30, objective, iterations=150_000) for _ in range(2))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert first.value == pytest.approx(combine(pdist(POINTS[first.indices])))
    assert first.value >= lead * greedy(30, combine)
    assert (first.indices, first.iterations, len(set(first.indices))) == (second.indices, 150_000, 30)
    assert peak < 8 * len(POINTS) ** 2 / 10


@pytest.mark.parametrize("objective", ["max-sum", "max-min"])
def test_constraints_hold_among_many_points(objective):
    central = np.abs(POINTS - 0.5).max(axis=1) < 0.2  # which no unconstrained answer would take
    frame = pd.DataFrame(POINTS).assign(zone=np.where(central, "inner", "outer"))
    banned = autotune.solve(POINTS, 20, objective, iterations=20_000).indices
    quota = {"zone": {"inner": (3, 4)}}
    result = autotune.solve(
        frame, 20, objective, drop=["zone"], include=[5, 6], exclude=banned, quota=quota, iterations=40_000
    )
    assert {5, 6} <= set(result.indices) and not set(banned) & set(result.indices)
    assert 3 <= central[result.indices].sum() <= 4 and len(set(result.indices)) == 20
    assert result.value == pytest.approx(
        (np.sum if objective == "max-sum" else np.min)(pdist(POINTS[result.indices]))
    )


def test_a_large_m_starts_no_worse_than_farthest_point_picking():
    points, nearest, pick = POINTS[:7000], np.full(7000, np.inf), 0
    for _ in range(799):
        nearest = np.minimum(nearest, cdist(points[[pick]], points)[0])
        pick = nearest.argmax()
    assert autotune.solve(points, 800, "max-min", iterations=1).value >= 0.99 * nearest.max()


def test_a_budget_that_ends_before_the_first_round_still_gives_a_subset():
    with pytest.warns(UserWarning, match="too short for the greedy start"):
        assert len(set(autotune.solve(POINTS, 30, time=1e-6).indices)) == 30


def test_limits_are_named():
    with pytest.raises(autotune.InputError, match=r"brkga does not support more than 20,000 items.*mamdp"):
        autotune.solve(POINTS, 30, solver="brkga")


@pytest.mark.parametrize("objective", ["max-sum", "max-min"])
def test_any_m_improves_on_its_start(objective):
    points, combine = POINTS[:12_000, :2], np.sum if objective == "max-sum" else np.min
    result = autotune.solve(points, 5001, objective, iterations=60_000)
    assert result.value == pytest.approx(combine(pdist(points[result.indices])), rel=1e-12)
    assert len(set(result.indices)) == 5001 and result.value > result.trace[0].value


@pytest.mark.parametrize("objective", ["max-sum", "max-min"])
@pytest.mark.parametrize("freed", [3, 1500], ids=["some members", "all members"])
@pytest.mark.parametrize("seed", range(6))
def test_rounds_offer_only_true_values(objective, freed, seed, all_lazy, monkeypatch):
    """With forced and excluded items and a quota, whichever members a round frees."""
    for module in max_min_rounds, max_sum_rounds:
        monkeypatch.setattr(module, "MOST_FREED", freed)
    monkeypatch.setattr(max_min_rounds, "FIRST_FREED", 2)
    rng, offered, offer = np.random.default_rng(seed), [], Record.offer
    frame = pd.DataFrame(rng.random((60, 3))).assign(kind=np.arange(60) % 3)
    limits = [{}, {"include": [4, 9], "exclude": [1]}, {"include": [7], "quota": {"kind": {0: (5, 6)}}}][
        seed % 3
    ]

    def note(record, indices, value):
        assert len(set(indices.tolist())) == record.instance.m
        offered.append((value, record.instance.value(indices)))
        offer(record, indices, value)

    monkeypatch.setattr(Record, "offer", note)
    result = autotune.solve(frame, 9, objective, drop="kind", iterations=20_000, seed=seed, **limits)
    claimed, true = np.array(offered).T
    assert (claimed <= true * (1 + 1e-9)).all() and claimed.max() == pytest.approx(true.max())
    assert len(offered) > 5 and result.iterations == 20_000
    assert "quota" not in limits or 5 <= (frame.kind[result.indices] == 0).sum() <= 6


def test_the_closest_pair_moves_though_other_clusters_have_more_room():
    rng = np.random.default_rng(0)
    points = np.repeat([[0.0], [10], [100], [200]], 2000, axis=0) + rng.uniform(-1, 1, (8000, 1))
    best = points[2000:4000].max() - points[:2000].min()
    assert autotune.solve(points, 4, "max-min", solver="threshold", iterations=50_000).value == best
