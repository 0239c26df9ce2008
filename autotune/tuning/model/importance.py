"""Which parameters matter, read from the surrogate as total-effect indices (Jansen 1999)."""

import numpy as np
from threadpoolctl import threadpool_limits

from autotune.tuning.model.ranking import FIRST_FIT, Ranker
from autotune.tuning.study.history import Arm, History

SAMPLES = 512


def importance(history: History, arm: Arm) -> dict[str, float]:
    """The mean squared change in expected score when one parameter is drawn anew, scaled to sum to 1."""
    if arm.count < FIRST_FIT or not arm.space.parameters:
        return {}
    encoder, changes = arm.encoder, {}
    points, others = np.random.default_rng(0).random((2, SAMPLES, len(encoder.axes)))
    features = np.resize(history.context.values, (SAMPLES, len(history.context.terms)))
    with threadpool_limits(1):
        expect = Ranker(history, arm).ranking().surrogate.expect
        before = expect(np.hstack([encoder.snap(points), features]))
        for column, name in enumerate(arm.space.parameters):
            moved = points.copy()
            moved[:, column] = others[:, column]
            changes[name] = float(np.mean((expect(np.hstack([encoder.snap(moved), features])) - before) ** 2))
    if (total := sum(changes.values())) < 1e-12:
        return {}
    return {name: changes[name] / total for name in sorted(changes, key=lambda name: -changes[name])}
