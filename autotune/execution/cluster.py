"""Making runs on a Dask cluster, which gives a dead worker's runs to another."""

import math
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from distributed import Client, Future, KilledWorker, Scheduler, SchedulerPlugin, WorkerPlugin, get_worker
from distributed.comm import get_address_host_port

from autotune.algorithms.run.result import Outcome
from autotune.errors import InputError, SolverError
from autotune.execution.spec import Finished, RunSpec

CONNECT_SECONDS = 10
RECOUNT_SECONDS = 2
HOLD_SECONDS = 1  # for which a worker holds back a failure, in case it is about to be ended too
WORKER_SECONDS = 120  # the wait for a worker, while the cluster has none


class InstancePlugin(WorkerPlugin):
    """An instance that the scheduler sends once to each worker, and to any that joins later.

    Scattered data would not do: Dask drops copies that no task needs, and loses it with its workers.
    """

    def __init__(self, instance: Any) -> None:
        self.instance = instance


class CleanupPlugin(SchedulerPlugin):
    """Frees a client's instances once it is gone, since a killed one cannot ask for that."""

    name, idempotent = "autotune-cleanup", True

    def remove_client(self, scheduler: Scheduler, client: str) -> None:
        for name in [each for each in scheduler.worker_plugins if each.startswith(_prefix(client))]:
            scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, name)


class DaskExecutor:
    workers = 1

    def __init__(self, address: str, security: Any = None) -> None:
        try:
            get_address_host_port(address)  # a client that is given a malformed address never closes
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False, security=security)
        except (OSError, ValueError) as error:
            raise InputError(
                f"{address}: no Dask scheduler answers ({error}). Give the address that it printed."
            ) from None
        self._address = address
        self._plugins: dict[Any, str] = {}  # an instance → its plugin's name
        self._under_way: dict[Future, RunSpec] = {}
        self._done: SimpleQueue[Future] = SimpleQueue()
        self._counted, self._had_workers = -math.inf, time.monotonic()

    def close(self) -> None:
        with suppress(OSError, CancelledError):
            for name in self._plugins.values() if self._client.status == "running" else ():
                self._client.unregister_worker_plugin(name)
        self._client.close()

    def submit(self, spec: RunSpec) -> None:
        with self._explained():
            self._count_workers()
            sent: dict[str, Any] = {"instance": self._plugin_name(spec.instance), "tag": None}
            run = partial(_attempt, replace(spec, **sent))
            future = self._client.submit(run, key=f"autotune-{uuid.uuid4().hex}")
        self._under_way[future] = spec
        future.add_done_callback(self._done.put)

    def collect(self) -> Finished:
        with self._explained():
            future = self._next_done()
            spec = self._under_way.pop(future)
            try:
                return spec, future.result()
            except KilledWorker:
                return spec, SolverError(f"{spec.card.name} killed each worker that ran it.")

    def _next_done(self) -> Future:
        while True:
            try:
                return self._done.get(timeout=RECOUNT_SECONDS)
            except Empty:
                self._count_workers()

    def _plugin_name(self, instance: Any) -> str:
        if instance not in self._plugins:
            if not self._plugins:
                self._client.register_plugin(CleanupPlugin())
            name = f"{_prefix(self._client.id)}{len(self._plugins)}"
            register = partial(self._client.register_plugin, InstancePlugin(instance), name)
            try:
                register()
            except OSError:  # a worker died just then
                register()
            self._plugins[instance] = name
        return self._plugins[instance]

    def _count_workers(self) -> None:
        if self._client.status != "running":
            raise ConnectionError("the scheduler has stopped")
        if (now := time.monotonic()) < self._counted + RECOUNT_SECONDS:
            return
        threads = sum(self._client.nthreads().values())
        self.workers, self._counted = max(1, threads), now
        self._had_workers = now if threads else self._had_workers
        self._check_workers(now - self._had_workers)

    def _check_workers(self, seconds_without: float) -> None:
        if seconds_without > WORKER_SECONDS:
            raise ConnectionError(f"it has had no worker for {WORKER_SECONDS} s")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, CancelledError, ImportError) as error:
            raise InputError(
                f"{self._address}: the cluster failed: {' '.join(str(error).split())}. The runs so far "
                "are safe. Start it with autotune on each machine, and run the same command again."
            ) from None


def _prefix(client: str) -> str:
    return f"autotune-{client}-"


def _attempt(spec: RunSpec) -> Outcome | SolverError:
    """The spec comes with its plugin's name in place of the instance."""
    plugin = get_worker().plugins[str(spec.instance)]
    assert isinstance(plugin, InstancePlugin)
    result = replace(spec, instance=plugin.instance).attempt()
    if isinstance(result, SolverError):
        time.sleep(HOLD_SECONDS)
    return result
