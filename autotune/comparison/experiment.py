"""What a comparison runs. With the stored runs, an experiment holds all that its report is drawn from."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from random import Random
from typing import NamedTuple

from autotune.algorithms.run.budget import Budget
from autotune.catalog.card import as_released
from autotune.catalog.space import Params
from autotune.tuning.summary import Curve

FORMAT = 3  # of the stored plan


@dataclass(frozen=True)
class Case:
    """A test instance, without its distances."""

    name: str  # differs from every other case's
    given_name: str
    fingerprint: str
    seeds: list[int]
    trained_on: bool = False
    n: int | None = None  # None, like the next two, for the unread instances of a card that gives a cost
    m: int | None = None
    random_value: float | None = None
    best_known: float | None = None
    tolerance: float = 0.0
    density: float | None = None

    @property
    def order(self) -> tuple[int, int, list[int | str]]:
        """In a table: by size, and then by name, with 2 before 10."""
        parts = re.split(r"([0-9]{1,100})", self.name.casefold())
        return self.n or 0, self.m or 0, [int(part) if k % 2 else part for k, part in enumerate(parts)]


@dataclass(frozen=True)
class Configuration:
    """What an entry runs on one instance."""

    solver: str
    digest: str
    traced: bool
    params: Params
    source: str  # the column `settings`: paper, default, tuned, custom, or a change on an ablation's path
    origins: dict[str, str]  # of each value: published, not published, tuned or set
    revision: int = 0  # of a user's code

    @property
    def run(self) -> tuple[str, Params]:
        """All that a run depends on."""
        version = f"{self.digest}.{self.revision}" if self.revision else self.digest
        return version, as_released(self.solver, self.params)

    @property
    def unpublished(self) -> list[str]:
        return [name for name, origin in self.origins.items() if origin != "published"]

    @property
    def published(self) -> bool:
        """Settings are called the paper's only if there is a paper, and it gives them all."""
        return not self.unpublished and bool(self.origins or self.traced)


@dataclass(frozen=True, eq=False)
class Entry:
    """One of the things that are compared, at one budget."""

    name: str
    budget: Budget
    configurations: dict[str, Configuration]  # by the instance's fingerprint
    assisted: bool = False  # run as `solve` does: with the greedy start, the bound and exact methods

    @property
    def traced(self) -> bool:
        return all(each.traced for each in self.configurations.values())

    @property
    def label(self) -> str:
        return f"{self.name} at {self.budget.label}"

    @property
    def first(self) -> Configuration:
        return next(iter(self.configurations.values()))

    def runs_as(self, other: "Entry") -> bool:
        ours, theirs = self.configurations, other.configurations
        return self.assisted == other.assisted and all(ours[key].run == theirs[key].run for key in ours)


@dataclass(frozen=True)
class Tuning:
    """What a study adds to the two entries of one solver at one budget."""

    solver: str
    budget: Budget
    tuned_for: Budget  # the nearest of the study's budgets
    ablation: list[Entry] = field(default_factory=list)  # from the first change to the tuned settings
    history: list[tuple[int, float, bool]] = field(default_factory=list)  # as from StoredStudy.scores
    importance: dict[str, float] = field(default_factory=dict)
    curves: list[Curve] = field(default_factory=list)  # of the settings that vary

    @property
    def label(self) -> str:
        return f"{self.solver}, tuned for {self.tuned_for.label}"


class Group(NamedTuple):
    """Entries that are tested in pairs, and drawn together: all at a budget, or one solver's in a study."""

    entries: list[Entry]  # with a tuning: the tuned settings, and then the defaults
    tuning: Tuning | None = None

    @property
    def budget(self) -> Budget:
        return self.entries[0].budget

    @property
    def label(self) -> str:
        return f"{self.tuning.solver} at {self.budget.label}" if self.tuning else f"At {self.budget.label}"

    @property
    def defaults(self) -> str:
        return defaults_name(self.entries[-1].first.published)


def defaults_name(published: bool) -> str:
    return "paper's settings" if published else "default settings"


def side_name(configuration: Configuration, tuned: bool) -> str:
    """The name of one of a solver's two entries in a study's comparison."""
    defaults = "paper" if configuration.published else "default"
    return f"{configuration.solver}, {'tuned' if tuned else defaults}"


class SelectorChoice(NamedTuple):
    """What the selector chooses for one kind of instance."""

    n: int
    share: float  # m / n
    density: float
    choice: str
    in_range: bool


class Request(NamedTuple):
    """One run that an experiment needs."""

    entry: Entry
    case: Case
    seed: int

    @property
    def configuration(self) -> Configuration:
        return self.entry.configurations[self.case.fingerprint]

    @property
    def key(self) -> str:
        """Equal for requests that one run answers, as where tuning kept the defaults."""
        budget = self.entry.budget
        run = [*self.configuration.run, self.case.fingerprint, budget.time, budget.iterations, self.seed]
        return json.dumps(run + ["assisted"] * self.entry.assisted, sort_keys=True)


@dataclass(frozen=True)
class Experiment:
    objective: str
    cases: list[Case]
    entries: list[Entry]  # by rising budget. For each tuning in turn: the defaults, and the tuned settings
    tunings: list[Tuning] = field(default_factory=list)
    picks: list[SelectorChoice] = field(default_factory=list)
    provenance: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    command: list[str] = field(default_factory=list)  # repeats the comparison, but for its budgets
    references: str | None = None  # the name of the file of best-known values
    penalty: float = 1.0  # for running time: the cutoffs that an unsolved run counts as
    budgeted: bool = True  # or else no budget was given, and a run may take as long as it needs
    format: int = FORMAT

    @property
    def budgets(self) -> list[Budget]:
        return sorted({each.budget for each in self.entries})

    def at(self, budget: Budget) -> list[Entry]:
        return [each for each in self.entries if each.budget == budget]

    @cached_property
    def groups(self) -> list[Group]:
        if not self.tunings:
            return [Group(self.at(budget)) for budget in self.budgets]
        sides = zip(self.entries[::2], self.entries[1::2], self.tunings, strict=True)
        return [Group([tuned, default], tuning) for default, tuned, tuning in sides]

    @property
    def pairs(self) -> list[tuple[Group, Entry, Entry]]:
        return [(group, a, b) for group in self.groups for a, b in combinations(group.entries, 2)]

    def rounds(self) -> Iterator[list[Request]]:
        """Every entry at every budget, on one instance and seed."""
        return ([Request(entry, *draw) for entry in self.entries] for draw in self.draws())

    def ablation(self, group: Group) -> list[Request]:
        steps = [group.entries[-1], *group.tuning.ablation] if group.tuning and group.tuning.ablation else []
        return [Request(step, *draw) for draw in self.draws() for step in steps]

    def requests(self) -> list[Request]:
        """In the order of running. The verdict's come first, so that an interrupted comparison has one.

        Rounds are shuffled, so that neither a cold cache nor a drift in the machine's speed favours a side.
        """
        shuffled = Random(0).sample
        parts = [*(shuffled(each, len(each)) for each in self.rounds()), *map(self.ablation, self.groups)]
        return [request for part in parts for request in part]

    def draws(self) -> Iterator[tuple[Case, int]]:
        for seeds in zip(*(case.seeds for case in self.cases), strict=True):
            yield from zip(self.cases, seeds, strict=True)
