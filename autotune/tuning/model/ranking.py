"""Ranking an arm's configurations by the surrogate's estimate of their scores."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from autotune.tuning.model.encoding import UnitEncoder
from autotune.tuning.model.running_time import observe_times
from autotune.tuning.model.surrogate import Observations, Surrogate, fit
from autotune.tuning.study.history import DEFAULTS, Arm, History, group_means, ranks_within

MAX_MODELLED = 200  # the most configurations in the surrogate, which keeps a race's cost flat
FIRST_FIT = 24  # runs
REFIT_GROWTH = 1.4


@dataclass(frozen=True)
class Ranking:
    """Configurations from best to worst. One that has failed stands below all that have not."""

    order: np.ndarray  # configurations' numbers
    rows: np.ndarray  # their places in the surrogate's observations
    failure_rates: np.ndarray
    surrogate: Surrogate

    @property
    def incumbent(self) -> int:
        return int(self.order[0])

    def chances(self, places: np.ndarray, against: int) -> np.ndarray:
        """The probability that each of some places in the order truly beats another place."""
        rows = self.rows[np.append(places, against)]
        means, covariance = self.surrogate.means[rows], self.surrogate.covariance(rows)
        variances = np.diag(covariance)[:-1] + covariance[-1, -1] - 2 * covariance[-1, :-1]
        return ndtr((means[-1] - means[:-1]) / np.sqrt(np.maximum(variances, 1e-12)))


class Ranker:
    """Gives an arm's ranking, on all instances or on some.

    What it keeps between calls only saves time, so a resumed study agrees.
    """

    def __init__(self, history: History, arm: Arm, instances: tuple[int, ...] | None = None) -> None:
        self.encoder = UnitEncoder(arm.space, arm.solver.defaults)
        self._history, self.arm, self._instances = history, arm, instances
        self._points = self.encoder.encode([])
        self._fitted: tuple[int, np.ndarray] = 0, fit(self.encoder, None)

    @property
    def view(self) -> Arm:
        """The arm with the runs that count here."""
        return self.arm if self._instances is None else self.arm.on(self._instances)

    def ranking(self) -> Ranking:
        arm = self.view
        self._points = np.vstack([self._points, self.encoder.encode(arm.configurations[len(self._points) :])])
        if (count := _fitting_count(arm.count)) != self._fitted[0]:
            self._fitted = (
                count,
                fit(self.encoder, self._observations(arm, count, fit(self.encoder, None))[1]),
            )
        numbers, observations = self._observations(arm, arm.count, self._fitted[1])
        surrogate = Surrogate(self.encoder, observations, self._fitted[1])
        failure_rates = arm.failure_rates()[numbers]
        rows = np.lexsort((surrogate.means.round(9), failure_rates))
        return Ranking(numbers[rows], rows, failure_rates[rows], surrogate)

    def _observations(
        self, arm: Arm, count: int, hyperparameters: np.ndarray
    ) -> tuple[np.ndarray, Observations]:
        runs, scores, setup = arm.runs[:count], self._history.own_scores(arm, count), self._history.setup
        always = [DEFAULTS, arm.races[runs["race"].max()].incumbent]
        if setup.objective != "time":
            return observe(self._points, runs, scores, always)
        numbers = _modelled(runs["configuration"], _standardised(scores, runs["instance"]), always)
        kept = np.isin(runs["configuration"], numbers)
        data = np.searchsorted(numbers, runs["configuration"][kept]), runs[kept], scores[kept]
        points = self._points[numbers]
        return numbers, observe_times(self.encoder, hyperparameters, points, *data, setup.minimises_mean_time)


def observe(
    points: np.ndarray, runs: np.ndarray, scores: np.ndarray, always: list[int]
) -> tuple[np.ndarray, Observations]:
    """The numbers of the configurations that the surrogate sees, `always` among them, and their runs."""
    scores = _standardised(scores, runs["instance"])
    numbers = _modelled(runs["configuration"], scores, always)
    kept = np.isin(runs["configuration"], numbers)
    runs, rows = runs[kept], np.searchsorted(numbers, runs["configuration"][kept])
    return numbers, Observations.of(points[numbers], rows, runs["instance"], runs["race"], scores[kept])


def _fitting_count(runs: int) -> int:
    """Hyperparameters are fitted on the first so many runs, and so ever more rarely."""
    count, following = 0, FIRST_FIT
    while following <= runs:
        count, following = following, int(following * REFIT_GROWTH)
    return count


def _standardised(scores: np.ndarray, instances: np.ndarray) -> np.ndarray:
    """Scores on a standard scale, with the very bad ones drawn in: how bad they are is of no interest."""
    middle = abs(ranks_within(scores, instances) - 0.5)
    nearest = np.full(instances.max() + 1, np.inf)
    np.minimum.at(nearest, instances, middle)
    central = middle <= nearest[instances] + 1e-9
    excess = scores - group_means(scores[central], instances[central])[instances]
    scale = max(1.5 * float(np.median(abs(excess))), 0.3 * float(excess.std()), 1e-9)
    excess /= scale
    tempered = np.where(excess > 1, 1 + np.log(np.maximum(excess, 1)), excess)
    return tempered / max(float(tempered.std()), 1e-3)


def _modelled(configurations: np.ndarray, scores: np.ndarray, always: list[int]) -> np.ndarray:
    """The configurations that the surrogate sees: the best, the latest and an even sample of the rest."""
    counts = np.bincount(configurations)
    numbers = np.flatnonzero(counts)
    if len(numbers) <= MAX_MODELLED:
        return numbers
    means = np.bincount(configurations, scores)[numbers] / (counts[numbers] + 3)
    kept = np.isin(numbers, always) | np.isin(numbers, configurations[-MAX_MODELLED // 4 :])
    kept[np.argsort(means, kind="stable")[: MAX_MODELLED // 8]] = True
    kept[np.argsort(-counts[numbers], kind="stable")[: MAX_MODELLED // 4]] = True
    rest = np.flatnonzero(~kept)
    kept[rest[np.linspace(0, len(rest) - 1, MAX_MODELLED - kept.sum()).astype(int)]] = True
    return numbers[kept]
