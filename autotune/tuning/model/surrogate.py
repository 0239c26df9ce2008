"""A Gaussian process over settings and features, which pools the noisy runs of neighbours.

    score = f(settings, features) + an effect of the instance + an effect of the race's seed + noise

The two effects are integrated out, so every comparison is a paired one. The prior on f is a sum of
each parameter's own smooth effect and a Matérn 5/2 term for their interaction. Each own effect changes
linearly with the features, so every run informs every size. A point is the settings, and then the features.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import cho_solve, lapack, solve_triangular
from scipy.optimize import minimize

from autotune.tuning.study.encoding import UnitEncoder

INSTANCE_VARIANCE = 20.0  # the prior variances of the two effects, in units of the noise's
SEED_VARIANCE = 0.1
LEVEL_VARIANCE = 10.0
# The prior of the hyperparameters' logarithms, as (mean, deviation).
NOISE, INTERACTION, NUGGET = (-1.0, 2.0), (-1.3, 1.5), (-4.0, 1.0)
INVERSE_LENGTH, EFFECT = (0.0, 1.0), (-1.2, 1.3)
TREND, RELEVANCE = (-1.8, 1.3), (0.0, 1.5)  # of a parameter and of a feature; the features share the second
FIT_STEPS = 20


@dataclass(frozen=True)
class Observations:
    """Runs, reduced without loss to one estimate for each point and the estimates' joint error."""

    points: np.ndarray
    configurations: np.ndarray  # of each point. What f misses of a configuration is common to its points
    estimates: np.ndarray
    errors: np.ndarray  # a covariance, in units of the noise's variance
    residual: float  # the sum of squares that the estimates leave unexplained
    freedom: int
    least_noise: float = 0.0  # of the variance that is fitted

    @classmethod
    def of(
        cls,
        points: np.ndarray,
        configurations: np.ndarray,
        rows: np.ndarray,
        instances: np.ndarray,
        races: np.ndarray,
        scores: np.ndarray,
    ) -> "Observations":
        """Run k was made with `points[rows[k]]`, on `instances[k]`, in `races[k]`."""
        size = len(points)
        instances = size + np.unique(instances, return_inverse=True)[1]
        races = np.unique(races, return_inverse=True)[1]
        width = instances.max() + 1
        normal, entered = np.zeros((width, width)), np.zeros((width, races.max() + 1))
        for columns in rows, instances:
            np.add.at(entered, (columns, races), 1)
            for others in rows, instances:
                np.add.at(normal, (columns, others), 1)
        normal[np.arange(size, width), np.arange(size, width)] += 1 / INSTANCE_VARIANCE
        totals = np.bincount(rows, scores, width) + np.bincount(instances, scores, width)
        race_totals, race_weights = np.bincount(races, scores), np.bincount(races) + 1 / SEED_VARIANCE
        normal -= (entered / race_weights) @ entered.T
        totals -= entered @ (race_totals / race_weights)
        errors = _inverse(np.linalg.cholesky(normal))
        estimates = errors @ totals
        residual = scores @ scores - race_totals @ (race_totals / race_weights) - totals @ estimates
        reduced = estimates[:size], errors[:size, :size], max(residual, 0), len(scores) - size
        return cls(points, configurations, *reduced)


class _Columns(NamedTuple):
    """Some points as the kernel takes them, each scaled by its hyperparameters."""

    coordinates: np.ndarray
    effects: np.ndarray
    trends: np.ndarray
    features: np.ndarray


class Surrogate:
    def __init__(self, encoder: UnitEncoder, observations: Observations, hyperparameters: np.ndarray) -> None:
        self._encoder, self._observations, self.points = encoder, observations, observations.points
        self._hyperparameters, axes = hyperparameters, len(encoder.axes)
        self.noise, self._interaction, self._nugget = np.exp(hyperparameters[:3])
        scales = np.split(np.exp(hyperparameters[3:]), [axes, 2 * axes, 3 * axes])
        self._inverse_length, self._effect, self._trend, self._relevance = scales
        self._known = self._columns(observations.points)
        self._same = observations.configurations[:, None] == observations.configurations
        self._prior = self._kernel(self._known, self._known) + self._nugget * self._same
        self._factor = np.linalg.cholesky(self._prior + self.noise * observations.errors)
        self._weights = cho_solve((self._factor, True), observations.estimates, check_finite=False)

    @property
    def fitted(self) -> np.ndarray:
        """The expected score at each point of the observations."""
        return self._prior @ self._weights

    def means(self, sets: list[np.ndarray], configurations: np.ndarray) -> np.ndarray:
        """The expected mean score of each configuration over its set of points."""
        return _averaging(sets) @ self.expect(np.vstack(sets)) + self.own_effects(configurations)

    def own_effects(self, configurations: np.ndarray) -> np.ndarray:
        """What their own runs show of each, beyond what is expected of its settings."""
        return self._nugget * ((configurations[:, None] == self._observations.configurations) @ self._weights)

    def covariance(self, sets: list[np.ndarray], configurations: np.ndarray | None = None) -> np.ndarray:
        """The uncertainty about such means."""
        new, averaging = self._columns(np.vstack(sets)), _averaging(sets)
        prior = averaging @ self._kernel(new, new) @ averaging.T
        between = self._kernel(self._known, new) @ averaging.T
        if configurations is not None:
            prior += self._nugget * (configurations[:, None] == configurations)
            between += self._nugget * (self._observations.configurations[:, None] == configurations)
        return self._remaining(prior, between)

    def expect(self, points: np.ndarray) -> np.ndarray:
        new, known, weights = self._columns(points), self._known, self._weights
        linear = new.effects @ (weights @ known.effects) + LEVEL_VARIANCE * weights.sum()
        linear += (new.trends @ (known.trends.T * weights @ known.features) * new.features).sum(axis=1)
        return self._matern(new, known) @ weights + linear

    def predict(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The means and the covariance at new points."""
        new = self._columns(points)
        between = self._kernel(self._known, new)
        return self._weights @ between, self._remaining(self._kernel(new, new), between)

    def signal(self) -> float:
        """The log of how much likelier the runs are under this model than if no parameter mattered."""
        noise_alone = np.append(0.0, np.full(len(self._hyperparameters) - 1, -30.0))
        return Surrogate(self._encoder, self._observations, noise_alone)._misfit() - self._misfit()

    def negative_log_likelihood(self) -> tuple[float, np.ndarray]:
        """Of the runs, with its gradient in the hyperparameters."""
        data, encoder, (scaled, effects, trends, features) = self._observations, self._encoder, self._known
        slope = _inverse(self._factor) - np.outer(self._weights, self._weights)  # by each entry of the prior
        distance = _distances(scaled, scaled)
        decay = self._interaction * np.exp(-distance) * slope
        pull = -5 / 3 * (1 + distance) * decay
        by_coordinate = 2 * (pull.sum(axis=1) @ scaled**2 - (scaled * (pull @ scaled)).sum(axis=0))
        gradient: list[Any] = [
            [self.noise * np.vdot(slope, data.errors) + data.freedom - data.residual / self.noise],
            [np.vdot(decay, 1 + distance + distance**2 / 3)],
            [self._nugget * slope[self._same].sum()],
            np.bincount(encoder.coordinate_axes, by_coordinate),
            np.bincount(encoder.effect_axes, _by_column(effects, slope)),
        ]
        if features.size:
            gradient.append(
                np.bincount(encoder.trend_axes, _by_column(trends, slope * (features @ features.T)))
            )
            gradient.append(_by_column(features, slope * (trends @ trends.T)))
        return self._misfit(), np.concatenate(gradient) / 2

    def _misfit(self) -> float:
        data = self._observations
        value = data.estimates @ self._weights + 2 * np.log(np.diag(self._factor)).sum()
        return (value + data.residual / self.noise + data.freedom * np.log(self.noise)) / 2

    def _columns(self, points: np.ndarray) -> _Columns:
        encoder = self._encoder
        settings, features = np.hsplit(points, [len(encoder.axes)])
        return _Columns(
            encoder.coordinates(settings) * self._inverse_length[encoder.coordinate_axes],
            encoder.effects(settings) * np.sqrt(self._effect[encoder.effect_axes]),
            encoder.trends(settings) * np.sqrt(self._trend[encoder.trend_axes])
            if features.size
            else features,
            features * np.sqrt(self._relevance),
        )

    def _matern(self, left: _Columns, right: _Columns) -> np.ndarray:
        distance = _distances(left.coordinates, right.coordinates)
        return self._interaction * (1 + distance + distance**2 / 3) * np.exp(-distance)

    def _kernel(self, left: _Columns, right: _Columns) -> np.ndarray:
        kernel = self._matern(left, right) + left.effects @ right.effects.T + LEVEL_VARIANCE
        if left.features.size:
            kernel += (left.trends @ right.trends.T) * (left.features @ right.features.T)
        return kernel

    def _remaining(self, prior: np.ndarray, between: np.ndarray) -> np.ndarray:
        explained = solve_triangular(self._factor, between, lower=True, check_finite=False)
        return prior - explained.T @ explained


def fit(encoder: UnitEncoder, observations: Observations | None, features: int = 0) -> np.ndarray:
    """The most probable hyperparameters, as logarithms."""
    axes = len(encoder.axes)
    priors = [NOISE, INTERACTION, NUGGET, *[INVERSE_LENGTH] * axes, *[EFFECT] * axes]
    if features:
        priors += [*[TREND] * axes, *[(RELEVANCE[0] - np.log(features), RELEVANCE[1])] * features]
    centre, spread = np.array(priors).T
    if observations is None:
        return centre

    def loss(shift: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = Surrogate(encoder, observations, centre + spread * shift).negative_log_likelihood()
        return value + shift @ shift / 2, gradient * spread + shift

    limits = {"maxfun": FIT_STEPS, "ftol": 1e-4}
    bounds = [(-3.5, 3.5)] * len(centre)
    if observations.least_noise > 0:
        bounds[0] = max(-3.5, (np.log(observations.least_noise) - centre[0]) / spread[0]), 3.5
    best = minimize(loss, np.zeros_like(centre), jac=True, method="L-BFGS-B", bounds=bounds, options=limits)
    return centre + spread * best.x


def _averaging(sets: list[np.ndarray]) -> np.ndarray:
    """The matrix that takes the mean of each set, from the points of all."""
    sizes = np.array([len(each) for each in sets])
    return np.repeat(np.diag(1 / sizes), sizes, axis=1)


def _by_column(columns: np.ndarray, slope: np.ndarray) -> np.ndarray:
    return (columns * (slope @ columns)).sum(axis=0)


def _distances(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """√5 times the distance between each pair of rows."""
    squares = (left**2).sum(axis=1)[:, None] + (right**2).sum(axis=1) - 2 * left @ right.T
    return np.sqrt(5 * np.maximum(squares, 0))


def _inverse(factor: np.ndarray) -> np.ndarray:
    """The inverse of a matrix, from its Cholesky factor."""
    lower = lapack.dpotri(factor, lower=True)[0]
    return lower + np.tril(lower, -1).T
