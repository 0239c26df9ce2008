"""The examples of the guide to tuning, run as they are written."""

import re
import shlex
import tomllib
from pathlib import Path

import pytest
from typer.testing import CliRunner

import autotune
from autotune.cli import app
from autotune.execution.solver import run_solver

GUIDE = (Path(__file__).parents[2] / "docs/guides/tuning.md").read_text()


@pytest.fixture
def follow(lab, monkeypatch):
    """Runs a section's blocks on the made-up solver. Gives what its commands printed, and its variables."""
    monkeypatch.chdir(lab.folder)
    lab.out = lab.folder / "mine"

    def run(title, **names):
        section, printed = GUIDE.partition(f"## {title}\n")[2].partition("\n## ")[0], []
        for language, code in re.findall(r"(?ms)^```(sh|python)\n(.*?)^```", section):
            if language == "python":
                exec(code, names := {"autotune": autotune} | names)
            for line in code.splitlines() * (language == "sh"):
                words = shlex.split(line, comments=True)[1:]
                words += ["--runs", "20"] * (words[0] == "tune" and "--runs" not in words)
                printed.append(CliRunner().invoke(app, words, catch_exceptions=False).stdout)
        return printed, names

    return run


def test_looking_into_a_study(lab, follow):
    best = lab.tune(20).best["fake"]
    (status, exported), names = follow("Looking into a study")
    assert "Incumbent" in status and (lab.out / "status.html").is_file()
    assert tomllib.loads(exported) == best and len(names["runs"]) == 20


def test_ending_the_search_early(lab, follow, monkeypatch):
    monkeypatch.setattr("autotune.tuning.study.history.LEAST_SECONDS", 25)
    lab.truth = lambda solver, params: 1
    lab.files([1, 2])[0].parent.rename("train")
    lab.card("mine", solves='output = "cost"')
    follow("Ending the search early", instances=lab.instances)
    assert 200 < len(autotune.load_study("patient").runs) < 600
    runs = autotune.load_study("mine").runs
    assert (~runs.final).sum() == 30 and runs.final.any()


def test_widening_a_range(lab, follow, caplog):
    lab.truth, space = lambda solver, params: -params["x"], 'x = {{ type = "float", low = 0, high = {} }}'
    lab.files([1, 2])[0].parent.rename("train")
    lab.tune(20, "train", solvers=[lab.card("mine", space.format(1), "", 'output = "cost"')], iterations=None)
    lab.card("mine", space.format(3), "", 'output = "cost"')
    follow("Widening a range, or adding a parameter")
    assert "learns from 20 runs" in caplog.text and autotune.load_study("wider").best["mine"]["x"] > 1


def test_several_costs(follow, monkeypatch):
    monkeypatch.setattr("autotune.execution.spec.run_solver", run_solver)
    front = follow("Several costs")[1]["front"]
    assert front.accuracy.tolist() == pytest.approx((1 - 2 / front["size"]).tolist())
    assert (front.memory == 8 * front["size"]).all() and len(front) >= 5 and front.confirmed.all()
