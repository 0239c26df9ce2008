"""The final race: the best configurations and the defaults on fresh seeds, and who wins it."""

from collections import Counter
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
CONFIDENCE_WITH_SIGNAL = 0.7  # enough for one that is ahead on fresh seeds, where parameters plainly matter
FRESH_CONFIDENCE = 0.975  # with which the fresh seeds alone must show that
SLOPES_CONFIDENCE = 0.9  # with which slopes must beat the best fixed settings, on fresh seeds alone
START_CONFIDENCE = 0.8  # and with which any must beat a warm start
MEAN_CONFIDENCE = 0.8  # and with which a finalist's mean cost overtakes that of the surrogate's choice
SURE = 0.995  # where the surrogate is so sure that they do, less is enough
MIN_SIGNAL = 5.0  # noise alone stays below this
OUTSIZED = 4.0  # times the usual spread of costs on an instance
MIN_ROUNDS = 4  # before which the fresh seeds put no entrant out


class Fresh:
    """Who beats whom on the fresh seeds: of some `rounds`, or else of the latest final race."""

    def __init__(self, arm: Arm, losses: np.ndarray, rounds: Sequence[Race] = ()) -> None:
        self._arm, self._losses, self._rounds = arm, losses, rounds

    def lead(self, one: int, other: int) -> np.ndarray:
        """By how much one was ahead, in each round that both ran."""
        return np.diff(self._losses[paired_runs(self._arm, one, other, self._rounds)]).ravel()

    def beats(self, one: int, other: int, confidence: float | None = None, rounds: int = 2) -> bool:
        """On the mean; or with a `confidence`, by a one-sided paired t-test on at least so many rounds."""
        count = len(lead := self.lead(one, other))
        if confidence is None:
            return bool(lead.sum() > 0)
        return count >= rounds and lead.mean() * count**0.5 > stdtrit(count - 1, confidence) * lead.std(
            ddof=1
        )

    def undecided(self, one: int, leader: int) -> bool:
        """Whether one is not shown to be behind. Runs that all tie show nothing better."""
        if len(lead := self.lead(one, leader)) < MIN_ROUNDS:
            return len(lead) > 0
        return bool(lead.any()) and not self.beats(leader, one, CONFIDENCE_WITH_SIGNAL)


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
    arm, setup = ranker.arm, history.setup
    rounds, fresh = final_races(arm), Fresh(arm, history.losses(arm)[0])
    ranking = ranker.ranking(thorough=not rounds)
    reliable = ranking.order[ranking.failure_rates <= ranking.failure_rates[0]].tolist()
    if rounds:
        places = np.flatnonzero(np.isin(ranking.order, rounds[-1].entrants))
        alive = ranking.order[places[ranking.chances(places, places[0]) > MIN_WIN_PROBABILITY]].tolist()
        if setup.objective not in OUTPUTS or setup.minimises_mean_cost:  # the surrogate alone does not decide
            leader = int(ranking.order[places[0]])
            alive += [k for k in rounds[-1].entrants if k != DEFAULTS and fresh.undecided(k, leader)]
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
    leader = finalists[0]
    finalists += [
        x for x in start if not (arm.failure_rates()[x] or fresh.beats(leader, x, SURE, MIN_ROUNDS))
    ]
    entrants = [leader, *[DEFAULTS] * _defaults_run_on(history, arm, leader), *finalists]
    instance, seed = final_draw(history, len(rounds))
    instance = _least_covered(history, arm, entrants, instance)
    seed, entrants = seed_for(history, arm, instance, seed), unrun(arm, instance, entrants)[:room]
    return Race(len(arm.races), True, instance, seed, entrants, ranking.incumbent, history.count)


def _sloped_rival(arm: Arm, ranking: Ranking, reliable: list[int]) -> list[int]:
    """The best configuration with slopes, unless it plainly cannot win."""
    places = np.flatnonzero(np.isin(ranking.order, [each for each in reliable if each in arm.slopes][:1]))
    return ranking.order[places[ranking.chances(places, 0) > MIN_DEFAULTS_PROBABILITY]].tolist()


def _defaults_run_on(history: History, arm: Arm, leader: int) -> bool:
    """Slow defaults would take most of the time that the finalists need to be told apart."""
    if history.setup.objective != "time":
        return True
    lead = Fresh(arm, history.scores(arm)[0]).lead(leader, DEFAULTS)
    return not (len(lead) >= MIN_ROUNDS and lead.min() > np.log(2))


def _least_covered(history: History, arm: Arm, entrants: list[int], drawn: int) -> int:
    """The drawn instance, unless the finalists have never run on some other: above all, on its size.

    One instance that decides a mean time or cost comes first.
    """
    train, count = history.setup.train, len(history.instances)
    sizes = [(train[place].n, train[place].m, budget) for place, budget in history.instances]
    seen = [arm.instances_of(each) for each in entrants if each != DEFAULTS or arm.solver.deterministic]
    seen_sizes = [{sizes[instance] for instance in each} for each in seen]

    timed = history.setup.minimises_mean_time
    decisive = decisive_instances(arm) + decisive_instances(arm, [DEFAULTS]) if timed else []
    decisive += _outsized(history, arm)
    undecided = not any(race.instance in decisive for race in final_races(arm))

    def novelty(instance: int) -> list[bool]:
        new = [instance not in each for each in seen]
        return [
            (undecided or any(new)) and instance in decisive,
            *(sizes[instance] not in each for each in seen_sizes),
            *new,
        ]

    return max(sorted(range(count), key=lambda each: (each - drawn) % count), key=novelty)


def _outsized(history: History, arm: Arm) -> list[int]:
    """The instances that decide a mean cost, as costs differ far more there than on most others."""
    if not history.setup.minimises_mean_cost:
        return []
    runs = arm.runs[~arm.runs["failed"]]
    spreads = {
        k: runs["values"][runs["instance"] == k, -1].std() for k in np.unique(runs["instance"]).tolist()
    }
    usual = np.median(list(spreads.values()) or [0])
    return [k for k, spread in spreads.items() if spread > max(OUTSIZED * usual, sum(spreads.values()) / 3)]


def winner(history: History, arm: Arm, ranking: Ranking, start: Sequence[int] = ()) -> int:
    """The best fixed settings, unless some with slopes or a lower mean cost beat them on the fresh seeds.

    A warm study's `start` stays if it beats the defaults, unless the fresh seeds put that winner ahead.
    """
    if arm.solver.deterministic and (best := _best_on_all(history, arm)) is not None:
        return best
    fresh, rates = Fresh(arm, history.losses(arm)[0]), arm.failure_rates()
    fixed, order = _fixed_winner(history, arm, fresh, ranking), ranking.order.tolist()
    rivals = [k for k in order if k in finalists_of(arm) and rates[k] <= rates[fixed]]

    def needed(rival: int) -> float:
        chance = fixed in order and ranking.chances(np.array([order.index(rival)]), order.index(fixed))[0]
        return CONFIDENCE_WITH_SIGNAL if chance > SURE else SLOPES_CONFIDENCE

    best = next((k for k in rivals if k in arm.slopes and fresh.beats(k, fixed, needed(k))), fixed)
    if best == fixed and all(len(fresh.lead(k, fixed)) < MIN_ROUNDS for k in arm.slopes):
        ahead = (k for k in takewhile(lambda k: k != fixed, order) if rates[k] <= rates[fixed])
        best = next((k for k in ahead if k in arm.slopes and _proven(history, arm, k)), fixed)
    if history.setup.minimises_mean_cost and best != DEFAULTS:
        for each in (k for k in rivals if k not in arm.slopes):
            best = each if fresh.beats(each, best, MEAN_CONFIDENCE) else best
    for each in (k for k in start if not rates[k] and len(fresh.lead(best, k))):
        worthy = fresh.beats(each, DEFAULTS, CONFIDENCE_WITH_SIGNAL if best == DEFAULTS else None)
        if worthy and not fresh.beats(best, each, START_CONFIDENCE):
            return each
    return best


def _proven(history: History, arm: Arm, sloped: int) -> bool:
    """Whether it beat the fixed settings that raced it longest, in all final races so far.

    That decides where it has hardly met the best fixed ones: they dropped out, or the study was cut short.
    """
    rounds = [race for race in arm.races if race.final and sloped in race.entrants]
    met = Counter(each for race in rounds for each in race.entrants if each not in arm.slopes)
    rivals = [each for each in met if met[each] >= max(met.values()) - 1]  # the last round may be cut short
    fresh = Fresh(arm, history.losses(arm)[0], rounds)
    return bool(rivals) and all(fresh.beats(sloped, k, SLOPES_CONFIDENCE, MIN_ROUNDS) for k in rivals)


def _fixed_winner(history: History, arm: Arm, fresh: Fresh, ranking: Ranking) -> int:
    """The best configuration without slopes that beats the defaults, or else those.

    A finalist must be ahead of them on the fresh seeds, and that must be no accident: by all the runs,
    or by the fresh ones alone. One that dropped out comes last, as it has too few runs for slopes to be
    judged against it. Without a final race, as after Ctrl-C, all the runs decide, and an earlier race's
    finalist stays unless it is surely beaten.
    """
    order, failure_rates = ranking.order.tolist(), ranking.failure_rates
    fixed = [place for place, each in enumerate(order) if each not in arm.slopes]
    if DEFAULTS not in order:
        return order[fixed[0]] if fixed else DEFAULTS
    defaults, raced = order.index(DEFAULTS), [k for k in finalists_of(arm) if len(fresh.lead(k, DEFAULTS))]
    # What shows on one instance alone looks like noise to the surrogate.
    signal = _outsized(history, arm) or ranking.surrogate.signal() > MIN_SIGNAL
    enough = CONFIDENCE_WITH_SIGNAL if raced and signal else CONFIDENCE
    ahead = [k for k in fixed if k < defaults and (order[k] in raced or not raced)]
    rounds = final_races(arm) or [race for race in arm.races if race.final]
    stayed = {each for race in rounds[-2:] for each in race.entrants}  # the last may be cut short
    places = np.array(sorted(ahead, key=lambda k: order[k] not in stayed), int)
    if not raced and ahead and ranking.chances(np.array(ahead[:1]), places[0])[0] > SURE:
        places = np.array(ahead)
    for place, chance in zip(places, ranking.chances(places, defaults), strict=True):
        each = order[place]
        likely = chance > enough and (not raced or fresh.beats(each, DEFAULTS))
        if (
            failure_rates[place] < failure_rates[defaults]
            or likely
            or fresh.beats(each, DEFAULTS, FRESH_CONFIDENCE)
        ):
            return each
    return DEFAULTS if failure_rates[defaults] <= failure_rates[fixed[0]] else order[fixed[0]]


def finalists_of(arm: Arm) -> set[int]:
    return {each for race in final_races(arm) for each in race.entrants}


def paired_runs(arm: Arm, one: int, other: int, rounds: Sequence[Race] = ()) -> np.ndarray:
    """The rows of a finalist's runs and of another's on the same fresh seeds, as two columns.

    A deterministic solver has no fresh seeds, so all its runs are paired by their instance. A stray failure
    is left out.
    """
    runs, key = arm.runs, "instance" if arm.solver.deterministic else "race"
    counted = (~runs["failed"] | (arm.failure_rates()[runs["configuration"]] > 0)) & (one != other)
    if arm.solver.deterministic:
        counted &= one in finalists_of(arm)
    else:
        numbers = [race.number for race in rounds or final_races(arm)]
        counted &= np.isin(runs["race"], numbers) & ~runs["capped"]
    own, others = (np.flatnonzero(counted & (runs["configuration"] == each)) for each in (one, other))
    _, left, right = np.intersect1d(runs[key][own], runs[key][others], return_indices=True)
    return np.column_stack([own[left], others[right]])


def _best_on_all(history: History, arm: Arm) -> int | None:
    """Without noise, the configurations that have run on every instance need no model to be compared."""
    runs, size = arm.runs, len(arm.configurations)
    sound = ~runs["capped"] & (arm.failure_rates()[runs["configuration"]] == 0)
    whole = np.bincount(runs["configuration"], sound, size) == len(np.unique(runs["instance"]))
    if not whole[DEFAULTS + 1 :].any():
        return None
    totals = np.bincount(runs["configuration"], history.losses(arm)[0], size)
    return int(np.argmin(np.where(whole, totals.round(12), np.inf)))
