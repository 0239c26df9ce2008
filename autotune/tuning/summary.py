"""What a study found for each solver: its runs, its elites, and its winner's measured lead."""

from dataclasses import dataclass

import numpy as np

from autotune.catalog.space import Params
from autotune.execution.score import gap
from autotune.tuning.model.ranking import Ranker
from autotune.tuning.race.final import FINALISTS, final_races, paired_runs
from autotune.tuning.study.history import DEFAULTS, Arm, History


@dataclass(frozen=True)
class Elite:
    params: Params
    runs: int
    instances: int  # on how many it ran
    defaults: bool


@dataclass(frozen=True)
class Lead:
    """The winner and the defaults, on the rounds of the final race that both ran without failing."""

    measure: str
    winner: float
    defaults: float
    rounds: int
    won: int
    lost: int


@dataclass(frozen=True)
class ArmSummary:
    solver: str
    time: float | None
    iterations: int | None
    runs: int
    failed: int
    capped: int
    seconds: float
    instances: int  # that it was to be tuned on
    elites: list[Elite]  # the winner first
    lead: Lead | None
    rule: str = ""  # in a study with features, the group of instances that all of this is about


def summarise(history: History, arm: Arm, winner: int, rule: str = "") -> ArmSummary:
    runs = arm.runs
    counts = int(runs["failed"].sum()), int(runs["capped"].sum())
    elites = [
        Elite(
            arm.configurations[each],
            int((own := runs["configuration"] == each).sum()),
            len(np.unique(runs["instance"][own])),
            each == DEFAULTS,
        )
        for each in _elites(history, arm, winner)
    ]
    terms = arm.solver.name, arm.budget.time, arm.budget.iterations
    return ArmSummary(
        *terms,
        arm.count,
        *counts,
        float(runs["seconds"].sum()),
        len(arm.only or history.setup.train),
        elites,
        _lead(history, arm, winner),
        rule,
    )


def _elites(history: History, arm: Arm, winner: int) -> list[int]:
    """The winner, then the other finalists and the next best, by the surrogate's ranking."""
    if arm.runs["failed"].all():
        return []
    ranking = Ranker(history, arm).ranking()
    finalists = {each for race in final_races(arm) for each in race.entrants} - {DEFAULTS}
    order = sorted(ranking.order[ranking.failure_rates == 0].tolist(), key=lambda each: each not in finalists)
    return list(dict.fromkeys([winner, *order]))[:FINALISTS]


def _lead(history: History, arm: Arm, winner: int) -> Lead | None:
    pairs = paired_runs(arm).get(winner, np.zeros((0, 2), int))
    if not len(pairs := pairs[~arm.runs["failed"][pairs].any(axis=1)]):
        return None
    setup, runs = history.setup, arm.runs[pairs]
    measure, losses = "mean cost", -runs["values"][..., -1]
    if setup.objective == "time":
        measure = setup.score.replace("par", "PAR").replace("-", " ") + " seconds"
    elif setup.objective != "cost":
        references, origins = (
            history.references[runs["instance"]],
            np.take(setup.random_values, runs["instance"]),
        )
        measure, losses = "mean gap", gap(-losses, references, origins)
    means = losses.mean(axis=0)
    if setup.score == "geometric-mean":
        means = np.exp(history.scores(arm)[0][pairs].mean(axis=0))
    won, lost = (int((sign * np.diff(losses) > 0).sum()) for sign in (1, -1))
    return Lead(measure, float(means[0]), float(means[1]), len(pairs), won, lost)
