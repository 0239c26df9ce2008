"""What a folder's runs were made under. Runs of different setups are never mixed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.options import NO_OPTIONS
from autotune.catalog.card import Card
from autotune.catalog.command import setting_arguments
from autotune.catalog.lookup import built_in_names
from autotune.catalog.outputs import described
from autotune.catalog.space import Params, behaviour
from autotune.errors import InputError
from autotune.execution.external.fingerprint import fingerprint
from autotune.problem.instance import Instance
from autotune.selection.features import UNREAD, Features, Row, describe
from autotune.selection.slopes import Slopes
from autotune.tuning.study.scenario import Scenario


@dataclass(frozen=True)
class StoredCard:
    """A card as data: enough to read its runs, and nothing that could run it."""

    name: str
    digest: str
    own: bool  # a user's card, which must be named again before it runs
    traced: bool
    space: dict[str, Any]
    defaults: Params
    deterministic: bool = False
    after_population: tuple[str, ...] = ()  # as in the card
    files: dict[str, str] | None = None  # the fingerprint of a user's code, where the study has taken one
    arguments: tuple[str, ...] = ()  # the words of its command that pass the settings
    irace_order: tuple[str, ...] = ()  # as in the space

    @classmethod
    def of(cls, card: Card) -> StoredCard:
        own = card.name not in built_in_names()
        space = card.space.as_table()
        terms = card.name, card.digest, own, card.built_in, space, card.defaults
        passing = () if card.runner else setting_arguments(card.command, card.space), card.space.irace_order
        return cls(*terms, card.deterministic, card.after_population, fingerprint(card), *passing)

    def continuing(self, old: StoredCard) -> StoredCard:
        """A study keeps the defaults that its runs had, and its space too where a shipped card has grown."""
        space = self.space if behaviour(self.space) == behaviour(old.space) else old.space
        return replace(self, defaults=old.defaults, space=space)


@dataclass(frozen=True)
class InheritedRun:
    """A run of the study that this one was started from."""

    params: Params  # in this study's space
    instance: int  # a place in this study's `instances`
    race: int
    values: list[float]
    capped: bool
    censored: bool


@dataclass(frozen=True)
class WarmStart:
    params: Params
    slopes: Slopes | None
    typed: bool  # whether no study ever tuned it


@dataclass(frozen=True)
class Setup:
    objective: str
    seed: int
    budgets: list[Budget]
    solvers: list[StoredCard]
    train: list[Features]
    random_values: list[float]  # of the training instances
    test: list[dict[str, Any]]  # as InstanceSource.store writes them, with any features
    reading: dict[str, Any] = field(default_factory=dict)
    score: str = ""  # as in the cards
    costs: dict[str, int] = field(default_factory=dict)  # likewise
    timed: bool = True  # or else no budget was given, and a solver may take as long as it needs
    features: dict[str, Row] = field(default_factory=dict)  # the user's own, by an instance's fingerprint
    budget_places: list[int] = field(default_factory=list)  # where each instance has one budget of its own
    traits: bool = False  # whether settings may follow the traits too
    inherited: dict[str, list[InheritedRun]] = field(default_factory=dict)  # by solver
    running: bool = False  # from the start of `tune` until it has chosen the winners
    warm: dict[str, list[WarmStart]] = field(default_factory=dict)  # by solver, as it began

    @property
    def instances(self) -> list[tuple[int, Budget]]:
        """Each training instance's place, with each budget that it is run at."""
        if self.budget_places:
            return [(place, self.budgets[each]) for place, each in enumerate(self.budget_places)]
        return [(place, budget) for place in range(len(self.train)) for budget in self.budgets]

    def row(self, place: int, budget: Budget) -> Row:
        if not self.features:
            return self.train[place].row(budget)
        return UNREAD.row(budget) | self.features[self.train[place].fingerprint]

    @property
    def feature_names(self) -> list[str]:
        """The user's own."""
        return list(next(iter(self.features.values()), {}))

    @property
    def has_front(self) -> bool:
        return len(self.costs) > 1

    @property
    def minimises_mean_cost(self) -> bool:
        return self.objective == "cost" and self.score == "mean"

    @property
    def minimises_mean_time(self) -> bool:
        return self.objective == "time" and self.score != "geometric-mean"

    @classmethod
    def of(cls, scenario: Scenario, folder: Path) -> Setup:
        train = [
            replace(
                describe(each), quotas=scenario.options.get(each.fingerprint, NO_OPTIONS).quotas is not None
            )
            if isinstance(each, Instance)
            else Features(each.name, each.fingerprint, None, None, None)
            for each in scenario.train
        ]
        random_values = [each.random_value if isinstance(each, Instance) else 0.0 for each in scenario.train]
        test = [source.store(source.open(scenario.objective), folder) for source in scenario.test]
        if scenario.test_features:
            for record in test:
                with suppress(InputError):  # `compare` asks for the rows that are lacking
                    record["features"] = scenario.test_features.cells_of(record["name"])
        solvers = [StoredCard.of(card) for card in scenario.cards]
        terms = scenario.objective, scenario.seed, scenario.budgets
        score = scenario.cards[0].score
        return cls(
            *terms,
            solvers,
            train,
            random_values,
            test,
            scenario.reading,
            score,
            scenario.cards[0].costs,
            scenario.timed,
            scenario.features,
            scenario.budget_places,
            scenario.traits,
        )

    def changes(self, old: Setup, used: set[str]) -> Iterator[str]:
        """What differs from the `old` setup, in which the `used` solvers have runs. Others are free."""
        for name in ("objective", "seed"):
            if getattr(self, name) != getattr(old, name):
                yield f"the {name} was {getattr(old, name)} and is now {getattr(self, name)}"
        if list(self.costs.items()) != list(old.costs.items()):
            yield f"it had {described(old.costs)} and now has {described(self.costs)}"
        if self.budgets != old.budgets:
            yield f"the budget was {_budgets(old)} and is now {_budgets(self)}"
        yield from _instance_changes(old.train, self.train)
        solvers = {solver.name: solver for solver in self.solvers}
        for before in old.solvers:
            if before.name in used:
                yield from _solver_changes(before, solvers.get(before.name))

    def continuing(self, old: Setup) -> Setup:
        """This setup in the order of the old one, whose test instances stay unless others are given."""
        known = {each.fingerprint for each in old.train}
        added = [place for place, each in enumerate(self.train) if each.fingerprint not in known]
        train = old.train + [self.train[place] for place in added]
        random_values = old.random_values + [self.random_values[place] for place in added]
        order = {solver.name: place for place, solver in enumerate(old.solvers)}
        earlier = {solver.digest: solver for solver in old.solvers}
        solvers = [each.continuing(earlier.get(each.digest, each)) for each in self.solvers]
        solvers.sort(key=lambda solver: order.get(solver.name, len(order)))
        if added and old.features and not self.features:
            raise InputError(f"{train[-1].name} is new, and the study has features. Give --features again.")
        test, reading, features = self.test or old.test, old.reading, self.features or old.features
        return replace(
            self,
            solvers=solvers,
            train=train,
            random_values=random_values,
            test=test,
            reading=reading,
            features=features,
            warm=old.warm,
            inherited=old.inherited,
        )


def _budgets(setup: Setup) -> str:
    return ", ".join(budget.label for budget in setup.budgets)


def _instance_changes(old: list[Features], new: list[Features]) -> Iterator[str]:
    """Instances are known by their content, so they may be moved, renamed, reordered and added to."""
    before, after = ({each.fingerprint: each.name for each in side} for side in (old, new))
    gone = {before[key] for key in before.keys() - after.keys()}
    come = {after[key] for key in after.keys() - before.keys()}
    altered = "has other distances or m" if old[0].n else "has changed"
    for names, change in (gone & come, altered), (gone - come, "is gone"):
        if names:
            more = f" (and {len(names) - 1} more)" if len(names) > 1 else ""
            yield f"the instance {min(names)}{more} {change}"


def _solver_changes(old: StoredCard, new: StoredCard | None) -> Iterator[str]:
    if new is None:
        yield f"the solver {old.name} is left out"
    elif new.digest != old.digest:
        if names := _differing(behaviour(old.space), behaviour(new.space)):
            yield f"the space of {old.name} has changed in {names}"
        elif names := _differing(old.defaults, new.defaults):
            yield f"the defaults of {old.name} have changed in {names}"
        else:
            yield f"the card of {old.name} calls its solver in another way"


def _differing(old: dict[str, Any], new: dict[str, Any]) -> str:
    return ", ".join(name for name in old | new if old.get(name) != new.get(name))
