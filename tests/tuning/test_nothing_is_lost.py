import json
import resource
import shutil
import signal
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

import autotune
from autotune.formats.writers import write_mdplib
from autotune.problem.generators import generate
from autotune.selection.portfolio import open_portfolio
from autotune.tuning.stored_study import StoredStudy
from autotune.tuning.study.database import claim

SCRIPT = """#!/bin/sh
echo "$*" >> calls
if [ -f signal ] && [ "$(wc -l < calls)" -eq 45 ]; then kill -"$(cat signal)" $PPID; sleep 20; fi
case $3 in
  crash) kill -SEGV $$ ;;
  nan) echo NaN ;;
  rubbish) echo '<html>' ;;
  twice) echo '{"indices": [1, 1, 1]}' ;;
  hang) trap '' TERM; sleep 60 & echo $$ $! >> pids; wait ;;
  *) test -f "$1" && echo "{\\"indices\\": [0, 1, $(($4 + $2 % 2))]}" ;;
esac
"""
CARD = """
name = "script"
objectives = ["max-sum"]
command = ["./run it.sh", "{instance}", "{seed}", "{mode}", "{item}", "{rate}"]
timeout = %s
[defaults]
mode = "sound"
item = 2
rate = 1e-8
[space]
mode = { type = "choice", values = %s }
item = { type = "int", low = 2, high = 10 }
rate = { type = "float", low = 1e-8, high = 1, log = true }
"""


@pytest.fixture
def home(tmp_path):
    """A relative command and its instances, in a folder that a shell or a URL would mangle."""
    home = tmp_path / "a b; $(x) 'é' %20?#&"
    home.mkdir()
    (home / "run it.sh").write_text(SCRIPT)
    (home / "run it.sh").chmod(0o755)
    (home / "card.toml").write_text(CARD % (30, '["sound"]'))
    (home / "train").mkdir()
    for seed in range(2):
        write_mdplib(generate("mdg-b", 12, 3, seed=seed), home / "train" / f"$i {seed}.txt")
    return home


def tune(home, out, runs=70, **keywords):
    return autotune.tune(
        home / "train",
        solvers=home / "card.toml",
        iterations=9,
        runs=runs,
        out=home / out,
        progress=False,
        **keywords,
    )


def command(cli, home, *more, **options):
    arguments = ["--solver", home / "card.toml", "--iterations", 9, "--runs", 70, "--out", home / "out"]
    return cli("tune", home / "train", *arguments, "--json", *more, **options)


def stored(folder, query):
    with closing(sqlite3.connect(folder / "study.db")) as db:
        return db.execute(query).fetchall()


def test_kill_9_loses_no_finished_run_and_ends_in_the_same_portfolio(cli, home):
    (home / "signal").write_text("KILL")
    assert command(cli, home).returncode == -signal.SIGKILL
    shutil.move(home / "out", home / "moved")

    tune(home, "moved")

    assert len((home / "calls").read_text().splitlines()) == 71
    tune(home, "unbroken")
    assert (home / "moved/portfolio.json").read_text() == (home / "unbroken/portfolio.json").read_text()
    assert stored(home / "moved", "SELECT count(*) FROM trials WHERE state = 'RUNNING'") == [(0,)]


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_leaves_a_usable_portfolio(cli, home, jobs):
    # With two jobs, two calls may be logged before either counts them.
    (home / "run it.sh").write_text(SCRIPT.replace("-eq 45 ]", "-ge 45 ] && mkdir signalled"))
    (home / "signal").write_text("INT")
    done = command(cli, home, "--jobs", jobs, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))

    assert done.returncode == 130 and "Traceback" not in done.stderr
    answer = json.loads(done.stdout)
    assert 40 <= answer["runs"] < 70
    choice = autotune.recommend(n=12, m=3, density=1, portfolio=home / "out", card=home / "card.toml")
    assert choice.params == answer["best"]["script"]
    assert stored(home / "out", "SELECT count(*) FROM autotune_runs WHERE error NOT NULL") == [(0,)]


@pytest.mark.parametrize("stop", [0, 1, 2, 17, 64, 91, 104, 119])
def test_a_study_stopped_anywhere_ends_as_an_unbroken_one(lab, stop):
    cards = [lab.card("a"), lab.card("b")]
    unbroken = lab.tune(120, solvers=cards, out=lab.folder / "unbroken")
    calls, lab.calls, lab.interrupt_at = lab.calls, [], stop
    with pytest.raises(KeyboardInterrupt):
        lab.tune(120, solvers=cards)
    assert open_portfolio(lab.out).runs == stop

    assert lab.tune(120, solvers=cards) == unbroken
    assert lab.calls == calls


def test_more_runs_extend_a_study_and_fewer_change_nothing(lab):
    first = lab.tune(50)
    assert lab.tune(50, lab.instances[::-1]) == lab.tune(10) == first
    assert [lab.tune(runs).runs for runs in (52, 120)] == [52, 120]
    assert len(lab.calls) == len(set(lab.calls)) == 120


def test_a_solver_can_join_a_study(lab):
    lab.tune(30)
    assert set(lab.tune(90, solvers=[lab.card("new"), lab.card()]).best) == {"fake", "new"}
    assert len(set(lab.calls)) == 90


def test_a_moved_project_resumes_and_finds_its_test_instances(home, tmp_path):
    write_mdplib(generate("som", 12, 3), home / "test.txt")
    in_memory = generate("gkd", 9, 4)
    tune(home, "out", 5, test=[home / "test.txt", in_memory])
    moved = Path(shutil.move(home, tmp_path / "elsewhere"))

    assert tune(moved, "out", 9).runs == len((moved / "calls").read_text().splitlines()) == 9
    on_disk, recalled = StoredStudy(moved / "out").test_instances()
    assert (on_disk.n, recalled.name, recalled.value([0, 1, 2, 5])) == (
        12,
        in_memory.name,
        in_memory.value([0, 1, 2, 5]),
    )


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda lab: {"iterations": 11}, "budget was 10 iterations and is now 11"),
        (lambda lab: {"time": 1}, "budget was"),
        (lambda lab: {"seed": 3}, "seed was 0"),
        (lambda lab: {"m": 4}, "has other distances or m"),
        (lambda lab: {"data": lab.instances[1:]}, "is gone"),
        (lambda lab: {"solvers": [lab.card("other")]}, "fake is left out"),
        (lambda lab: {"solvers": [edited(lab.card(), "high = 50", "high = 51")]}, "space of fake .* depth"),
        (lambda lab: {"solvers": [edited(lab.card(), "x = 0.1", "x = 0.2")]}, "defaults of fake .* x"),
        (lambda lab: {"solvers": [edited(lab.card(), "unused", "other")]}, "card of fake"),
    ],
)
def test_a_change_is_named_and_never_mixed(lab, change, named):
    before = lab.tune(4)
    with pytest.raises(autotune.InputError, match=named):
        lab.tune(20, **change(lab))
    assert len(lab.calls) == 4
    assert lab.tune(4) == before


def edited(card, old, new):
    card.write_text(card.read_text().replace(old, new))
    return card


def test_a_second_tune_on_the_folder_is_refused(lab):
    with claim(lab.out), pytest.raises(autotune.InputError, match="another `autotune tune` is running"):
        lab.tune(5)
    assert lab.tune(5).runs == 5


def test_a_file_that_is_no_study_is_left_alone(lab):
    lab.out.mkdir()
    (lab.out / "study.db").write_text("notes " * 99)
    with pytest.raises(autotune.InputError, match="damaged, or not a file of autotune"):
        lab.tune(5)
    assert (lab.out / "study.db").read_text() == "notes " * 99


def test_a_full_disk_gives_a_clear_error_and_damages_nothing(cli, home):
    def fill():
        resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, 400_000))

    done = command(cli, home, preexec_fn=fill)

    assert done.returncode == 2 and "Traceback" not in done.stderr
    assert "free space" in done.stderr.splitlines()[-1]
    assert stored(home / "out", "PRAGMA integrity_check") == [("ok",)]
    assert 0 < len(stored(home / "out", "SELECT * FROM autotune_runs")) < 70
    assert tune(home, "out") == tune(home, "unbroken")


def test_every_kind_of_failure_is_recorded_and_never_wins(home):
    (home / "card.toml").write_text(CARD % (1, '["sound", "crash", "nan", "rubbish", "twice", "hang"]'))
    portfolio = tune(home, "out", 12, jobs=2)

    assert portfolio.best["script"]["mode"] == "sound"
    query = "SELECT params, error FROM autotune_runs JOIN autotune_configurations ON configuration = number"
    failed = {
        (json.loads(params)["mode"], error is not None) for params, error in stored(home / "out", query)
    }
    assert failed == {
        (mode, mode != "sound") for mode in ("sound", "crash", "nan", "rubbish", "twice", "hang")
    }
    for pid in (home / "pids").read_text().split():
        status = Path(f"/proc/{pid}/stat")
        assert not status.exists() or status.read_text().split()[2] == "Z"


def test_a_portfolio_without_its_study_is_not_replaced(lab):
    before = lab.tune(5)
    (lab.out / "study.db").unlink()
    with pytest.raises(autotune.InputError, match="would replace it"):
        lab.tune(9)
    assert open_portfolio(lab.out) == before


def test_ctrl_c_leaves_no_module_half_loaded(lab, monkeypatch):
    searches = []

    def find_spec(name, *_):
        if name == "autotune.selection.fit":
            searches.append(name)
            if len(searches) == 1:
                signal.raise_signal(signal.SIGINT)

    monkeypatch.delitem(sys.modules, "autotune.selection.fit", raising=False)
    monkeypatch.setattr(sys, "meta_path", [SimpleNamespace(find_spec=find_spec), *sys.meta_path])
    monkeypatch.setattr(autotune.selection, "fit", None, raising=False)  # so that it is put back too
    with pytest.raises(KeyboardInterrupt):
        lab.tune(100, solvers=[lab.card("a"), lab.card("b")])
    assert len(searches) == 1 and open_portfolio(lab.out).runs == len(lab.calls) < 100
