"""From stored runs to one row for each: its gap, and whether it reached the reference."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from autotune.algorithms.run.budget import Budget
from autotune.catalog.outputs import OUTPUTS
from autotune.comparison.experiment import Case, Entry, Experiment, Request
from autotune.execution.external.overruns import overran
from autotune.execution.score import gap
from autotune.execution.store import StoredRun

NOISE = 1e-12  # of a value: what the order of a sum can change
SHORTEST = 1e-6  # seconds, which stand in for none on a log scale
OUTCOME = ("value", "time_to_best", "seconds", "iterations", "stopped", "population_built")
INTERNAL = ["loss", "counted", "traced", "trace"]  # columns of the runs that users do not see
LATE = (
    "It overran, by a clock that also counted its start-up. Compare again, without --redraw, to time it anew."
)


@dataclass(frozen=True)
class GapScale:
    """What the runs on one instance are measured against."""

    published: float  # the best-known value, unrounded where a run reached it; else the best of any run
    tolerance: float
    reference: float  # gap 0: the larger of `published` and the best of any run
    baseline: float  # gap 1: a random subset's mean value, or the worst cost of any run
    failure: float  # the gap of a failed run, which no finished one exceeds

    @classmethod
    def of(cls, case: Case, values: list[float]) -> "GapScale":
        best, worst = max(values, default=math.nan), min(values, default=math.nan)
        known = best if case.best_known is None else case.best_known
        tolerance = max(case.tolerance, NOISE * abs(known))
        published = best if abs(best - known) <= tolerance else known
        reference = float(np.fmax(published, best))
        baseline = worst if case.random_value is None else case.random_value
        baseline = baseline if baseline < reference else worst  # every run was worse than chance
        failure = float(np.fmax(1, gap(worst, reference, baseline)))
        return cls(published, tolerance, reference, baseline, failure)

    def gap(self, values: Any) -> Any:
        reached = np.asarray(values) >= self.reference - NOISE * abs(self.reference)
        return np.where(reached, 0.0, gap(values, self.reference, self.baseline))[()]

    @property
    def failure_value(self) -> float:
        """What a failed run counts as."""
        return self.reference - self.failure * (self.reference - self.baseline)

    def percent(self, value: float) -> float:
        """The papers' deviation. It is negative for a record, and has no meaning for a reference of zero."""
        return 100 * (self.published - value) / abs(self.published) if self.published else math.nan


class Measures:
    """An experiment's finished runs. `runs` has a row for each run of the rounds that are whole.

    A run's `loss` is what means are taken of: its gap, its cost, or its penalised seconds.
    """

    def __init__(self, experiment: Experiment, stored: Mapping[str, StoredRun]) -> None:
        late = {key: StoredRun(stored[key].machine, None, LATE) for key in late_runs(experiment, stored)}
        stored = {**stored, **late} if late else stored
        self.experiment, self.stored = experiment, stored
        self.own_units, self.timed = experiment.objective in OUTPUTS, experiment.objective == "time"
        self.unit = {"cost": "cost", "time": f"PAR{experiment.penalty:g}"}.get(experiment.objective, "gap")
        self.cases = sorted(experiment.cases, key=lambda case: case.order)  # as a reader expects them
        requests = experiment.requests()
        self.finished = [(each, run) for each in requests if (run := stored.get(each.key))]
        self.missing = len({each.key for each in requests} - stored.keys())
        self._worst: dict[str, float] = defaultdict(float)
        for request, run in self.finished:
            name = request.case.name
            self._worst[name] = min(self._worst[name], run.outcome.value if run.outcome else 0)
        values: dict[str, list[float]] = defaultdict(list)
        for request, run in self.finished:
            values[request.case.name] += [self._value(request, run)] if run.outcome or self.timed else []
        self.scales = {case.name: GapScale.of(case, values[case.name]) for case in experiment.cases}
        self.runs = self.table(each for round_ in experiment.rounds() if self.has(round_) for each in round_)

    def has(self, requests: Iterable[Request]) -> bool:
        return all(request.key in self.stored for request in requests)

    def table(self, requests: Iterable[Request]) -> pd.DataFrame:
        return pd.DataFrame([self._row(request) for request in requests])

    def of(self, *entries: Entry) -> pd.DataFrame:
        """The runs of some entries, which share a budget."""
        runs = self.at(entries[0].budget)
        return runs[runs.entry.isin([each.name for each in entries])]

    def at(self, budget: Budget) -> pd.DataFrame:
        return self.runs[self.runs.budget == budget.label]

    def in_order(self, table: pd.DataFrame) -> pd.DataFrame:
        """Rows that name an `instance`, in the order of `cases`."""
        places = {case.name: k for k, case in enumerate(self.cases)}
        return table.sort_values("instance", key=lambda names: names.map(places), kind="stable")

    def ranked(self, runs: pd.DataFrame) -> pd.DataFrame:
        """What the tests rank, by instance: mean gaps, or the logarithms of mean seconds."""
        if self.timed and (runs.loss >= 0).all():  # an irace runner's costs may be negative
            return np.log(instance_means(runs, "loss").clip(lower=SHORTEST))
        return instance_means(runs)

    def _value(self, request: Request, run: StoredRun) -> float:
        """One penalty holds for all unsolved runs, whatever their cards say, and for failed ones too.

        An irace runner's own cost may be higher, and then it stands. A failed run is no better than that.
        """
        if self.timed and not (run.outcome and run.outcome.stopped == "solved"):
            own = run.outcome.value if run.outcome else self._worst[request.case.name]
            return min(own, -self.experiment.penalty * request.entry.budget.extent[1])
        return run.outcome.value if run.outcome else math.nan

    def _row(self, request: Request) -> dict[str, Any]:
        case, run = request.case, self.stored[request.key]
        scale, outcome = self.scales[case.name], run.outcome
        value = self._value(request, run)
        gap = scale.failure if math.isnan(value) else scale.gap(value)
        counted = scale.failure_value if math.isnan(value) else value
        return {
            "entry": request.entry.name,
            "solver": request.configuration.solver,
            "budget": request.entry.budget.label,
            "settings": request.configuration.source,
            "instance": case.name,
            "n": case.n,
            "m": case.m,
            "trained_on": case.trained_on,
            "seed": request.seed,
            **{name: getattr(outcome, name, math.nan) for name in OUTCOME},
            "value": value,
            "reference": scale.published,
            "gap": gap,
            "percent": scale.percent(value),
            "hit": value >= scale.published - scale.tolerance,
            "failed": outcome is None,
            "error": run.error,
            "loss": 0 - counted if self.own_units else gap,
            "counted": counted,
            "traced": request.configuration.traced,
            "trace": np.array(outcome.trace if outcome else [], dtype=float).reshape(-1, 3),
        }


def late_runs(experiment: Experiment, stored: Mapping[str, StoredRun]) -> set[str]:
    """The keys of users' runs that overran, which 0.2.0 stored as results."""
    held = experiment.budgeted and experiment.objective != "time"
    own = (each for each in experiment.requests() if held and not each.configuration.traced)
    outcomes = ((each, stored[each.key].outcome) for each in own if each.key in stored)
    return {each.key for each, found in outcomes if found and overran(found.time_to_best, each.entry.budget)}


def instance_means(runs: pd.DataFrame, of: str = "gap") -> pd.DataFrame:
    """Means over the seeds, with a column for each entry. A row is an instance: the unit of every test.

    An instance on which every run failed has no cost, and no row of costs.
    """
    means = runs.groupby(["instance", "entry"], sort=False)[of].mean().unstack(sort=False)
    return means.dropna()


def solving_times(runs: pd.DataFrame) -> pd.DataFrame:
    """Median seconds by instance. An instance is solved if most runs solve it, and else has infinity."""
    seconds = runs.seconds.where(runs.stopped == "solved", math.inf).clip(lower=SHORTEST)
    groups = seconds.groupby([runs.instance, runs.entry], sort=False)
    return groups.agg(lambda own: np.sort(own)[len(own) // 2]).unstack(sort=False)


def clock(trace: np.ndarray, budget: Budget) -> np.ndarray:
    """When each row of a trace was reached, in the budget's unit. A last slice may overrun it a little."""
    if budget.iterations:
        return np.clip(trace[:, 1], 1, budget.iterations)
    return np.clip(trace[:, 0], SHORTEST, budget.time)


def time_to(target: float, trace: np.ndarray, budget: Budget) -> float:
    return float(clock(trace, budget)[trace[:, 2] >= target - NOISE * abs(target)].min(initial=math.inf))


def gaps_at(times: np.ndarray, runs: pd.DataFrame, budget: Budget, measures: Measures) -> np.ndarray:
    """Mean gaps, instances by times. A run with no answer yet counts as a failed one."""

    def curve(trace: np.ndarray, scale: GapScale) -> np.ndarray:
        gaps = np.append(scale.failure, np.minimum(scale.gap(trace[:, 2]), scale.failure))
        return gaps[np.searchsorted(clock(trace, budget), times, side="right")]

    curves = np.array([curve(run.trace, measures.scales[run.instance]) for run in runs.itertuples()])
    return pd.DataFrame(curves).groupby(runs.instance.to_numpy(), sort=False).mean().to_numpy()
