"""Training rules by an evolution strategy with mirrored sampling (Salimans et al. 2017).

Every instance is new. Each rule runs on it with its settings moved in a few random directions and in the
opposite ones, and its coefficients then take a step towards the better runs.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from autotune.algorithms.run.budget import ROUNDING, Budget
from autotune.algorithms.run.options import SearchOptions
from autotune.algorithms.run.result import Outcome
from autotune.building.mixtures import Case, draw_case
from autotune.building.rule_plan import RulePlan
from autotune.execution.executors import Executor
from autotune.execution.runs import run_missing
from autotune.execution.spec import RunSpec
from autotune.problem.sparse import Sparse
from autotune.schema import Finite
from autotune.selection.features import Features, sample_features
from autotune.selection.rules import INPUTS, Rule, inputs, on_scale

SPREAD = 0.12  # of a move, as a share of the parameter's range
RATES = np.array(
    [0.025, *[0.008] * len(INPUTS)]
)  # for each run, in units of that spread; the intercept first
RATE_RUNS = 2000  # after three times as many runs, the rates have halved
TIE_WEIGHT = 0.25  # in standard deviations: the most that a run gains by finding the same value sooner
MOST_MERIT = 2.5  # of a run, in the same unit
PROBE_SHARE = 0.2  # of the budget, within which two runs that agree show an instance to be easy
FIRST_SEED = 6_000_000


@dataclass(frozen=True)
class Observation:
    """How the rules did on one instance. A rule that cannot run there has no values."""

    name: str
    inputs: tuple[Finite, ...]
    values: tuple[tuple[Finite, ...], ...]  # by rule, and then by run
    times: tuple[tuple[Finite, ...], ...]  # at which they were found, as shares of the budget
    random_value: Finite


class Task(NamedTuple):
    case: Case
    features: Features
    directions: list[int]  # for each rule; each is run both ways
    point: np.ndarray  # on INPUTS
    budget: Budget
    rng: np.random.Generator

    def spec(self, rule: Rule, budget: Budget) -> RunSpec:
        options = SearchOptions(quotas=self.case.quotas, start_and_bound=True)
        seed = int(self.rng.integers(1 << 31))
        return RunSpec(
            rule.card, self.case.instance, rule.settings(self.point), budget, seed, options=options
        )

    def admits(self, rule: Rule) -> bool:
        sparse = isinstance(self.case.instance.distances, Sparse)
        return rule.suits(self.features, sparse, self.case.quotas is not None)


def draw_task(plan: RulePlan, number: int) -> Task:
    """Short budgets are drawn more often, so that the long ones do not take all the time."""
    mixture, rng = plan.mixture, np.random.default_rng([FIRST_SEED, number])
    case = draw_case(plan.objective, mixture.kinds, mixture.n, mixture.share, FIRST_SEED + number)
    seconds = rng.uniform(*np.array(mixture.time[::-1]) ** -0.5) ** -2
    point = inputs(features := sample_features(case.instance), seconds, case.quotas is not None)
    return Task(
        case, features, [each.directions for each in plan.designs], point, Budget(seconds, cpu=True), rng
    )


def train_on(task: Task, rules: list[Rule], executor: Executor) -> tuple[list[Rule], Observation]:
    """The rules after their step. An easy instance moves none, and only shows how soon each solves it."""
    probes = _run([task.spec(rules[0], task.budget.scaled(PROBE_SHARE)) for _ in range(2)], executor)
    easy = math.isclose(probes[0].value, probes[1].value, rel_tol=10 * ROUNDING)
    budget = replace(task.budget, target=probes[0].value) if easy else task.budget
    moves = [_moves(task, *each, easy) for each in zip(rules, task.directions, strict=True)]
    specs = [
        task.spec(_moved(rule, move[:, None] * np.eye(1, len(RATES))), budget)
        for rule, own in zip(rules, moves, strict=True)
        for move in own
    ]
    results = iter(_run(specs, executor))
    outcomes = [[next(results) for _ in own] for own in moves]
    if not easy:
        rules = [_stepped(*each, task.point) for each in zip(rules, moves, _merits(outcomes), strict=True)]
    return rules, _observed(task, outcomes)


def _moves(task: Task, rule: Rule, directions: int, easy: bool) -> np.ndarray:
    """A row for each run, with a column for each parameter that is trained."""
    if easy or not task.admits(rule):
        return np.zeros((int(task.admits(rule)), len(rule.coefficients)))
    if not directions:
        return np.zeros((2, len(rule.coefficients)))
    half = task.rng.normal(size=(directions, len(rule.coefficients)))
    return np.vstack([half, -half])


def _moved(rule: Rule, change: np.ndarray) -> Rule:
    """`change` has a row for each parameter, in units of its spread. An intercept stays within the range."""
    coefficients = {}
    for (name, row), step in zip(rule.coefficients.items(), change, strict=True):
        parameter = rule.card.space.parameters[name]
        low, high = on_scale(parameter, parameter.low), on_scale(parameter, parameter.high)
        intercept, *slopes = (row + SPREAD * (high - low) * step).tolist()
        coefficients[name] = (min(max(intercept, low), high), *slopes)
    return replace(rule, coefficients=coefficients)


def _merits(outcomes: list[list[Outcome]]) -> list[np.ndarray]:
    """How far each run is ahead of its rule's mean, in standard deviations of all rules' runs.

    Ranks would favour settings that are usually a little better and sometimes far worse.
    """
    values = [np.array([float(f"{each.value:.12g}") for each in own]) for own in outcomes]
    leads = [own - own[0] - (own - own[0]).mean() if len(own) else own for own in values]
    spread = math.sqrt(sum((own**2).sum() for own in leads) / sum(len(own) - 1 for own in leads if len(own)))
    merits = []
    for own, value, lead in zip(outcomes, values, leads, strict=True):
        found = np.array([each.time_to_best for each in own])
        sooner = ((value[:, None] == value) * np.sign(found - found[:, None])).sum(axis=1) / max(
            len(own) - 1, 1
        )
        merits.append((lead / (spread or 1)).clip(-MOST_MERIT, MOST_MERIT) + TIE_WEIGHT * sooner)
    return merits


def _stepped(rule: Rule, moves: np.ndarray, merits: np.ndarray, point: np.ndarray) -> Rule:
    rates = RATES / np.sqrt(1 + rule.runs / RATE_RUNS)
    change = np.outer(merits @ moves, rates * np.append(1, point))
    return replace(_moved(rule, change), runs=rule.runs + len(merits) * bool(moves.any()))


def _run(specs: list[RunSpec], executor: Executor) -> list[Outcome]:
    finished = dict(run_missing(specs, None, executor))
    return [outcome for spec in specs if (outcome := finished[spec].outcome)]


def _observed(task: Task, outcomes: list[list[Outcome]]) -> Observation:
    instance, seconds = task.case.instance, task.budget.time or 1
    return Observation(
        f"{instance.name}, n = {instance.n}, m = {instance.m}",
        tuple(task.point.round(4).tolist()),
        tuple(tuple(each.value for each in own) for own in outcomes),
        tuple(tuple(round(each.time_to_best / seconds, 4) for each in own) for own in outcomes),
        instance.random_value,
    )
