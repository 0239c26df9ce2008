"""Where to look next, in the unit cube: a Latin hypercube at first, and then Thompson sampling."""

from collections.abc import Callable, Iterator

import numpy as np

from autotune.tuning.model.surrogate import Surrogate
from autotune.tuning.study.encoding import UnitEncoder

PARENTS = 20
CANDIDATES = 240
STEPS = (0.08, 0.5)  # the range of a mutation's deviation, as a share of a parameter's range
POSTERIOR_INFLATION = 1.7  # widens the posterior, which is too sure of itself after so few runs


def latin_hypercube(encoder: UnitEncoder, count: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
    strata = rng.permuted(np.tile(np.arange(count), (len(encoder.axes), 1)), axis=1).T
    yield from encoder.unstretch((strata + rng.random(strata.shape)) / count)


def thompson_samples(
    encoder: UnitEncoder,
    surrogate: Surrogate,
    known: np.ndarray,
    features: np.ndarray,
    rng: np.random.Generator,
) -> Iterator[np.ndarray]:
    """The best point of each posterior draw, for an instance's features. `known` has the best first."""
    points = candidates(encoder, known[:PARENTS], lambda x: surrogate.expect(with_features(x, features)), rng)
    taken: list[int] = []
    for scores in posterior_draws(surrogate, with_features(points, features), rng):
        scores[taken] = np.inf
        taken.append(int(scores.argmin()))
        yield points[taken[-1]]


def candidates(
    encoder: UnitEncoder,
    elites: np.ndarray,
    score: Callable[[np.ndarray], np.ndarray],
    rng: np.random.Generator,
) -> np.ndarray:
    """Mutants of the elites, mutants of those of them that `score` lowest, and a few from anywhere."""
    mutants = _mutate(encoder, elites, CANDIDATES, rng)
    climbed = _mutate(encoder, mutants[np.argsort(score(mutants))[:PARENTS]], CANDIDATES // 2, rng)
    anywhere = encoder.snap(rng.random((CANDIDATES // 8, len(encoder.axes))))
    return np.vstack([mutants[: CANDIDATES // 2], climbed, anywhere])


def posterior_draws(
    surrogate: Surrogate, points: np.ndarray, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    means, covariance = surrogate.predict(points)
    factor = POSTERIOR_INFLATION * np.linalg.cholesky(covariance + 1e-6 * np.eye(len(points)))
    while True:
        yield means + factor @ rng.standard_normal(len(points))


def with_features(points: np.ndarray, features: np.ndarray) -> np.ndarray:
    return np.hstack([points, np.tile(features, (len(points), 1))])


def _mutate(encoder: UnitEncoder, parents: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    shape = count, len(encoder.axes)
    points = parents[rng.integers(len(parents), size=count)]
    moved = rng.random(shape) < rng.uniform(0.1, 0.7, (count, 1))
    moved[np.arange(count), rng.integers(shape[1], size=count)] = True
    steps = np.exp(rng.uniform(np.log(STEPS[0]), np.log(STEPS[1]), (count, 1))) * rng.standard_normal(shape)
    redrawn = encoder.choices | (rng.random(shape) < 0.15)
    changed = encoder.unstretch(np.where(redrawn, rng.random(shape), encoder.stretch(points) + steps))
    return encoder.snap(np.where(moved, changed, points))
