"""Our Optuna sampler, and the names by which `--sampler` knows it and others."""

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from inspect import signature
from itertools import islice
from pkgutil import resolve_name
from typing import Any

import numpy as np
from optuna import Study
from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler, RandomSampler, TPESampler
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState
from threadpoolctl import threadpool_limits

from autotune.catalog.space import Forbidden, Params, Space
from autotune.errors import InputError, suggest
from autotune.tuning.model.acquisition import CANDIDATES, thompson_samples
from autotune.tuning.model.distributions import from_internal, to_distribution, to_parameter
from autotune.tuning.model.ranking import modelled
from autotune.tuning.model.scaling import standardised
from autotune.tuning.model.surrogate import Observations, Surrogate, fit
from autotune.tuning.study.encoding import UnitEncoder

STARTUP_TRIALS = 10


class GaussianProcessSampler(BaseSampler):
    """Thompson sampling from a Gaussian process that expects noisy values. It is `tune`'s default.

    It works in any Optuna study with one objective, where it models the complete trials after ten random
    ones. In `tune` it models the single runs, with the effects of instance and seed taken out.

    Parameters
    ----------
    seed : int, optional
        With a seed, a study repeats, even if it is stopped and resumed. `tune` uses its own seed.

    Examples
    --------
    >>> import optuna
    >>> study = optuna.create_study(sampler=autotune.GaussianProcessSampler(seed=0))
    >>> study.optimize(lambda trial: (trial.suggest_float("x", -10, 10) - 2) ** 2, n_trials=30)
    >>> round(study.best_params["x"])
    2
    """

    def __init__(self, seed: int | None = None) -> None:
        self._seed = np.random.SeedSequence(seed).generate_state(1)[0]
        self._race: tuple[dict[str, BaseDistribution], Iterator[Params]] | None = None

    def infer_relative_search_space(self, study: Study, trial: FrozenTrial) -> dict[str, BaseDistribution]:
        if self._race:
            return self._race[0]
        if len(study.directions) > 1:
            raise ValueError("GaussianProcessSampler takes a study with one objective.")
        seen = {name: each for past in _complete(study) for name, each in past.distributions.items()}
        return {name: seen[name] for name in sorted(seen) if not seen[name].single()}

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> Params:
        if self._race:
            return next(self._race[1])
        trials = _complete(study)
        values = np.array([each.value for each in trials], float)
        if not search_space or (finite := values[np.isfinite(values)]).size < STARTUP_TRIALS:
            return {}
        sign = -1 if study.direction == StudyDirection.MAXIMIZE else 1
        scores = sign * np.clip(values, finite.min(), finite.max()) / (np.ptp(finite) or 1)
        encoder = UnitEncoder(
            Space({name: to_parameter(name, each) for name, each in search_space.items()}), {}
        )
        points = encoder.encode([_internal(each, search_space) for each in trials])
        # Each trial is one run, and all share an instance and a seed.
        scores = standardised(scores, np.zeros(len(trials), int))
        kept = modelled(np.arange(len(trials)), scores, [])
        shared = np.zeros(len(kept), int)
        observations = Observations.of(points[kept], kept, np.arange(len(kept)), shared, shared, scores[kept])
        rng = np.random.default_rng([self._seed, trial.number])
        with threadpool_limits(1):  # on such small matrices, threads are many times slower on a busy machine
            surrogate = Surrogate(encoder, observations, fit(encoder, observations))
            known = surrogate.points[np.argsort(surrogate.fitted)]
            point = next(thompson_samples(encoder, surrogate, known, np.empty(0), rng))
        chosen = encoder.decode(point)
        return {name: from_internal(number, search_space[name]) for name, number in chosen.items()}

    def sample_independent(
        self, study: Study, trial: FrozenTrial, param_name: str, param_distribution: BaseDistribution
    ) -> Any:
        seed = zlib.crc32(f"{self._seed} {trial.number} {param_name}".encode())
        return RandomSampler(seed).sample_independent(study, trial, param_name, param_distribution)


SAMPLERS: dict[str, Callable[..., BaseSampler]] = {
    "gp": GaussianProcessSampler,
    "tpe": TPESampler,
    "random": RandomSampler,
}


def find_sampler(sampler: BaseSampler | str | None, seed: int) -> BaseSampler:
    """A sampler itself, one of SAMPLERS, or what `module:name` makes. The last two get the seed."""
    if not isinstance(sampler := "gp" if sampler is None else sampler, str):
        made = sampler
    elif sampler.lower() not in SAMPLERS and ":" not in sampler:
        raise InputError(f'Unknown sampler "{sampler}". {suggest(sampler, SAMPLERS)} Or give module:Class.')
    else:
        try:
            make = SAMPLERS.get(sampler.lower()) or resolve_name(sampler)
            made = make(seed=seed % 2**32) if "seed" in signature(make).parameters else make()
        except (ImportError, AttributeError, TypeError, ValueError) as error:
            raise InputError(
                f'The sampler "{sampler}" cannot be made: {error}. Name a class or function that is '
                "installed and needs no arguments."
            ) from None
    if not isinstance(made, BaseSampler):
        raise InputError(f"sampler is {made!r:.60}. Give an Optuna sampler, such as TPESampler(), or a name.")
    return made


@contextmanager
def racing(
    sampler: BaseSampler, encoder: UnitEncoder, points: Iterator[np.ndarray], rng: np.random.Generator
) -> Iterator[None]:
    """In this block our sampler proposes `points`, which come from the model of the single runs."""
    if not isinstance(sampler, GaussianProcessSampler):
        yield
        return
    sampler._race = (
        {axis.name: to_distribution(axis) for axis in encoder.axes},
        _allowed(encoder, points, rng),
    )
    try:
        yield
    finally:
        sampler._race = None


def _allowed(
    encoder: UnitEncoder, points: Iterator[np.ndarray], rng: np.random.Generator
) -> Iterator[Params]:
    """The points' configurations but for forbidden ones, and random ones if those do not suffice."""
    for point in islice(points, CANDIDATES):
        with suppress(Forbidden):
            yield encoder.decode(point)
    while True:
        yield encoder.space.draw(rng)


def _complete(study: Study) -> list[FrozenTrial]:
    return study.get_trials(deepcopy=False, states=[TrialState.COMPLETE])


def _internal(trial: FrozenTrial, space: dict[str, BaseDistribution]) -> Params:
    return {
        name: space[name].to_internal_repr(value) for name, value in trial.params.items() if name in space
    }
