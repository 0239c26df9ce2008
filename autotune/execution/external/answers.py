"""The answers of users' solvers: each is checked, and becomes an `Outcome`."""

import math
import reprlib
from dataclasses import replace
from typing import Any, NamedTuple

from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.result import Improvement, Outcome
from autotune.catalog.card import Card
from autotune.execution.external.limits import cutoff
from autotune.execution.external.processes import RunFailure
from autotune.execution.instances import AnyInstance
from autotune.problem.instance import Instance
from autotune.text import listed

REJECTED = "gave Inf in place of a number, which rejects its configuration"


class Answer(NamedTuple):
    content: Any  # a subset, a cost or a dict of costs; nothing where the running time is all that counts
    reported: Any = None  # the seconds that the solver says that it took


def check_answer(
    card: Card, instance: AnyInstance, answer: Answer, measured: float, budget: Budget
) -> Outcome:
    seconds = measured if answer.reported is None else _seconds(answer.reported)
    if card.gives_time and card.runner:
        return _capped_by_irace(card, _cost(answer.content), answer.reported and seconds, budget)
    if card.gives_time:
        return timed_outcome(card, seconds, budget)
    if card.costs:
        costs, seconds = _costs(card, answer.content, measured), seconds if seconds < math.inf else measured
        return replace(_outcome([], -costs[0], seconds, _stopped(-costs[0], seconds, budget)), costs=costs)
    indices: list[int] = []
    if card.gives_cost:
        value, seconds = -_cost(answer.content), seconds if seconds < math.inf else measured
    else:
        assert isinstance(instance, Instance)
        indices = _subset(answer.content, instance)
        value = instance.value(indices)
    return _outcome(indices, value, seconds, _stopped(value, seconds, budget))


def timed_outcome(card: Card, seconds: float, budget: Budget) -> Outcome:
    """A run for running time. Its value is minus its seconds, which at the full cutoff are penalised.

    It stopped as "solved", at the budget's "time", or "capped" at a lower cutoff.
    """
    if seconds < (limit := cutoff(budget)):
        return _outcome([], -seconds, seconds, "solved")
    if limit == budget.time:
        return _outcome([], -card.penalty * limit, limit, "time")
    return _outcome([], -limit, limit, "capped")


def _capped_by_irace(card: Card, cost: float, seconds: float | None, budget: Budget) -> Outcome:
    """The cost is minimised, as in irace. It is mostly the time, and boundMax or more for an unsolved run."""
    assert card.runner and budget.time
    seconds, limit = max(cost, 0) if seconds is None else seconds, cutoff(budget)
    value = -card.runner.penalised(cost)
    stopped = "time" if cost >= budget.time and (seconds >= limit or value != -cost) else "solved"
    if limit < budget.time and min(seconds, cost) >= limit:
        value, stopped = -limit, "capped"
    return _outcome([], value, min(seconds, limit), stopped)


def _outcome(indices: list[int], value: float, seconds: float, stopped: str) -> Outcome:
    return Outcome(
        indices=indices,
        value=value,
        iterations=0,  # a user's solver reports none
        seconds=seconds,
        time_to_best=seconds,
        stopped=stopped,
        trace=[Improvement(seconds, 0, value)],
        population_built=1.0,
    )


def _stopped(value: float, seconds: float, budget: Budget) -> str:
    """The limit that the solver is taken to have met."""
    if budget.reached(value):
        return "target"
    if seconds >= 0.9 * (budget.time or math.inf):  # a solver keeps a margin
        return "time"
    return "converged" if budget.iterations is None else "iterations"


def _seconds(reported: Any) -> float:
    if type(reported) not in (int, float) or not reported >= 0:
        raise RunFailure(f"gave the time {reprlib.repr(reported)}, which is not a number of seconds")
    return float(reported) if reported < 1e308 else math.inf


def _cost(answer: Any, sign: int = 1, name: str = "the cost") -> float:
    if answer == sign * math.inf:
        raise RunFailure(REJECTED)
    if type(answer) not in (int, float) or not abs(answer) < 1e308:
        raise RunFailure(f"gave {name} {reprlib.repr(answer)}, which is not a finite number")
    return sign * float(answer)


def _costs(card: Card, answer: Any, seconds: float) -> list[float]:
    if not isinstance(answer, dict):
        if len(card.costs) > 1:
            raise RunFailure(f"gave {reprlib.repr(answer)}, and not a dict of {listed(list(card.costs))}")
        answer = dict.fromkeys(card.costs, answer)
    given = {"time": seconds} | answer
    if missing := [name for name in card.costs if name not in given]:
        raise RunFailure(f'gave no cost "{missing[0]}" in {reprlib.repr(answer)}')
    return [_cost(given[name], sign, f'for "{name}"') for name, sign in card.costs.items()]


def _subset(answer: Any, instance: Instance) -> list[int]:
    def invalid(reason: str) -> RunFailure:
        return RunFailure(f"gave an invalid subset, {reprlib.repr(answer)}: {reason}")

    if not isinstance(answer, list):
        raise invalid("it is not a list of indices")
    for index in answer:
        if type(index) not in (int, float) or not 0 <= index < instance.n or index != int(index):
            raise invalid(f"{reprlib.repr(index)} is not an index from 0 to {instance.n - 1}")
    if len(answer) != instance.m:
        raise invalid(f"it has {len(answer)} items, and m is {instance.m}")
    if len(set(answer)) < len(answer):
        raise invalid("it holds an item twice")
    return sorted(map(int, answer))
