"""When a hopeless run is given up. A cap is a value: for running time, minus the seconds."""

import numpy as np

from autotune.tuning.race.racing import decisive_instances, wants_a_slow_run
from autotune.tuning.study.history import DEFAULTS, Arm, History, Race, group_means

SAMPLE = 8  # traced runs on an instance, before any is capped there
SLACK = 2.0  # how many times the incumbent's seconds a challenger may take
ELITE_SLACK = 6.0  # the same for a configuration that has come through a race
UNSOLVED_RUNS = 3  # after so many on an instance that none has solved, challengers get
UNSOLVED_SHARE = 0.125  # this share of the cutoff there
MIN_CUTOFF_SHARE = 1e-3


def cap(history: History, arm: Arm, race: Race, configuration: int) -> float | None:
    if race.final or configuration == race.incumbent:
        return None
    if history.setup.objective == "time":
        seconds = _cutoff(history, arm, race, configuration)
        return -seconds if seconds < (history.budget(race.instance).time or 0) else None
    return _value_at_half_time(arm, race) if arm.solver.traced and configuration != DEFAULTS else None


def _value_at_half_time(arm: Arm, race: Race) -> float | None:
    """The least that any of the better half of the runs on this instance had at an eighth of their budget."""
    runs = arm.runs
    values = runs["values"][(runs["instance"] == race.instance) & ~runs["failed"]]
    if len(values) < SAMPLE:
        return None
    least = values[values[:, -1] >= np.median(values[:, -1]), 0].min()
    return float(least) if np.isfinite(least) else None


def _cutoff(history: History, arm: Arm, race: Race, configuration: int) -> float:
    """Adaptive capping, after Hutter et al. (2009): a multiple of the incumbent's time on this instance.

    The best quarter of the runs there stand in where they are quicker, as while the incumbent is poor.
    """
    runs = arm.runs[~arm.runs["failed"]]
    here = runs[runs["instance"] == race.instance]
    if not _costs_are_times(runs[~runs["censored"]]):
        return np.inf
    if not len(solved := here["seconds"][~here["censored"]]):
        slow = runs["capped"][runs["configuration"] == configuration].any() and wants_a_slow_run(
            arm, race.instance
        )
        unsolved = len(here) >= UNSOLVED_RUNS and not slow
        return UNSOLVED_SHARE * (history.budget(race.instance).time or 0) if unsolved else np.inf
    typical = SLACK * np.quantile(solved, 0.25)
    if len(own := here["seconds"][here["configuration"] == race.incumbent]):
        typical = min(typical, own.mean())
    elite = configuration != DEFAULTS and (runs["configuration"] == configuration).any()
    seconds = (ELITE_SLACK if elite else SLACK) * typical
    if history.setup.minimises_mean_time and race.instance not in decisive_instances(arm):
        seconds += _regret(runs, race.incumbent)
    least = max(
        MIN_CUTOFF_SHARE * (history.budget(race.instance).time or 0),
        runs["seconds"][runs["seconds"] > 0].min(initial=np.inf),
    )
    return float(f"{max(seconds, least):.3g}")


def _costs_are_times(solved: np.ndarray) -> bool:
    """An irace runner's cost may be a solution's quality, of which a slow run's time says nothing."""
    return bool(
        len(solved) and np.median(abs(solved["values"][:, -1] + solved["seconds"]) - solved["seconds"]) <= 0
    )


def _regret(runs: np.ndarray, incumbent: int) -> float:
    """By how much the incumbent is slower than the best run, on average over the instances.

    A challenger may lose that much more here, and still win on the mean: by solving what it cannot, say.
    """
    runs = runs[~runs["capped"]]
    seconds, instances, own = -runs["values"][:, -1], runs["instance"], runs["configuration"] == incumbent
    if not own.any():
        return 0.0
    best = np.full(instances.max() + 1, np.inf)
    np.minimum.at(best, instances, seconds)
    return float(np.nanmean(group_means(seconds[own] - best[instances[own]], instances[own])))
