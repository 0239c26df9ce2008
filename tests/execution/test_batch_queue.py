"""Batch queues, with stand-ins for their commands that run each job's script on this machine."""

import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress

import pytest
from typer.testing import CliRunner

import autotune
from autotune.cli import app
from autotune.errors import uninterrupted
from autotune.execution.cluster import DaskExecutor
from autotune.execution.executors import open_executor

dask = pytest.importorskip("dask")
with uninterrupted():  # or its handler of Ctrl-C would stay for all other tests
    pytest.importorskip("dask_jobqueue")

LOOPBACK = {"interface": "lo" if os.path.exists("/sys/class/net/lo") else "lo0"}  # noqa: PTH110
KEEP = 'if [ -f "$1" ]; then cat "$1"; else cat; fi > jobs/$$.sh'
START = """
log=$(sed -n 's/^#SBATCH -e \\(.*\\)\\/.*/\\1/p' jobs/$$.sh)
exec python3 -c '
import subprocess, sys
log = open(sys.argv[2], "w")
print(subprocess.Popen(["bash", sys.argv[1]], stdout=log, stderr=log, start_new_session=True).pid)
' jobs/$$.sh "$log/$$.err" | tee -a started
"""


@pytest.fixture
def queue(tmp_path, monkeypatch):
    """Makes the commands, and gives the options with which the jobs stay in this folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    for name in "bin", "jobs", "home":
        (tmp_path / name).mkdir()

    def make(submit=f"{KEEP}; echo $$", cancel="echo $1 >> cancelled"):
        commands = dict.fromkeys(("sbatch", "qsub", "bsub"), submit) | {"lsid": "echo LSF 10.1.0.0"}
        for name, body in (commands | dict.fromkeys(("scancel", "qdel", "bkill"), cancel)).items():
            (tmp_path / "bin" / name).write_text(f"#!/bin/bash\n{body}\n")
            (tmp_path / "bin" / name).chmod(0o755)
        return LOOPBACK | {"shared_temp_directory": tmp_path / "home"}

    yield make
    for job in started(tmp_path):
        with suppress(OSError):
            os.killpg(job, signal.SIGKILL)


def started(folder):
    return list(map(int, (folder / "started").read_text().split())) if (folder / "started").exists() else []


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "parameters.txt").write_text('x "" i (1, 100)')
    (tmp_path / "target-runner").write_text("#!/bin/bash\n# no sbatch\nsleep 0.05; echo $((($5 - 70) ** 2))")
    (tmp_path / "target-runner").chmod(0o755)
    (tmp_path / "scenario.txt").write_text('instances = 1:3; maxExperiments = 40; batchmode = "slurm"')
    return tmp_path / "scenario.txt"


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("slurm", ["#SBATCH -p short", "#SBATCH -t 02:00:00", "#SBATCH --cpus-per-task=2"]),
        ("pbs", ["#PBS -q short", "#PBS -l walltime=02:00:00", "ncpus=2"]),
        ("sge", ["#$ -q short", "#$ -l h_rt=02:00:00"]),
        ("lsf", ["#BSUB -q short", "#BSUB -W 02:00:00", "#BSUB -n 2"]),
    ],
)
def test_jobs_are_submitted_with_their_options_and_cancelled(queue, tmp_path, name, lines):
    options = {"queue": "short", "walltime": "02:00:00", "cores": "2", "job-script-prologue": "module load x"}
    with open_executor(3, name, queue() | options):
        scripts = {path.stem: path.read_text() for path in (tmp_path / "jobs").iterdir()}
    assert len(scripts) == 3 and set((tmp_path / "cancelled").read_text().split()) == scripts.keys()
    for line in *lines, "module load x", "--nthreads 2", "tls://127.0.0.1:":
        assert all(line in script for script in scripts.values()), line
    assert not list((tmp_path / "home").iterdir())


def test_a_cancelled_job_is_replaced_and_no_run_is_lost(queue, scenario, tmp_path, monkeypatch):
    options, results, collect = queue(KEEP + START, "kill -- -$1"), [], DaskExecutor.collect

    def cancel_and_collect(executor):
        if len(results) == 10:
            os.killpg(started(tmp_path)[0], signal.SIGTERM)
        results.append(collect(executor))
        return results[-1]

    monkeypatch.setattr(DaskExecutor, "collect", cancel_and_collect)
    with dask.config.set({"distributed.deploy.lost-worker-timeout": "0.1s"}):
        portfolio = autotune.tune(irace=scenario, out="out", queue_options=options, progress=False)
    with closing(sqlite3.connect("out/study.db")) as db:
        assert db.execute("SELECT count(outcome), count(error) FROM runs").fetchone() == (40, 0)
    assert len(started(tmp_path)) == 2 and abs(portfolio.best["target-runner"]["x"] - 70) < 10


def test_the_guides_command(queue, documented, tmp_path):
    [words] = documented("clusters", "A batch queue")
    words += [f"--queue-option={key}={value}" for key, value in queue(KEEP + START, "kill -- -$1").items()]
    assert CliRunner().invoke(app, [*words, "--jobs=1", "--runs=12"]).exit_code == 0
    assert len(autotune.load_study("demo").runs) == 12
    assert "#SBATCH -p short" in next((tmp_path / "jobs").iterdir()).read_text()


def test_jobs_that_cannot_start_their_worker(queue, scenario):
    options = queue(KEEP + START) | {"python": "/no/python"}
    with pytest.raises(autotune.InputError, match=r"end before their workers connect.* /no/python: No such"):
        autotune.tune(irace=scenario, out="out", queue_options=options, progress=False)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("slurm", {}, "No slurm job can be submitted: invalid partition"),
        ("slurm", {"waltime": "1"}, 'Did you mean "walltime"'),
        ("slurm", {"memory": "4000"}, "Give it a unit"),
        ("slrum", {}, 'Did you mean "slurm"'),
        (None, {}, "needs a batch queue"),
    ],
)
def test_a_refusal_names_its_cause(queue, tmp_path, name, options, message):
    with pytest.raises(autotune.InputError, match=message):
        open_executor(2, name, queue("echo invalid partition >&2; exit 1") | options)
    assert not list((tmp_path / "home").iterdir())


def test_a_runner_that_submits_a_job_is_refused(queue, scenario):
    scenario.with_name("target-runner").write_text("#!/bin/sh\nsbatch --parsable job.sh")
    with pytest.raises(autotune.InputError, match="a job's number is no cost"):
        autotune.tune(irace=scenario, out="out", queue_options=queue())


def test_ctrl_c_still_interrupts_once_a_queue_is_loaded():
    program = """
import signal, sys
from autotune.execution.executors import SCHEDULERS, _imported
_imported(*SCHEDULERS["slurm"])
sys.exit("dask_jobqueue" not in sys.modules or signal.getsignal(signal.SIGINT) != signal.default_int_handler)
"""
    assert subprocess.run([sys.executable, "-c", program], timeout=300).returncode == 0
