"""Ranking an arm's configurations by the surrogate's estimate of their mean scores over the instances."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import ndtr

from autotune.tuning.model.running_time import observe_times
from autotune.tuning.model.scaling import standardised, warped
from autotune.tuning.model.surrogate import Observations, Surrogate, fit
from autotune.tuning.study.failures import failure_rates
from autotune.tuning.study.history import DEFAULTS, ROW, Arm, History, ranks_within

MAX_MODELLED = 200  # the most configurations in the surrogate, which keeps a race's cost flat
MODELLED_RUNS = (400, 900)  # where it sees features, it holds a quarter of the runs, within these limits,
FITTING, THOROUGH = 1.5, 3  # and so many times those to fit its hyperparameters, and to seek slopes
FIRST_FIT = 24  # runs
REFIT_GROWTH = 1.4
OWN_ENOUGH = 600  # runs, from which on a study does without those that it inherited
BAD_RUN = 1.2  # in score
NEIGHBOURHOOD = 0.2  # the distance in the unit cube within which settings share their risk
RISK_WEIGHT, MOST_RISK = 10.0, 0.4
MOST_LEAST_NOISE = 0.5


@dataclass(frozen=True)
class Ranking:
    """Configurations from best to worst. One that is blamed for crashes stands below all that are not."""

    order: np.ndarray  # configurations' numbers
    means: np.ndarray
    failure_rates: np.ndarray
    points: list[np.ndarray]  # of each, over which its mean is taken
    surrogate: Surrogate

    @property
    def incumbent(self) -> int:
        return int(self.order[0])

    def chances(self, places: np.ndarray, against: int) -> np.ndarray:
        """The probability that each of some places in the order truly beats another place."""
        rows = np.append(places, against)
        covariance = self.surrogate.covariance([self.points[k] for k in rows], self.order[rows])
        variances = np.diag(covariance)[:-1] + covariance[-1, -1] - 2 * covariance[-1, :-1]
        return ndtr((self.means[against] - self.means[places]) / np.sqrt(np.maximum(variances, 1e-12)))


class Ranker:
    """Gives an arm's ranking. What it keeps between calls only saves time, so a resumed study agrees."""

    def __init__(self, history: History, arm: Arm, earlier: "Ranker | None" = None) -> None:
        """It goes on from the `earlier` ranker of an earlier snapshot."""
        self._history, self.arm, self._context = history, arm, history.context
        self._prior = fit(arm.encoder, None, len(self._context.terms))
        self._fitted: tuple[int, np.ndarray] = earlier._fitted if earlier else (0, self._prior)
        self._inherited, self._inherited_points = _inherited(history, arm)

    def ranking(self, thorough: bool = False) -> Ranking:
        arm = self.arm
        if (count := grown_count(arm.count, FIRST_FIT, REFIT_GROWTH)) != self._fitted[0]:
            observed = self._observations(count, self._prior, FITTING)
            self._fitted = count, fit(arm.encoder, observed, len(self._context.terms))
        observations = self._observations(arm.count, self._fitted[1], THOROUGH if thorough else 1)
        surrogate = Surrogate(arm.encoder, observations, self._fitted[1])
        numbers = np.unique(observations.configurations[observations.configurations >= 0])
        points = [self.over_instances(number) for number in numbers]
        means, rates = surrogate.means(points, numbers), arm.failure_rates()[numbers]
        rows = np.lexsort((means.round(9), rates))
        return Ranking(numbers[rows], means[rows], rates[rows], [points[k] for k in rows], surrogate)

    def point(self, configuration: int, instance: int) -> np.ndarray:
        if configuration < 0:
            return self._inherited_points[~configuration]
        return self._history.point(self.arm, configuration, instance)

    def over_instances(self, configuration: int) -> np.ndarray:
        """The surrogate is linear in the features, so for fixed settings their mean is enough."""
        sample, values = self._context.sample, self._context.values
        if configuration not in self.arm.slopes:
            return np.append(self.arm.points[configuration], values[sample].mean(axis=0))[None]
        return np.hstack([[self.point(configuration, k) for k in sample], values[sample]])

    def _observations(self, count: int, hyperparameters: np.ndarray, size: float) -> Observations:
        """Of the first `count` runs. A stray failure tells nothing, and a blamed crash is a failure."""
        arm, context, setup = self.arm, self._context, self._history.setup
        runs = arm.runs[:count].copy()
        blamed = np.zeros(count, bool)
        if runs["crashed"].any():
            blamed = failure_rates(arm.points, runs, arm.solver.deterministic)[runs["configuration"]] > 0
        runs["failed"] |= runs["crashed"] & blamed
        runs = runs[blamed | ~runs["failed"]]
        own, always = len(runs), [DEFAULTS, arm.races[runs["race"].max()].incumbent]
        runs, scores = self._scored(runs, self._inherited[: len(self._inherited) * (count < OWN_ENOUGH)])
        if setup.minimises_mean_cost:
            standard = warped(scores, runs["instance"], np.maximum(runs["race"], 0), self._history.of_a_front)
        else:
            standard = standardised(scores, runs["instance"])
        kept, configurations = np.ones(len(runs), bool), runs["configuration"][:own]
        if context.terms:
            kept[:own] = _whole_races(runs[:own], always, int(size * np.clip(count // 4, *MODELLED_RUNS)))
        else:
            kept[:own] = np.isin(configurations, modelled(configurations, standard[:own], always))
        ranks, runs = ranks_within(scores.round(3), runs["instance"])[kept] - 0.5, runs[kept]
        instances = runs["instance"] % len(context.kinds)
        keys = runs["configuration"] * len(context.kinds) + context.kinds[instances]
        _, first, rows = np.unique(keys, return_index=True, return_inverse=True)
        numbers, instances = runs["configuration"][first], instances[first]
        settings = [self.point(*each) for each in zip(numbers.tolist(), instances.tolist(), strict=True)]
        points = np.hstack([settings, context.values[instances]])
        if setup.objective == "time":
            data = points, numbers, rows, runs, scores[kept]
            return observe_times(arm.encoder, hyperparameters, *data, setup.minimises_mean_time)
        if setup.objective == "cost":
            return Observations.of(points, numbers, rows, runs["instance"], runs["race"], standard[kept])
        # Shortfalls have heavy tails and many ties. On held-out races, this mix predicts them best.
        mixed = (standard[kept] + ranks / max(ranks.std(), 1e-3)) / 2
        places = arm.encoder.coordinates(points[:, : len(arm.encoder.axes)])
        mixed += RISK_WEIGHT * _risk(scores[kept], places, rows)
        observed = Observations.of(points, numbers, rows, runs["instance"], runs["race"], mixed)
        return replace(observed, least_noise=min(_tied_share(runs), MOST_LEAST_NOISE))

    def _scored(self, own: np.ndarray, inherited: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Both kinds of run, on one scale.

        The inherited ones then get instances of their own, so that only their differences count: the
        solver or the machine may have changed since.
        """
        runs, count = np.concatenate([own, inherited]), len(own)
        runs["race"][count:] = 0  # as the least recent
        scores = self._history.own_scores(self.arm, runs)
        runs["race"][count:] = ~inherited["race"]
        runs["instance"][count:] += len(self._history.instances)
        return runs, scores


def _inherited(history: History, arm: Arm) -> tuple[np.ndarray, np.ndarray]:
    """Their rows, and the points of their configurations, whose numbers run from -1 down."""
    runs = history.setup.inherited.get(arm.name, [])
    rows = np.zeros(len(runs), ROW)
    points, numbers = np.unique(arm.encoder.encode([run.params for run in runs]), axis=0, return_inverse=True)
    rows["configuration"] = ~numbers.ravel()
    for name in ("instance", "race", "values", "capped", "censored") if runs else ():
        rows[name] = [getattr(run, name) for run in runs]
    return rows, points


def grown_count(runs: int, first: int, growth: float) -> int:
    """The last term of a geometric series that `runs` has reached: what waits for the next is ever rarer."""
    count, following = 0, first
    while following <= runs:
        count, following = following, int(following * growth)
    return count


def _risk(scores: np.ndarray, places: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """What settings near each run's lose in rare bad runs, as far as that is surely more than elsewhere.

    Ranks would favour settings that often win a little and sometimes lose much. A run is bad by how far it
    falls behind the upper quartile of its neighbours, so settings that are always poor have no risk.
    """
    near = np.exp(-cdist(places, places, "sqeuclidean") / (2 * NEIGHBOURHOOD**2))[:, rows]
    order, counts = np.argsort(scores), near.sum(axis=1)
    usual = scores[order][(np.cumsum(near[:, order], axis=1) >= 0.7 * counts[:, None]).argmax(axis=1)]
    bad = (scores > usual[rows] + BAD_RUN).astype(float)
    share, overall = near @ bad / counts, bad.mean()
    error = np.sqrt(overall * (near**2).sum(axis=1)) / counts
    loss = near @ (bad * (scores - usual[rows])) / np.maximum(near @ bad, 1e-9)
    return np.minimum(np.maximum(share - error, 0) * loss, MOST_RISK)[rows]


def _tied_share(runs: np.ndarray) -> float:
    """Runs that end at their race's best value look noiseless, though on harder instances they are not."""
    values, races = runs["values"][:, -1], np.unique(runs["race"], return_inverse=True)[1]
    best = np.full(races.max() + 1, -np.inf)
    np.maximum.at(best, races, values)
    return float(((values == best[races]).sum() - len(best)) / len(runs))


def modelled(configurations: np.ndarray, scores: np.ndarray, always: list[int]) -> np.ndarray:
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


def _whole_races(runs: np.ndarray, always: list[int], most: int) -> np.ndarray:
    """About `most` runs: half from the latest races, and half from an even sample of the earlier ones.

    The opening races stay, since they hold the starts, and so does the latest race of each of `always`.
    """
    if len(runs) <= most:
        return np.ones(len(runs), bool)
    races = runs["race"]
    earlier = np.unique(races[: -(most // 2)])
    count = max(1, round(len(earlier) * (most // 2) / (len(runs) - most // 2)))
    sampled = earlier[np.linspace(0, len(earlier) - 1, count).astype(int)]
    needed = [races[runs["configuration"] == each].max(initial=0) for each in always]
    return (races >= earlier[-1]) | np.isin(races, [0, 1, 2, *sampled, *needed])
