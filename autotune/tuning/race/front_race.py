"""The final race of a study with several costs, and the front that it confirms."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isqrt

import numpy as np

from autotune.catalog.space import Params
from autotune.tuning.model.front import FrontRanker, Hypervolume, non_dominated
from autotune.tuning.model.progress import searched
from autotune.tuning.race.final import final_draw, final_races
from autotune.tuning.race.racing import seed_for, unrun
from autotune.tuning.race.study_budget import final_share
from autotune.tuning.study.history import DEFAULTS, Arm, History, Race, group_means

LEAST_ROUNDS, MOST_ROUNDS = 3, 10  # that the number of finalists allows for

Entry = tuple[Arm, int, np.ndarray, int]  # a configuration, with its costs and its runs


@dataclass(frozen=True)
class FrontPoint:
    solver: str
    configuration: int
    params: Params
    costs: dict[str, float]
    runs: int
    confirmed: bool  # whether the costs are the means of the final race, or else the surrogates' estimates
    compromise: bool


def next_round(history: History, ranker: FrontRanker, room: int) -> Race:
    """Finalists from all along the front, and the defaults, meet the same instances and seeds."""
    arm, ranking, count = ranker.arm, ranker.ranking(), len(history.instances)
    rounds, share = final_races(arm), final_share(history)
    runs = max(1, int(searched(arm).count * share / (1 - share)))
    wanted = min(count if arm.solver.deterministic else max(count, LEAST_ROUNDS), MOST_ROUNDS, isqrt(runs))
    each_needs = max(1, wanted * (1 - arm.solver.deterministic / count))  # one has met an instance already
    finalists = list(dict.fromkeys([ranking.incumbent, DEFAULTS, *ranking.order]))[
        : max(2, int(runs / each_needs))
    ]
    draws = (final_draw(history, len(rounds) + later) for later in range(2 * count))
    instance, seed = next((each for each in draws if unrun(arm, each[0], finalists)), (0, 0))
    if rounds and room < len(unrun(arm, instance, finalists)):
        instance = rounds[0].instance  # one that only some finalists had met would not compare them
    entrants, seed = unrun(arm, instance, finalists)[:room], seed_for(history, arm, instance, seed)
    return Race(len(arm.races), True, instance, seed, entrants, ranking.incumbent, history.count)


def front(history: History, rankers: Sequence[FrontRanker]) -> list[FrontPoint]:
    """Of the rankers' solvers together, from the best in the first cost to the worst."""
    rankers = [each for each in rankers if not each.arm.runs["failed"].all()]
    if not rankers:
        return []
    measured = _measured(history, [each.arm for each in rankers])
    entries = measured or [entry for each in rankers for entry in _estimated(each)]
    entries = [entries[k] for k in non_dominated(np.array([each[2] for each in entries]))]
    costs = np.array([each[2] for each in entries])
    compromise, signs = Hypervolume(costs).ordered(costs)[0], history.setup.costs
    return [
        FrontPoint(
            arm.name,
            number,
            dict(arm.configurations[number]),
            {name: float(sign * cost) for (name, sign), cost in zip(signs.items(), own, strict=True)},
            runs,
            confirmed=bool(measured),
            compromise=place == compromise,
        )
        for place, (arm, number, own, runs) in enumerate(entries)
    ]


def winner(history: History, ranker: FrontRanker) -> int:
    return next(each.configuration for each in front(history, [ranker]) if each.compromise)


def _estimated(ranker: FrontRanker) -> list[Entry]:
    ranking, runs = ranker.ranking(), np.bincount(ranker.arm.runs["configuration"]).tolist()
    return [
        (ranker.arm, k, own, runs[k]) for k, own in zip(ranking.numbers.tolist(), ranking.costs, strict=True)
    ]


def _measured(history: History, arms: list[Arm]) -> list[Entry]:
    """Those that have a result on each instance of the final race. Only fresh runs count, if seeds matter."""
    needed = set(range(len(history.instances)))
    for arm in arms:
        if (rounds := final_races(arm)) or not arm.solver.deterministic:
            needed &= {each.instance for each in rounds if all(each.number != x for x, _ in arm.waiting)}
    entries = []
    for arm in arms if needed else ():
        runs, rates = arm.runs, arm.failure_rates()
        counted = ~runs["failed"] & np.isin(runs["instance"], list(needed))
        if not arm.solver.deterministic:
            counted &= runs["race"] >= final_races(arm)[0].number
        costs = np.array(arm.costs[: arm.count])
        for number in np.unique(runs["configuration"][counted]).tolist():
            rows = counted & (runs["configuration"] == number)
            met, places = np.unique(runs["instance"][rows], return_inverse=True)
            if len(met) == len(needed) and not rates[number]:
                means = np.array([group_means(each, places).mean() for each in costs[rows].T])
                entries.append((arm, number, means, int(rows.sum())))
    return entries
