"""Holding a user's solver to its time: a run that takes much longer gives no result.

Two things are not held against a run: the time for which it waited for a core, and the solver's start-up.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.result import Outcome
from autotune.catalog.card import Card
from autotune.catalog.space import Params
from autotune.errors import SolverError
from autotune.execution.external.processes import Stopwatch
from autotune.execution.instances import AnyInstance

GRACE_SHARE, GRACE_SECONDS = 0.2, 0.05  # of its budget, and these on top, by which a run may be late
START_UP_MARGIN = 1.25  # by which one start-up may be slower than another
NO_TIME = 0.001  # seconds of the run that measures a start-up
PROBE_SEED = 0  # no scored run has it
HARMLESS_PAUSE = 0.05  # of a run's time
MAX_PAUSED_ATTEMPTS = 3

Attempt = tuple[Outcome | SolverError, Stopwatch]

_start_ups: dict[tuple[Any, ...], float] = {}  # by solver and instance
_keeps_time: dict[tuple[Any, ...], bool] = {}  # by solver


def overran(seconds: float, budget: Budget) -> bool:
    return seconds > (1 + GRACE_SHARE) * (budget.time or math.inf) + GRACE_SECONDS


@dataclass(frozen=True)
class ExternalSolver:
    """A function or a command. An outcome's `time_to_best` leaves out what a late run was excused for."""

    card: Card
    attempt: Callable[[Card, AnyInstance, Params, Budget, int], Attempt]

    def run(self, instance: AnyInstance, params: Params, budget: Budget, seed: int) -> Outcome:
        card = self.card
        for again in False, True:  # the first may have been late by a cold cache, or by compiling
            outcome, stopwatch = self._undisturbed(instance, params, budget, seed)
            if isinstance(outcome, SolverError):
                raise outcome
            held = budget.cpu and card.timed and not card.gives_time  # `solve` takes a late answer
            if not (held and overran(outcome.seconds, budget)):
                return outcome
            seconds = outcome.seconds - stopwatch.waited
            if card.runner:  # its bound may have any unit, so only a time that it reports can pass that
                seconds = 0 if outcome.seconds == stopwatch.taken else outcome.seconds
            elif overran(seconds, budget):
                seconds -= START_UP_MARGIN * self._start_up(instance, budget, again)
            if not overran(seconds, budget):
                return replace(outcome, time_to_best=max(seconds, budget.time or 0))
            took = f"it took {outcome.seconds:.3g} s of a budget of {budget.time:g} s"
        remedy = (
            "raise boundMax" if card.runner else "leave out --time" if card.gives_cost else "raise --time"
        )
        raise SolverError(f"{card.name} overran: {took}. Have it stop at its time, or {remedy}.")

    def _undisturbed(self, instance: AnyInstance, params: Params, budget: Budget, seed: int) -> Attempt:
        """A run is made again if it was suspended, since the pause used up time that it was given."""
        for _ in range(MAX_PAUSED_ATTEMPTS):
            result, stopwatch = self.attempt(self.card, instance, params, budget, seed)
            harmless = not (budget.time or isinstance(result, SolverError))
            if harmless or stopwatch.paused <= HARMLESS_PAUSE * stopwatch.running:
                break
        return result, stopwatch

    def _start_up(self, instance: AnyInstance, budget: Budget, again: bool) -> float:
        """What the defaults take when they are given no time. `again` measures it under the present load.

        A solver that ignores its time takes as long. So a start-up that matters counts only if a longer
        run shows it to come on top of the solver's time.
        """
        solver, probe = (self.card.path, self.card.digest), partial(self._probe, instance, budget)
        key = (*solver, instance.fingerprint)
        if key not in _start_ups or (again and _keeps_time.get(solver)):
            brief = probe(NO_TIME)
            seconds = brief.taken - brief.waited
            if seconds > GRACE_SECONDS and solver not in _keeps_time:
                longer = math.ceil(2 * brief.taken)
                _keeps_time[solver] = probe(longer).taken > longer + seconds / 2
            _start_ups[key] = seconds if seconds <= GRACE_SECONDS or _keeps_time[solver] else 0
        return _start_ups[key]

    def _probe(self, instance: AnyInstance, budget: Budget, seconds: float) -> Stopwatch:
        assert budget.time
        changed = replace(budget.scaled(seconds / budget.time), time=seconds)
        return self._undisturbed(instance, self.card.paper, changed, PROBE_SEED)[1]
