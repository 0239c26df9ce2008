"""Following a plan: tune each solver, add members where they are needed, and run them all."""

import sys
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from autotune.building.hydra import complementary, weakest_niche
from autotune.building.matrix import PerformanceMatrix
from autotune.building.plan import HydraRound, Pass, Plan
from autotune.catalog.lookup import find_card
from autotune.catalog.space import Params
from autotune.execution.executors import Executor
from autotune.execution.store import RunStore, open_store
from autotune.files import make_folder
from autotune.problem.instance import Instance
from autotune.selection.features import Features, describe
from autotune.selection.portfolio import Member, Portfolio
from autotune.tuning.study.scenario import read_scenario
from autotune.tuning.tuner import run_study

# First seeds, apart from each other and from those of study files.
TRAIN_SEEDS, NICHE_SEEDS, MATRIX_SEEDS = 3_000_000, 4_000_000, 5_000_000
WARM_STARTS = 2  # members from which a round starts


@dataclass(frozen=True)
class BuildResult:
    plan: Plan
    members: list[Member]
    features: list[Features]
    table: pd.DataFrame  # as from PerformanceMatrix.table
    tuning_runs: int


def build(plan: Plan, folder: Path, executor: Executor) -> BuildResult:
    make_folder(folder)
    with open_store(folder, keeps_subsets=False) as store:
        return Builder(plan, folder, store, executor).build()


class Builder:
    """Whatever is decided during a build is decided on even seeds, which leaves the odd ones to judge it."""

    def __init__(self, plan: Plan, folder: Path, store: RunStore, executor: Executor) -> None:
        self.plan, self._folder, self._executor = plan, folder, executor
        self.matrix = PerformanceMatrix(plan.draw(plan.instances, MATRIX_SEEDS), plan.times, store, executor)
        self.features = [describe(instance) for instance in self.matrix.instances]
        self.members: list[Member] = []
        self.tuning_runs = 0
        self._visits = np.zeros(len(plan.instances))

    def build(self) -> BuildResult:
        plan = self.plan
        train = plan.draw(plan.train, TRAIN_SEEDS)
        self.members = [self._tune_solver(solver, train) for solver in plan.solvers]
        self.matrix.run(self.members, plan.screening, 0)
        for number, each in enumerate(plan.rounds, 1):
            self._add_member(number, each)
        papers = [self._member(each, plan.tuning.time, find_card(each).paper) for each in plan.solvers]
        kept = [each for each in papers if each.solver in plan.papers]
        self.matrix.run(kept, plan.screening, 0)
        self.matrix.run([*self.members, *papers], plan.screening, 1)
        self.members += kept
        for one in plan.passes:
            self._make(one)
        return BuildResult(plan, self.members, self.features, self.matrix.table(), self.tuning_runs)

    def _tune_solver(self, solver: str, train: list[Instance]) -> Member:
        tuning = self.plan.tuning
        runs = tuning.most_runs if solver in tuning.long else tuning.runs
        while True:
            tuned = self._study(solver, solver, train, tuning.time, runs, [])
            extended = tuned.runs > runs  # by the build that this one resumes
            if 2 * runs > tuning.most_runs or (tuned.members[0].source == "tuned" and not extended):
                return self._winner(solver, tuned)
            runs *= 2

    def _add_member(self, number: int, step: HydraRound) -> None:
        scores = self._scores(step.time)
        positions = np.array([each.position for each in self.features])
        niche = weakest_niche(scores.to_numpy(), self._visits, positions, step.niche)
        self._visits[niche] += 1
        twins = self.plan.draw(tuple(self.plan.instances[k] for k in niche), NICHE_SEEDS + 1000 * number)
        same_solver = [member for member in self.members if member.solver == step.solver]
        same_solver.sort(key=lambda member: scores[member.name][niche].mean())
        warm = [member.params for member in same_solver[:WARM_STARTS]]
        warm += [start.params for start in self.plan.starts if start.solver == step.solver]
        name = f"{step.solver}-{number}"
        found = self._winner(name, self._study(name, step.solver, twins, step.time, step.runs, warm))
        if found.source == "tuned" and all(found.params != member.params for member in same_solver):
            self.members.append(found)
            self.matrix.run([found], self.plan.screening, 0)

    def _make(self, step: Pass) -> None:
        scores = self._scores(None)
        scores = scores[[self.plan.instances[k].n >= step.least_n for k in scores.index]]
        names = None if step.best is None else complementary(scores, step.best)
        entrants = [member for member in self.members if names is None or member.name in names]
        for seed in step.seeds:
            self.matrix.run(entrants, step.time, seed, step.least_n)

    def _scores(self, time: float | None) -> pd.DataFrame:
        """Instances by members, at a budget, or for None at the longest one so far."""
        table = self.matrix.table().query("seed % 2 == 0")
        table = table[table["time"] == (time or table["time"].max())]
        return table.pivot_table("score", "instance", "entrant")

    def _study(
        self, name: str, solver: str, train: list[Instance], time: float, runs: int, warm: list[Params]
    ) -> Portfolio:
        folder = self._folder / name
        print(f"{folder}: {', '.join(each.name for each in train)}", file=sys.stderr)
        given = {"solvers": [solver], "objective": self.plan.objective, "time": time, "runs": runs}
        starts = Portfolio(members=tuple(self._member(solver, time, params) for params in warm))
        return run_study(read_scenario(train, given, {}), folder, self._executor, starts, progress=True)

    def _member(self, solver: str, time: float, params: Params) -> Member:
        """Settings that this build has not tuned."""
        return Member(solver, None, self.plan.objective, time, None, "paper", params, (), f"{solver} (paper)")

    def _winner(self, name: str, tuned: Portfolio) -> Member:
        self.tuning_runs += tuned.runs
        return replace(tuned.members[0], name=name)
