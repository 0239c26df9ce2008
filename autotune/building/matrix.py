"""The matrix of runs: configurations by instances by seeds, scored at each budget that a trace reaches."""

import json
import logging
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from autotune.algorithms.run.budget import ROUNDING, Budget
from autotune.algorithms.run.result import Outcome
from autotune.catalog.card import as_released
from autotune.catalog.lookup import find_card
from autotune.errors import InputError
from autotune.execution.executors import Executor
from autotune.execution.runs import progress_bar, run_missing
from autotune.execution.score import FLOOR, checkpoints, gap, score_checkpoints
from autotune.execution.spec import RunSpec
from autotune.execution.store import RunStore, machine
from autotune.problem.instance import Instance
from autotune.selection.portfolio import Member

BEST_SCORE = float(np.log(FLOOR))  # the score of a run that is at the reference from the start
PATIENCE = 4  # budgets that runs must spend at a value, without beating it, before later runs end there
MIN_CONFIRMATIONS = 3  # and the configurations that must have reached it


@dataclass
class BestValue:
    """The best value on an instance, and the evidence that it cannot be beaten."""

    value: float = -np.inf
    seconds: float = 0.0
    reached_by: set[str | None] = field(default_factory=set)

    def note(self, name: str | None, outcome: Outcome) -> None:
        rounding = ROUNDING * abs(outcome.value)
        if outcome.value > self.value + rounding:
            self.value, self.seconds, self.reached_by = outcome.value, 0.0, set()
        if outcome.value >= self.value - rounding:
            self.seconds += outcome.seconds - outcome.time_to_best
            self.reached_by.add(name)

    def target(self, time: float) -> float | None:
        return (
            self.value
            if self.seconds >= PATIENCE * time and len(self.reached_by) >= MIN_CONFIRMATIONS
            else None
        )


class PerformanceMatrix:
    """It sees a stored run only once it is asked for, so a resumed build decides as the first one did."""

    def __init__(
        self, instances: list[Instance], times: Sequence[float], store: RunStore, executor: Executor
    ) -> None:
        self.instances, self.times = instances, times
        self._store, self._executor = store, executor
        for other in sorted({run.machine for _, run in store.items()} - {machine()}):
            if other.partition(", autotune")[0] != machine().partition(", autotune")[0]:
                raise InputError(f"{store.path} holds runs from {other}. Build into a new folder.")
            logging.getLogger(__name__).warning(
                "%s holds runs from %s, whose speed may differ.", store.path, other
            )
        self._best = [BestValue() for _ in instances]
        self._checkpoints: dict[tuple[str | None, int, int, float], np.ndarray] = {}

    def run(self, entrants: Sequence[Member], time: float, seed: int, least_n: int = 0) -> None:
        """One run of each entrant on each instance, in a random order, since later runs may end early."""
        places = [place for place, instance in enumerate(self.instances) if instance.n >= least_n]
        cells = [(entrant, place, time, seed) for entrant in entrants for place in places]
        specs = (self._spec(*cells[k]) for k in np.random.default_rng(seed).permutation(len(cells)).tolist())
        with progress_bar(f"{time:g} s, seed {seed}", len(cells), shown=bool(cells)) as bar:
            for spec, run in run_missing(specs, self._store, self._executor):
                assert run.outcome  # only a user's solver can fail
                name, place = spec.tag
                self._note(name, place, time, seed, run.outcome)
                bar.update()

    def table(self) -> pd.DataFrame:
        """A row for each entrant, instance, seed and budget, with the score and the final gap."""
        table = pd.DataFrame(list(self._checkpoints), columns=["entrant", "instance", "seed", "time"])
        values, places = np.array(list(self._checkpoints.values())), table["instance"].to_numpy()
        ends = [(self._best[k].value, each.random_value) for k, each in enumerate(self.instances)]
        reference, random_value = np.array(ends)[places].T
        table["score"] = score_checkpoints(values, reference[:, None], random_value[:, None])
        final = np.where(np.isfinite(values[:, -1]), values[:, -1], random_value)
        table["gap"] = np.maximum(gap(final, reference, random_value), 0)
        return table.sort_values(["time", "entrant", "instance", "seed"], ignore_index=True)

    def _spec(self, entrant: Member, place: int, time: float, seed: int) -> RunSpec:
        card, instance = find_card(entrant.solver), self.instances[place]
        budget = Budget(time, target=self._best[place].target(time), cpu=True)
        params = as_released(card.name, entrant.params)
        what = [entrant.name, card.digest, params, instance.fingerprint, float(time), seed]
        key = json.dumps(what, sort_keys=True)
        return RunSpec(card, instance, dict(entrant.params), budget, seed, key, (entrant.name, place))

    def _note(self, name: str | None, place: int, time: float, seed: int, outcome: Outcome) -> None:
        self._best[place].note(name, outcome)
        trace = np.array([(0, 0, -np.inf), *outcome.trace])
        for budget in (each for each in self.times if each <= time):
            seen = trace if budget == time else trace[trace[:, 0] <= budget]
            self._checkpoints[name, place, seed, budget] = checkpoints(seen, Budget(budget))
