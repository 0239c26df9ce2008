"""A user's command as a solver."""

import json
import math
import shutil
from typing import Any

from autotune.algorithms.run.budget import Budget
from autotune.catalog.card import Card
from autotune.catalog.command import fill
from autotune.catalog.space import Params
from autotune.errors import SolverError
from autotune.execution.external import limits
from autotune.execution.external.answers import Answer, check_answer, timed_outcome
from autotune.execution.external.instance_files import text_file
from autotune.execution.external.overruns import Attempt
from autotune.execution.external.processes import Child, Overrun, RunFailure
from autotune.execution.instances import AnyInstance, ListedInstance
from autotune.problem.instance import Instance
from autotune.text import listed


def _arguments(card: Card, instance: AnyInstance, params: Params, budget: Budget, seed: int) -> list[str]:
    seconds = limits.allowed_time(card, budget)
    if card.runner:
        if not isinstance(instance, ListedInstance):  # a file that was named to `compare`
            instance = ListedInstance(instance.name, (str(text_file(instance)),), 1, None)
        return card.runner.arguments(card.space, params, instance.words, instance.number, seed, seconds)
    facts = {"instance": text_file(instance), "seed": seed}
    facts |= {"time": seconds or 0, "iterations": budget.iterations or 0}
    if isinstance(instance, Instance):
        facts |= {"m": instance.m, "objective": instance.objective}
    return fill(card.command, card.space, params, facts)


def attempt(card: Card, instance: AnyInstance, params: Params, budget: Budget, seed: int) -> Attempt:
    child = _start(card, _arguments(card, instance, params, budget, seed))
    try:
        try:
            child.wait(limits.timeout(card, budget))
        finally:
            child.end()
        seconds = child.stopwatch.running
        child.stopwatch.stop(seconds, child.final_cpu_seconds)
        late = card.gives_time and not card.runner and seconds >= limits.cutoff(budget)
        if late and child.exit_code not in card.exit_codes:
            raise Overrun  # as `timeout` and its like end a run
        child.check_exit(card.exit_codes)
        answer = _runner_answer(child) if card.runner else _printed_answer(card, child.stdout)
        limits.note_clock(card, answer.reported is not None)
        return check_answer(card, instance, answer, seconds, budget), child.stopwatch
    except RunFailure as failure:
        if card.gives_time and isinstance(failure, Overrun):
            return timed_outcome(card, math.inf, budget), child.stopwatch
        return child.error(card.name, limits.with_remedy(card, failure)), child.stopwatch


def _start(card: Card, arguments: list[str]) -> Child:
    folder, program = card.runner.folder if card.runner else card.path.parent, arguments[0]
    if "/" not in program and not shutil.which(program) and (folder / program).is_file():
        program = f"./{program}"
    try:
        return Child([program, *arguments[1:]], folder)
    except OSError as error:
        raise SolverError(
            f'{card.name} could not start "{program}" in {folder}: {error.strerror}. '
            "Check that it exists and is executable, and a script's #! line."
        ) from None


def _runner_answer(child: Child) -> Answer:
    """irace takes all of both streams as one or two numbers. Here a log may come before the last line."""
    output, errors = (each.decode(errors="replace") for each in (child.stdout, child.stderr))
    if not (numbers := _numbers(f"{output} {errors}") or _numbers(output)):
        *_, before, last = "", "", *filter(str.strip, output.splitlines())
        numbers = [] if _numbers(before) else _numbers(last)
    if not numbers:
        raise RunFailure("gave no answer: it must print a cost, or a cost and a time, and no more numbers")
    return Answer(math.inf if math.isinf(numbers[0]) else numbers[0], *numbers[1:])


def _printed_answer(card: Card, output: bytearray) -> Answer:
    line = output.rstrip().rpartition(b"\n")[2].decode(errors="replace").strip()
    table, numbers = _table(line), _numbers(line)
    if card.gives_time:
        return Answer(None, numbers[-1] if numbers else table.get("time"))
    if len(card.costs) > 1 or (card.costs and table):
        if len(numbers := _numbers(line, len(card.costs))) == len(card.costs):
            return Answer(dict(zip(card.costs, numbers, strict=True)))
        if not table:
            form = f"JSON with the keys {listed(list(card.costs))}, or those numbers in that order"
            raise RunFailure(f"gave no answer: the last line of its output must be {form}")
        return Answer(table, None if "time" in card.costs else table.get("time"))
    if card.opaque and numbers:
        return Answer(*numbers)
    if card.gives_cost and "cost" in table:
        return Answer(table["cost"], table.get("time"))
    if not card.opaque and "indices" in table:
        return Answer(table["indices"])
    form = "a number, or a cost and a time" if card.opaque else 'JSON like {"indices": [0, 4, 7]}'
    raise RunFailure(f"gave no answer: the last line of its output must be {form}")


def _numbers(line: str, most: int = 2) -> list[float]:
    """Those of a line that has only numbers, and at most so many."""
    try:
        return list(map(float, words)) if len(words := line.split(maxsplit=most)) <= most else []
    except ValueError:
        return []


def _table(line: str) -> dict[str, Any]:
    try:
        return json.loads(line) if line.startswith("{") else {}
    except (ValueError, RecursionError):
        return {}
