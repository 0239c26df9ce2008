"""An arm's Optuna study: challengers come from `ask`, and results go back by `tell`.

A challenger's trial is told after its first race, so that the sampler learns at once. If it races on, its
further runs are a second trial, which is told when it drops out. So each run belongs to one trial.

SQLite is slow beside a short run. So the sampler works on a study in memory, and each finished trial is
copied to `study.db`. What a crash leaves untold is found by counting runs, and is told on resuming.
"""

import json
import logging
import sqlite3
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from copy import copy
from typing import Any

import msgspec
import numpy as np
import optuna
from optuna.samplers import BaseSampler
from optuna.storages import RDBStorage
from optuna.study import StudyDirection
from optuna.trial import TrialState

from autotune.catalog.space import Forbidden, Parameter, Params
from autotune.errors import InputError, uninterrupted
from autotune.execution.store import to_json
from autotune.selection.slopes import Slopes
from autotune.tuning.model.distributions import suggest_value
from autotune.tuning.model.sampler import GaussianProcessSampler
from autotune.tuning.study.history import DEFAULTS, Arm, History
from autotune.tuning.study.trial_writer import write_trial

MAX_IN_MEMORY = 100  # trials
MAX_ASKS = 20  # for one configuration that is not forbidden
FINISHED = (TrialState.COMPLETE, TrialState.PRUNED, TrialState.FAIL)


class Trials:
    @uninterrupted()
    def __init__(
        self, history: History, arm: Arm, storage: RDBStorage, db: sqlite3.Connection, sampler: BaseSampler
    ) -> None:
        self.sampler, self._history, self._arm, self._storage, self._db = sampler, history, arm, storage, db
        signs = history.setup.costs.values() if history.setup.has_front else [1]
        self._directions = [
            StudyDirection.MINIMIZE if sign > 0 else StudyDirection.MAXIMIZE for sign in signs
        ]
        stored = optuna.create_study(
            storage=storage, study_name=arm.name, directions=self._directions, load_if_exists=True
        )
        if stored.directions != self._directions:
            raise InputError(f'The Optuna study "{arm.name}" has other directions. Tune into a new folder.')
        if history.setup.has_front:
            stored.set_user_attr("costs", list(history.setup.costs))
        self._id = storage.get_study_id_from_name(arm.name)
        self._study = self._in_memory()
        self._open: dict[int, list[optuna.Trial]] = {}  # by configuration
        self._taken: dict[optuna.Trial, int] = {}  # an open trial → the id of the enqueued one that it runs
        self._told: Counter[int] = Counter()  # runs, by configuration
        for trial in storage.get_all_trials(self._id, deepcopy=False, states=FINISHED):
            slopes = msgspec.convert(trial.user_attrs.get("slopes"), Slopes | None)
            if (number := arm.find(trial.params, slopes)) is not None and "runs" in trial.user_attrs:
                self._told[number] += trial.user_attrs["runs"]
                if "autotune:configuration" not in trial.system_attrs:  # format 1's, valued on another scale
                    self._study.add_trial(trial)

    def _in_memory(self) -> optuna.Study:
        return optuna.create_study(
            study_name=self._arm.name, sampler=self.sampler, directions=self._directions
        )

    @uninterrupted()
    def enqueued(self) -> dict[int, Params]:
        """The settings that a user has enqueued in `study.db`, by trial id. Invalid ones fail here."""
        found = {}
        for trial in self._storage.get_all_trials(self._id, deepcopy=False, states=(TrialState.WAITING,)):
            id_ = self._storage.get_trial_id_from_study_id_trial_number(self._id, trial.number)
            given = trial.system_attrs.get("fixed_params", trial.params)
            try:
                checked = self._arm.space.complete(given, f"{self._arm.name}, enqueued trial {trial.number}")
            except InputError as error:
                logging.getLogger(__name__).warning("%s It is marked as failed.", error)
                self._storage.set_trial_user_attr(id_, "error", str(error))
                self._storage.set_trial_state_values(id_, TrialState.RUNNING)
                self._storage.set_trial_state_values(id_, TrialState.FAIL)
                continue
            if id_ not in self._taken.values():
                found[id_] = {name: checked[name] for name in given}
        return found

    def ask(self, fixed: Params | None = None, enqueued: int | None = None) -> int:
        """Open a trial, and return the number of its configuration. The sampler chooses what is not fixed."""
        if (
            isinstance(self.sampler, GaussianProcessSampler)
            and len(self._study.get_trials(False)) > MAX_IN_MEMORY
        ):
            # Ours learns from the single runs, so the earlier trials need not stay in memory.
            self._study = self._in_memory()
        trial, params = self._allowed_trial(fixed)
        number = self._arm.number(self._arm.space.check(params, type(self.sampler).__name__))
        self._open.setdefault(number, []).append(trial)
        if enqueued is not None:
            self._taken[trial] = enqueued
        return number

    def _allowed_trial(self, fixed: Params | None) -> tuple[optuna.Trial, Params]:
        """A sampler that knows nothing of what is forbidden is asked again, and in the end is passed over."""
        space = self._arm.space
        for _ in range(MAX_ASKS):
            with suppress(Forbidden):
                return self._trial(fixed)
        rng = np.random.default_rng([self._history.setup.seed, len(self._arm.configurations)])
        return self._trial(
            space.check(space.complete(fixed or {}, self._arm.name, space.draw(rng)), self._arm.name)
        )

    def _trial(self, fixed: Params | None) -> tuple[optuna.Trial, Params]:
        def value(parameter: Parameter) -> Any:
            if not fixed or parameter.name not in fixed:
                return suggest_value(trial, parameter)
            if parameter.type != "choice" and not parameter.low <= fixed[parameter.name] <= parameter.high:
                raise Forbidden("the sampler's bounds leave out a fixed value")
            suggest_value(trial, parameter)
            return fixed[parameter.name]  # with all its digits

        if fixed is not None:
            self._study.enqueue_trial(fixed)
        try:
            trial = self._study.ask()
            return trial, self._arm.space.build(value)
        except ImportError as error:  # some samplers load a package at their first use
            raise InputError(f"{type(self.sampler).__name__} needs a package: {error}. Install it.") from None
        except Forbidden:
            _tell(trial, None, TrialState.PRUNED)  # in memory only, where it steers the sampler away
            raise

    def tell(self, racing_on: Collection[int] = ()) -> None:
        """Tell the runs that no trial holds yet, but for the further runs of those that are `racing_on`."""
        arm, runs = self._arm, self._arm.runs
        if not arm.count:
            return
        values, failure_rates = self._values(), arm.failure_rates()
        told = np.bincount(list(self._told), list(self._told.values()), len(arm.configurations)).astype(int)
        untold = np.flatnonzero(np.bincount(runs["configuration"], minlength=len(told)) > told).tolist()
        unfinished = {number for _, number in arm.waiting if number in self._open}
        unfinished |= {number for number in racing_on if told[number] and number not in self._open}
        for number in (each for each in untold if each not in unfinished):
            rows = np.flatnonzero(runs["configuration"] == number)[told[number] :]
            passed = rows[~runs["failed"][rows]]
            if not len(passed) or (runs["crashed"][rows].any() and failure_rates[number] > 0):
                self._finish(number, len(rows), TrialState.FAIL)
            elif runs["capped"][rows[-1]]:
                self._finish(number, len(rows), TrialState.PRUNED)
            else:
                self._finish(number, len(rows), TrialState.COMPLETE, values[passed].mean(axis=0).tolist())

    def _values(self) -> np.ndarray:
        """For each run: its score less the defaults', or else its several costs, on an average instance."""
        history, arm = self._history, self._arm
        if history.setup.has_front:
            views = [(history.of_cost(name), sign) for name, sign in history.setup.costs.items()]
            return np.column_stack([sign * view.adjusted_scores(view.arm(arm.name)) for view, sign in views])
        scores = history.adjusted_scores(arm)
        defaults = scores[(arm.runs["configuration"] == DEFAULTS) & ~arm.runs["failed"]]
        return (scores - (defaults.mean() if len(defaults) else 0))[:, None]

    @uninterrupted()
    def mark_winner(self, params: Params) -> None:
        self._storage.set_study_user_attr(self._id, "winner", params)

    def _finish(self, number: int, runs: int, state: TrialState, values: list[float] | None = None) -> None:
        if slopes := self._arm.slopes.get(number):
            self._open[number] = [self._allowed_trial(self._arm.configurations[number])[0]]
            self._open[number][0].set_user_attr("slopes", json.loads(to_json(slopes)))
        elif number not in self._open:
            self.ask(self._arm.configurations[number])
        # A sampler may have suggested one configuration twice. It ran once, and is stored once.
        trials = sorted(self._open.pop(number), key=lambda trial: trial not in self._taken)
        for trial in trials:
            trial.set_user_attr("runs", runs if trial is trials[0] else 0)
            _tell(trial, values, state)
            if trial is trials[0] or trial in self._taken:
                told = copy(trial.study.get_trials(deepcopy=False)[trial.number])
                told.params = dict(self._arm.configurations[number])  # as rounded to their digits
                write_trial(self._db, self._id, told, self._taken.pop(trial, None))
        self._told[number] += runs


def _tell(trial: optuna.Trial, values: list[float] | None, state: TrialState) -> None:
    try:
        trial.study.tell(trial, values, state)
    except RuntimeError as error:  # a sampler that has covered its grid stops a loop that we lack
        if "Study.stop" not in str(error):
            raise
