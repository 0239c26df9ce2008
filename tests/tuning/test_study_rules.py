"""How a study shares out its runs, and which runs it refuses to keep."""

import sqlite3
from collections import Counter
from contextlib import closing
from types import SimpleNamespace

import psutil
import pytest

import autotune
from autotune.problem.generators import generate
from autotune.tuning.stored_study import StoredStudy

COST = 'output = "cost"'


def test_equal_gives_a_hopeless_solver_as_many_runs(lab):
    lab.truth = lambda solver, params: lab.bowl(params) / 4 + 4 * (solver == "poor")
    portfolio = lab.tune(101, solvers=[lab.card("good"), lab.card("poor")], equal=True)
    assert Counter(call[0] for call in lab.calls) == {"good": 50, "poor": 50}
    assert [each.runs for each in StoredStudy(lab.out).summaries()] == [50, 50] and portfolio.runs == 100


def test_the_lead_is_that_of_the_final_race(lab):
    lab.noise = 0
    winner = lab.tune(50, lab.files([2]), solvers=[lab.card(solves=COST)]).best["fake"]
    (summary,) = StoredStudy(lab.out).summaries()
    assert summary.lead.winner == pytest.approx(2 * (10 + lab.bowl(winner)))
    assert summary.lead.defaults == pytest.approx(2 * 14.28)
    assert summary.elites[0].params == winner and summary.lead.won == summary.lead.rounds > 1
    assert summary.elites[0].runs == sum(call[1] == str(sorted(winner.items())) for call in lab.calls)


def test_the_final_race_takes_the_winner_to_every_size(lab, caplog):
    instances = [generate("mdg-b", n, 3, seed=seed) for seed, n in enumerate([10] * 20 + [11, 12])]
    winner = str(sorted(lab.tune(70, instances).best["fake"].items()))
    tried = {call[2] for call in lab.calls if call[1] == winner}
    assert {each.n for each in instances if each.name in tried} == {10, 11, 12} and not caplog.text


def test_instances_that_the_winner_missed_are_named(lab, caplog):
    lab.tune(50, lab.files(range(1, 21)), solvers=[lab.card(solves=COST)])
    assert "The winner of fake never ran on" in caplog.text


def test_instances_can_be_added(lab):
    lab.tune(20, lab.instances[1:2])
    portfolio = lab.tune(50, lab.instances[:2])
    assert [each.name for each in portfolio.instances] == [each.name for each in lab.instances[1::-1]]
    assert len(lab.calls) == 50 and lab.instances[0].name in {call[2] for call in lab.calls[20:]}


@pytest.mark.parametrize("deleted", [False, True])
def test_no_run_is_kept_on_a_file_that_changes_or_goes(lab, deleted):
    (file,), card = lab.files([1]), lab.card(solves=COST)

    def truth(_, params):
        if len(lab.calls) == 15:
            file.unlink() if deleted else file.write_text("9")
            return None if deleted else 0
        return lab.bowl(params)

    lab.truth = truth
    with pytest.raises(
        autotune.InputError, match=r"00.txt: this instance (has changed|can no longer be read)"
    ):
        lab.tune(24, [file], solvers=[card])
    file.write_text("1")
    assert lab.tune(24, [file], solvers=[card]) == lab.tune(
        24, [file], solvers=[card], out=lab.folder / "whole"
    )


def test_a_deterministic_solver_repeats_no_run_and_its_best_wins(lab):
    lab.noise, lab.truth = 0, lambda _, params: abs(params["depth"] - 4)
    space = 'depth = { type = "int", low = 1, high = 5 }'
    card = lab.card(space=space, defaults="depth = 1", solves=f"{COST}\ndeterministic = true")
    assert lab.tune(200, lab.files([1, 2, 3]), solvers=[card]).best["fake"] == {"depth": 4}
    assert len({call[1:3] for call in lab.calls}) == len(lab.calls) <= 15
    assert len({call[2:4] for call in lab.calls}) == 3


@pytest.mark.parametrize(("kind", "mode"), [("ext4", "wal"), ("nfs4", "delete"), ("lustre", "delete")])
def test_no_write_ahead_log_on_a_network_file_system(lab, monkeypatch, kind, mode):
    mounts = [("/", "nfs"), (str(lab.folder), kind), (str(lab.folder / "ou"), "xfs")]
    partitions = [SimpleNamespace(mountpoint=place, fstype=each) for place, each in mounts]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: partitions)
    modes = []

    def truth(*_):
        with closing(sqlite3.connect(lab.out / "study.db")) as db:
            modes.extend(db.execute("PRAGMA journal_mode").fetchone())
        return 0

    lab.truth = truth
    assert lab.tune(2).runs == 2 and modes == [mode, mode]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("starts.txt", 'x  mode depth  # irace\n0.123 "b" 7\n0.456 a NA'),
        ("starts.csv", "x,mode,depth\n0.123,b,7\n0.456,,"),
        ("starts.json", '[{"x": 0.123, "mode": "b", "depth": 7}, {"x": 0.456, "solver": "fake"}]'),
    ],
)
def test_starts_run_at_once_even_in_a_study_under_way(lab, name, text):
    (lab.folder / name).write_text(text)
    lab.tune(7)
    lab.tune(14, start=lab.folder / name)
    starts = {"x": 0.123, "mode": "b", "depth": 7, "rate": 1e-7}, {"x": 0.456, "mode": "a", "rate": 1e-7}
    assert [call[1] for call in lab.calls[8:10]] == [str(sorted(each.items())) for each in starts]


def test_a_start_outside_the_space_is_refused(lab):
    with pytest.raises(autotune.InputError, match="start 2: x is 3"):
        lab.tune(9, start=[{"x": 1}, {"x": 3}])
