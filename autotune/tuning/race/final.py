"""The final race: the best configurations and the defaults on fresh seeds, and who wins it."""

from collections.abc import Sequence
from itertools import takewhile

import numpy as np
from scipy.special import stdtrit

from autotune.catalog.outputs import OUTPUTS
from autotune.tuning.model.ranking import Ranker, Ranking
from autotune.tuning.race.racing import (
    MIN_DEFAULTS_PROBABILITY,
    MIN_WIN_PROBABILITY,
    decisive_instances,
    draw,
    seed_for,
    unrun,
)
from autotune.tuning.study.history import DEFAULTS, Arm, History, Race

FINALISTS = 3
SMALL_FINAL = 120  # runs
CONFIDENCE = 0.98  # the probability with which a winner must beat the defaults
CONFIDENCE_WITH_SIGNAL = (
    0.7  # what is enough for a finalist that is ahead on fresh seeds, where parameters plainly matter
)
SLOPES_CONFIDENCE = 0.9  # with which slopes must beat the best fixed settings, on fresh seeds alone
START_CONFIDENCE = 0.8  # and with which any must beat a warm start
SURE = 0.995  # where the surrogate is so sure that they do, less is enough
MIN_SIGNAL = 5.0  # noise alone stays below this
MIN_DEFAULTS_ROUNDS = 4  # of running time, after which defaults that lost them all leave


def final_races(arm: Arm) -> list[Race]:
    """The rounds of the latest final race. An extended study searches on, and then holds another."""
    return list(takewhile(lambda race: race.final, reversed(arm.races)))[::-1]


def final_draw(history: History, number: int) -> tuple[int, int]:
    """The instance and the fresh seed of a round."""
    return draw(history, 1 + sum(not race.final for arm in history.arms for race in arm.races), number)


def next_round(history: History, ranker: Ranker, room: int, share: int, start: list[int]) -> Race:
    """One more instance and seed for the finalists. Those that fall clearly behind drop out.

    The round has `room` runs at most, and the arm's whole final race about `share`. A warm study's
    `start` runs on like the defaults, since the winner must beat it too.
    """
    arm = ranker.arm
    rounds = final_races(arm)
    ranking = ranker.ranking(thorough=not rounds)
    reliable = ranking.order[ranking.failure_rates <= ranking.failure_rates[0]].tolist()
    if rounds:
        places = np.flatnonzero(np.isin(ranking.order, rounds[-1].entrants))
        alive = ranking.order[places[ranking.chances(places, places[0]) > MIN_WIN_PROBABILITY]].tolist()
        if history.setup.objective not in OUTPUTS:  # one run of a solver for those says little
            ahead = leads(arm, history.losses(arm)[0], int(ranking.order[places[0]]))
            alive += [k for k in rounds[-1].entrants if k != DEFAULTS and k in ahead and _undecided(ahead[k])]
        finalists = [each for each in alive if each in reliable] or reliable[:1]
        others = [each for each in reliable if each in rounds[-1].entrants]
    else:
        finalists = reliable[: min(FINALISTS + (DEFAULTS in reliable[:FINALISTS]), max(1, share // 4))]
        if share < SMALL_FINAL:  # the slopes that were found at different times are much alike
            sloped = [each for each in finalists if each in arm.slopes]
            finalists = [each for each in finalists if each not in sloped[1:]]
        finalists += _sloped_rival(arm, ranking, reliable)
        others = reliable
    if any(each in arm.slopes for each in finalists):  # they are judged against the best fixed settings
        finalists += [each for each in others if each not in arm.slopes][:1]
    start = [
        each for each in start if not arm.failure_rates()[each] and _runs_on(history, arm, each, finalists[0])
    ]
    finalists += start
    entrants = [*finalists[:1], *[DEFAULTS] * _defaults_run_on(history, arm, finalists[0]), *finalists]
    instance, seed = final_draw(history, len(rounds))
    instance = _least_covered(history, arm, entrants, instance)
    seed, entrants = seed_for(history, arm, instance, seed), unrun(arm, instance, entrants)[:room]
    return Race(len(arm.races), True, instance, seed, entrants, ranking.incumbent, history.count)


def _sloped_rival(arm: Arm, ranking: Ranking, reliable: list[int]) -> list[int]:
    """The best configuration with slopes, unless it plainly cannot win."""
    places = np.flatnonzero(np.isin(ranking.order, [each for each in reliable if each in arm.slopes][:1]))
    return ranking.order[places[ranking.chances(places, 0) > MIN_DEFAULTS_PROBABILITY]].tolist()


def _undecided(lead: np.ndarray) -> bool:
    """Whether the fresh seeds do not show a finalist to be behind. Runs that all tie show nothing better."""
    if len(lead) < MIN_DEFAULTS_ROUNDS:
        return True
    return bool(lead.any()) and not _significant(-lead, CONFIDENCE_WITH_SIGNAL)


def _runs_on(history: History, arm: Arm, start: int, leader: int) -> bool:
    lead = leads(arm, history.losses(arm)[0], start).get(leader, np.zeros(0))
    return not (len(lead) >= MIN_DEFAULTS_ROUNDS and _significant(lead, SURE))


def _defaults_run_on(history: History, arm: Arm, leader: int) -> bool:
    """Slow defaults would take most of the time that the finalists need to be told apart."""
    if history.setup.objective != "time":
        return True
    lead = leads(arm, history.scores(arm)[0]).get(leader, np.zeros(0))
    return not (len(lead) >= MIN_DEFAULTS_ROUNDS and lead.min() > np.log(2))


def _least_covered(history: History, arm: Arm, entrants: list[int], drawn: int) -> int:
    """The drawn instance, unless the finalists have never run on some other: above all, on its size.

    One instance that decides the mean running time comes first.
    """
    train, count = history.setup.train, len(history.instances)
    sizes = [(train[place].n, train[place].m, budget) for place, budget in history.instances]
    seen = [arm.instances_of(each) for each in entrants if each != DEFAULTS or arm.solver.deterministic]
    seen_sizes = [{sizes[instance] for instance in each} for each in seen]

    timed = history.setup.minimises_mean_time
    decisive = decisive_instances(arm) + decisive_instances(arm, [DEFAULTS]) if timed else []
    undecided = not any(race.instance in decisive for race in final_races(arm))

    def novelty(instance: int) -> list[bool]:
        new = [instance not in each for each in seen]
        return [
            (undecided or any(new)) and instance in decisive,
            *(sizes[instance] not in each for each in seen_sizes),
            *new,
        ]

    return max(sorted(range(count), key=lambda each: (each - drawn) % count), key=novelty)


def winner(history: History, arm: Arm, ranking: Ranking, start: Sequence[int] = ()) -> int:
    """A warm study's `start` stays if it beats the defaults, unless the fresh seeds put another ahead."""
    if arm.solver.deterministic and (best := _best_on_all(history, arm)) is not None:
        return best
    best, losses = _found(history, arm, ranking), history.losses(arm)[0]
    for each in (k for k in start if k != best and not arm.failure_rates()[k]):
        own, other = leads(arm, losses).get(each), leads(arm, losses, each).get(best)
        if own is not None and other is not None and own.mean() > 0:
            worthy = best != DEFAULTS or _significant(own, CONFIDENCE_WITH_SIGNAL)
            if worthy and not _significant(other, START_CONFIDENCE):
                return each
    return best


def _found(history: History, arm: Arm, ranking: Ranking) -> int:
    """The best fixed settings, unless some with slopes beat them on the fresh seeds."""
    fixed = _fixed_winner(history, arm, ranking)
    ahead, rates = leads(arm, history.losses(arm)[0], fixed), arm.failure_rates()
    order = ranking.order.tolist()
    for place, each in enumerate(order):
        if each in arm.slopes and each in ahead and rates[each] <= rates[fixed]:
            sure = fixed in order and ranking.chances(np.array([place]), order.index(fixed))[0] > SURE
            if _significant(ahead[each], CONFIDENCE_WITH_SIGNAL if sure else SLOPES_CONFIDENCE):
                return each
    return fixed


def _fixed_winner(history: History, arm: Arm, ranking: Ranking) -> int:
    """The best configuration without slopes that beats the defaults, or else those.

    A finalist must be ahead of them on the fresh seeds, and that must be no accident: by all the runs,
    or by the fresh ones alone. Without a final race, as after Ctrl-C, all the runs decide.
    """
    order, failure_rates = ranking.order.tolist(), ranking.failure_rates
    fixed = [place for place, each in enumerate(order) if each not in arm.slopes]
    if DEFAULTS not in order:
        return order[fixed[0]] if fixed else DEFAULTS
    defaults = order.index(DEFAULTS)
    ahead = leads(arm, history.losses(arm)[0])
    enough = CONFIDENCE_WITH_SIGNAL if ranking.surrogate.signal() > MIN_SIGNAL else CONFIDENCE
    places = np.array([k for k in fixed if k < defaults and (order[k] in ahead or not ahead)], int)
    for place, chance in zip(places, ranking.chances(places, defaults), strict=True):
        lead = ahead.get(order[place])
        if failure_rates[place] < failure_rates[defaults]:
            return order[place]
        if lead is None and chance > CONFIDENCE:
            return order[place]
        if lead is not None and lead.mean() > 0 and (chance > enough or _significant(lead)):
            return order[place]
    return DEFAULTS if failure_rates[defaults] <= failure_rates[fixed[0]] else order[fixed[0]]


def paired_runs(arm: Arm, against: int = DEFAULTS) -> dict[int, np.ndarray]:
    """For each finalist, the rows of its runs and of another's on the same fresh seeds, as two columns.

    A deterministic solver has no fresh seeds, so all its runs are paired by their instance. A stray failure
    is left out.
    """
    runs, key = arm.runs, "instance" if arm.solver.deterministic else "race"
    rounds = final_races(arm)
    if arm.solver.deterministic:
        counted = np.isin(runs["configuration"], [against, *(k for race in rounds for k in race.entrants)])
    else:
        counted = np.isin(runs["race"], [race.number for race in rounds]) & ~runs["capped"]
    counted &= ~runs["failed"] | (arm.failure_rates()[runs["configuration"]] > 0)
    rows = np.flatnonzero(counted).tolist()
    others = {runs[key][row]: row for row in rows if runs["configuration"][row] == against}
    pairs: dict[int, list[tuple[int, int]]] = {}
    for row in rows:
        if (configuration := int(runs["configuration"][row])) != against and runs[key][row] in others:
            pairs.setdefault(configuration, []).append((row, others[runs[key][row]]))
    return {configuration: np.array(each) for configuration, each in pairs.items()}


def leads(arm: Arm, losses: np.ndarray, against: int = DEFAULTS) -> dict[int, np.ndarray]:
    """By how much each finalist was ahead of another, in each round that both ran."""
    return {each: losses[rows[:, 1]] - losses[rows[:, 0]] for each, rows in paired_runs(arm, against).items()}


def _best_on_all(history: History, arm: Arm) -> int | None:
    """Without noise, the configurations that have run on every instance need no model to be compared."""
    runs, size = arm.runs, len(arm.configurations)
    sound = ~runs["capped"] & (arm.failure_rates()[runs["configuration"]] == 0)
    whole = np.bincount(runs["configuration"], sound, size) == len(np.unique(runs["instance"]))
    if not whole[DEFAULTS + 1 :].any():
        return None
    totals = np.bincount(runs["configuration"], history.losses(arm)[0], size)
    return int(np.argmin(np.where(whole, totals.round(12), np.inf)))


def _significant(lead: np.ndarray, confidence: float = 0.975) -> bool:
    """A one-sided paired t-test."""
    if (rounds := len(lead)) < 2:
        return False
    return bool(lead.mean() * np.sqrt(rounds) > stdtrit(rounds - 1, confidence) * lead.std(ddof=1))
