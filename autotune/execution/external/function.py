"""A user's function as a solver. It runs in a reusable process, where it may crash, hang or print."""

import atexit
import json
import math
import sys
import threading
from contextlib import suppress
from multiprocessing import Pipe
from pathlib import Path
from typing import Any, NamedTuple

from autotune.algorithms.run.budget import Budget
from autotune.catalog.card import Card
from autotune.catalog.space import Params
from autotune.execution.external import limits
from autotune.execution.external.answers import Answer, check_answer, timed_outcome
from autotune.execution.external.instance_files import pickle_file, text_file
from autotune.execution.external.overruns import Attempt
from autotune.execution.external.processes import TERM_WAIT, Child, Overrun, RunFailure
from autotune.execution.instances import AnyInstance, ObjectInstance
from autotune.problem.instance import Instance

LOAD_LIMIT = 300.0  # seconds for importing the function and loading an instance, which no budget counts
COMPILE_LIMIT = 30.0  # seconds that a worker's first call may take beyond its timeout, if it is busy
BUSY_SHARE = 0.1  # of a core
WARM_UP_TIME = 1.0  # the most seconds that this call is told to take
WARM_UP_SEED = 0  # no scored run has it
MAX_IDLE = 64

_idle: list["Worker"] = []  # the longest idle first
_idle_lock = threading.Lock()
# By a function's source: its quickest run so far, which warms later workers; None if a warm-up has overrun.
_quickest: dict[tuple[Any, ...], tuple[float, AnyInstance, Params] | None] = {}


class WorkerRequest(NamedTuple):
    path: Path
    form: str  # "path" to hand that over; "instance" or "object" for what it holds, pickled
    params: Params
    keywords: dict[str, Any]


def attempt(card: Card, instance: AnyInstance, params: Params, budget: Budget, seed: int) -> Attempt:
    request = _request(card, instance, params, limits.allowed_time(card, budget), budget.iterations, seed)
    worker = _take_idle(card) or _new_worker(card, instance, params, budget)
    try:
        returned, seconds = worker.call(request, limits.timeout(card, budget))
        answer = _returned_answer(card, returned)
        limits.note_clock(card, answer.reported is not None)
        outcome = check_answer(card, instance, answer, seconds, budget)
    except BaseException as error:
        worker.end()  # its state is unknown
        if isinstance(error, Overrun) and card.gives_time:
            return timed_outcome(card, math.inf, budget), worker.child.stopwatch
        if isinstance(error, RunFailure):
            return worker.child.error(card.name, limits.with_remedy(card, error)), worker.child.stopwatch
        raise
    stopwatch, quickest = worker.child.stopwatch, _quickest.get(worker.source)
    if _is_scored_by_time(budget) and (not quickest or seconds < quickest[0]):
        _quickest[worker.source] = seconds, instance, params
    with _idle_lock:
        _idle.append(worker)
        if len(_idle) > MAX_IDLE:
            _idle.pop(0).end()
    return outcome, stopwatch


def _new_worker(card: Card, instance: AnyInstance, params: Params, budget: Budget) -> "Worker":
    """Where time counts, it first makes a short run that is not scored, and so compiles and imports."""
    worker = Worker(card)
    known = _quickest.get(worker.source, (0.0, instance, params))
    if not (known and budget.time and _is_scored_by_time(budget)):
        return worker
    brief = Budget(min(budget.time, WARM_UP_TIME))
    request = _request(card, *known[1:], brief.time, budget.iterations, WARM_UP_SEED)
    try:
        worker.call(request, limits.timeout(card, brief), may_compile=not card.timeout)
        return worker
    except BaseException as error:
        worker.end()
        if not isinstance(error, RunFailure):
            raise
        _quickest[worker.source] = None
        return Worker(card)  # the scored run shows any fault


def _request(
    card: Card, instance: AnyInstance, params: Params, time: float | None, iterations: int | None, seed: int
) -> WorkerRequest:
    keywords = {"time": time, "iterations": iterations, "seed": seed}
    if isinstance(instance, ObjectInstance):
        return WorkerRequest(pickle_file(instance), "object", params, keywords)
    if isinstance(instance, Instance) and not card.opaque:
        return WorkerRequest(pickle_file(instance), "instance", params, keywords)
    return WorkerRequest(text_file(instance), "path", params, keywords)


def _is_scored_by_time(budget: Budget) -> bool:
    """The budgets of studies and comparisons are marked `cpu`. `solve` makes one run, and warms nothing."""
    return bool(budget.time and budget.cpu)


def _returned_answer(card: Card, returned: Any) -> Answer:
    """A cost or a time is a number, and a pair of numbers is both."""
    pair = isinstance(returned, list) and len(returned) == 2
    if card.opaque and pair and all(type(each) in (int, float) for each in returned):
        return Answer(*returned)
    if card.gives_time:
        return Answer(None, returned if type(returned) in (int, float) else None)
    return Answer(returned)


class Worker:
    """Our end of a process that runs `worker.py` for one function."""

    def __init__(self, card: Card) -> None:
        self.source = _source(card)
        self._line, theirs = Pipe()
        server = Path(__file__).with_name("worker.py")
        with theirs:
            arguments = [sys.executable, "-P", "-u", str(server), str(theirs.fileno()), str(card.function)]
            self.child = Child(arguments, card.path.parent, [theirs.fileno()])
        self._ask(([str(Path(each).absolute()) for each in sys.path], card.code))

    def call(self, request: WorkerRequest, limit: float, may_compile: bool = False) -> tuple[Any, float]:
        """The function's answer as plain data, and the seconds that it took."""
        self.child.begin_run()
        self._ask(tuple(request))
        try:
            self._reply(max(limit, LOAD_LIMIT))
        except Overrun:
            raise RunFailure(f"was still loading after {max(limit, LOAD_LIMIT):g} s") from None
        before = self.child.cpu_seconds if may_compile else 0
        try:
            reply = self._reply(limit)
        except Overrun:
            if not may_compile or self.child.cpu_seconds - before < BUSY_SHARE * limit:
                raise
            reply = self._reply(COMPILE_LIMIT)
        self.child.stopwatch.stop(*reply["clocks"])
        return reply["answer"], self.child.stopwatch.taken

    def end(self) -> None:
        self.child.end()
        self._line.close()

    def _ask(self, request: Any) -> None:
        with suppress(OSError):  # `_reply` tells how the process died
            self._line.send(request)

    def _reply(self, limit: float) -> dict[str, Any]:
        self.child.wait(limit, self._line)
        try:
            reply = json.loads(self._line.recv_bytes()) if self._line.poll() else None
        except (EOFError, OSError):
            reply = None
        if reply is None:
            self.child.wait(10 * TERM_WAIT)
            self.child.check_exit()
            raise RunFailure("exited without an answer")
        if "failure" in reply:
            raise RunFailure(reply["failure"])
        return reply


def _take_idle(card: Card) -> Worker | None:
    source = _source(card)
    with _idle_lock:
        for worker in [each for each in reversed(_idle) if each.source[:2] == source[:2]]:
            _idle.remove(worker)
            if worker.source == source and worker.child.alive:
                return worker
            worker.end()
    return None


def _source(card: Card) -> tuple[Path, str, int]:
    """What a worker has loaded. The file's date is in it, so that an edit in a notebook takes effect."""
    function = str(card.function)
    if card.code:
        return Path.cwd(), f"{function} {card.name}", hash(card.code)
    file = card.path.parent / function.rpartition(":")[0]
    return card.path.parent, function, file.stat().st_mtime_ns if file.is_file() else 0


@atexit.register
def end_idle_workers() -> None:
    """The next run loads its function anew, with any edit of the modules that it imports."""
    while _idle:
        _idle.pop().end()
