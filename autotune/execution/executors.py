"""The `Executor` protocol, and the executors of this machine. `cluster.py` has the one for Dask."""

from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, closing
from importlib.util import find_spec
from numbers import Integral
from queue import SimpleQueue
from typing import Protocol

import joblib

from autotune.errors import InputError
from autotune.execution.external.processes import end_children
from autotune.execution.spec import Finished, RunSpec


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


def open_executor(jobs: int = 1, scheduler: str | None = None) -> AbstractContextManager[Executor]:
    """An executor with `jobs` threads (-1: one for each core), or with the Dask cluster at `scheduler`."""
    if isinstance(jobs, bool) or not isinstance(jobs, Integral) or not (jobs >= 1 or jobs == -1):
        raise InputError(f"jobs is {jobs!r}. Give a whole number of at least 1, or -1 for every core.")
    if scheduler is not None:
        if find_spec("distributed") is None:
            raise InputError('A scheduler needs Dask. Install it: pip install "dask[distributed]".')
        from autotune.execution.cluster import DaskExecutor

        return closing(DaskExecutor(scheduler))
    workers = joblib.cpu_count() if jobs == -1 else int(jobs)
    return closing(ThreadExecutor(workers) if workers > 1 else SerialExecutor())
