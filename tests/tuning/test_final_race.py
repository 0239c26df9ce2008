"""Who wins a final race whose runs are given."""

from types import SimpleNamespace

import numpy as np
import pytest

from autotune.tuning.race.final import winner
from autotune.tuning.study.history import DEFAULTS, ROW, Arm, Race

DROPOUT, STAYER, SLOPED = 1, 2, 3


def winner_of(rounds, sloped_loss, searched=0, chance=0.99):
    """After the final race's `rounds`, the search goes on for some races."""
    loss = {DEFAULTS: 9, DROPOUT: 5, STAYER: 2, SLOPED: sloped_loss}
    rows = np.zeros(sum(map(len, rounds)), ROW)
    rows["race"], rows["configuration"] = zip(
        *((k, x) for k, own in enumerate(rounds) for x in own), strict=True
    )
    losses = [loss[x] for x in rows["configuration"]] + np.random.default_rng(0).normal(0, 0.1, len(rows))
    races = [Race(k, True, 0, k, own, SLOPED, 0) for k, own in enumerate(rounds)]
    races += [Race(len(rounds) + k, False, 0, k, [], SLOPED, 0) for k in range(searched)]
    arm = Arm(SimpleNamespace(deterministic=False), None, None, slopes={SLOPED: None}, races=races)
    arm._rows, arm.count, arm.failure_rates = rows, len(rows), lambda: np.zeros(4)
    history = SimpleNamespace(losses=lambda _: [losses], setup=SimpleNamespace(minimises_mean_cost=False))
    ranking = SimpleNamespace(
        order=np.array([SLOPED, DROPOUT, STAYER, DEFAULTS]),
        failure_rates=np.zeros(4),
        surrogate=SimpleNamespace(signal=lambda: 100),
        chances=lambda places, against: np.full(len(places), chance),
    )
    return winner(history, arm, ranking)


@pytest.mark.parametrize(("sloped_loss", "expected"), [(1, SLOPED), (3, STAYER)])
def test_a_finalist_that_dropped_out_does_not_win_for_want_of_runs(sloped_loss, expected):
    rounds = [[DEFAULTS, DROPOUT, STAYER, SLOPED], *[[DEFAULTS, STAYER, SLOPED]] * 7]
    assert winner_of(rounds, sloped_loss, chance=0.9) == expected


@pytest.mark.parametrize(("sloped_loss", "expected"), [(1, SLOPED), (10, DROPOUT)])
def test_nor_where_the_defaults_were_the_slopes_only_rival(sloped_loss, expected):
    assert winner_of([[DEFAULTS, DROPOUT, SLOPED], *[[DEFAULTS, SLOPED]] * 7], sloped_loss) == expected


@pytest.mark.parametrize(
    ("sloped_loss", "chance", "expected"), [(1, 0.99, SLOPED), (3, 0.99, STAYER), (3, 0.999, DROPOUT)]
)
def test_a_winner_outlasts_a_search_that_was_cut_short_unless_it_is_surely_beaten(
    sloped_loss, chance, expected
):
    assert winner_of([[DEFAULTS, STAYER, SLOPED]] * 8, sloped_loss, 2, chance) == expected
