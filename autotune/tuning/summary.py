"""What a study found for each solver: its runs, its elites, and its winner's measured lead."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from autotune.catalog.outputs import described
from autotune.catalog.space import Params, rounded
from autotune.execution.score import gap
from autotune.selection.candidate import Candidate
from autotune.selection.features import middle_of, ranges_in
from autotune.text import counted
from autotune.tuning.model.ranking import Ranker
from autotune.tuning.race.final import FINALISTS, finalists_of, paired_runs
from autotune.tuning.race.front_race import FrontPoint
from autotune.tuning.results import unreached
from autotune.tuning.study.history import DEFAULTS, Arm, History

CURVE_POINTS = 25


@dataclass(frozen=True)
class Elite:
    params: Params
    runs: int
    instances: int  # on how many it ran
    defaults: bool
    slopes: bool


@dataclass(frozen=True)
class Lead:
    """The means of the winner and of the defaults, over pairs of runs of which neither failed."""

    measure: str
    winner: float
    defaults: float
    rounds: int
    won: int
    lost: int
    final: bool  # whether the pairs are of the final race, or else of the search, one for each instance

    def __str__(self) -> str:
        pairs = f"{counted(self.rounds, 'round')} of the final race"
        if not self.final:
            pairs = f"{counted(self.rounds, 'instance')} of the search, whose runs may flatter it"
        return (
            f"{self.measure} {self.winner:.5g} against the defaults' {self.defaults:.5g}; "
            f"ahead in {self.won} and behind in {self.lost} of {pairs}"
        )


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
    varying: dict[str, list[str]]  # the winner's settings that vary, with the features that they follow
    unreached: list[str]  # parameters that made no difference to any of its runs, and keep their defaults


@dataclass(frozen=True)
class Curve:
    """A setting against one feature, with the others at their medians."""

    parameter: str
    feature: str
    places: list[Any]
    values: list[Any]  # None where the parameter is inactive
    default: Any
    log_feature: bool
    log_parameter: bool


def curves(candidate: Candidate, history: History) -> list[Curve]:
    if not candidate.slopes:
        return []
    found, middle = {}, middle_of(history.rows)
    seen, space = {each.name: each for each in ranges_in(history.rows)}, candidate.solver_space
    defaults = history.arm(candidate.solver).solver.defaults
    for line in candidate.slopes.lines:
        for term in (each for each in line.terms if each.feature in seen):
            known, name = seen[term.feature], line.parameter
            log = term.scale == "log" and (known.low or 0) > 0
            places: list[Any] = list(known.texts)
            if known.low is not None and known.high is not None and known.low < known.high:
                places = (np.geomspace if log else np.linspace)(known.low, known.high, CURVE_POINTS).tolist()
            if places:
                values = [candidate.settings(middle | {term.feature: x}).get(name) for x in places]
                scales = log, space.parameters[name].log
                found[name, term.feature] = Curve(
                    name, term.feature, places, values, defaults.get(name), *scales
                )
    return list(found.values())


def summarise(history: History, arm: Arm, winner: int, candidate: Candidate | None) -> ArmSummary:
    runs, longest = arm.runs, history.setup.budgets[-1]

    def settings(each: int) -> Params:
        """The winner's slopes are applied as in the portfolio."""
        varies = each == winner and candidate and candidate.slopes
        params = candidate.params if candidate and varies else arm.configurations[each]
        return {name: x for name, x in params.items() if name not in unreached(arm, each)}

    elites = [
        Elite(
            settings(each),
            int((own := runs["configuration"] == each).sum()),
            len({history.instances[k][0] for k in runs["instance"][own]}),
            each == DEFAULTS,
            each in arm.slopes,
        )
        for each in _elites(history, arm, winner)
    ]
    return ArmSummary(
        arm.name,
        longest.time,
        longest.iterations,
        arm.count,
        int(runs["failed"].sum()),
        int(runs["capped"].sum()),
        float(runs["seconds"].sum()),
        len(history.setup.train),
        elites,
        final_lead(history, arm, winner),
        candidate.slopes.varying if candidate and candidate.slopes else {},
        unreached(arm, winner),
    )


def _elites(history: History, arm: Arm, winner: int) -> list[int]:
    """The winner, then the other finalists and the next best, by the surrogate's ranking."""
    if arm.runs["failed"].all():
        return []
    if history.setup.has_front:
        return [winner]
    ranking = Ranker(history, arm).ranking()
    finalists = finalists_of(arm) - {DEFAULTS}
    order = sorted(ranking.order[ranking.failure_rates == 0].tolist(), key=lambda each: each not in finalists)
    return list(dict.fromkeys([winner, *order]))[:FINALISTS]


def front_caption(points: list[FrontPoint], costs: dict[str, int]) -> str:
    how = "means over the same instances in the final race"
    if not points[0].confirmed:
        how = "the model's estimates, which no final race has confirmed"
    return f"The front of {described(costs)} has {counted(len(points), 'point')}. The costs are {how}."


def front_rows(points: list[FrontPoint]) -> list[list[str]]:
    """As text, after a header."""
    rows = [["solver", "configuration", *points[0].costs, "runs", "settings"]]
    for each in points:
        number = f"{each.configuration}" + " (defaults)" * (each.configuration == DEFAULTS)
        costs = (f"{cost:.5g}" for cost in each.costs.values())
        settings = ", ".join(f"{name} = {rounded(value)}" for name, value in each.params.items())
        rows.append(
            [each.solver, number + " (compromise)" * each.compromise, *costs, str(each.runs), settings]
        )
    return rows


def final_lead(history: History, arm: Arm, winner: int) -> Lead | None:
    return _lead(history, arm, paired_runs(arm, winner, DEFAULTS), final=True)


def search_lead(history: History, arm: Arm, incumbent: int) -> Lead | None:
    """From its latest run and the defaults' latest, on each instance that both have met."""
    runs, whole = arm.runs, ~arm.runs["failed"] & ~arm.runs["capped"]
    own, others = (
        {runs["instance"][row]: row for row in np.flatnonzero(whole & (runs["configuration"] == each))}
        for each in (incumbent, DEFAULTS)
    )
    pairs = [(own[each], others[each]) for each in own if each in others and incumbent != DEFAULTS]
    return _lead(history, arm, np.array(pairs, int).reshape(-1, 2), final=False)


def _lead(history: History, arm: Arm, pairs: np.ndarray, final: bool) -> Lead | None:
    if not len(pairs := pairs[~arm.runs["failed"][pairs].any(axis=1)]):
        return None
    setup, runs = history.setup, arm.runs[pairs]
    name, sign = next(iter(setup.costs.items()), ("cost", 1))
    measure, losses = f"mean {name}", -runs["values"][..., -1]
    if setup.objective == "time":
        measure = setup.score.replace("par", "PAR").replace("-", " ") + " seconds"
    elif setup.objective != "cost":
        references, origins = (
            history.references[runs["instance"]],
            history.random_values[runs["instance"]],
        )
        measure, losses = "mean gap", gap(-losses, references, origins)
    means = sign * losses.mean(axis=0)
    if setup.score == "geometric-mean":
        means = np.exp(history.scores(arm)[0][pairs].mean(axis=0))
    won, lost = (int((way * np.diff(losses) > 0).sum()) for way in (1, -1))
    return Lead(measure, float(means[0]), float(means[1]), len(pairs), won, lost, final)
