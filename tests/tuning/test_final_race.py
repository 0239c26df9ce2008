"""Who wins a final race whose runs are given."""

from types import SimpleNamespace

import numpy as np
import pytest

from autotune.tuning.race.final import winner
from autotune.tuning.study.history import DEFAULTS, ROW, Arm, Race

DROPOUT, STAYER, SLOPED = 1, 2, 3


@pytest.mark.parametrize(("sloped_loss", "expected"), [(1, SLOPED), (3, STAYER)])
def test_a_finalist_that_dropped_out_does_not_win_for_want_of_runs(sloped_loss, expected):
    loss = {DEFAULTS: 9, DROPOUT: 5, STAYER: 2, SLOPED: sloped_loss}
    rounds = [list(loss), *[[DEFAULTS, STAYER, SLOPED]] * 7]
    rows = np.zeros(sum(map(len, rounds)), ROW)
    rows["race"], rows["configuration"] = zip(
        *((k, x) for k, own in enumerate(rounds) for x in own), strict=True
    )
    losses = [loss[x] for x in rows["configuration"]] + np.random.default_rng(0).normal(0, 0.1, len(rows))
    races = [Race(k, True, 0, k, own, SLOPED, 0) for k, own in enumerate(rounds)]
    arm = Arm(SimpleNamespace(deterministic=False), None, None, slopes={SLOPED: None}, races=races)
    arm._rows, arm.count, arm.failure_rates = rows, len(rows), lambda: np.zeros(4)
    history = SimpleNamespace(losses=lambda _: [losses], setup=SimpleNamespace(minimises_mean_cost=False))
    ranking = SimpleNamespace(
        order=np.array([SLOPED, DROPOUT, STAYER, DEFAULTS]),
        failure_rates=np.zeros(4),
        surrogate=SimpleNamespace(signal=lambda: 100),
        chances=lambda places, against: np.full(len(places), 0.9),
    )
    assert winner(history, arm, ranking) == expected
