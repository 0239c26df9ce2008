import gc
import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

from autotune.algorithms.run.budget import Budget
from autotune.errors import SolverError
from autotune.execution.external.processes import end_children
from autotune.execution.instances import OpaqueInstance
from autotune.execution.solver import run_solver

both = pytest.mark.parametrize("kind", ["function", "command"])

# Starts a child, one in another process group and one in another session. All four ignore SIGTERM.
FAMILY = """
signal.signal(signal.SIGTERM, signal.SIG_IGN)
ways = [{}, {"process_group": 0}, {"start_new_session": True}]
pids = [os.getpid(), *(subprocess.Popen(["sleep", "100"], **way).pid for way in ways)]
print("still thinking")
Path("draft").write_text(json.dumps(pids))
os.rename("draft", "pids")
sleep(100)
"""
SPACE = """
[space]
heat = { type = "float", low = 1e-8, high = 1, log = true }
mode = { type = "choice", values = ["{seed} $(x) *", "deep"] }
depth = { type = "int", low = 1, high = 9, when = { mode = "deep" } }
"""


def run(card, instance, seed=7, **params):
    return run_solver(card, instance, card.configure(params), Budget(time=30), seed)


def test_a_target_is_met_but_for_rounding(solver, instance):
    card, value = solver("function", "return [0, 1, 5]"), instance.value([0, 1, 5])
    for target, met in ((value * (1 + 1e-15), True), (value * (1 + 1e-9), False)):
        outcome = run_solver(card, instance, {}, Budget(time=30, target=target), 0)
        assert (outcome.stopped == "target") == met


def eventually(condition):
    for _ in range(3000):
        if condition():
            return True
        time.sleep(0.02)
    return False


def ended(folder):
    def running(pid):
        with suppress(psutil.NoSuchProcess):
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE

    return eventually(lambda: not any(map(running, json.loads((folder / "pids").read_text()))))


@both
def test_the_value_is_recomputed_and_nothing_is_printed(solver, instance, kind, capfd):
    outcome = run(solver(kind, "print('x' * 200_000); os.write(2, b'\\xff'); return [5, 0, 2]"), instance)
    assert (outcome.indices, outcome.value, outcome.stopped) == ([0, 2, 5], 4 + 25 + 21, "converged")
    assert [row.value for row in outcome.trace] == [50]
    assert capfd.readouterr() == ("", "")


def test_a_command_gets_its_arguments_untouched(solver, instance, folder):
    arguments = ["{m} {objective}", "{seed}/{time}/{iterations}", "-h{heat}", "{mode}", "--depth={depth}"]
    arguments += ['{"a": {"b": 1}}', "{print $1}", "${{HOME}}"]
    run(
        solver("command", "Path('got').write_text(json.dumps(args)); return [0, 1, 2]", SPACE, arguments),
        instance,
        heat=1e-8,
    )
    expected = ["3 max-sum", "7/30/0", "-h1e-08", "{seed} $(x) *", '{"a": {"b": 1}}', "{print $1}", "${HOME}"]
    assert json.loads((folder / "got").read_text()) == expected


@pytest.mark.parametrize("program", ["./my solver", "my solver"])
def test_a_relative_command_is_found_in_the_cards_folder(card_of, folder, instance, program):
    card = card_of(f'objectives = ["max-sum"]\ncommand = ["{program}"]')
    with pytest.raises(SolverError, match=r"could not start .*No such file"):
        run(card, instance)
    (folder / "my solver").write_text('#!/bin/sh\necho \'{"indices": [0, 1, 2], "value": 1e9}\'\necho\n')
    with pytest.raises(SolverError, match="Permission denied"):
        run(card, instance)
    (folder / "my solver").chmod(0o755)
    assert run(card, instance).value == 8


def test_the_instance_file_is_written_once_and_goes_with_its_instance(solver, instance, folder):
    card = solver("command", "Path('got').write_text(args[0]); return [0, 1, 2]", arguments=["{instance}"])
    mine = replace(instance, m=3)
    run(card, mine)
    path = Path((folder / "got").read_text())
    written = path.stat().st_mtime_ns
    run(card, mine)
    assert path.is_absolute() and path.read_text().startswith("6 3\n0 1 1\n0 2 4\n")
    assert (Path((folder / "got").read_text()), path.stat().st_mtime_ns) == (path, written)
    del mine
    gc.collect()
    assert not path.exists()


def test_a_function_gets_the_instance_and_can_import_its_neighbours(solver, instance, folder):
    (folder / "neighbour.py").write_text("COUNT = 3")
    body = """
    import neighbour
    assert (params, time, iterations, seed) == ({"heat": 1e-4, "mode": "deep", "depth": 5}, 30, None, 7)
    assert not instance.matrix.flags.writeable
    return instance.matrix[0].argsort()[-neighbour.COUNT:]
    """
    assert run(solver("function", body, SPACE), instance, mode="deep").indices == [3, 4, 5]


def test_a_worker_is_reused_until_it_fails_or_its_file_changes(solver, instance):
    card = solver("function", "return os.getpid() if seed else os._exit(0)", cost=True)
    first = run(card, instance).value
    assert run(card, instance).value == first != -os.getpid()
    with pytest.raises(SolverError, match="exited without an answer"):
        run(card, instance, seed=0)
    assert run(card, instance).value != first
    assert run(solver("function", "return 0.5", cost=True), instance).value == -0.5


def test_threads_get_their_own_answers(solver, instance):
    card = solver("function", "sleep(0.01); return seed", cost=True)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda seed: -run(card, instance, seed).value, range(20))) == list(range(20))


@both
def test_a_cost_solver_gets_the_file_unread(solver, folder, kind):
    (folder / "a {m} b.cnf").write_bytes(b"\xff\x00\x01")
    path = "instance" if kind == "function" else "Path(args[0])"
    card = solver(kind, f"return len({path}.read_bytes()) / 2", arguments=["{instance}"], cost=True)
    outcome = run(card, OpaqueInstance(Path(os.path.relpath(folder / "a {m} b.cnf"))))
    assert (card.objectives, outcome.value, outcome.indices) == (("cost",), -1.5, [])


def test_an_opaque_instance_is_known_by_its_content(folder):
    for name, content in {"a": "1", "b": "1", "c": "2"}.items():
        (folder / name).write_text(content)
    a, b, c = (OpaqueInstance(folder / name).fingerprint for name in "abc")
    assert a == b != c


@both
@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("raise KeyError('oops')", "KeyError: 'oops'"),
        ("os._exit(3)", "exited with code 3"),
        ("sys.exit(4)", "exited with code 4"),
        ("os.kill(os.getpid(), signal.SIGSEGV)", "crashed with signal 11"),
        ("return None", "not a list"),
        ("return [0, 1]", "2 items, and m is 3"),
        ("return [0, 1, 1]", "twice"),
        ("return [0, 1, 6]", "6 is not an index from 0 to 5"),
        ("return [0, 1, -1]", "-1 is not an index"),
        ("return [0, 1, 2.5]", "2.5 is not an index"),
        ("return [0, 2, True]", "True is not an index"),
        ("return [0, 1, float('nan')]", "nan is not an index"),
    ],
)
def test_a_failed_run_says_why_and_shows_its_output(solver, instance, kind, body, message):
    with pytest.raises(SolverError, match=message) as error:
        run(solver(kind, f"print('so far \\x1b[2J so good')\n{body}"), instance)
    assert "so far ?[2J so good" in str(error.value)


@both
@pytest.mark.parametrize("cost", ["float('nan')", "-float('inf')", "'low'", "True", "10**400"])
def test_a_cost_must_be_a_finite_number(solver, instance, kind, cost):
    with pytest.raises(SolverError, match="number"):
        run(solver(kind, f"return {cost}", cost=True), instance)


@pytest.mark.parametrize(
    "line", ["", "NaN", "done!", "[0, 1, 2]", '{"subset": [0, 1, 2]}', "[" * 5000], ids=len
)
def test_rubbish_is_no_answer(solver, instance, line):
    with pytest.raises(SolverError, match="last line of its output must be JSON"):
        run(solver("command", f"print({line!r}); sys.exit()"), instance)


def test_a_function_that_cannot_be_loaded_is_named(card_of, instance):
    with pytest.raises(SolverError, match=r"could not load gone\.py:solve: FileNotFoundError"):
        run(card_of('output = "cost"\nfunction = "gone.py:solve"'), instance)


@both
def test_a_flood_is_cut_short(solver, instance, kind):
    with pytest.raises(SolverError, match="flooded") as error:
        run(solver(kind, "while True: print('x' * 100_000)"), instance)
    assert len(str(error.value)) < 2000


@both
def test_an_overrun_that_ignores_sigterm_is_ended_with_all_it_started(solver, instance, folder, kind):
    with pytest.raises(SolverError, match=r"(?s)overran.*still thinking"):
        run(solver(kind, FAMILY, "timeout = 2"), instance)
    assert ended(folder)


def test_a_child_left_behind_neither_holds_up_the_run_nor_survives_it(solver, instance, folder):
    body = "Path('pids').write_text(str([subprocess.Popen(['sleep', '100']).pid])); return [0, 1, 2]"
    assert run(solver("command", body), instance).value == 8
    assert ended(folder)


@both
def test_end_children_interrupts_runs_on_other_threads(solver, instance, folder, kind):
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(run, solver(kind, FAMILY), instance)
        assert eventually((folder / "pids").exists)
        end_children()
        assert isinstance(future.exception(), KeyboardInterrupt)
    assert ended(folder)
    assert run(solver(kind, "return [0, 1, 2]"), instance).value == 8


@both
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_process_or_file_outlives_ours(solver, folder, tmp_path, kind, number):
    code = """if True:
    import signal, sys, numpy
    from autotune.catalog.lookup import find_card
    from autotune.execution.solver import Budget, Instance, run_solver
    signal.signal(signal.SIGINT, signal.default_int_handler)
    run_solver(find_card(sys.argv[1]), Instance.from_matrix(1 - numpy.eye(3), 2), {}, Budget(time=100), 0)
    """
    (scratch := tmp_path / "scratch").mkdir()
    command = [sys.executable, "-c", code, solver(kind, FAMILY).path]
    with subprocess.Popen(command, env=os.environ | {"TMPDIR": str(scratch)}) as ours:
        assert eventually((folder / "pids").exists) and any(scratch.iterdir())
        ours.send_signal(number)
    assert ended(folder)
    assert eventually(lambda: not any(scratch.iterdir()))
