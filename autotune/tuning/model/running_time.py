"""Running times as the surrogate sees them: logarithms, of which the censored ones are only lower bounds."""

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import erfcx

from autotune.tuning.model.surrogate import Observations, Surrogate
from autotune.tuning.study.encoding import UnitEncoder
from autotune.tuning.study.history import group_means

IMPUTATIONS = 3
MIN_SCALE = 0.05  # of the logarithms; differences far below it are not magnified
NEIGHBOURHOOD = 0.12  # the width, on each axis, within which configurations share their spread of times
PRIOR_RUNS = 2.0  # the weight of the spread of all runs, in that of each configuration


def observe_times(
    encoder: UnitEncoder,
    hyperparameters: np.ndarray,
    points: np.ndarray,
    configurations: np.ndarray,
    rows: np.ndarray,
    runs: np.ndarray,
    log_seconds: np.ndarray,
    for_mean: bool,
) -> Observations:
    """Run k was made with `points[rows[k]]`.

    A censored run gets its expected time, given that it lies above its cutoff, from a surrogate of the
    times so far; and so on in turns (Schmee and Hahn 1979).
    """
    instances = runs["instance"]
    solved = (np.bincount(instances, ~runs["censored"]) > 0)[instances]
    # On an instance that no run has solved, a capped run counts as the others there, however early it ended.
    full = ~runs["capped"]
    usual = group_means(log_seconds[full], instances[full], instances.max() + 1)[instances]
    unsolved = np.median(log_seconds) + np.where(full, log_seconds - usual, 0)
    log_seconds, censored = np.where(solved, log_seconds, unsolved), runs["censored"] & solved
    levels = group_means(log_seconds, instances)[instances]
    scale = max(float((log_seconds - levels).std()), MIN_SCALE)
    bounds = (log_seconds - levels) / scale
    scores = bounds + censored  # a first guess
    for _ in range(IMPUTATIONS if censored.any() else 1):
        observations = Observations.of(points, configurations, rows, instances, runs["race"], scores)
        surrogate = Surrogate(encoder, observations, hyperparameters)
        means = surrogate.fitted[rows]
        hardness = group_means(scores - means, instances)[instances]
        noise = max(float((scores - means - hardness).var()), surrogate.noise / 2)
        expected = truncated_mean(means + hardness, np.sqrt(noise), bounds)
        scores = np.where(censored, expected, bounds)
    observations = Observations.of(points, configurations, rows, instances, runs["race"], scores)
    if not for_mean:
        return observations
    residuals, weights = scale * (scores - means - hardness), np.exp(levels + scale * hardness)
    axes = len(encoder.axes)
    places = encoder.coordinates(points[:, :axes])
    excess = _smearing(places, axes, rows, residuals, weights / weights.mean())
    return replace(observations, estimates=observations.estimates + excess / scale)


def truncated_mean(mean: np.ndarray, deviation: float, bound: np.ndarray) -> np.ndarray:
    """The mean of a normal variable, given that it exceeds `bound`."""
    return mean + deviation * np.sqrt(2 / np.pi) / erfcx((bound - mean) / deviation / np.sqrt(2))


def _smearing(
    places: np.ndarray, axes: int, rows: np.ndarray, residuals: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """By how much the log of each configuration's mean time exceeds the mean of its logs (Duan 1983).

    It is large for one that is mostly quick but sometimes times out, or that is slow on the long instances.
    """
    near = np.exp(-cdist(places, places, "sqeuclidean") / (2 * max(1, axes) * NEIGHBOURHOOD**2))

    def pooled(values: np.ndarray) -> np.ndarray:
        return near @ np.bincount(rows, values, len(places)) + PRIOR_RUNS * values.mean()

    mean = pooled(weights * np.exp(residuals)) / pooled(weights)
    excess = np.log(mean) - pooled(residuals) / pooled(np.ones(len(rows)))
    return excess - excess.mean()
