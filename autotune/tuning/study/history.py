"""A study so far: its races, its runs and their scores. Every decision is a function of this alone."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.result import Outcome
from autotune.catalog.outputs import penalty
from autotune.catalog.space import Params, Space
from autotune.execution.score import SHARES, checkpoints, score_checkpoints
from autotune.tuning.study.setup import Setup, StoredCard

DEFAULTS = 0  # the number of the card's defaults among an arm's configurations
FAILURE_MARGIN = 1.0  # by which a failed run scores worse than the worst on its instance
LEAST_SECONDS = 1e-3  # what a run takes from a study's total time, at least
TOP_FRACTION = 0.12  # the share of an instance's runs that count as its top ones
ROW = np.dtype(
    [
        ("configuration", int),
        ("race", int),
        ("instance", int),
        ("failed", bool),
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
    instance: int
    seed: int
    entrants: list[int]
    incumbent: int  # the best configuration when the race was drawn up
    after: int  # the runs of the whole study at that time


@dataclass(eq=False)
class Arm:
    """One solver at one budget, which is tuned on its own."""

    name: str
    solver: StoredCard
    budget: Budget
    space: Space
    configurations: list[Params] = field(default_factory=list)
    races: list[Race] = field(default_factory=list)
    waiting: dict[tuple[int, int], None] = field(default_factory=dict)  # (race, configuration), in order
    count: int = 0
    only: tuple[int, ...] | None = None  # the instances of a view
    _numbers: dict[bytes, int] = field(default_factory=dict)
    _rows: np.ndarray = field(default_factory=lambda: np.zeros(64, ROW))

    @property
    def runs(self) -> np.ndarray:
        return self._rows[: self.count]

    @property
    def planned(self) -> int:
        return self.count + len(self.waiting)

    @property
    def defaults(self) -> Params:
        return self.space.check(self.solver.defaults, self.name)

    def number(self, params: Params) -> int:
        """The number of a configuration, which is added if it is new."""
        number = self._numbers.setdefault(_digest(params), len(self.configurations))
        if number == len(self.configurations):
            self.configurations.append(params)
        return number

    def find(self, params: Params) -> int | None:
        return self._numbers.get(_digest(params))

    def has_entered(self, params: Params) -> bool:
        return (number := self.find(params)) is not None and bool(self.instances_of(number))

    def instances_of(self, configuration: int) -> set[int]:
        """Those on which a configuration has run, or is about to."""
        made = self.runs["instance"][self.runs["configuration"] == configuration].tolist()
        return {*made, *(self.races[race].instance for race, each in self.waiting if each == configuration)}

    def on(self, instances: tuple[int, ...]) -> Arm:
        """A view for reading, which has the runs on some instances only."""
        rows = self.runs[np.isin(self.runs["instance"], instances)]
        return replace(self, count=len(rows), only=instances, _rows=rows)

    def add_race(self, race: Race) -> None:
        self.races.append(race)
        self.waiting |= dict.fromkeys((race.number, entrant) for entrant in race.entrants)

    def add_row(self, race: int, configuration: int, outcome: Outcome | None, values: np.ndarray) -> None:
        if self.count == len(self._rows):
            self._rows = np.concatenate([self._rows, np.zeros_like(self._rows)])
        stopped, seconds = (outcome.stopped, outcome.seconds) if outcome else (None, 0.0)
        ending = not outcome, stopped == "capped", stopped in ("capped", "time"), seconds
        self._rows[self.count] = configuration, race, self.races[race].instance, *ending, values
        self.count += 1
        del self.waiting[race, configuration]

    def failure_rates(self) -> np.ndarray:
        """By configuration. A race that all its entrants failed is blamed on its instance or its seed."""
        runs, size = self.runs, len(self.configurations)
        passed = np.bincount(runs["race"], ~runs["failed"], len(self.races)) > 0
        judged = runs[passed[runs["race"]]] if runs["failed"].any() else runs
        tried = np.bincount(judged["configuration"], minlength=size)
        failed = np.bincount(judged["configuration"], judged["failed"], size)
        return np.where(tried > 0, failed / np.maximum(tried, 1), 1.0)


class History:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.arms = [self._arm(solver, budget) for budget in setup.budgets for solver in setup.solvers]
        self.references = np.full(len(setup.train), -np.inf)  # the best value seen on each instance
        self._random_values = np.array(setup.random_values)
        self.seconds = 0.0  # of all runs. A failed one counts as an average one, since it tells none

    @property
    def count(self) -> int:
        return sum(arm.count for arm in self.arms)

    @property
    def planned(self) -> int:
        return sum(arm.planned for arm in self.arms)

    @property
    def mean_seconds(self) -> float:
        return self.seconds / max(1, self.count)

    def rivals(self, budget: Budget) -> list[Arm]:
        return [arm for arm in self.arms if arm.budget == budget]

    def add_run(self, arm: Arm, race: int, configuration: int, outcome: Outcome | None) -> None:
        """A failed run has no outcome."""
        values = np.full(len(SHARES), -np.inf)
        if outcome:
            values = checkpoints(outcome.trace, arm.budget, arm.solver.traced)
            instance = arm.races[race].instance
            self.references[instance] = max(self.references[instance], values[-1])
        self.seconds += max(outcome.seconds if outcome else self.mean_seconds, LEAST_SECONDS)
        arm.add_row(race, configuration, outcome, values)

    def scores(self, *arms: Arm) -> list[np.ndarray]:
        """Each arm's runs, scored on one scale against the best values that the study has seen."""
        runs = np.concatenate([arm.runs for arm in arms])
        scores = self._score(runs, self.references, all(arm.solver.traced for arm in arms))
        return np.split(scores, np.cumsum([arm.count for arm in arms])[:-1])

    def losses(self, *arms: Arm) -> list[np.ndarray]:
        """What the study is to minimise the mean of. That is the scores, unless they are logarithms of it."""
        scores = self.scores(*arms)
        return [np.exp(each) for each in scores] if self.setup.minimises_mean_time else scores

    def own_scores(self, arm: Arm, count: int) -> np.ndarray:
        """An arm's first runs, scored against their own best values. Later runs do not change these.

        A record that few runs come near is likely short of the optimum, and its gap of 0 would make one
        lucky run outweigh many. So the reference lies as far above it as the top runs lie below.
        """
        runs, references = arm.runs[:count], np.full_like(self.references, -np.inf)
        passed = runs[~runs["failed"]]
        for instance in np.unique(passed["instance"]):
            values = np.sort(passed["values"][passed["instance"] == instance, -1])[::-1]
            references[instance] = values[0] + (values[0] - values[int(TOP_FRACTION * len(values))])
        return self._score(runs, references, arm.solver.traced)

    def adjusted_scores(self, arm: Arm) -> np.ndarray:
        """An arm's scores as if all instances were equally hard."""
        scores, instances = self.own_scores(arm, arm.count), arm.runs["instance"]
        configurations, means = arm.runs["configuration"], np.zeros(len(arm.configurations))
        for _ in range(10):  # least squares for configuration + instance, by turns
            hardness = group_means(scores - means[configurations], instances)
            adjusted = scores - (hardness - np.nanmean(hardness))[instances]
            means = group_means(adjusted, configurations)
        return adjusted

    def _score(self, runs: np.ndarray, references: np.ndarray, anytime: bool) -> np.ndarray:
        instances, values, failed = runs["instance"], runs["values"], runs["failed"]
        if self.setup.objective == "time":
            return _log_seconds(-values[:, -1], failed, self.setup)
        if self.setup.objective == "cost":
            costs = -values[:, -1]
            scores = costs if self.setup.score == "mean" else ranks_within(costs, instances)
        else:
            values = values if anytime else np.broadcast_to(values[:, -1:], values.shape)
            lowest = self._random_values.copy()
            np.minimum.at(lowest, instances[~failed], values[~failed, -1])
            # While no run beats a random subset, the worst run scales the gap, or all would score alike.
            origins = np.where(references > self._random_values, self._random_values, lowest)
            scores = score_checkpoints(values, references[instances, None], origins[instances, None])
        worst = np.full(len(references), scores[~failed].min(initial=0))
        np.maximum.at(worst, instances[~failed], scores[~failed])
        scores[failed] = worst[instances[failed]] + FAILURE_MARGIN
        return scores

    def _arm(self, solver: StoredCard, budget: Budget) -> Arm:
        name = solver.name
        if len(self.setup.budgets) > 1:
            name += f" at {budget.label}"
        arm = Arm(name, solver, budget, Space.from_table(solver.space, name))
        arm.number(arm.defaults)
        return arm


def _log_seconds(seconds: np.ndarray, failed: np.ndarray, setup: Setup) -> np.ndarray:
    """A failed run counts as a timeout, and one too short for its clock as half of the shortest other.

    An irace runner's costs may be anything. Negative ones are raised, which keeps the order of their means.
    """
    timeout = penalty(setup.score) * max(budget.time or 0 for budget in setup.budgets)
    if (least := seconds[~failed].min(initial=0)) < 0:
        seconds = seconds - least + (np.ptp(seconds[~failed]) / 10 or 1)
    shortest, worst = seconds[seconds > 0].min(initial=timeout), seconds[~failed].max(initial=timeout)
    return np.log(np.where(failed, worst, np.maximum(seconds, shortest / 2)))


def _digest(params: Params) -> bytes:
    return hashlib.sha256(json.dumps(params, sort_keys=True).encode()).digest()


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
