"""A folder and a study file of each format's version must keep opening."""

import json
import shutil
import sqlite3
import tarfile
from contextlib import closing
from pathlib import Path

import optuna
import pandas as pd
import pytest

import autotune
from autotune.building.builder import build_portfolio
from autotune.execution import executors
from autotune.execution.solver import run_solver
from autotune.problem.objectives import OBJECTIVES
from autotune.selection.portfolio import open_portfolio
from autotune.tuning.stored_study import StoredStudy
from autotune.tuning.study.database import read_history
from autotune.tuning.study.scenario import read_scenario

FORMATS = Path(__file__).parents[1] / "formats"


@pytest.fixture
def folder(tmp_path):
    shutil.copy(FORMATS / "tuned-1" / "portfolio.json", tmp_path)
    with closing(sqlite3.connect(tmp_path / "study.db")) as db:
        db.executescript((FORMATS / "tuned-1" / "study.sql").read_text())
    return tmp_path


def test_version_1_opens_and_resumes(folder):
    study = StoredStudy(folder)
    assert (study.run_count, study.solvers, study.budgets[0].iterations) == (30, ["tabu"], 40)
    assert [each.n for each in study.test_instances()] == [30]
    assert autotune.tune(FORMATS / "study-1.toml", out=folder, progress=False).best == study.portfolio.best
    assert autotune.tune(FORMATS / "study-1.toml", out=folder, runs=35, progress=False).runs == 35


def test_a_newer_version_is_refused(folder):
    with closing(sqlite3.connect(folder / "study.db")) as db, db:
        db.execute("UPDATE autotune_setup SET format = 99")
    with pytest.raises(autotune.InputError, match="Upgrade"):
        StoredStudy(folder)


@pytest.fixture
def released(tmp_path):
    """Folders that release 0.1.0 wrote: `killed` got SIGKILL after 75 of the 120 runs of `finished`."""
    with tarfile.open(FORMATS / "folders-1.tar.xz") as packed:
        packed.extractall(tmp_path, filter="data")
    return tmp_path


@pytest.fixture
def made(monkeypatch):
    runs = []
    monkeypatch.setattr(
        "autotune.execution.spec.run_solver", lambda *run: runs.append(run) or run_solver(*run)
    )
    return runs


def runs_in(folder):
    with closing(sqlite3.connect(folder / "study.db")) as db:
        return db.execute(
            "SELECT arm, race, configuration, value, capped, error FROM autotune_runs"
        ).fetchall()


def test_reading_a_study_of_version_1_changes_nothing(released):
    before = (released / "finished/study.db").read_bytes()
    assert StoredStudy(released / "finished").run_count == 120
    assert (released / "finished/study.db").read_bytes() == before


@pytest.mark.parametrize(("name", "missing"), [("finished", 0), ("killed", 45)])
def test_a_study_of_version_1_keeps_its_runs_and_makes_only_the_missing(released, made, name, missing):
    folder = released / name
    runs, portfolio = runs_in(folder), open_portfolio(folder)
    resumed = autotune.tune(FORMATS / "two-solvers-1.toml", out=folder, progress=False)
    assert (len(made), resumed.runs, runs_in(folder)[: 120 - missing]) == (missing, 120, runs)
    assert (open_portfolio(folder) == portfolio) == (missing == 0)
    studies = [
        optuna.load_study(study_name=each, storage=f"sqlite:///{folder}/study.db") for each in resumed.best
    ]
    assert sum(trial.user_attrs["runs"] for study in studies for trial in study.trials) == 120
    assert {study.study_name: study.user_attrs["winner"] for study in studies} == resumed.best


def test_a_study_of_version_2_resumes(tmp_path, made):
    with tarfile.open(FORMATS / "folders-2.tar.xz") as packed:
        packed.extractall(tmp_path, filter="data")
    runs = runs_in(folder := tmp_path / "killed")
    assert autotune.tune(FORMATS / "two-solvers-1.toml", out=folder, progress=False).runs == 120
    assert (len(made), runs_in(folder)[:75]) == (45, runs)


def test_a_study_of_version_3_goes_on(tmp_path, made):
    with tarfile.open(FORMATS / "folders-3.tar.xz") as packed:
        packed.extractall(tmp_path, filter="data")
    runs = runs_in(folder := tmp_path / "tuned")
    assert autotune.tune(FORMATS / "study-1.toml", out=folder, runs=35, progress=False).runs == 35
    assert (len(made), runs_in(folder)[:30]) == (5, runs)


def test_a_study_that_named_no_solver_keeps_the_one_that_it_had(released, monkeypatch):
    monkeypatch.setattr(OBJECTIVES["max-min"], "solvers", ("drop-add",))
    resumed = autotune.tune(
        FORMATS / "no-solvers-1.toml", out=released / "no-solvers", runs=20, progress=False
    )
    assert (resumed.runs, list(resumed.best)) == (20, ["threshold"])


def test_a_comparison_of_version_1_resumes_without_a_run(released, made):
    before = pd.read_csv(released / "finished/runs.csv")
    autotune.compare(released / "finished", seeds=2, ablation=1, progress=False)
    pd.testing.assert_frame_equal(pd.read_csv(released / "finished/runs.csv"), before)
    assert not made


def test_a_build_of_version_1_keeps_its_studies_runs(released):
    folder = released / "built"
    before = {name: runs_in(folder / "max-sum" / name) for name in ("tabu", "hybrid")}
    built = build_portfolio(
        [FORMATS / "plan-1.toml"], folder, executors.SerialExecutor(), autotune.Portfolio()
    )
    assert [each.name for each in built.members] == ["tabu", "hybrid", "round 1"]
    assert {name: runs_in(folder / "max-sum" / name) for name in before} == before


@pytest.fixture
def later(tmp_path):
    """`budgets` has format 3, and an arm for each budget. `slopes` has format 4."""
    with tarfile.open(FORMATS / "folders-4.tar.xz") as packed:
        packed.extractall(tmp_path, filter="data")
    return tmp_path


def test_arms_for_each_budget_become_one_with_all_their_runs(later, made):
    def runs():
        with closing(sqlite3.connect(folder / "study.db")) as db:
            return db.execute(
                "SELECT params, seed, value FROM autotune_runs r "
                "JOIN autotune_configurations c ON (c.arm, c.number) = (r.arm, r.configuration) "
                "JOIN autotune_races a ON (a.arm, a.number) = (r.arm, r.race) ORDER BY 1, 2, 3"
            ).fetchall()

    folder, study = later / "budgets", FORMATS / "budgets-1.toml"
    before, stored = runs(), json.loads((folder / "portfolio.json").read_text())["members"]
    portfolio = autotune.tune(study, out=folder, progress=False)
    assert (runs(), made, len(before)) == (before, [], 100)
    assert [each.params for each in portfolio.members] == [each["params"] for each in stored]
    history = read_history(folder)
    budgets = [history.budget(each).iterations for each in history.arms[0].runs["instance"]]
    with closing(sqlite3.connect(folder / "study.db")) as db:
        spent = db.execute(
            "SELECT json_extract(outcome, '$.iterations'), outcome FROM runs ORDER BY rowid"
        ).fetchall()
    assert all(
        count == limit or '"capped"' in text for (count, text), limit in zip(spent, budgets, strict=True)
    )
    assert autotune.tune(study, out=folder, runs=110, progress=False).runs == 110 == 100 + len(made)


def test_a_study_of_version_4_goes_on(later, made):
    folder = later / "slopes"
    assert read_history(folder).arms[0].slopes and StoredStudy(folder).summaries()[0].runs == 100
    resumed = autotune.tune(FORMATS / "budgets-1.toml", out=folder, runs=110, progress=False)
    assert (resumed.runs, len(made)) == (110, 10)


@pytest.mark.parametrize("resumed", [False, True])
def test_a_trait_that_a_release_did_not_measure_is_no_limit(released, resumed):
    """The study's budget is in iterations, so only the time is new to it."""
    folder, study = released / "finished", FORMATS / "two-solvers-1.toml"
    if resumed:
        autotune.tune(study, out=folder, runs=130, progress=False)
    for instance in read_scenario(study, {}, {}).train:
        assert autotune.recommend(instance, portfolio=folder).reason.endswith("was trained on: time.")
