"""Who runs next. In each race the elites of the earlier ones meet new challengers on a new seed."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
from scipy.spatial.distance import cdist

from autotune.catalog.space import Forbidden, Params
from autotune.selection.slopes import Slopes
from autotune.tuning.model.acquisition import latin_hypercube, thompson_samples, with_features
from autotune.tuning.model.front import FrontRanker, FrontRanking
from autotune.tuning.model.ranking import Ranker, Ranking, grown_count
from autotune.tuning.model.sampler import racing
from autotune.tuning.model.slope_search import best_slopes
from autotune.tuning.race.trials import Trials
from autotune.tuning.study.history import DEFAULTS, Arm, History, Race, group_means
from autotune.tuning.study.setup import WarmStart

MIN_SIZE = 10  # entrants in a race, until a study is long
MEAN_COST_SIZE = 6  # the same for a mean cost, which needs more instances seen
RUNS_PER_ENTRANT = 60  # an arm's runs for each entrant, after that
MAX_SIZE = 40
ELITE_FRACTION = 0.2  # the largest share of a race that goes to elites
MIN_WIN_PROBABILITY = 0.1  # the chance of beating the incumbent at which a configuration is dropped
MIN_DEFAULTS_PROBABILITY = 0.005  # lower, since the final verdict needs to know them well
DECISIVE = 2.0  # times the best runs' seconds on all instances
SLOW_RUNS = 2  # of slow configurations, at the full cutoff, on an instance that none has solved
INITIAL_RACES = 3  # races whose challengers are spread over the whole space
FIRST_SLOPES, SLOPES_GROWTH = 50, 1.25  # the runs after which slopes are first sought, and are sought again

Configuration = tuple[Params, Slopes | None]


def next_race(
    history: History,
    ranker: Ranker | FrontRanker,
    trials: Trials,
    warm: list[WarmStart],
    starts: list[Params],
    room: int,
) -> Race:
    """`warm` settings enter the opening races, and each of `starts` the first race that has room for it."""
    arm = ranker.arm
    number = len(arm.races)
    least = MEAN_COST_SIZE if history.setup.minimises_mean_cost and not history.setup.has_front else MIN_SIZE
    size = min(max(least, arm.count // RUNS_PER_ENTRANT), MAX_SIZE, room)
    rng = np.random.default_rng([history.setup.seed, number, *arm.name.encode()])
    ranking = ranker.ranking() if arm.count else None
    if isinstance(ranking, FrontRanking):  # those of its leaders that have run the least
        runs = np.bincount(arm.runs["configuration"])
        elites = sorted(ranking.order[:size], key=runs.__getitem__)[: max(1, int(size * ELITE_FRACTION))]
    else:
        elites = _elites(ranking, size, [DEFAULTS, *first_start(arm, warm)]) if ranking else [DEFAULTS]
    enqueued = list(trials.enqueued().items())[: max(1, size - 1)]
    places = size - len(enqueued)
    if number < INITIAL_RACES or not ranking:
        elites = list(dict.fromkeys([DEFAULTS, *elites[:1]]))
        added = [(each.params, each.slopes) for each in warm]
    else:
        added = _controls(arm, rng) + (
            _with_slopes(history, ranker, warm) if isinstance(ranker, Ranker) else []
        )
    for configuration in added:
        if len(elites) < places and (entrant := arm.number(*configuration)) not in elites:
            elites.append(entrant)
    untried = [params for params in starts if not arm.has_entered(params)][: max(0, places - 1)]
    instance, seed = next_draw(history, arm)
    slow = _unlike_the_unsolved(arm, instance) if history.setup.minimises_mean_time else []
    entrants = list(dict.fromkeys([*elites[:1], *map(arm.number, untried), *slow, *elites]))[:places]
    trials.tell(racing_on=entrants)
    count = size - len(entrants)
    if not ranking or number < INITIAL_RACES:
        points = latin_hypercube(arm.encoder, count, rng)
    elif isinstance(ranking, FrontRanking):
        points = ranking.challengers(arm, rng)
    else:
        points = _challengers(history, arm, ranking, instance, rng)
    with racing(trials.sampler, arm.encoder, points, rng):
        entrants += [trials.ask(params, id_) for id_, params in enqueued]
        entrants += [trials.ask() for _ in range(count - len(enqueued)) if arm.space.parameters]
    incumbent = ranking.incumbent if ranking else DEFAULTS
    seed = seed_for(history, arm, instance, seed)
    return Race(number, False, instance, seed, unrun(arm, instance, entrants), incumbent, history.count)


def first_start(arm: Arm, warm: list[WarmStart]) -> list[int]:
    """What the warm start's portfolio would run, if that has raced and is not the defaults."""
    numbers = (arm.find(each.params, each.slopes) for each in warm[:1])
    return [each for each in numbers if each and arm.instances_of(each)]


def _challengers(
    history: History, arm: Arm, ranking: Ranking, instance: int, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """They are drawn for the race's own instance, around the settings that promise most there."""
    features = history.context.values[instance]
    known = np.array([history.point(arm, each, instance) for each in ranking.order.tolist()])
    if features.size:
        known = known[
            np.lexsort((ranking.surrogate.expect(with_features(known, features)), ranking.failure_rates))
        ]
    yield from thompson_samples(arm.encoder, ranking.surrogate, known, features, rng)


def _controls(arm: Arm, rng: np.random.Generator) -> list[Configuration]:
    """Whether the leaders are to blame for their crashes shows only beside settings that are unlike them."""
    recent = arm.runs[arm.runs["race"] >= len(arm.races) // 2]
    unexplained = recent["crashed"] & (arm.failure_rates()[recent["configuration"]] == 0)
    return [(arm.defaults, None), (arm.space.draw(rng), None)] if unexplained.sum() > 1 else []


def _with_slopes(history: History, ranker: Ranker, warm: list[WarmStart]) -> list[Configuration]:
    """Now and then: the slopes that the surrogate expects most of, and the same settings without them."""
    arm, context = ranker.arm, history.context
    before = arm.planned - len(arm.races[-1].entrants)
    due = len({grown_count(runs, FIRST_SLOPES, SLOPES_GROWTH) for runs in (before, arm.planned)}) > 1
    if not (due and context.terms and arm.space.parameters):
        return []
    ranking = ranker.ranking(thorough=True)
    # A start's slopes may know what these runs cannot show, so every other proposal is a change of those.
    given = [each for each in first_start(arm, warm) if each in arm.slopes and len(arm.slopes) % 2]
    origin = given[0] if given else ranking.incumbent
    start = np.array([history.point(arm, origin, instance) for instance in context.sample])
    with suppress(Forbidden):
        if found := best_slopes(
            arm.encoder, ranking.surrogate, context, start, arm.slopes[origin] if given else None
        ):
            return [found, (found[0], None)]
    return []


def next_draw(history: History, arm: Arm) -> tuple[int, int]:
    """Instances take turns. One that decides the mean running time gets every other race."""
    searched = [race for race in arm.races if not race.final]
    instance, seed = draw(history, 0, len(searched))
    if not (history.setup.minimises_mean_time and searched):
        return instance, seed
    decisive = decisive_instances(arm)
    if decisive and searched[-1].instance not in decisive:
        return decisive[0], seed
    visits = np.bincount([race.instance for race in searched], minlength=len(history.instances))
    return (instance if visits[instance] == visits.min() else int(visits.argmin())), seed


def wants_a_slow_run(arm: Arm, instance: int) -> bool:
    """Where the quick configurations all time out, one that was capped as slow may be the steady one."""
    runs = arm.runs[~arm.runs["failed"]]
    here = runs[runs["instance"] == instance]
    slow = np.isin(here["configuration"], runs["configuration"][runs["capped"]]) & ~here["capped"]
    return bool(len(here) and here["censored"].all() and slow.sum() < SLOW_RUNS)


def _unlike_the_unsolved(arm: Arm, instance: int) -> list[int]:
    """The capped configuration that lies farthest from those that have timed out on the instance."""
    runs = arm.runs
    timed_out = np.unique(runs["configuration"][(runs["instance"] == instance) & ~runs["capped"]])
    slow = np.setdiff1d(runs["configuration"][runs["capped"]], timed_out)
    if not (len(slow) and len(timed_out) and wants_a_slow_run(arm, instance)):
        return []
    places = (arm.encoder.coordinates(arm.points[each]) for each in (slow, timed_out))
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
    study_seed, instances = history.setup.seed, len(history.instances)
    lap, place = divmod(number, instances)
    order = np.random.default_rng([study_seed, stage, lap]).permutation(instances)
    return int(order[place]), int(np.random.default_rng([study_seed, stage, number, 1]).integers(1, 2**31))


def seed_for(history: History, arm: Arm, instance: int, drawn: int) -> int:
    """A deterministic solver has one seed for each instance."""
    if not arm.solver.deterministic:
        return drawn
    return int(np.random.default_rng([history.setup.seed, history.instances[instance][0]]).integers(1, 2**31))


def unrun(arm: Arm, instance: int, entrants: list[int]) -> list[int]:
    """Each entrant once. A deterministic solver repeats no configuration on an instance."""
    once = dict.fromkeys(entrants)
    return [each for each in once if not (arm.solver.deterministic and instance in arm.instances_of(each))]


def exhausted(history: History, arm: Arm) -> bool:
    """Whether a deterministic solver's races have found nothing new to run, twice on each instance."""
    laps = 2 * len(history.instances)
    return len(arm.races) >= laps and not any(race.entrants for race in arm.races[-laps:])


def next_arm(history: History, arms: list[Arm], equal: bool) -> Arm:
    """Of `arms`, the one furthest behind its share. Solvers share by their promise."""
    shares = np.ones(len(arms)) if equal or history.setup.has_front else _shares(history, arms)
    return arms[int(np.argmin([arm.planned for arm in arms] / shares))]


def _elites(ranking: Ranking, size: int, baselines: list[int]) -> list[int]:
    """The incumbent, the runners-up that may yet beat it, and the baselines until they plainly cannot."""
    runners_up = np.arange(1, min(len(ranking.order), int(size * ELITE_FRACTION)))
    places = np.append(runners_up, np.flatnonzero(np.isin(ranking.order, baselines)))
    least = np.where(np.isin(ranking.order[places], baselines), MIN_DEFAULTS_PROBABILITY, MIN_WIN_PROBABILITY)
    alive = ranking.chances(places, 0) > least
    alive &= ranking.failure_rates[places] <= ranking.failure_rates[0]
    return list(dict.fromkeys([ranking.incumbent, *ranking.order[places[alive]].tolist()]))[:size]


def _shares(history: History, rivals: list[Arm]) -> np.ndarray:
    """1 for a solver that none clearly beats, 1/4 if one does, and 1/9 if more do."""
    # One solver's iteration may be a move and another's a whole individual.
    comparable = history.setup.budgets[0].time or not any(arm.solver.traced for arm in rivals)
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
