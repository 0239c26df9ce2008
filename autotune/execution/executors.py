"""The `Executor` protocol, the executors of this machine, and the choice among all."""

from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, closing
from numbers import Integral
from pkgutil import resolve_name
from queue import SimpleQueue
from typing import Any, Protocol

import joblib

from autotune.errors import InputError, suggest, uninterrupted
from autotune.execution.external.processes import end_children
from autotune.execution.spec import Finished, RunSpec

# A scheduler's name → its class, which takes that name, the jobs and the options; and the extra it needs.
SCHEDULERS = dict.fromkeys(
    ("slurm", "pbs", "sge", "lsf"), ("autotune.execution.batch_queue:QueueExecutor", "queue")
)


class Executor(Protocol):
    workers: int  # the runs that it can make at once

    def submit(self, spec: RunSpec) -> None:
        """Have `spec.attempt()` called somewhere."""

    def collect(self) -> Finished:
        """Wait for any submitted run to end."""

    def close(self) -> None:
        """End the runs under way."""


class SerialExecutor:
    """One run at a time, on the calling thread."""

    workers = 1

    def submit(self, spec: RunSpec) -> None:
        self._spec = spec

    def collect(self) -> Finished:
        return self._spec, self._spec.attempt()

    def close(self) -> None:
        """No run is under way between calls."""


class ThreadExecutor:
    """Built-in solvers release the GIL and users' are child processes, so threads are enough."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._pool = ThreadPoolExecutor(workers)
        self._done: SimpleQueue[Future[Finished]] = SimpleQueue()
        self._built_in = False

    def submit(self, spec: RunSpec) -> None:
        self._built_in |= spec.card.built_in
        self._pool.submit(lambda: (spec, spec.attempt())).add_done_callback(self._done.put)

    def collect(self) -> Finished:
        return self._done.get().result()

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)
        with ExitStack() as stopping:
            if self._built_in:
                from autotune.algorithms.solving.driver import cancel  # numba is loaded by now

                stopping.enter_context(cancel())
            end_children()
            self._pool.shutdown()


def open_executor(
    jobs: int = 1, scheduler: str | None = None, options: Mapping[str, Any] | None = None
) -> AbstractContextManager[Executor]:
    """`jobs` threads (-1: one for each core), or the scheduler of that name, or a Dask cluster's address."""
    if isinstance(jobs, bool) or not isinstance(jobs, Integral) or not (jobs >= 1 or jobs == -1):
        raise InputError(f"jobs is {jobs!r}. Give a whole number of at least 1, or -1 for every core.")
    if str(scheduler).lower() in SCHEDULERS:
        name = str(scheduler).lower()
        return closing(_imported(*SCHEDULERS[name])(name, int(jobs), dict(options or {})))
    if scheduler is not None and ":" not in scheduler:
        raise InputError(
            f'"{scheduler}" is no queue, nor an address with a port. {suggest(scheduler, SCHEDULERS)}'
        )
    if options:
        raise InputError(f"--queue-option needs a batch queue. Add --scheduler {'|'.join(SCHEDULERS)}.")
    if scheduler is None:
        workers = joblib.cpu_count() if jobs == -1 else int(jobs)
        return closing(ThreadExecutor(workers) if workers > 1 else SerialExecutor())
    return closing(_imported("autotune.execution.cluster:DaskExecutor", "dask")(scheduler))


def _imported(executor: str, extra: str) -> Any:
    try:
        with uninterrupted():  # which also restores the handler of Ctrl-C, as dask_jobqueue replaces it
            return resolve_name(executor)
    except ModuleNotFoundError as error:
        raise InputError(
            f'This scheduler needs {error.name}. In autotune\'s checkout, run: pip install ".[{extra}]"'
        ) from None
