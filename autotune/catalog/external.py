"""Running a user's command or function, and checking its answer."""

import json
import math
import reprlib
import shutil
import time
from typing import Any

from autotune.algorithms.budget import Budget
from autotune.algorithms.result import Improvement, Outcome
from autotune.catalog.card import Card
from autotune.catalog.children import Child, Fault, SolverError
from autotune.catalog.command import fill
from autotune.catalog.instance_files import OpaqueInstance, pickle_file, text_file
from autotune.catalog.space import Params
from autotune.catalog.workers import lend_worker
from autotune.problem.instance import Instance

__all__ = ["AnyInstance", "OpaqueInstance", "run_external"]

GRACE = 3.0  # seconds for starting and reading, on top of twice the time budget
UNTIMED_LIMIT = 600.0  # seconds, where the budget has no time

AnyInstance = Instance | OpaqueInstance


def run_external(card: Card, instance: AnyInstance, params: Params, budget: Budget, seed: int) -> Outcome:
    run = _run_function if card.function else _run_command
    return run(card, instance, params, budget, int(seed))


def _run_command(card: Card, instance: AnyInstance, params: Params, budget: Budget, seed: int) -> Outcome:
    facts = {"instance": text_file(instance), "seed": seed}
    facts |= {"time": budget.time or 0, "iterations": budget.iterations or 0}
    if isinstance(instance, Instance):
        facts |= {"m": instance.m, "objective": instance.objective}
    child = _start(card, fill(card.command, card.space, params, facts))
    started = time.perf_counter()
    try:
        try:
            child.wait(_limit(card, budget))
            seconds = time.perf_counter() - started
        finally:
            child.end()
        child.check_exit()
        return _outcome(card, instance, _printed_answer(card, child.stdout), seconds, budget)
    except Fault as fault:
        raise child.error(card.name, fault) from None


def _run_function(card: Card, instance: AnyInstance, params: Params, budget: Budget, seed: int) -> Outcome:
    path = (
        text_file(instance)
        if card.gives_cost or not isinstance(instance, Instance)
        else pickle_file(instance)
    )
    keywords = {"time": budget.time, "iterations": budget.iterations, "seed": seed}
    with lend_worker(card) as worker:
        answer, seconds = worker.call(path, not card.gives_cost, params, keywords, _limit(card, budget))
        return _outcome(card, instance, answer, seconds, budget)


def _limit(card: Card, budget: Budget) -> float:
    return card.timeout or (2 * budget.time + GRACE if budget.time else UNTIMED_LIMIT)


def _start(card: Card, arguments: list[str]) -> Child:
    folder, program = card.path.parent, arguments[0]
    if "/" not in program and not shutil.which(program) and (folder / program).is_file():
        program = f"./{program}"
    try:
        return Child([program, *arguments[1:]], folder)
    except OSError as error:
        raise SolverError(
            f'{card.name} could not start "{program}" in {folder}: {error.strerror}. '
            "Check that it exists and is executable, and a script's #! line."
        ) from None


def _printed_answer(card: Card, output: bytearray) -> Any:
    line = output.rstrip().rpartition(b"\n")[2].decode(errors="replace").strip()
    key, form = ("cost", "a number") if card.gives_cost else ("indices", 'JSON like {"indices": [0, 4, 7]}')
    try:
        return float(line) if card.gives_cost and not line.startswith("{") else json.loads(line)[key]
    except (ValueError, TypeError, KeyError, RecursionError):
        raise Fault(f"gave no answer: the last line of its output must be {form}") from None


def _outcome(card: Card, instance: AnyInstance, answer: Any, seconds: float, budget: Budget) -> Outcome:
    indices: list[int] = []
    if card.gives_cost:
        value = -_cost(answer)
    else:
        assert isinstance(instance, Instance)
        indices = _subset(answer, instance)
        value = instance.value(indices)
    return Outcome(
        indices=indices,
        value=value,
        iterations=0,  # a user's solver reports none
        seconds=seconds,
        time_to_best=seconds,
        stopped=_stopped(value, seconds, budget),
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


def _cost(answer: Any) -> float:
    if type(answer) not in (int, float) or not abs(answer) < 1e308:
        raise Fault(f"gave the cost {reprlib.repr(answer)}, which is not a finite number")
    return float(answer)


def _subset(answer: Any, instance: Instance) -> list[int]:
    def invalid(reason: str) -> Fault:
        return Fault(f"gave an invalid subset, {reprlib.repr(answer)}: {reason}")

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
