"""The runs that a study takes over from an earlier one, whose solver had another space."""

import logging
from dataclasses import replace
from itertools import groupby

from autotune.catalog.space import behaviour
from autotune.errors import InputError
from autotune.text import counted
from autotune.tuning.study.history import Arm, History
from autotune.tuning.study.setup import InheritedRun, Setup

MAX_INHERITED = 300  # runs for each solver, which keeps the surrogate small


def inheriting(history: History, earlier: History) -> Setup:
    """The setup, with the runs that each solver can learn from.

    A solver whose space is the same gets none: such a study is begun anew because those runs no longer hold.
    """
    setup, inherited = history.setup, {}
    if setup.has_front or any(
        getattr(setup, x) != getattr(earlier.setup, x) for x in ("objective", "score", "costs")
    ):
        return setup
    olds = {arm.name: arm for arm in earlier.arms}
    for arm in history.arms:
        if (old := olds.get(arm.name)) and behaviour(old.solver.space) != behaviour(arm.solver.space):
            inherited[arm.name] = runs = _thinned(_fitting(history, arm, earlier, old))
            message = (
                "%s learns from %s of the earlier study, whose instance, budget and settings fit this one."
            )
            logging.getLogger(__name__).warning(message, arm.name, counted(len(runs), "run"))
    return replace(setup, inherited=inherited)


def _fitting(history: History, arm: Arm, earlier: History, old: Arm) -> list[InheritedRun]:
    """A new parameter is taken to have had its default."""
    places = {key: instance for instance, key in enumerate(_keys(history))}
    moved, found = [places.get(key) for key in _keys(earlier)], []
    for run in old.runs[~old.runs["failed"]]:
        if (instance := moved[run["instance"]]) is None:
            continue
        try:
            settings = old.settings(int(run["configuration"]), earlier.rows[run["instance"]])
            params = arm.space.check(arm.solver.defaults | settings, arm.name)
        except InputError:
            continue
        outcome = run["values"].tolist(), bool(run["capped"]), bool(run["censored"])
        found.append(InheritedRun(params, instance, int(run["race"]), *outcome))
    return found


def _keys(history: History) -> list[tuple[object, ...]]:
    return [(history.setup.train[place].fingerprint, budget) for place, budget in history.instances]


def _thinned(runs: list[InheritedRun]) -> list[InheritedRun]:
    """Whole races: the opening ones, which cover the space, and a sample that thins out after them."""
    races = [list(each) for _, each in groupby(sorted(runs, key=lambda run: run.race), lambda run: run.race)]
    for count in range(min(len(races), MAX_INHERITED), 0, -1):
        places = (max(k, round((len(races) - 1) * (k / max(1, count - 1)) ** 2)) for k in range(count))
        if len(kept := [run for place in places for run in races[place]]) <= MAX_INHERITED:
            return kept
    return []
