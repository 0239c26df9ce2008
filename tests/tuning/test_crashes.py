"""A stray crash decides nothing, a setting that really crashes loses, and an edit mixes no runs."""

import zlib

import numpy as np
import pytest
from typer.testing import CliRunner

import autotune
from autotune.catalog.lookup import find_card
from autotune.cli import app
from autotune.tuning.stored_study import StoredStudy

LEVELS = {"space": 'level = { type = "choice", values = [0, 2, 4] }', "defaults": ""}
X = {"space": 'x = { type = "float", low = 0, high = 1 }', "defaults": "x = 0.1"}


@pytest.mark.parametrize("repeats", [False, True], ids=["at random", "by the seed"])
@pytest.mark.parametrize("seed", range(6))
def test_stray_crashes_leave_the_winner_alone(lab, seed, repeats):
    rng = np.random.default_rng(seed)

    def truth(_, params):
        draw = zlib.crc32(str(lab.calls[-1]).encode()) / 2**32 if repeats else rng.random()
        return None if draw < 0.04 else params["level"]

    lab.truth = truth
    assert lab.tune(100, solvers=[lab.card(**LEVELS)], seed=seed).best["fake"] == {"level": 0}


@pytest.mark.parametrize("rate", [0.4, 1])
def test_the_best_value_loses_if_it_really_crashes(lab, rate):
    rng = np.random.default_rng(0)
    lab.truth = lambda _, params: None if params["level"] == 0 and rng.random() < rate else params["level"]
    card = lab.card(**LEVELS | {"defaults": "level = 4"})
    assert lab.tune(150, solvers=[card]).best["fake"] == {"level": 2}


def test_so_does_one_that_always_crashes_on_one_instance(lab):
    lab.truth = lambda _, params: (
        None if params["level"] == 0 and lab.instance is lab.instances[0] else params["level"]
    )
    assert lab.tune(150, solvers=[lab.card(**LEVELS)]).best["fake"] == {"level": 2}


@pytest.mark.parametrize("seed", range(3))
def test_and_so_does_a_range_that_crashes_often(lab, seed):
    rng = np.random.default_rng(seed)
    lab.truth = lambda _, params: None if params["x"] > 0.7 and rng.random() < 0.4 else -3 * params["x"]
    assert 0.4 < lab.tune(300, solvers=[lab.card(**X)], seed=seed).best["fake"]["x"] <= 0.7


@pytest.fixture
def script(tmp_path):
    def write(body):
        (tmp_path / "run.sh").write_text(f"#!/bin/sh\necho . >> calls.log\n{body}\n")
        (tmp_path / "run.sh").chmod(0o755)

    (tmp_path / "i.dat").write_text("1")
    (tmp_path / "card.toml").write_text(
        f'output = "cost"\ncommand = ["./run.sh", "{{x}}"]\n[space]\n{X["space"]}'
    )
    return write


def tune(folder, runs, **more):
    return autotune.tune(
        folder / "i.dat", solvers=folder / "card.toml", runs=runs, out=folder / "out", progress=False, **more
    )


def test_an_edited_solver_is_refused_and_the_ways_on_are_named(tmp_path, script):
    script("echo 1")
    assert (tune(tmp_path, 4).runs, tune(tmp_path, 6).runs) == (4, 6)  # its log is no edit
    script("echo 50")
    with pytest.raises(autotune.InputError, match=r"edit of run\.sh.*new folder.*--keep-runs"):
        tune(tmp_path, 8)
    assert (tune(tmp_path, 8, keep_runs=True).runs, tune(tmp_path, 9).runs) == (8, 9)


def test_a_solver_that_stopped_the_study_is_fixed_with_no_flag(tmp_path, script):
    script('[ "$(wc -l < calls.log)" -gt 3 ] && exit 1; echo 1')
    with pytest.raises(autotune.InputError, match="all failed"):
        tune(tmp_path, 60)
    script("echo 1")
    tune(tmp_path, 60)
    assert StoredStudy(tmp_path / "out").summaries()[0].failed == 0


def test_parameters_that_no_run_reached_keep_their_defaults(tmp_path):
    """Ten moves never fill a pool, and the best that they can do is to begin greedily."""
    path, out = str(tmp_path / "i.txt"), str(tmp_path / "out")
    CliRunner().invoke(app, ["generate", "mdg-b", "-n", "300", "-m", "40", "--out", path])
    flags = ["--solver", "hybrid", "--iterations", "10", "--runs", "80", "--portfolio", "none"]
    printed = CliRunner().invoke(app, ["tune", path, "--out", out, *flags]).stdout
    best, defaults = autotune.Portfolio.load(out).best["hybrid"], find_card("hybrid").paper
    assert best["start"] != defaults["start"] and "No run got as far as" in printed
    for name in "fresh_rate", "strength", "restart_after":
        assert best[name] == defaults[name] and f"\n  {name} =" not in printed


def test_an_address_is_no_folder(lab, monkeypatch):
    monkeypatch.chdir(lab.folder)
    with pytest.raises(autotune.InputError, match="is an address"):
        lab.tune(5, out="sqlite:///x.db")
    assert not (lab.folder / "sqlite:").exists()
