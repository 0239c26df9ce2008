import numpy as np
import pytest
from scipy.stats import truncnorm

import autotune
from autotune.tuning.model.running_time import truncated_mean
from autotune.tuning.stored_study import StoredStudy

SCALES = [0.05, 0.08, 0.1, 0.2, 0.3, 0.4]
TWO_WAYS = {"space": 'way = { type = "choice", values = ["risky", "steady"] }', "defaults": ""}


def tune(lab, runs=None, card=(), more="", **keywords):
    solver = lab.card(**dict(card), solves=f'output = "time"\n{more}')
    return lab.tune(runs, lab.files(SCALES), solvers=[solver], iterations=None, **{"time": 10} | keywords)


def test_a_censored_time_is_expected_where_scipy_expects_it():
    bounds = np.array([-30.0, -1, 0.5, 3, 60])
    expected = truncnorm.mean((bounds - 0.5) / 2, np.inf, loc=0.5, scale=2)
    assert truncated_mean(np.full(5, 0.5), 2, bounds) == pytest.approx(expected)


def test_timeouts_are_no_failures_and_hopeless_runs_are_capped_within_the_total_time(lab):
    portfolio = tune(lab, total_time=90)
    (summary,) = StoredStudy(lab.out).summaries()
    endings = [each.stopped for each in lab.outcomes]
    assert lab.bowl(portfolio.best["fake"]) < 0.8
    assert "time" in endings and summary.failed == 0 and summary.capped == endings.count("capped") > 10
    assert 85 < sum(each.seconds for each in lab.outcomes) <= 90
    assert summary.lead.measure == "PAR10 seconds" and summary.lead.winner < summary.lead.defaults / 10
    assert tune(lab, total_time=90) == portfolio and len(lab.calls) == portfolio.runs


@pytest.mark.parametrize(("score", "best"), [("par10", "steady"), ("geometric-mean", "risky")])
def test_the_score_decides_between_quick_and_sure(lab, score, best):
    """The risky way is 20 times as quick on five instances, and never solves the sixth."""
    lab.noise = 0.05
    lab.truth = lambda _, params: 3 if params["way"] == "steady" else 9 * (lab.instance.name == "05.txt")
    assert tune(lab, 50, TWO_WAYS, f'score = "{score}"').best["fake"] == {"way": best}


def test_a_cutoff_must_be_given(lab):
    with pytest.raises(autotune.InputError, match="cutoff, with --time"):
        tune(lab, 10, time=None)


@pytest.mark.parametrize("total", [0, -1, "9", True, float("nan"), float("inf")])
def test_a_bad_total_time(lab, total):
    with pytest.raises(autotune.InputError, match="total_time is"):
        tune(lab, total_time=total)


@pytest.mark.parametrize(("score", "best"), [("mean", "steady"), ("rank", "risky")])
def test_a_cost_is_scored_by_its_mean_or_its_ranks(lab, score, best):
    lab.noise = 0.01
    lab.truth = lambda _, params: (
        0 if params["way"] == "steady" else 990 if lab.instance.name == "05.txt" else -1
    )
    card = lab.card(**TWO_WAYS, solves=f'output = "cost"\nscore = "{score}"')
    assert lab.tune(50, lab.files(SCALES), solvers=[card]).best["fake"] == {"way": best}


def test_an_instance_that_nothing_solves_takes_little_of_the_time(lab):
    lab.truth = lambda _, params: 99 if lab.instance.name == "00.txt" else params["x"]
    tune(lab, 70)
    assert sum(each.stopped == "time" for each in lab.outcomes) < sum(
        each.seconds == 1.25 for each in lab.outcomes
    )
