"""Runs a solver's outer loop within a budget, on one thread or several, and survives Ctrl-C."""

import signal
import threading
from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np

from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.options import NO_OPTIONS, SearchOptions
from autotune.algorithms.run.record import Record
from autotune.algorithms.run.result import Outcome
from autotune.algorithms.run.run import UNLIMITED, Run, Search, Stop
from autotune.algorithms.solving.strategy import Strategy
from autotune.problem.instance import Instance

_cancelled = threading.Event()


@contextmanager
def cancel() -> Iterator[None]:
    """Within this block, every run in the process stops promptly, as interrupted."""
    _cancelled.set()
    try:
        yield
    finally:
        _cancelled.clear()


def drive(
    search: Search,
    instance: Instance,
    budget: Budget,
    seed: int,
    options: SearchOptions = NO_OPTIONS,
    supports: Collection[str] = (),
) -> Outcome:
    """Each job has a search of its own, and its share of the iterations. The first is the calling thread.

    `supports` is the solver's card's. With `lazy` or `coordinates` in it, points may never get a matrix.
    """
    generators = np.random.default_rng(seed).spawn(options.jobs)
    strategy = Strategy(instance, options, supports, seed)  # the end of reading, which no budget pays for
    with ctrl_c() as pressed:
        record = Record(instance, budget, options.jobs, lambda: pressed.is_set() or _cancelled.is_set())
        record.charge_set_up(options.called_at)
        runs = [
            Run(instance, options.quotas, rng, record, job, _share(budget, job, options.jobs))
            for job, rng in enumerate(generators)
        ]
        for run in runs:
            run.cooperates = options.jobs > 1
        if instance.m == instance.n:
            record.stopped = "optimal"
        else:
            with strategy.around(search, record) as searches, ThreadPoolExecutor(options.jobs) as threads:
                others = [threads.submit(_finish, searches[1], run) for run in runs[1:] if run.allowance]
                _finish(searches[0], runs[0])
                for job in others:
                    job.result()
        return record.outcome(lambda: np.flatnonzero(runs[0].random_subset()), runs[0].population_built)


def _share(budget: Budget, job: int, jobs: int) -> int:
    total = budget.iterations
    return UNLIMITED if total is None else min((total + jobs - 1 - job) // jobs, UNLIMITED)


def _finish(search: Search, run: Run) -> None:
    try:
        search(run)
    except Stop:
        pass
    except BaseException:
        run.record.stopped = "interrupted"  # so that the other jobs end too
        raise


@contextmanager
def ctrl_c() -> Iterator[threading.Event]:
    """Turn a first Ctrl-C into a flag that is read between slices. A second one interrupts as usual."""
    pressed = threading.Event()
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield pressed
        return

    def note(*_: object) -> None:
        pressed.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, note)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
