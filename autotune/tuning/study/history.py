"""A study so far: its races, its runs and their scores. Every decision is a function of this alone."""

from __future__ import annotations

import hashlib
import json
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import msgspec
import numpy as np

from autotune.algorithms.run.budget import Budget
from autotune.catalog.outputs import OUTPUTS, penalty
from autotune.catalog.space import Params, Space
from autotune.execution.score import SHARES, checkpoints, shortfalls
from autotune.execution.store import StoredRun
from autotune.selection.features import BUDGETS, SIZES, TRAITS, Row
from autotune.selection.slopes import Slopes
from autotune.tuning.study.context import Context
from autotune.tuning.study.encoding import UnitEncoder
from autotune.tuning.study.failures import failure_rates
from autotune.tuning.study.setup import Setup, StoredCard

DEFAULTS = 0  # the number of the card's defaults among an arm's configurations
FAILURE_MARGIN = 1.0  # by which a failed run scores worse than the worst on its instance
LEAST_SECONDS = 1e-3  # what a run takes from a study's total time, at least
LINEAR_REACH = 1.5  # times the incumbents' shortfall: up to there the score is about linear
LEAST_SHORTFALL = 2.5e-5  # added to what is typical on an instance
ROW = np.dtype(
    [
        ("configuration", int),
        ("race", int),
        ("instance", int),
        ("incumbent", bool),  # when its race was drawn up
        ("failed", bool),
        ("crashed", bool),  # at the first attempt, whether or not the second gave a result
        ("rejected", bool),
        ("evolved", bool),  # whether it got past its first population
        ("capped", bool),
        ("censored", bool),  # a run for running time that had not ended at its cutoff
        ("seconds", float),
        ("values", float, len(SHARES)),
    ]
)


class Race(NamedTuple):
    """Some configurations of one arm, each run once on the same instance with the same seed."""

    number: int  # within its arm
    final: bool
    instance: int  # a place in History.instances
    seed: int
    entrants: list[int]
    incumbent: int  # the best configuration when the race was drawn up
    after: int  # the runs of the whole study at that time


@dataclass(eq=False)
class Arm:
    """One solver, which is tuned on its own."""

    solver: StoredCard
    space: Space
    encoder: UnitEncoder
    configurations: list[Params] = field(default_factory=list)
    slopes: dict[int, Slopes] = field(default_factory=dict)  # of the configurations that have any
    races: list[Race] = field(default_factory=list)
    waiting: dict[tuple[int, int], None] = field(default_factory=dict)  # (race, configuration), in order
    count: int = 0
    costs: list[list[float]] = field(default_factory=list)  # of each run, where they are named
    _numbers: dict[bytes, int] = field(default_factory=dict)
    _rows: np.ndarray = field(default_factory=lambda: np.zeros(64, ROW))
    _points: np.ndarray | None = None
    _failure_rates: tuple[tuple[int, int], np.ndarray] | None = None

    @property
    def name(self) -> str:
        return self.solver.name

    @property
    def points(self) -> np.ndarray:
        """Each configuration in the unit cube."""
        known = self.encoder.encode([]) if self._points is None else self._points
        if len(known) < len(self.configurations):
            self._points = known = np.vstack([known, self.encoder.encode(self.configurations[len(known) :])])
        return known

    @property
    def runs(self) -> np.ndarray:
        return self._rows[: self.count]

    @property
    def planned(self) -> int:
        return self.count + len(self.waiting)

    @property
    def defaults(self) -> Params:
        return self.space.check(self.solver.defaults, self.name)

    def number(self, params: Params, slopes: Slopes | None = None) -> int:
        """The number of a configuration, which is added if it is new."""
        number = self._numbers.setdefault(_digest(params, slopes), len(self.configurations))
        if number == len(self.configurations):
            self.configurations.append(params)
            self.slopes |= {number: slopes} if slopes else {}
        return number

    def find(self, params: Params, slopes: Slopes | None = None) -> int | None:
        return self._numbers.get(_digest(params, slopes))

    def settings(self, configuration: int, row: Row) -> Params:
        params, slopes = self.configurations[configuration], self.slopes.get(configuration)
        return slopes.settings(self.space, params, row) if slopes else dict(params)

    def has_entered(self, params: Params) -> bool:
        return (number := self.find(params)) is not None and bool(self.instances_of(number))

    def instances_of(self, configuration: int) -> set[int]:
        """Those on which a configuration has run, or is about to."""
        made = self.runs["instance"][self.runs["configuration"] == configuration].tolist()
        return {*made, *(self.races[race].instance for race, each in self.waiting if each == configuration)}

    def add_race(self, race: Race) -> None:
        self.races.append(race)
        self.waiting |= dict.fromkeys((race.number, entrant) for entrant in race.entrants)

    def add_row(self, race: int, configuration: int, run: StoredRun, values: np.ndarray) -> None:
        if self.count == len(self._rows):
            self._rows = np.concatenate([self._rows, np.zeros_like(self._rows)])
        outcome = run.outcome
        stopped, seconds = (outcome.stopped, outcome.seconds) if outcome else (None, 0.0)
        drawn, evolved = self.races[race], bool(outcome and outcome.population_built >= 1)
        where = configuration, race, drawn.instance, configuration == drawn.incumbent
        faults = not outcome, run.error is not None, run.rejected
        ending = evolved, stopped == "capped", stopped in ("capped", "time"), seconds
        self._rows[self.count] = *where, *faults, *ending, values
        self.count += 1
        del self.waiting[race, configuration]

    def failure_rates(self) -> np.ndarray:
        """By configuration: 0, unless its crashes are held against it."""
        state = self.count, len(self.configurations)
        if self._failure_rates is None or self._failure_rates[0] != state:
            self._failure_rates = state, failure_rates(self.points, self.runs, self.solver.deterministic)
        return self._failure_rates[1]


class History:
    """A training instance at each of its budgets counts as an instance of its own."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.arms: list[Arm] = []
        for card in setup.solvers:
            space = Space.from_table(card.space, card.name)
            self.arms.append(
                arm := Arm(card, space, UnitEncoder(space, card.defaults, setup.minimises_mean_cost))
            )
            arm.number(arm.defaults)
        self.instances = setup.instances  # each is a place in the setup's `train`, and a budget
        self.rows = [setup.row(*each) for each in self.instances]
        self.references = np.full(len(self.instances), -np.inf)  # the best value seen on each instance
        self.random_values = np.array([setup.random_values[place] for place, _ in self.instances])
        self._sloped: dict[tuple[str, int, int], np.ndarray] = {}
        self.of_a_front = False  # whether it shows one of several costs
        self.seconds = 0.0  # of all runs. A failed one counts as an average one, since it tells none

    @cached_property
    def context(self) -> Context:
        """What settings may follow: the user's features, or else the sizes; and a budget that varies."""
        setup = self.setup
        own = setup.feature_names
        names = [name for name in BUDGETS if len({getattr(each, name) for each in setup.budgets}) > 1]
        if not own and setup.train[0].n is not None:
            names += [*SIZES, *TRAITS] if setup.traits else SIZES
        varies = any(arm.space.parameters for arm in self.arms) and not setup.has_front
        return Context.of(self.rows, [x for x in names if x not in own and varies], own if varies else [])

    @property
    def count(self) -> int:
        return sum(arm.count for arm in self.arms)

    @property
    def planned(self) -> int:
        return sum(arm.planned for arm in self.arms)

    @property
    def mean_seconds(self) -> float:
        return self.seconds / max(1, self.count)

    def snapshot(self) -> History:
        """A copy that later runs leave as it is. Rows are only ever appended, so it shares them."""
        still = copy(self)
        still.references = self.references.copy()
        still.arms = [
            replace(arm, configurations=[*arm.configurations], races=[*arm.races], waiting={**arm.waiting})
            for arm in self.arms
        ]
        return still

    def of_cost(self, name: str) -> History:
        """A snapshot, as if the study had only one of its costs."""
        view, column = self.snapshot(), list(self.setup.costs).index(name)
        view.setup, view.context = replace(self.setup, costs={name: self.setup.costs[name]}), self.context
        view.of_a_front = self.setup.has_front
        for arm in view.arms:
            arm._rows = arm.runs.copy()
            arm._rows["values"] = -np.array([each[column] for each in arm.costs[: arm.count]])[:, None]
        return view

    def point(self, arm: Arm, configuration: int, instance: int) -> np.ndarray:
        """Where a configuration's settings lie on an instance."""
        if configuration not in arm.slopes:
            return arm.points[configuration]
        if (key := (arm.name, configuration, instance)) not in self._sloped:
            self._sloped[key] = arm.encoder.encode([arm.settings(configuration, self.rows[instance])])[0]
        return self._sloped[key]

    def arm(self, name: str) -> Arm:
        return next(arm for arm in self.arms if arm.name == name)

    def budget(self, instance: int) -> Budget:
        return self.instances[instance][1]

    def add_run(self, arm: Arm, race: int, configuration: int, run: StoredRun) -> None:
        values, instance = np.full(len(SHARES), -np.inf), arm.races[race].instance
        if outcome := run.outcome:
            values = checkpoints(outcome.trace, self.budget(instance), arm.solver.traced)
            self.references[instance] = max(self.references[instance], values[-1])
        self.seconds += max(outcome.seconds if outcome else self.mean_seconds, LEAST_SECONDS)
        arm.costs.append(outcome.costs if outcome else [np.inf] * len(self.setup.costs))
        arm.add_row(race, configuration, run, values)

    def scores(self, *arms: Arm) -> list[np.ndarray]:
        """Each arm's runs, scored on one scale against the best values that the study has seen."""
        runs = np.concatenate([arm.runs for arm in arms])
        scores = self._score(runs, self.references, all(arm.solver.traced for arm in arms))
        return np.split(scores, np.cumsum([arm.count for arm in arms])[:-1])

    def losses(self, *arms: Arm) -> list[np.ndarray]:
        """What the study is to minimise the mean of. That is the scores, unless they are logarithms of it."""
        if self.setup.objective not in OUTPUTS:
            return [np.expm1(each) for each in self.scores(*arms)]
        return [np.exp(each) if self.setup.minimises_mean_time else each for each in self.scores(*arms)]

    def own_scores(self, arm: Arm, runs: np.ndarray) -> np.ndarray:
        """Some of an arm's runs, scored against their own best values. Other runs do not change these."""
        references = np.full_like(self.references, -np.inf)
        np.maximum.at(references, runs["instance"], runs["values"][:, -1])
        return self._score(runs, references, arm.solver.traced)

    def shortfalls(self, runs: np.ndarray, references: np.ndarray, traced: bool) -> np.ndarray:
        """Of runs on a diversity problem; NaN for a failed one."""
        instances, values, passed = runs["instance"], runs["values"], ~runs["failed"]
        values = values if traced else np.broadcast_to(values[:, -1:], values.shape)
        lowest = self.random_values.copy()
        np.minimum.at(lowest, instances[passed], values[passed, -1])
        # While no run beats a random subset, the worst run scales the gap, or all would score alike.
        origins = np.where(references > self.random_values, self.random_values, lowest)
        found, at = np.full(len(runs), np.nan), instances[passed]
        found[passed] = shortfalls(values[passed], references[at], origins[at])
        return found

    def adjusted_scores(self, arm: Arm) -> np.ndarray:
        """An arm's scores as if all instances were equally hard."""
        scores, instances = self.own_scores(arm, arm.runs), arm.runs["instance"]
        configurations, means = arm.runs["configuration"], np.zeros(len(arm.configurations))
        for _ in range(10):  # least squares for configuration + instance, by turns
            hardness = group_means(scores - means[configurations], instances)
            adjusted = scores - (hardness - np.nanmean(hardness))[instances]
            means = group_means(adjusted, configurations)
        return adjusted

    def _score(self, runs: np.ndarray, references: np.ndarray, traced: bool) -> np.ndarray:
        instances, values, failed = runs["instance"], runs["values"], runs["failed"]
        if self.setup.objective == "time":
            return _log_seconds(-values[:, -1], failed, self.setup)
        if self.setup.objective == "cost":
            costs = -values[:, -1]
            scores = costs if self.setup.score == "mean" else ranks_within(costs, instances)
        else:
            scores = _relative(self.shortfalls(runs, references, traced), runs)
        worst = np.full(len(references), scores[~failed].min(initial=0))
        np.maximum.at(worst, instances[~failed], scores[~failed])
        scores[failed] = worst[instances[failed]] + FAILURE_MARGIN
        return scores


def _relative(found: np.ndarray, runs: np.ndarray) -> np.ndarray:
    """log(1 + shortfall / somewhat more than the incumbents have on such an instance).

    So all instances weigh alike, and among good runs the score is close to the shortfall itself. A plain
    logarithm would favour settings that often win a little and sometimes lose much. Later races count most.
    """
    instances, known = runs["instance"], np.nan_to_num(found)
    weights = (runs["race"] + 1.0) ** 2 * ~runs["failed"]
    totals, levels = np.maximum(np.bincount(instances, weights), 1e-12), np.full(len(runs), np.inf)
    for _ in range(5):  # a mean that a few very poor challengers do not carry
        levels = np.bincount(instances, weights * np.minimum(known, 3 * levels)) / totals
        levels = levels[instances] + LEAST_SHORTFALL
    weights *= runs["incumbent"]
    usual = np.average(np.minimum(known / levels, 100), weights=weights) if weights.any() else 1.0
    return np.log1p(found / levels / (LINEAR_REACH * max(usual, 0.3)))


def _log_seconds(seconds: np.ndarray, failed: np.ndarray, setup: Setup) -> np.ndarray:
    """A failed run counts as a timeout, and one too short for its clock as half of the shortest other.

    An irace runner's costs may be anything. Negative ones are raised, which keeps the order of their means.
    """
    timeout = penalty(setup.score) * max(budget.time or 0 for budget in setup.budgets)
    if (least := seconds[~failed].min(initial=0)) < 0:
        seconds = seconds - least + (np.ptp(seconds[~failed]) / 10 or 1)
    shortest, worst = seconds[seconds > 0].min(initial=timeout), seconds[~failed].max(initial=timeout)
    return np.log(np.where(failed, worst, np.maximum(seconds, shortest / 2)))


def _digest(params: Params, slopes: Slopes | None) -> bytes:
    """Slopes are taken as they would be read back, where a whole number has become a real."""
    content = [params, slopes and msgspec.to_builtins(msgspec.convert(msgspec.to_builtins(slopes), Slopes))]
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).digest()


def ranks_within(values: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Each value's rank in its group, scaled to lie between 0 and 1. Ties share their mean rank."""
    levels = np.unique(values, return_inverse=True)[1]
    keys = groups * len(values) + levels
    ordered = np.sort(keys)
    middle = (np.searchsorted(ordered, keys) + np.searchsorted(ordered, keys, side="right")) / 2
    return (middle - np.searchsorted(ordered, groups * len(values))) / np.bincount(groups)[groups]


def group_means(values: np.ndarray, groups: np.ndarray, size: int = 0) -> np.ndarray:
    """The mean of each numbered group; NaN for an empty one."""
    counts = np.bincount(groups, minlength=size)
    return np.bincount(groups, values, size) / np.where(counts > 0, counts, np.nan)
