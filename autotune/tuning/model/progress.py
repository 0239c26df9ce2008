"""How a search has got on, as the surrogate judges its incumbents now that it has seen the later runs."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from autotune.tuning.model.ranking import FIRST_FIT, Ranker, Ranking
from autotune.tuning.study.history import DEFAULTS, Arm, History

LEAST_GAIN = 0.02  # of the whole gain on the defaults, which an improvement must exceed


def searched(arm: Arm) -> Arm:
    """The arm as it was before its latest final race."""
    races = arm.races[: max((race.number + 1 for race in arm.races if not race.final), default=0)]
    return replace(arm, races=races, count=int((arm.runs["race"] < len(races)).sum()), waiting={})


def incumbents(arm: Arm) -> list[tuple[int, int]]:
    """Each change of incumbent, with the study's runs until then."""
    steps = [(0, DEFAULTS)]
    for race in arm.races:
        if race.incumbent != steps[-1][1]:
            steps.append((race.after, race.incumbent))
    return steps


def gains(ranker: Ranker, ranking: Ranking, configurations: list[int]) -> np.ndarray:
    """By how much each is expected to score better than the defaults."""
    numbers = [DEFAULTS, *configurations]
    means = ranking.surrogate.means([ranker.over_instances(each) for each in numbers], np.array(numbers))
    return means[0] - means[1:]


def confidence(ranker: Ranker, ranking: Ranking, configuration: int) -> float:
    """The probability that it truly beats the defaults."""
    gain = gains(ranker, ranking, [configuration])[0]
    return float(ndtr(gain / _error(ranker, ranking, configuration, DEFAULTS)))


def levelled_off(history: History, ranker: Ranker, since: int) -> bool:
    """Whether the incumbent is no better than the one from when the study had `since` runs.

    Under noise, settings that are as good as each other take turns at the top. So a change counts only
    if it gains more than the surrogate's error, and a noticeable share of all that was gained.
    The final race has no say, so that the same command finds an ended search ended.
    """
    if (arm := searched(ranker.arm)).runs["failed"].all() or arm.count < FIRST_FIT:
        return False
    ranker = Ranker(history, arm) if arm.count < ranker.arm.count else ranker
    ranking = ranker.ranking()
    earlier = [number for runs, number in incumbents(arm) if runs <= since][-1]
    before, now = gains(ranker, ranking, [earlier, ranking.incumbent])
    return bool(now - before <= max(LEAST_GAIN * now, _error(ranker, ranking, earlier, ranking.incumbent)))


def _error(ranker: Ranker, ranking: Ranking, *pair: int) -> float:
    """The standard error of the difference between two configurations."""
    covariance = ranking.surrogate.covariance([ranker.over_instances(each) for each in pair], np.array(pair))
    return float(np.sqrt(max(covariance.trace() - 2 * covariance[0, 1], 1e-12)))
