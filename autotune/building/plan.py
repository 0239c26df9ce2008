"""The plan of a build for one objective, as read from `studies/shipped/`."""

from dataclasses import dataclass, fields, is_dataclass, replace
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_type_hints

from autotune.catalog.lookup import built_in_names, find_card
from autotune.errors import InputError, check_keys, suggest
from autotune.files import check_format, read_toml
from autotune.problem.distances import check_matrix_size
from autotune.problem.generators import generate
from autotune.problem.instance import Instance
from autotune.selection.records import from_json

FORMAT = 1


@dataclass(frozen=True)
class Shape:
    """The arguments of a generator."""

    family: str
    n: int
    m: int
    density: float | None = None


@dataclass(frozen=True)
class Tuning:
    """Each solver's study. It is doubled, up to `most_runs`, while nothing beats the paper's settings."""

    time: float
    runs: int
    most_runs: int
    long: tuple[str, ...] | None = None  # solvers that get `most_runs` at once


@dataclass(frozen=True)
class Round:
    """A study on the `niche` of neighbouring instances where the members so far do worst."""

    solver: str
    time: float
    runs: int
    niche: int


@dataclass(frozen=True)
class Start:
    """Settings that enter the opening races of each of a solver's rounds."""

    solver: str
    params: dict[str, Any]


@dataclass(frozen=True)
class Pass:
    """Runs of every member, or of the `best` few, on every instance with at least `least_n` items."""

    time: float
    seeds: tuple[int, ...]
    best: int | None = None
    least_n: int | None = None


@dataclass(frozen=True)
class Plan:
    objective: str
    solvers: tuple[str, ...]
    times: tuple[float, ...]  # the budgets at which members are scored
    screening: float  # the time of a member's first run on each instance
    train: tuple[Shape, ...]
    instances: tuple[Shape, ...]
    tuning: Tuning
    rounds: tuple[Round, ...]
    passes: tuple[Pass, ...]
    starts: tuple[Start, ...] | None = None
    papers: tuple[str, ...] | None = None  # solvers whose paper's settings are members too

    def draw(self, shapes: tuple[Shape, ...], first_seed: int) -> list[Instance]:
        made = (generate(**vars(shape), seed=seed) for seed, shape in enumerate(shapes, first_seed))
        return [replace(instance, objective=self.objective) for instance in made]


def read_plan(path: Path) -> Plan:
    """All is checked here, since a build takes hours."""
    table = read_toml(path)
    check_format(table, FORMAT, path)
    table.pop("format", None)
    _check_table(Plan, table, str(path))
    try:
        plan: Plan = from_json(Plan, table)
    except InputError as error:
        raise InputError(f"{path}: {error}. Write it as in the plans in studies/shipped.") from None
    try:
        _check_solvers(plan)
        _check_starts(plan)
        _check_instances(plan)
        _check_runs(plan)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return plan


def _check_table(kind: Any, value: Any, place: str) -> None:
    kind = get_args(kind)[0] if isinstance(kind, UnionType) else kind
    if type(value) in (int, float) and not value > 0:
        raise InputError(f"{place} is {value}. Give a number above 0.")
    if isinstance(value, list) and get_args(kind):
        if not value and get_args(kind)[0] not in (Round, Start, Pass):
            raise InputError(f"{place} is empty. List one at least.")
        for number, each in enumerate(value, 1):
            _check_table(get_args(kind)[0], each, f"{place} {number}")
    elif isinstance(value, dict) and is_dataclass(kind):
        check_keys(value, [field.name for field in fields(kind)], place)
        for key, each in value.items():
            _check_table(get_type_hints(kind)[key], each, f"{place}, {key}")


def _check_solvers(plan: Plan) -> None:
    if len(set(plan.solvers)) < len(plan.solvers):
        raise InputError("a solver is listed twice. List each once.")
    for solver in (*plan.solvers, *(plan.tuning.long or ()), *(each.solver for each in plan.rounds)):
        if solver not in built_in_names():
            raise InputError(f'"{solver}" is not a built-in solver. {suggest(solver, built_in_names())}')
        if plan.objective not in find_card(solver).objectives:
            raise InputError(f"{solver} does not solve {plan.objective}. Change the objective or the solver.")
    if strangers := set(plan.papers or ()) - set(plan.solvers):
        raise InputError(f'papers names "{min(strangers)}", which is not in solvers. Name one that is.')


def _check_starts(plan: Plan) -> None:
    for number, start in enumerate(plan.starts or (), 1):
        if start.solver not in {each.solver for each in plan.rounds}:
            raise InputError(f'starts {number}: no round tunes "{start.solver}". Name one that does.')
        find_card(start.solver).configure(start.params, f"starts {number}")


def _check_instances(plan: Plan) -> None:
    for shape in (*plan.train, *plan.instances):
        generate(shape.family, 2, 2, shape.density)
        check_matrix_size(shape.n, shape.family)
        if not 2 <= shape.m <= shape.n:
            raise InputError(f"{shape.family} has m = {shape.m} with n = {shape.n}. Give an m from 2 to n.")
    if any((each.least_n or 0) > max(shape.n for shape in plan.instances) for each in plan.passes):
        raise InputError("no instance is as large as a pass's least_n. Lower it.")


def _check_runs(plan: Plan) -> None:
    if any(each.time > plan.screening for each in plan.rounds):
        raise InputError("a round's time is longer than screening. Shorten it.")
    steps: list[Round | Pass] = [*plan.rounds, *plan.passes]
    if not {plan.screening, *(each.time for each in steps)} <= set(plan.times):
        raise InputError("screening, and the time of each round and pass, must be in times. Add it there.")
    seeds = [0, 1, *(seed for each in plan.passes for seed in each.seeds)]
    if len(set(seeds)) < len(seeds):
        raise InputError("the seeds of the passes repeat. Give each its own, from 2 on.")
