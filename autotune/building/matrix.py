"""The matrix of runs: configurations by instances by seeds, scored at each budget that a trace reaches."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from tqdm import tqdm

from autotune.algorithms.budget import ROUNDING, Budget
from autotune.algorithms.result import Outcome
from autotune.catalog.lookup import find_card
from autotune.catalog.space import Params
from autotune.errors import InputError
from autotune.problem.instance import Instance
from autotune.report.provenance import machine
from autotune.report.store import Store, StoredRun
from autotune.tuning.executors import Executor, Job
from autotune.tuning.score import FLOOR, checkpoints, gap, score_checkpoints

PERFECT = float(np.log(FLOOR))  # the score of a run that is at the reference from the start
PATIENCE = 4  # budgets that runs must spend at a value, without beating it, before later runs end there
WITNESSES = 3  # and the configurations that must have reached it


@dataclass(frozen=True)
class Entrant:
    name: str
    solver: str
    params: Params
    source: str  # tuned or paper
    time: float  # the budget that it was tuned for


class Cell(NamedTuple):
    entrant: Entrant
    place: int  # of the instance
    time: float
    seed: int


@dataclass
class Summit:
    """The best value on an instance, and the evidence that it cannot be beaten."""

    value: float = -np.inf
    seconds: float = 0.0
    witnesses: set[str] = field(default_factory=set)

    def note(self, name: str, outcome: Outcome) -> None:
        rounding = ROUNDING * abs(outcome.value)
        if outcome.value > self.value + rounding:
            self.value, self.seconds, self.witnesses = outcome.value, 0.0, set()
        if outcome.value >= self.value - rounding:
            self.seconds += outcome.seconds - outcome.time_to_best
            self.witnesses.add(name)

    def target(self, time: float) -> float | None:
        return self.value if self.seconds >= PATIENCE * time and len(self.witnesses) >= WITNESSES else None


class Matrix:
    """It sees a stored run only once it is asked for, so a resumed build decides as the first one did."""

    def __init__(
        self, instances: list[Instance], times: Sequence[float], store: Store, executor: Executor
    ) -> None:
        self.instances, self.times = instances, times
        self._store, self._stored, self._executor = store, store.runs(), executor
        if others := {run.machine for run in self._stored.values()} - {machine()}:
            raise InputError(f"{store.path} holds runs from {min(others)}. Build into a new folder.")
        self._summits = [Summit() for _ in instances]
        self._checkpoints: dict[tuple[str, int, int, float], np.ndarray] = {}

    def run(self, entrants: Sequence[Entrant], time: float, seed: int, least_n: int = 0) -> None:
        """One run of each entrant on each instance, in a random order, since later runs may end early."""
        places = [place for place, instance in enumerate(self.instances) if instance.n >= least_n]
        cells = [Cell(entrant, place, time, seed) for entrant in entrants for place in places]
        missing = []
        for turn in np.random.default_rng(seed).permutation(len(cells)).tolist():
            if (stored := self._stored.get(self._key(cells[turn]))) and stored.outcome:
                self._note(cells[turn], stored.outcome)
            else:
                missing.append(cells[turn])
        runs, label = self._executor.run(map(self._job, missing)), f"{time:g} s, seed {seed}"
        for job, outcome in tqdm(runs, label, len(missing), unit="run", mininterval=30, disable=not missing):
            assert isinstance(outcome, Outcome)  # only a user's solver can fail
            self._store.add(self._key(job.tag), StoredRun(machine(), replace(outcome, indices=[])))
            self._note(job.tag, outcome)

    def table(self) -> pd.DataFrame:
        """A row for each entrant, instance, seed and budget, with the score and the final gap."""
        table = pd.DataFrame(list(self._checkpoints), columns=["entrant", "instance", "seed", "time"])
        values, places = np.array(list(self._checkpoints.values())), table["instance"].to_numpy()
        ends = [(self._summits[k].value, each.random_value) for k, each in enumerate(self.instances)]
        reference, random_value = np.array(ends)[places].T
        table["score"] = score_checkpoints(values, reference[:, None], random_value[:, None])
        final = np.where(np.isfinite(values[:, -1]), values[:, -1], random_value)
        table["gap"] = np.maximum(gap(final, reference, random_value), 0)
        return table.sort_values(["time", "entrant", "instance", "seed"], ignore_index=True)

    def _job(self, cell: Cell) -> Job:
        budget = Budget(cell.time, target=self._summits[cell.place].target(cell.time), cpu=True)
        card, params = find_card(cell.entrant.solver), dict(cell.entrant.params)
        return Job(card, self.instances[cell.place], params, budget, cell.seed, cell)

    def _key(self, cell: Cell) -> str:
        entrant, instance = cell.entrant, self.instances[cell.place]
        what = [entrant.name, find_card(entrant.solver).digest, entrant.params]
        return json.dumps([*what, instance.fingerprint, float(cell.time), cell.seed], sort_keys=True)

    def _note(self, cell: Cell, outcome: Outcome) -> None:
        entrant, place, time, seed = cell
        self._summits[place].note(entrant.name, outcome)
        trace = np.array([(0, 0, -np.inf), *outcome.trace])
        for budget in (each for each in self.times if each <= time):
            seen = trace if budget == time else trace[trace[:, 0] <= budget]
            self._checkpoints[entrant.name, place, seed, budget] = checkpoints(seen, Budget(budget))
