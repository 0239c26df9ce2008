"""What a study is asked to do: solvers, instances, the budgets of a run, a number of runs and a seed."""

import logging
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path
from typing import Any

from autotune.algorithms.run.budget import Budget, budget_grid
from autotune.algorithms.run.options import SearchOptions
from autotune.catalog.card import Card
from autotune.catalog.lookup import find_card
from autotune.catalog.outputs import OUTPUTS, described
from autotune.catalog.space import Params
from autotune.errors import InputError, whole_number
from autotune.execution.external.limits import untimed
from autotune.execution.instances import AnyInstance
from autotune.formats.options import text_options
from autotune.problem.instance import Instance, as_recorded
from autotune.problem.objectives import find_objective
from autotune.schema import LARGEST
from autotune.selection.features import Row
from autotune.selection.tables import InstanceTable, read_table
from autotune.tuning.study.sources import InstanceSource, sources_of
from autotune.tuning.study.starts import read_starts
from autotune.tuning.study.study_file import find_study, instances_in, read_study

RUNS = 1000
TIME = 0.1


@dataclass(frozen=True)
class Scenario:
    cards: list[Card]
    objective: str
    budgets: list[Budget]
    runs: int | None  # None where the total time alone ends the study
    seed: int
    train: list[AnyInstance]
    test: list[InstanceSource]
    reading: dict[str, Any]  # how the training tables were read, but for m
    names_solvers: bool  # or else `cards` holds the objective's default solver
    total_time: float | None = None
    equal: bool = False
    timed: bool = (
        True  # or else no budget was given for a card with a cost, and `budgets` is only the default
    )
    starts: dict[str, list[Params]] = field(default_factory=dict)  # by solver
    features: dict[str, Row] = field(default_factory=dict)  # the user's own, by an instance's fingerprint
    keep_runs: bool = False  # go on, though a solver's code was edited
    test_features: InstanceTable | None = None  # the rows that are for no training instance
    # A build's studies run each instance at one budget, as `solve` would, and let settings follow the traits.
    budget_places: list[int] = field(default_factory=list)
    options: dict[str, SearchOptions] = field(default_factory=dict)  # by an instance's fingerprint
    traits: bool = False

    def as_recorded(self, fingerprints: set[str]) -> "Scenario":
        """With the instances under the fingerprints that a stored study has for them."""
        train = {each.fingerprint: as_recorded(each, fingerprints) for each in self.train}
        features = {train[key].fingerprint: row for key, row in self.features.items()}
        return replace(self, train=list(train.values()), features=features)


def read_scenario(data: Any, given: dict[str, Any], reading: dict[str, Any]) -> Scenario:
    """The study in a file or on some instances. What is `given` goes before what the file says."""
    solvers = given.get("solvers", ())
    in_python = any(isinstance(each, Card) and each.code for each in _several(solvers))
    path = None if in_python and not isinstance(data, str | Path) else find_study(data)
    table = read_study(path) if path else {}
    try:
        _limits(table)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if "time" in given or "iterations" in given:
        table = {key: value for key, value in table.items() if key not in ("time", "iterations")}
    settings = table | given
    budgets, runs, seed = _limits(settings)
    cards = _cards(settings["solvers"]) if "solvers" in settings else []
    objective = _objective(cards, settings.get("objective"))
    unread = objective in OUTPUTS
    timed = _is_timed(cards, settings)
    cards = cards if timed else list(map(untimed, cards))
    if path:
        train, test = (list(instances_in(table, part, path, reading, unread)) for part in ("train", "test"))
    else:
        train, test = sources_of(data, reading, unread, in_python), []
    if "test" in given:
        test = sources_of(given["test"], reading, unread, in_python)
    instances = _open(train, objective, path)
    objective = objective or _shared_objective(instances)
    cards = cards or [find_card(find_objective(objective).solvers[0])]
    _check_solves(cards, objective)
    read = next((source.options for source in train if source.data is not None), {})
    read = {key: value for key, value in read.items() if key != "m"}
    equal = bool(settings.get("equal"))
    if equal and runs is not None and runs < len(cards):
        raise InputError(f"runs is {runs}, which cannot be shared equally. Give at least {len(cards)}.")
    terms = cards, objective, budgets, runs, seed, instances, test, read
    text = text_options(reading)
    starts = read_starts(
        [settings[key] for key in ("irace_starts", "start") if key in settings], cards, **text
    )
    features, others = {}, None
    if "features" in settings:
        names = [each.name for each in instances]
        own = read_table(settings["features"], "features", names, **text)
        rows, others = own.features_of(names), own.without(names)
        features = {each.fingerprint: row for each, row in zip(instances, rows, strict=True)}
    limits = settings.get("total_time"), equal, timed
    keep_runs = bool(settings.get("keep_runs"))
    return Scenario(*terms, "solvers" in settings, *limits, starts, features, keep_runs, others)


def _limits(settings: dict[str, Any]) -> tuple[list[Budget], int | None, int]:
    if (total := settings.get("total_time")) is not None and (
        isinstance(total, bool) or not (isinstance(total, Real) and 0 < float(total) < LARGEST)
    ):
        raise InputError(f"total_time is {total!r}. Give a number of seconds above 0.")
    runs = None if total and "runs" not in settings else whole_number("runs", settings.get("runs", RUNS), 1)
    seed = whole_number("seed", settings.get("seed", 0), 0)
    time, iterations = settings.get("time"), settings.get("iterations")
    if not (budgets := budget_grid(TIME if time is None and iterations is None else time, iterations)):
        raise InputError("The list of budgets is empty. Give a time or a number of iterations.")
    return budgets, runs, seed


def _is_timed(cards: list[Card], settings: dict[str, Any]) -> bool:
    """How long a solver of another problem needs is unknown, so the default time does not bind it."""
    if cards and cards[0].gives_time and settings.get("time") is None:
        raise InputError(
            f"{cards[0].name} is tuned for running time. Give a run's cutoff, with --time SECONDS."
        )
    if not (cards and cards[0].gives_cost) or settings.keys() & {"time", "iterations"}:
        return True
    if told := [card.name for card in cards if card.function or "{time}" in " ".join(card.command)]:
        message = "No --time is given, so a run of %s is passed time = %g s, and may take longer."
        logging.getLogger(__name__).warning(message, " or ".join(told), TIME)
    return False


def _several(items: Any) -> list[Any]:
    return list(items) if isinstance(items, list | tuple) else [items]


def _cards(solvers: Any) -> list[Card]:
    cards: dict[str, Card] = {}
    for solver in _several(solvers):
        card = solver if isinstance(solver, Card) else find_card(str(solver))
        if cards.setdefault(card.name, card).digest != card.digest:
            raise InputError(f'{card.path}: another card is also called "{card.name}". Rename one.')
    if not cards:
        raise InputError("The list of solvers is empty. Name one; `autotune solvers` lists them.")
    first, *others = cards.values()
    for other in (each for each in others if each.objectives == first.objectives):
        if list(other.costs.items()) != list(first.costs.items()):
            given = f"{first.name} has {described(first.costs)}, and {other.name} {described(other.costs)}"
            raise InputError(f"{given}. Give both the same costs, in the same order.")
        if other.score != first.score:
            raise InputError(
                f"{first.name} is scored by {first.score}, and {other.name} by {other.score}. Choose one."
            )
    return list(cards.values())


def _objective(cards: list[Card], given: str | None) -> str | None:
    """The objective, if it is given or the only one that all the cards solve."""
    if given or not cards:
        if given in OUTPUTS and not cards:
            raise InputError(f'No built-in solver gives a {given}. Name a card that has output = "{given}".')
        _check_solves(cards, given or "")
        return given
    shared = set.intersection(*(set(card.objectives) for card in cards))
    if not shared:
        solved = "; ".join(f"{card.name}: {', '.join(card.objectives)}" for card in cards)
        raise InputError(f"The solvers share no objective ({solved}). Tune them in separate studies.")
    return shared.pop() if len(shared) == 1 else None


def _shared_objective(instances: list[AnyInstance]) -> str:
    objectives = {each.objective for each in instances if isinstance(each, Instance)}
    if len(objectives) > 1:
        raise InputError(f"The instances are {' and '.join(sorted(objectives))}. Give the study's objective.")
    return objectives.pop()


def _check_solves(cards: list[Card], objective: str) -> None:
    for card in cards:
        if objective not in card.objectives:
            raise InputError(
                f"{card.name} solves {' and '.join(card.objectives)}, not {objective}. "
                "Change the objective or the solver."
            )


def _open(sources: list[InstanceSource], objective: str | None, path: Path | None) -> list[AnyInstance]:
    """The training instances. One that is given twice counts once, so that no run is repeated."""
    if not sources:
        remedy = f"Add a [[train]] table to {path}." if path else "Give files, a folder or a study."
        raise InputError(f"There are no training instances. {remedy}")
    instances: dict[str, AnyInstance] = {}
    for source in sources:
        instance = source.open(objective)
        instances.setdefault(instance.fingerprint, instance)
    return list(instances.values())
