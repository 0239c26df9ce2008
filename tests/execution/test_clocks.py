"""Running time as an answer, warm workers, and runs that were suspended."""

import time
from types import SimpleNamespace

import pytest

import autotune
from autotune.algorithms.run.budget import Budget
from autotune.errors import SolverError
from autotune.execution.external import limits, processes
from autotune.execution.instances import OpaqueInstance
from autotune.execution.solver import run_solver


@pytest.fixture
def file(folder):
    (folder / "a.cnf").write_text("")
    return OpaqueInstance(folder / "a.cnf")


@pytest.fixture
def script(card_of, folder, monkeypatch):
    monkeypatch.setattr(limits, "_reports_time", {})

    def make(body, output="time", more=""):
        (folder / "run.sh").write_text(body)
        return card_of(f'output = "{output}"\ncommand = ["sh", "run.sh", "{{time}}"]\n{more}')

    return make


@pytest.mark.parametrize(
    ("body", "cap", "expected"),
    [
        ("echo 2.5", None, ("solved", 2.5, -2.5)),
        ("echo 700 2.5", None, ("solved", 2.5, -2.5)),
        ("""echo '{"time": 0}'""", None, ("solved", 0, 0)),
        ("echo $1", None, ("time", 50, -500)),
        ("echo Inf", None, ("time", 50, -500)),
        ("echo $1", -4.0, ("capped", 4, -4)),
        ("echo 99", -4.0, ("capped", 4, -4)),
    ],
)
def test_a_command_reports_its_seconds(script, file, body, cap, expected):
    outcome = run_solver(script(body), file, {}, Budget(50, cap=cap), 1)
    assert (outcome.stopped, outcome.seconds, outcome.value) == expected


def test_a_silent_command_is_timed_and_ended_at_its_cutoff(script, file):
    card = script("[ $1 = 50 ] || sleep 100; echo SAT; exit 10", more="exit_codes = [10, 20]")
    assert run_solver(card, file, {}, Budget(50), 1).stopped == "solved"
    assert run_solver(card, file, {}, Budget(0.01), 1).value == pytest.approx(-0.1)


@pytest.mark.parametrize(
    ("body", "fault"), [("exit 1", "code 1"), ("echo -1", "seconds"), ("echo nan", "seconds")]
)
def test_a_crash_is_no_timeout(script, file, body, fault):
    with pytest.raises(SolverError, match=fault):
        run_solver(script(body), file, {}, Budget(50), 1)


def test_a_cost_may_be_followed_by_a_time(script, file):
    outcome = run_solver(script("echo 7 0.02", "cost"), file, {}, Budget(50), 1)
    assert (outcome.value, outcome.seconds) == (-7, 0.02)


def test_a_function_is_warmed_once_and_told_its_cutoff(card_of, folder, file):
    (folder / "f.py").write_text(
        "seeds = []\n"
        "def run(instance, params, *, time, iterations, seed):\n"
        "    seeds.append(seed)\n"
        "    return time / 100 + len(seeds)\n"
    )
    card = card_of('output = "time"\nfunction = "f.py:run"')
    seconds = [run_solver(card, file, {}, Budget(50, cpu=True, cap=cap), 1).seconds for cap in (None, -25.0)]
    assert seconds == [2.5, 3.25]


def test_a_suspended_run_is_made_again(script, file, folder, monkeypatch):
    """The clocks jump by a minute once the first attempt has begun."""

    def clock():
        return time.monotonic() + 60 * (folder / "begun").exists()

    monkeypatch.setattr(processes, "time", SimpleNamespace(monotonic=clock, time=clock, sleep=time.sleep))
    card = script("[ -f begun ] && echo 1 && exit; sleep 0.1; touch begun; sleep 0.1; echo 9", "cost")
    assert run_solver(card, file, {}, Budget(5), 1).value == -1


def test_the_default_time_does_not_end_a_cost_card(script, file, folder, monkeypatch, caplog):
    monkeypatch.setattr(limits, "GRACE", -0.15)
    card = script("sleep 0.3; echo 1", "cost")
    assert autotune.tune(file.path, solvers=card.path, runs=1, out=folder / "a", progress=False).runs == 1
    assert "No --time is given, so a run of mine is passed time = 0.1 s" in caplog.text
    with pytest.raises(autotune.InputError, match="raise --time"):
        autotune.tune(file.path, solvers=card.path, time=0.1, runs=1, out=folder / "b", progress=False)
