"""The small scenarios of `shared/faults`, each with its known result."""

import re
import shutil
from pathlib import Path

import pytest

import autotune


@pytest.fixture
def tuned(shared, tmp_path, monkeypatch):
    def tune(name, **keywords):
        monkeypatch.chdir(shutil.copytree(shared / "faults" / name, tmp_path / "copy"))
        given = {"data": "inst", "solvers": "card.toml"} if "runs" in keywords else {"irace": "scenario.txt"}
        (best,) = autotune.tune(out="out", progress=False, **given, **keywords).best.values()
        return best

    return tune


def logged():
    return Path("args.log").read_text().splitlines()


def test_one_crash_of_the_default(tuned):
    assert tuned("one-crash", runs=100) == {"algo": "good"}


def test_the_cost_comes_first_though_the_time_has_its_own_line(tuned):
    assert tuned("cost-time-on-two-lines")["effort"] > 0.7


@pytest.mark.parametrize("name", ["irace-cost-above-bound", "irace-penalty-without-capping"])
def test_costs_above_the_bound_are_still_told_apart(tuned, name):
    assert abs(tuned(name)["x"] - 90) <= 3


def test_a_runners_own_penalty_counts(tuned):
    assert "safe" in tuned("irace-own-penalty", total_time=400).values()


def test_a_quoted_placeholder_names_a_file(tuned):
    assert abs(tuned("quoted-placeholder")["x"] - 0.8) < 0.1
    assert len(logged()) == 30 and all(Path(line).is_file() for line in logged())


def test_the_options_of_irace_3(tuned):
    tuned("irace3-options")
    calls = [dict(re.findall(r"(\w+)[= ]([\d.]+)", line)) for line in logged()]
    assert len(calls) == 30 and all(float(each["low"]) < float(each["high"]) for each in calls)
    assert all(len(each["share"].partition(".")[2]) <= 2 for each in calls)


def test_a_pcs_space(tuned):
    tuned("pcs-space", runs=30)
    assert logged()[0] == "--restart=luby --unit=64 --decay=0.9"
    assert {("none" in line, "--unit" in line) for line in logged()} == {(True, False), (False, True)}
