"""Who runs next. In each race the elites of the earlier ones meet new challengers on a new seed."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from autotune.catalog.space import Params
from autotune.tuning.model.ranking import Ranker, Ranking
from autotune.tuning.model.sampler import racing
from autotune.tuning.race.trials import Trials
from autotune.tuning.study.history import DEFAULTS, Arm, History, Race, group_means

MIN_SIZE = 10  # entrants in a race, until a study is long
RUNS_PER_ENTRANT = 60  # an arm's runs for each entrant, after that
MAX_SIZE = 40
ELITE_FRACTION = 0.2  # the largest share of a race that goes to elites
MIN_WIN_PROBABILITY = 0.1  # the chance of beating the incumbent at which a configuration is dropped
MIN_DEFAULTS_PROBABILITY = 0.005  # lower, since the final verdict needs to know them well
DECISIVE = 2.0  # times the best runs' seconds on all instances
SLOW_RUNS = 2  # of slow configurations, at the full cutoff, on an instance that none has solved
INITIAL_RACES = 3  # races whose challengers are spread over the whole space


def next_race(
    history: History,
    arm: Arm,
    ranker: Ranker,
    trials: Trials,
    warm: list[Params],
    starts: list[Params],
    room: int,
) -> Race:
    """`warm` settings enter the opening races, and each of `starts` the first race that has room for it."""
    number = len(arm.races)
    size = min(max(MIN_SIZE, arm.count // RUNS_PER_ENTRANT), MAX_SIZE, room)
    ranking = ranker.ranking() if ranker.view.count else None
    elites = _elites(ranking, size) if ranking else [DEFAULTS]
    enqueued = list(trials.enqueued().items())[: max(1, size - 1)]
    places = size - len(enqueued)
    if number < INITIAL_RACES:
        elites = list(dict.fromkeys([DEFAULTS, *elites[:1]]))
        for params in warm:
            if len(elites) < places and (start := arm.number(params)) not in elites:
                elites.append(start)
    untried = [params for params in starts if not arm.has_entered(params)][: max(0, places - 1)]
    instance, seed = next_draw(history, arm)
    slow = _unlike_the_unsolved(arm, ranker, instance) if history.setup.minimises_mean_time else []
    entrants = list(dict.fromkeys([*elites[:1], *map(arm.number, untried), *slow, *elites]))[:places]
    trials.tell(racing_on=entrants)
    count = size - len(entrants)
    rng = np.random.default_rng([history.setup.seed, number, *arm.name.encode()])
    with racing(trials.sampler, ranker.encoder, ranking if number >= INITIAL_RACES else None, count, rng):
        entrants += [trials.ask(params, id_) for id_, params in enqueued]
        entrants += [trials.ask() for _ in range(count - len(enqueued)) if arm.space.parameters]
    incumbent = ranking.incumbent if ranking else DEFAULTS
    seed = seed_for(history, arm, instance, seed)
    return Race(number, False, instance, seed, unrun(arm, instance, entrants), incumbent, history.count)


def next_draw(history: History, arm: Arm) -> tuple[int, int]:
    """Instances take turns. One that decides the mean running time gets every other race."""
    searched = [race for race in arm.races if not race.final]
    instance, seed = draw(history, 0, len(searched))
    if not (history.setup.minimises_mean_time and searched):
        return instance, seed
    decisive = decisive_instances(arm)
    if decisive and searched[-1].instance not in decisive:
        return decisive[0], seed
    visits = np.bincount([race.instance for race in searched], minlength=len(history.setup.train))
    return (instance if visits[instance] == visits.min() else int(visits.argmin())), seed


def wants_a_slow_run(arm: Arm, instance: int) -> bool:
    """Where the quick configurations all time out, one that was capped as slow may be the steady one."""
    runs = arm.runs[~arm.runs["failed"]]
    here = runs[runs["instance"] == instance]
    slow = np.isin(here["configuration"], runs["configuration"][runs["capped"]]) & ~here["capped"]
    return bool(len(here) and here["censored"].all() and slow.sum() < SLOW_RUNS)


def _unlike_the_unsolved(arm: Arm, ranker: Ranker, instance: int) -> list[int]:
    """The capped configuration that lies farthest from those that have timed out on the instance."""
    runs = arm.runs
    timed_out = np.unique(runs["configuration"][(runs["instance"] == instance) & ~runs["capped"]])
    slow = np.setdiff1d(runs["configuration"][runs["capped"]], timed_out)
    if not (len(slow) and len(timed_out) and wants_a_slow_run(arm, instance)):
        return []
    encoder = ranker.encoder
    places = (
        encoder.coordinates(encoder.encode([arm.configurations[k] for k in each]))
        for each in (slow, timed_out)
    )
    return [int(slow[cdist(*places).min(axis=1).argmax()])]


def decisive_instances(arm: Arm, of: Sequence[int] = ()) -> list[int]:
    """Those on which the incumbents, or else `of`, lose far more than all best runs take together.

    A timeout where others solve is the usual cause. The costliest comes first.
    """
    runs = arm.runs[~arm.runs["failed"] & ~arm.runs["capped"]]
    if not len(runs):
        return []
    seconds, instances = -runs["values"][:, -1], runs["instance"]
    best = np.full(instances.max() + 1, np.inf)
    np.minimum.at(best, instances, seconds)
    led = np.isin(runs["configuration"], of or [race.incumbent for race in arm.races[INITIAL_RACES - 1 :]])
    regrets = np.nan_to_num(group_means(seconds[led] - best[instances[led]], instances[led], len(best)))
    solved = np.unique(instances[~runs["censored"]])
    return [int(k) for k in np.argsort(-regrets) if regrets[k] > DECISIVE * abs(best[solved]).sum()]


def draw(history: History, stage: int, number: int) -> tuple[int, int]:
    """The instance and seed of a stage's race, which are the same for every arm. Instances take turns."""
    study_seed, instances = history.setup.seed, len(history.setup.train)
    lap, place = divmod(number, instances)
    order = np.random.default_rng([study_seed, stage, lap]).permutation(instances)
    return int(order[place]), int(np.random.default_rng([study_seed, stage, number, 1]).integers(1, 2**31))


def seed_for(history: History, arm: Arm, instance: int, drawn: int) -> int:
    """A deterministic solver has one seed for each instance."""
    if not arm.solver.deterministic:
        return drawn
    return int(np.random.default_rng([history.setup.seed, instance]).integers(1, 2**31))


def unrun(arm: Arm, instance: int, entrants: list[int]) -> list[int]:
    """Each entrant once. A deterministic solver repeats no configuration on an instance."""
    once = dict.fromkeys(entrants)
    return [each for each in once if not (arm.solver.deterministic and instance in arm.instances_of(each))]


def exhausted(history: History, arm: Arm) -> bool:
    """Whether a deterministic solver's races have found nothing new to run, twice on each instance."""
    laps = 2 * len(history.setup.train)
    return len(arm.races) >= laps and not any(race.entrants for race in arm.races[-laps:])


def next_arm(history: History, arms: list[Arm], equal: bool) -> Arm:
    """Of `arms`, the one furthest behind its share. Budgets share alike, and solvers by their promise."""
    if equal:
        return min(arms, key=lambda arm: arm.planned)
    by_budget = ([arm for arm in history.rivals(budget) if arm in arms] for budget in history.setup.budgets)
    rivals = min(filter(None, by_budget), key=lambda each: sum(arm.planned for arm in each))
    return rivals[int(np.argmin([arm.planned for arm in rivals] / _shares(history, rivals)))]


def _elites(ranking: Ranking, size: int) -> list[int]:
    """The incumbent, the runners-up that may yet beat it, and the defaults until they plainly cannot."""
    runners_up = np.arange(1, min(len(ranking.order), int(size * ELITE_FRACTION)))
    places = np.append(runners_up, np.flatnonzero(ranking.order == DEFAULTS))
    least = np.where(ranking.order[places] == DEFAULTS, MIN_DEFAULTS_PROBABILITY, MIN_WIN_PROBABILITY)
    alive = ranking.chances(places, 0) > least
    alive &= ranking.failure_rates[places] <= ranking.failure_rates[0]
    return list(dict.fromkeys([ranking.incumbent, *ranking.order[places[alive]].tolist()]))[:size]


def _shares(history: History, rivals: list[Arm]) -> np.ndarray:
    """1 for a solver that none clearly beats, 1/4 if one does, and 1/9 if more do."""
    # One solver's iteration may be a move and another's a whole individual.
    comparable = rivals[0].budget.time or not any(arm.solver.traced for arm in rivals)
    if len(rivals) == 1 or not comparable or min(arm.count for arm in rivals) < INITIAL_RACES * MIN_SIZE:
        return np.ones(len(rivals))
    scores = history.scores(*rivals)
    instances = np.concatenate([arm.runs["instance"] for arm in rivals])
    levels = group_means(np.concatenate(scores), instances)
    recent = [
        _recent_score(own - levels[arm.runs["instance"]]) for arm, own in zip(rivals, scores, strict=True)
    ]
    means, errors = np.array(recent).T
    beaten = means[:, None] - means > 2 * np.hypot(errors[:, None], errors)
    return 1 / (1 + np.minimum(beaten.sum(axis=1), 2)) ** 2


def _recent_score(scores: np.ndarray) -> tuple[float, float]:
    """The mean of the better half of an arm's latest runs, and its standard error."""
    latest = scores[-INITIAL_RACES * MIN_SIZE :]
    better = np.sort(latest)[: len(latest) // 2]
    return float(better.mean()), float(better.std() / np.sqrt(len(better) / 3))
