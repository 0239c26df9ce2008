import os
import signal
import threading
import time
from collections import Counter
from dataclasses import replace

import pytest

import autotune
from autotune.algorithms.run.budget import Budget
from autotune.catalog.lookup import find_card
from autotune.execution.executors import open_executor
from autotune.execution.runs import run_missing
from autotune.execution.solver import run_solver
from autotune.execution.spec import RunSpec
from autotune.execution.store import open_store
from autotune.problem.generators import generate

INSTANCES = [generate("mdg-b", 60, 12, seed=seed) for seed in range(2)]
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
TABU = find_card("tabu")
JOBS = [
    RunSpec(TABU, INSTANCES[seed % 2], TABU.paper, Budget(iterations=5), seed, str(seed))
    for seed in range(40)
]


@pytest.fixture
def store(tmp_path):
    with open_store(tmp_path) as store:
        yield store


def assert_as_if_run_here(finished):
    assert sorted(job.seed for job, _ in finished) == list(range(40))
    for job, run in finished:
        assert run.outcome.indices == run_solver(TABU, job.instance, job.params, job.budget, job.seed).indices


@pytest.mark.parametrize("jobs", [1, 3])
def test_each_job_gets_its_own_outcome(store, jobs):
    with open_executor(jobs) as executor:
        assert_as_if_run_here(list(run_missing(JOBS, store, executor)))


def test_only_missing_runs_are_made_and_a_stored_one_comes_back_whole(store, monkeypatch):
    seeds = []
    monkeypatch.setattr(
        "autotune.execution.spec.run_solver", lambda *run: seeds.append(run[4]) or run_solver(*run)
    )
    with open_executor() as executor:
        first = list(run_missing(JOBS[:3], store, executor))
        second = list(run_missing(JOBS[:5], store, executor))
    assert seeds == [0, 1, 2, 3, 4] and second[:3] == first


def test_threads_run_at_the_same_time(monkeypatch):
    monkeypatch.setattr("joblib._parallel_backends.mp", None)  # as JOBLIB_MULTIPROCESSING=0 has it
    together = threading.Barrier(3, timeout=60)
    monkeypatch.setattr("autotune.execution.spec.run_solver", lambda *_: together.wait())
    with open_executor(3) as executor:
        for job in JOBS[:9]:
            executor.submit(job)
        assert Counter(executor.collect()[1] for _ in range(9)) == {0: 3, 1: 3, 2: 3}


def test_leaving_ends_the_runs_under_way(store):
    endless = RunSpec(TABU, INSTANCES[0], TABU.paper, Budget(time=1e6), 0)
    with open_executor(2) as executor:
        job, _ = next(run_missing([endless, JOBS[1]], store, executor))
    assert job is JOBS[1]


@pytest.mark.parametrize("jobs", [0, -2, 1.5, True, "2"])
def test_a_bad_number_of_jobs(jobs):
    with pytest.raises(autotune.InputError, match="jobs is"):
        open_executor(jobs)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


class Logged:
    """A trap in an instance's labels, which notes each process that receives it."""

    def __init__(self, log):
        self.log = log

    def __reduce__(self):
        return exec, (f"import os; print(os.getpid(), file=open({str(self.log)!r}, 'a'), flush=True)",)


def test_a_cluster_is_sent_each_instance_once(client, store, tmp_path):
    logged = {each: replace(each, labels=Logged(tmp_path / "log")) for each in INSTANCES}
    with open_executor(scheduler=client.scheduler.address) as executor:
        jobs = [replace(job, instance=logged[job.instance]) for job in JOBS]
        assert_as_if_run_here(list(run_missing(jobs, store, executor)))
    arrivals = Counter(map(int, (tmp_path / "log").read_text().split()))
    assert arrivals == dict.fromkeys(client.run(os.getpid).values(), len(INSTANCES))
    assert not holds_instances(client)


def holds_instances(client):
    return "autotune" in str(client.run(lambda dask_worker: list(dask_worker.plugins)))


def test_a_cluster_frees_the_instances_of_a_client_that_is_gone(client, store):
    with open_executor(scheduler=client.scheduler.address) as executor:
        list(run_missing(JOBS[:2], store, executor))
        assert holds_instances(client)
        executor._client.close()  # as when its process is killed
    assert any(time.sleep(0.02) or not holds_instances(client) for _ in range(3000))


def test_a_cluster_without_workers_or_without_a_scheduler(client, store, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr("autotune.execution.cluster.WORKER_SECONDS", 0)
    monkeypatch.setattr("autotune.execution.cluster.CONNECT_SECONDS", 1)
    with LocalCluster(n_workers=0, **LOOPBACK) as empty:
        address = empty.scheduler_address
        with (
            open_executor(scheduler=address) as executor,
            pytest.raises(autotune.InputError, match="no worker"),
        ):
            list(run_missing(JOBS, store, executor))
    for wrong in address, address.replace("tcp", "tpc"), address + "x":
        with pytest.raises(autotune.InputError, match="no Dask scheduler answers"):
            open_executor(scheduler=wrong)


@pytest.mark.parametrize("victims", [1, 2])
def test_a_study_survives_killed_workers(client, tmp_path, monkeypatch, victims):
    from autotune.execution.cluster import DaskExecutor

    client.wait_for_workers(2)
    pids, results, collect = list(client.run(os.getpid).values()), [], DaskExecutor.collect

    def collect_and_kill(executor):
        if len(results) == 15:
            for pid in pids[:victims]:
                os.kill(pid, signal.SIGKILL)
        results.append(collect(executor))
        return results[-1]

    monkeypatch.setattr(DaskExecutor, "collect", collect_and_kill)
    portfolio = autotune.tune(
        INSTANCES, solvers="tabu", iterations=200, runs=50, out=tmp_path, scheduler=client.scheduler.address
    )
    assert portfolio.runs == len(results) == 50
    assert all(outcome.value == job.instance.value(outcome.indices) for job, outcome in results)
