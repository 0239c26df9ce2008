"""A set's instances, each with its budget, and runs on them as `solve` would make those."""

import hashlib
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.options import SearchOptions
from autotune.algorithms.run.result import Outcome
from autotune.building.mixtures import draw_case
from autotune.building.plan import InstanceSet
from autotune.catalog.lookup import find_card
from autotune.execution.executors import Executor
from autotune.execution.runs import run_missing
from autotune.execution.score import FLOOR, gap
from autotune.execution.spec import RunSpec
from autotune.execution.store import RunStore
from autotune.problem.generators import generate
from autotune.problem.instance import Instance
from autotune.selection.candidate import Candidate
from autotune.selection.choose import Query, can_run
from autotune.selection.features import Features, describe

PROBES, PROBE_SHARE = range(3), 1 / 8  # the seeds of runs that tell an easy instance, and their budget


@dataclass(frozen=True)
class Problem:
    instance: Instance
    budget: Budget
    options: SearchOptions
    features: Features

    @classmethod
    def draw(cls, instances: InstanceSet, objective: str, number: int, first_seed: int) -> "Problem":
        """Short budgets are drawn more often, so that the long ones do not take all the time."""
        seed, (shortest, longest) = first_seed + number, instances.time
        times = shortest * 2.0 ** np.arange(1 + int(math.log2(longest / shortest) + 1e-9))
        time = np.random.default_rng([seed, 1]).choice(times, p=(weights := times**-0.4) / weights.sum())
        if instances.listed:
            each, quotas = instances.listed[number % len(instances.listed)], None
            instance = replace(generate(each.family, each.n, each.m, each.density, seed), objective=objective)
        else:
            instance, quotas = draw_case(
                objective, instances.kinds, instances.n, instances.share, instances.m, seed
            )
        features = replace(describe(instance), quotas=quotas is not None)
        options = SearchOptions(quotas=quotas, start_and_bound=True)
        return cls(instance, Budget(float(time), cpu=True), options, features)

    def suits(self, candidate: Candidate) -> bool:
        query = Query.of(self.instance, self.features, self.budget)
        return can_run(candidate, query, self.features.row(self.budget))

    def run(
        self,
        candidates: Sequence[Candidate],
        seeds: range,
        budget: Budget,
        store: RunStore,
        executor: Executor,
    ) -> list[list[Outcome]]:
        """By candidate, and then by seed."""
        specs = [[self._spec(each, seed, budget) for seed in seeds] for each in candidates]
        finished = dict(run_missing((spec for own in specs for spec in own), store, executor))
        return [[outcome for spec in own if (outcome := finished[spec].outcome)] for own in specs]

    def is_easy(self, candidate: Candidate, store: RunStore, executor: Executor) -> bool:
        """Whether a few short runs all agree. Then all good settings do, and rare mishaps decide."""
        [runs] = self.run([candidate], PROBES, self.budget.scaled(PROBE_SHARE), store, executor)
        values = [run.value for run in runs]
        searched = all(len(run.trace) > 1 or run.stopped == "optimal" for run in runs)
        return searched and bool(gap(min(values), max(values), self.instance.random_value) < FLOOR)

    def _spec(self, candidate: Candidate, seed: int, budget: Budget) -> RunSpec:
        params = candidate.settings(self.features.row(self.budget))
        what = [candidate.solver, params, self.features.fingerprint, budget.time, seed]
        key = hashlib.sha256(json.dumps(what, sort_keys=True).encode()).hexdigest()[:32]
        return RunSpec(
            find_card(candidate.solver), self.instance, params, budget, seed, key, None, self.options
        )
