import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from autotune.comparison.statistics import (
    SHUFFLES,
    estimate,
    friedman,
    holm,
    instances_needed,
    mean_ranks,
    median_saving,
    signed_ranks,
)


@given(st.lists(st.integers(-4, 4), min_size=1, max_size=9))
def test_the_p_value_is_the_share_of_sign_patterns_at_least_as_lopsided(gains):
    untied = np.array([gain for gain in gains if gain])
    ranks = stats.rankdata(np.abs(untied))
    sums = [abs(np.dot(signs, ranks)) for signs in itertools.product((-1, 1), repeat=len(untied))]
    test = signed_ranks(np.array(gains) / 7)
    assert test.p == pytest.approx(np.mean(np.array(sums) >= abs(np.sign(untied) @ ranks)))
    assert (test.wins, test.ties, test.losses) == (sum(untied > 0), gains.count(0), sum(untied < 0))


def test_darwins_maize_gives_the_textbook_result():
    test = signed_ranks(np.array([6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75.0]))
    assert test.p == pytest.approx(0.04126, abs=1e-5)
    assert test.rank_biserial == pytest.approx((96 - 24) / 120)


@pytest.mark.parametrize(("instances", "solvers", "trials"), [(10, 1, 1000), (40, 3, 400)])
def test_equal_configurations_give_at_most_about_five_percent_false_positives(
    monkeypatch, instances, solvers, trials
):
    """Gaps are skewed, differ by instance, and often tie at zero. A false finding for any solver counts."""
    monkeypatch.setitem(SHUFFLES, "n_resamples", 1999)
    rng = np.random.default_rng(0)
    hardness = rng.lognormal(0, 1.5, (trials, solvers, 1, instances, 1))
    gaps = rng.poisson(hardness, (trials, solvers, 2, instances, 5)).mean(axis=-1) / 1000
    smallest = [holm([signed_ranks(paper - tuned).p for paper, tuned in trial]).min() for trial in gaps]
    assert 0.01 < np.mean(np.array(smallest) < 0.05) <= 0.06


def test_rounding_noise_is_a_tie():
    assert signed_ranks(np.full(10, 0.1 + 0.2 - 0.3)).ties == 10


def test_holm_steps_down_and_never_falls():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.9, 0.8]) == pytest.approx([1, 1])


@pytest.mark.parametrize("tests", [1, 2, 5, 14])
def test_the_instances_needed_are_the_fewest_that_can_show_a_difference(tests):
    def sweep(count):
        return holm([signed_ranks(np.arange(1.0, count + 1)).p] + [1.0] * (tests - 1))[0]

    assert sweep(instances_needed(tests)) < 0.05 <= sweep(instances_needed(tests) - 1)


def test_the_interval_agrees_with_the_normal_one_on_a_large_sample():
    values = np.random.default_rng(0).normal(3, 2, 200)
    found, half = estimate(values), 1.96 * stats.sem(values)
    assert (found.low, found.high) == pytest.approx((values.mean() - half, values.mean() + half), abs=0.02)


def test_one_instance_has_no_interval_and_equal_values_have_a_point():
    assert math.isnan(estimate(np.array([0.5])).low)
    assert estimate(np.zeros(5)).high == 0


def test_friedman_counts_orders_and_takes_ties_and_two_solvers():
    ordered = np.tile([0.1, 0.2, 0.3], (4, 1))
    assert list(mean_ranks(ordered)) == [1, 2, 3]
    assert friedman(ordered) == pytest.approx(6 / 6**4)  # all rows in any one order
    assert friedman(ordered[:, :2]) == pytest.approx(2 / 2**4)
    assert friedman(np.zeros((5, 3))) == friedman(ordered[:1]) == 1


@pytest.mark.parametrize(("wins", "losses"), [(11, 3), (30, 16), (170, 130)])
def test_equal_wins_and_losses_give_the_sign_test(wins, losses):
    test = signed_ranks(np.repeat([1.0, -1.0], [wins, losses]))
    assert test.p == pytest.approx(
        stats.binomtest(wins, wins + losses).pvalue, abs=1e-12 if wins < 12 else 0.002
    )


def test_without_ties_the_p_value_is_scipys_exact_one():
    gains = np.random.default_rng(0).normal(0.3, 1, 45)
    assert signed_ranks(gains).p == pytest.approx(stats.wilcoxon(gains, method="exact").pvalue)


@given(st.lists(st.lists(st.integers(0, 2), min_size=3, max_size=3), min_size=2, max_size=4))
def test_friedmans_p_is_the_share_of_shuffles_whose_ranks_differ_as_much(rows):
    ranks = stats.rankdata(rows, axis=1)
    spreads = np.array(list(itertools.product(*map(itertools.permutations, ranks)))).sum(axis=1).var(axis=1)
    assert friedman(np.array(rows)) == pytest.approx(np.mean(spreads >= ranks.sum(axis=0).var() - 1e-9))


def test_sampled_shuffles_agree_with_chi_squared():
    many = np.random.default_rng(1).integers(0, 4, (100, 4))
    assert friedman(many) == pytest.approx(stats.friedmanchisquare(*many.T).pvalue, abs=0.015)


def test_two_instances_cannot_move_the_median_saving():
    before = np.array([1.0] * 10 + [500.0] * 2)
    assert median_saving(before * np.repeat([0.75, 0.01], [10, 2]), before) == 0.25
    assert median_saving(before, before * 0.75) == -0.25
    assert median_saving(np.zeros(1), np.array([1 / 3000])) == 1
    assert median_saving(np.zeros(12), np.repeat([0, 1], [10, 2])) == 0
