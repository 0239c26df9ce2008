"""A Gaussian process over configurations, which pools the noisy runs of neighbours.

    score = f(configuration) + an effect of the instance + an effect of the race's seed + noise

The two effects are integrated out, so every comparison is a paired one. The prior on f is a sum of
each parameter's own smooth effect and a Matérn 5/2 term for their interaction.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve, lapack, solve_triangular
from scipy.optimize import minimize

from autotune.tuning.model.encoding import UnitEncoder

INSTANCE_VARIANCE = 20.0  # the prior variances of the two effects, in units of the noise's
SEED_VARIANCE = 0.1
LEVEL_VARIANCE = 10.0
# The prior of the hyperparameters' logarithms, as (mean, deviation).
NOISE, INTERACTION, NUGGET = (-1.0, 2.0), (-1.3, 1.5), (-4.0, 1.0)
INVERSE_LENGTH, EFFECT = (0.0, 1.0), (-1.2, 1.3)
FIT_STEPS = 20


@dataclass(frozen=True)
class Observations:
    """Runs, reduced without loss to one estimate for each configuration and the estimates' joint error."""

    points: np.ndarray
    estimates: np.ndarray
    errors: np.ndarray  # a covariance, in units of the noise's variance
    residual: float  # the sum of squares that the estimates leave unexplained
    freedom: int

    @classmethod
    def of(
        cls,
        points: np.ndarray,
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
        return cls(points, estimates[:size], errors[:size, :size], max(residual, 0), len(scores) - size)


class Surrogate:
    def __init__(self, encoder: UnitEncoder, observations: Observations, hyperparameters: np.ndarray) -> None:
        self._encoder, self._observations, self.points = encoder, observations, observations.points
        self.noise, self._interaction, self._nugget = np.exp(hyperparameters[:3])
        self._inverse_length, self._effect = np.split(np.exp(hyperparameters[3:]), 2)
        self._known = self._features(observations.points)
        self._prior = self._kernel(self._known, self._known) + self._nugget * np.eye(len(observations.points))
        self._factor = np.linalg.cholesky(self._prior + self.noise * observations.errors)
        self._weights = cho_solve((self._factor, True), observations.estimates, check_finite=False)

    @property
    def means(self) -> np.ndarray:
        """The expected score of each configuration of the observations."""
        return self._prior @ self._weights

    def covariance(self, rows: np.ndarray) -> np.ndarray:
        """The uncertainty about some configurations of the observations."""
        return self._remaining(self._prior[np.ix_(rows, rows)], self._prior[:, rows])

    def expect(self, points: np.ndarray) -> np.ndarray:
        return self._kernel(self._features(points), self._known) @ self._weights

    def predict(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The means and the covariance at new points."""
        new = self._features(points)
        between = self._kernel(self._known, new)
        return self._weights @ between, self._remaining(self._kernel(new, new), between)

    def signal(self) -> float:
        """The log of how much likelier the runs are under this model than if no parameter mattered."""
        noise_alone = np.append(0.0, np.full(2 + 2 * len(self._encoder.axes), -30.0))
        null = Surrogate(self._encoder, self._observations, noise_alone)
        return null.negative_log_likelihood()[0] - self.negative_log_likelihood()[0]

    def negative_log_likelihood(self) -> tuple[float, np.ndarray]:
        """Of the runs, with its gradient in the hyperparameters."""
        data, (scaled, effects) = self._observations, self._known
        value = data.estimates @ self._weights + 2 * np.log(np.diag(self._factor)).sum()
        value += data.residual / self.noise + data.freedom * np.log(self.noise)
        slope = _inverse(self._factor) - np.outer(self._weights, self._weights)  # by each entry of the prior
        distance = _distances(scaled, scaled)
        decay = self._interaction * np.exp(-distance) * slope
        pull = -5 / 3 * (1 + distance) * decay
        by_column = (
            2 * (pull.sum(axis=1) @ scaled**2 - (scaled * (pull @ scaled)).sum(axis=0)),
            (effects * (slope @ effects)).sum(axis=0),
        )
        shared = [
            self.noise * np.vdot(slope, data.errors) + data.freedom - data.residual / self.noise,
            np.vdot(decay, 1 + distance + distance**2 / 3),
            self._nugget * np.trace(slope),
        ]
        by_axis = map(np.bincount, (self._encoder.coordinate_axes, self._encoder.effect_axes), by_column)
        return value / 2, np.concatenate([shared, *by_axis]) / 2

    def _features(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        encoder = self._encoder
        return (
            encoder.coordinates(points) * self._inverse_length[encoder.coordinate_axes],
            encoder.effects(points) * np.sqrt(self._effect[encoder.effect_axes]),
        )

    def _kernel(self, left: tuple[np.ndarray, ...], right: tuple[np.ndarray, ...]) -> np.ndarray:
        distance = _distances(left[0], right[0])
        matern = (1 + distance + distance**2 / 3) * np.exp(-distance)
        return self._interaction * matern + left[1] @ right[1].T + LEVEL_VARIANCE

    def _remaining(self, prior: np.ndarray, between: np.ndarray) -> np.ndarray:
        explained = solve_triangular(self._factor, between, lower=True, check_finite=False)
        return prior - explained.T @ explained


def fit(encoder: UnitEncoder, observations: Observations | None) -> np.ndarray:
    """The most probable hyperparameters, as logarithms."""
    axes = len(encoder.axes)
    centre, spread = np.array([NOISE, INTERACTION, NUGGET, *[INVERSE_LENGTH] * axes, *[EFFECT] * axes]).T
    if observations is None:
        return centre

    def loss(shift: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = Surrogate(encoder, observations, centre + spread * shift).negative_log_likelihood()
        return value + shift @ shift / 2, gradient * spread + shift

    limits = {"maxfun": FIT_STEPS, "ftol": 1e-4}
    bounds = [(-3.5, 3.5)] * len(centre)
    best = minimize(loss, np.zeros_like(centre), jac=True, method="L-BFGS-B", bounds=bounds, options=limits)
    return centre + spread * best.x


def _distances(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """√5 times the distance between each pair of rows."""
    squares = (left**2).sum(axis=1)[:, None] + (right**2).sum(axis=1) - 2 * left @ right.T
    return np.sqrt(5 * np.maximum(squares, 0))


def _inverse(factor: np.ndarray) -> np.ndarray:
    """The inverse of a matrix, from its Cholesky factor."""
    lower = lapack.dpotri(factor, lower=True)[0]
    return lower + np.tril(lower, -1).T
