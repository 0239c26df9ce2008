"""Making runs in the jobs of a batch queue, each of which holds a worker of a private Dask cluster."""

import inspect
import logging
import shlex
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import product
from pathlib import Path
from typing import Any

import dask.config
import dask_jobqueue
from dask_jobqueue.core import Job, JobQueueCluster
from distributed import Security

from autotune.errors import InputError, check_keys
from autotune.execution.cluster import DaskExecutor

JOB = {"cores": 1, "memory": "4GB", "python": shlex.quote(sys.executable)}  # below options and jobqueue.yaml
LISTS = ("job_script_prologue", "job_extra_directives", "job_directives_skip", "worker_extra_args")
NOTICE_SECONDS = 30  # without a worker, after which the wait is explained
ENDED = "autotune: the job has ended"
LOCAL_PORT = "127.0.0.1:0"  # for the status pages, which Dask serves even without a dashboard
LEAST_MEMORY = 1e8  # bytes


class QueueExecutor(DaskExecutor):
    """It keeps `jobs` jobs in the queue. One that is cancelled, or reaches its wall time, is replaced."""

    def __init__(self, queue: str, jobs: int, options: dict[str, Any]) -> None:
        kind = getattr(dask_jobqueue, f"{queue.upper()}Cluster")
        options = _checked(kind, queue, options)
        if jobs < 1:
            raise InputError(f"jobs is {jobs}. Give the number of jobs to keep in the queue.")
        if not shutil.which(command := kind.job_cls.submit_command):
            raise InputError(f"{command} is not on the PATH. Run this where {queue} jobs can be submitted.")
        self._queue, self._jobs, self._noticed, self._had_any = queue, jobs, False, False
        self._submitted: set[str] = set()
        with ExitStack() as undo, self._refusals():
            private = _new_folder(options.pop("shared_temp_directory", "~/.cache"))
            undo.callback(shutil.rmtree, private, ignore_errors=True)
            self._logs = _new_folder(options.get("log_directory", private))
            options = {"security": _keys_in(private), **options, "log_directory": str(self._logs)}
            self._cluster = kind(**_settings(queue, options))
            undo.callback(self._close_cluster)
            super().__init__(self._cluster.scheduler_address, self._cluster.security)
            undo.callback(super().close)
            self._cluster.sync(self._submit_missing)
            self._undo = undo.pop_all()

    def close(self) -> None:
        self._undo.close()

    def _close_cluster(self) -> None:
        with suppress(AssertionError):  # Dask's last step finds any job that the queue has refused
            self._cluster.close()

    async def _submit_missing(self) -> None:
        """Unlike `scale`, this raises what the queue has refused."""
        while len(self._cluster.worker_spec) < self._jobs:
            self._cluster.worker_spec.update(self._cluster.new_worker_spec())
        await self._cluster
        self._submitted |= {job.job_id for job in self._cluster.workers.values()}

    def _check_workers(self, seconds_without: float) -> None:
        """A queue may take hours to start a job, so there is no limit to the wait."""
        with self._refusals():
            self._cluster.sync(self._submit_missing)
        self._had_any |= not seconds_without
        if self._had_any and seconds_without < NOTICE_SECONDS:
            return
        logs = [each.read_text(errors="replace") for each in sorted(self._logs.iterdir())]
        ended = [log.replace(ENDED, "").strip() for log in logs if ENDED in log]
        if len(ended) >= len(self._submitted):
            raise InputError(
                f"The {self._queue} jobs end before their workers connect. Name the nodes' network with "
                "--queue-option interface=NAME, or set them up with job_script_prologue=COMMAND. "
                f"One printed: {ended[-1][-600:]}"
            )
        if seconds_without > NOTICE_SECONDS and not self._noticed:
            self._noticed = True
            logging.getLogger(__name__).warning("Waiting for %s to start a job.", self._queue)

    @contextmanager
    def _refusals(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (ImportError, OSError, RuntimeError, TypeError, ValueError) as error:
            reason = " ".join(str(error).rpartition("stderr:")[2].split()).rstrip(".")
            raise InputError(
                f"No {self._queue} job can be submitted: {reason}. Check --queue-option."
            ) from None


def _new_folder(parent: str | Path) -> Path:
    (parent := Path(parent).expanduser().absolute()).mkdir(parents=True, exist_ok=True)
    return Path(tempfile.mkdtemp(prefix="autotune-jobs-", dir=parent))


def _keys_in(folder: Path) -> Security:
    """Other users can reach the scheduler's port, so a connection needs a key from this private folder."""
    made, cert, key = Security.temporary(), folder / "cert.pem", folder / "key.pem"
    cert.write_text(made.tls_worker_cert)
    key.write_text(made.tls_worker_key)
    uses = product(("client", "scheduler", "worker"), (cert, key))
    files = {f"tls_{role}_{file.stem}": str(file) for role, file in uses}
    return Security(require_encryption=True, tls_ca_file=str(cert), **files)


def _checked(kind: Any, queue: str, options: dict[str, Any]) -> dict[str, Any]:
    """Those of dask-jobqueue, which a command line gives as text."""
    options = {key.replace("-", "_"): value for key, value in options.items()}
    known = {
        name for each in (JobQueueCluster, Job, kind.job_cls) for name in inspect.signature(each).parameters
    }
    check_keys(options, known - {"processes", "n_workers", "security"}, "--queue-option")
    for key, value in options.items():
        if key in LISTS:
            options[key] = [value] if isinstance(value, str) else list(value)
        elif isinstance(value, list):
            raise InputError(f"--queue-option: {key} has several values. Give it one.")
        elif isinstance(value, str):
            number = int(value) if value.isdecimal() and value[0] != "0" else value
            options[key] = {"true": True, "false": False}.get(value.lower(), number)
    if isinstance(memory := options.get("memory"), int) and memory < LEAST_MEMORY:
        raise InputError(f"--queue-option: memory is {memory} bytes. Give it a unit, as in memory=4GB.")
    return options


def _settings(queue: str, options: dict[str, Any]) -> dict[str, Any]:
    """A job has one process, with a thread for each core, since Dask replaces no job that has several."""
    configured = {key.replace("-", "_"): x for key, x in dask.config.get(f"jobqueue.{queue}").items() if x}
    chosen: dict[str, Any] = JOB | configured | options
    prologue = [f"trap 'echo {ENDED} >&2' EXIT", f"cd {shlex.quote(str(Path.cwd()))}"]
    worker = ["--no-dashboard", "--dashboard-address", LOCAL_PORT]
    scheduler = {"dashboard": False, "dashboard_address": LOCAL_PORT}
    return {
        "job_name": "autotune",
        **options,
        **{key: chosen[key] for key in JOB},
        "processes": 1,
        "job_script_prologue": [*prologue, *chosen.get("job_script_prologue", [])],
        "worker_extra_args": [*worker, *chosen.get("worker_extra_args", [])],
        "scheduler_options": scheduler | chosen.get("scheduler_options", {}),
    }
