"""The plan by which an objective's members are built, and reading a plan of either kind."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from msgspec import Meta

from autotune.building.rule_plan import RulePlan, rule_plan
from autotune.catalog.lookup import built_in_names, find_card
from autotune.errors import InputError, suggest
from autotune.files import check_format, read_toml
from autotune.problem.distances import check_matrix_size
from autotune.problem.generators import generate
from autotune.problem.instance import Instance
from autotune.schema import Count, Positive, Schema, validate

FORMAT = 2  # it adds `require_lead`, and the plans for rules
NOT_EMPTY = Meta(min_length=1)


class InstanceSpec(Schema, frozen=True):
    """The arguments of a generator."""

    family: str
    n: Count
    m: Count
    density: Positive | None = None


class Tuning(Schema, frozen=True):
    """Each solver's study. It is doubled, up to `most_runs`, while nothing beats the paper's settings."""

    time: Positive
    runs: Count
    most_runs: Count
    long: tuple[str, ...] = ()  # solvers that get `most_runs` at once


class HydraRound(Schema, frozen=True):
    """A study on the `niche` of neighbouring instances where the members so far do worst."""

    solver: str
    time: Positive
    runs: Count
    niche: Count


class WarmStart(Schema, frozen=True):
    """Settings that enter the opening races of each of a solver's rounds."""

    solver: str
    params: dict[str, Any]


class Pass(Schema, frozen=True):
    """Runs of every member, or of the `best` few, on every instance with at least `least_n` items."""

    time: Positive
    seeds: Annotated[tuple[Count, ...], NOT_EMPTY]
    best: Count | None = None
    least_n: Count = 1


class Plan(Schema, frozen=True):
    objective: str
    solvers: Annotated[tuple[str, ...], NOT_EMPTY]
    times: Annotated[tuple[Positive, ...], NOT_EMPTY]  # the budgets at which members are scored
    screening: Positive  # the time of a member's first run on each instance
    train: Annotated[tuple[InstanceSpec, ...], NOT_EMPTY]
    instances: Annotated[tuple[InstanceSpec, ...], NOT_EMPTY]
    tuning: Tuning
    rounds: tuple[HydraRound, ...]
    passes: tuple[Pass, ...]
    starts: tuple[WarmStart, ...] = ()
    papers: tuple[str, ...] = ()  # solvers whose paper's settings are members too
    require_lead: bool = False  # or else a study's winner is a member however it does against the defaults
    format: int = 1

    def draw(self, specs: tuple[InstanceSpec, ...], first_seed: int) -> list[Instance]:
        made = (generate(s.family, s.n, s.m, s.density, seed) for seed, s in enumerate(specs, first_seed))
        return [replace(instance, objective=self.objective) for instance in made]


def read_plan(path: Path) -> Plan | RulePlan:
    """All is checked here, since a build takes hours."""
    check_format(table := read_toml(path), FORMAT, path)
    if table.keys() & {"designs", "mixture"}:
        return rule_plan(table, path)
    plan = validate(table, Plan, path)
    try:
        for check in (_check_solvers, _check_starts, _check_instances, _check_runs):
            check(plan)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return plan


def _check_solvers(plan: Plan) -> None:
    if len(set(plan.solvers)) < len(plan.solvers):
        raise InputError("a solver is listed twice. List each once.")
    for solver in (*plan.solvers, *plan.tuning.long, *(each.solver for each in plan.rounds)):
        if solver not in built_in_names():
            raise InputError(f'"{solver}" is not a built-in solver. {suggest(solver, built_in_names())}')
        if plan.objective not in find_card(solver).objectives:
            raise InputError(f"{solver} does not solve {plan.objective}. Change the objective or the solver.")
    if unknown := set(plan.papers) - set(plan.solvers):
        raise InputError(f'papers names "{min(unknown)}", which is not in solvers. Name one that is.')


def _check_starts(plan: Plan) -> None:
    for number, start in enumerate(plan.starts, 1):
        if start.solver not in {each.solver for each in plan.rounds}:
            raise InputError(f'starts {number}: no round tunes "{start.solver}". Name one that does.')
        find_card(start.solver).configure(start.params, f"starts {number}")


def _check_instances(plan: Plan) -> None:
    for spec in (*plan.train, *plan.instances):
        generate(spec.family, 2, 2, spec.density)
        check_matrix_size(spec.n, spec.family)
        if not 2 <= spec.m <= spec.n:
            raise InputError(f"{spec.family} has m = {spec.m} with n = {spec.n}. Give an m from 2 to n.")
    if any(each.least_n > max(spec.n for spec in plan.instances) for each in plan.passes):
        raise InputError("no instance is as large as a pass's least_n. Lower it.")


def _check_runs(plan: Plan) -> None:
    if any(each.time > plan.screening for each in plan.rounds):
        raise InputError("a round's time is longer than screening. Shorten it.")
    steps: list[HydraRound | Pass] = [*plan.rounds, *plan.passes]
    if not {plan.screening, *(each.time for each in steps)} <= set(plan.times):
        raise InputError("screening, and the time of each round and pass, must be in times. Add it there.")
    seeds = [0, 1, *(seed for each in plan.passes for seed in each.seeds)]
    if len(set(seeds)) < len(seeds):
        raise InputError("the seeds of the passes repeat. Give each its own, from 2 on.")
