"""Scores and costs on the standard scale that the surrogate expects."""

import numpy as np

from autotune.tuning.study.history import group_means, ranks_within

OPENING = 3  # the races whose runs show how far costs usually differ
OUTLYING = (
    8.0  # such differences, beyond which a cost counts for more than its rank; and at most how many more
)
LIGHT = 4.0  # an instance weighs less if its costs spread so many times less than those that carry the mean


def standardised(scores: np.ndarray, instances: np.ndarray) -> np.ndarray:
    """With the very bad ones drawn in: how bad they are is of no interest."""
    excess = scores - _medians(scores, instances)
    excess /= max(1.5 * float(np.median(abs(excess))), 0.3 * float(excess.std()), 1e-9)
    return _unit(np.where(excess > 1, 1 + np.log(np.maximum(excess, 1)), excess))


def warped(costs: np.ndarray, instances: np.ndarray, races: np.ndarray, whole_range: bool) -> np.ndarray:
    """Ranks, which show the way to a low mean sooner than costs whose scale differs between instances.

    Their logarithm spreads the good runs, unless the `whole_range` matters, as on a front. What ranks are
    blind to is put back: an instance's far smaller scale, and a cost far above all others.
    """
    ranks, excess = ranks_within(costs, instances), costs - _medians(costs, instances)
    scores = ranks if whole_range else np.log(ranks + 0.1)
    opening = abs(excess[races < races.min() + OPENING])
    usual = np.maximum(
        np.quantile(opening, 0.75) or abs(excess).mean() or 1.0, _medians(abs(excess), instances)
    )
    spreads = group_means(np.minimum(abs(excess), OUTLYING * usual), instances)[instances]
    weights = np.minimum(LIGHT * spreads * spreads.sum() / (spreads @ spreads or 1.0), 1)
    weights **= np.clip(
        len(np.unique(races)) / len(np.unique(instances)) - 1, 0, 1
    )  # one race shows no scale
    outlying = np.clip(excess / usual - OUTLYING, 0, OUTLYING)
    return _unit(weights * (_unit(scores - scores.mean()) + outlying))


def _medians(values: np.ndarray, instances: np.ndarray) -> np.ndarray:
    """For each run, that of its instance."""
    middle = abs(ranks_within(values, instances) - 0.5)
    nearest = np.full(instances.max() + 1, np.inf)
    np.minimum.at(nearest, instances, middle)
    central = middle <= nearest[instances] + 1e-9
    return group_means(values[central], instances[central])[instances]


def _unit(scores: np.ndarray) -> np.ndarray:
    return scores / max(float(scores.std()), 1e-3)
