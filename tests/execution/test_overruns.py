"""A run that takes much longer than its budget gives no result, whatever the kind of solver."""

import os
import subprocess
import sys

import pytest

import autotune
from autotune.algorithms.run.budget import Budget
from autotune.errors import SolverError
from autotune.execution.external import overruns
from autotune.execution.solver import run_solver

KINDS = ["function", "command"]
BUDGET = Budget(0.05, cpu=True)
SPIN = "from time import process_time as now\nend = now() + %s\nwhile now() < end: pass"


@pytest.fixture
def timed(solver):
    def make(kind, body, more=""):
        told = "time = float(args[0])\n" * (kind == "command")
        return solver(kind, f"{told}{body}\nreturn [0, 1, 5]", more, ["{time}"])

    return make


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("body", ["sleep(min(10 * time, 0.5))", "sleep(0.5)", SPIN % 0.5], ids=len)
def test_ten_times_the_budget_is_no_result(timed, instance, kind, body):
    card = timed(kind, body, "timeout = 60")
    with pytest.raises(SolverError, match=r"overran: it took .* of a budget of 0\.05 s"):
        run_solver(card, instance, {}, BUDGET, 1)


def test_solve_takes_a_late_answer(timed, instance):
    assert run_solver(timed("function", "sleep(0.2)"), instance, {}, Budget(0.01), 1).value == 50


@pytest.mark.parametrize("kind", KINDS)
def test_a_start_up_is_not_held_against_a_solver(timed, instance, kind):
    outcome = run_solver(timed(kind, "sleep(0.4 + time)"), instance, {}, BUDGET, 1)
    assert (
        outcome.value == 50 and outcome.seconds > 0.4 and not overruns.overran(outcome.time_to_best, BUDGET)
    )


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="processes cannot share one core here")
@pytest.mark.parametrize("kind", KINDS)
def test_nor_is_waiting_for_a_core(timed, instance, kind):
    pin = f"import os; os.sched_setaffinity(0, {{{min(os.sched_getaffinity(0))}}})\n"
    rivals = [subprocess.Popen([sys.executable, "-S", "-c", pin + "while True: pass"]) for _ in range(2)]
    try:
        outcome = run_solver(timed(kind, pin + SPIN % "time"), instance, {}, Budget(0.2, cpu=True), 1)
    finally:
        for rival in rivals:
            rival.kill()
            rival.wait()
    assert outcome.value == 50 and outcome.seconds > 0.29


def test_a_time_that_the_solver_reports_counts_too(solver, instance):
    with pytest.raises(SolverError, match="took 3 s"):
        run_solver(solver("function", "return 1, 3", cost=True), instance, {}, BUDGET, 1)


def greedy_for_time(instance, params, *, time, iterations, seed):
    import time as clock

    clock.sleep(10 * time * (params["effort"] == "late"))
    return {"low": 3, "high": 2, "late": 1}[params["effort"]]


def test_a_late_configuration_does_not_win_a_study(folder):
    space = {"effort": {"type": "choice", "values": ["low", "high", "late"]}}
    mine = autotune.Solver(greedy_for_time, "mine", space=space)
    portfolio = autotune.tune([1, 2], solvers=[mine], time=0.02, runs=40, out=folder / "out", progress=False)
    assert portfolio.best["mine"] == {"effort": "high"}


def test_a_stored_overrun_is_timed_anew(timed, instance, folder, undrawn, monkeypatch):
    def compare():
        entries = [card.path, "tabu"]
        return autotune.compare([instance], entries=entries, time=0.02, seeds=1, out=folder / "out").runs

    card = timed("function", "sleep(10 * time)")
    with monkeypatch.context() as as_released:
        as_released.setattr(overruns, "GRACE_SECONDS", 99)
        assert list(compare().failed) == [False, False]
    runs = compare()
    assert list(runs.failed) == [True, False] and "mine overran" in runs.error[0]
