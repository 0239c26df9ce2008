"""A study that starts from another, whose solver had a narrower range or fewer parameters."""

import shutil

import pytest

import autotune
from autotune.tuning.study import inheritance
from autotune.tuning.study.database import read_history

KINDS = {"max-sum": 'objectives = ["max-sum"]', "cost": 'output = "cost"', "time": 'output = "time"'}


def tune(lab, out, runs, kind="cost", ranges=None, files=(1, 2, 3), **keywords):
    ranges = {"x": 0.5, "y": 1, "z": 1} | (ranges or {})
    space = "\n".join(f'{name} = {{ type = "float", low = 0, high = {x} }}' for name, x in ranges.items())
    lab.truth = lambda solver, p: 2 * (1 - p["x"]) + 6 * (p["y"] - 0.7) ** 2
    data = None if kind == "max-sum" else lab.files(files)[: len(files)]
    keywords |= {"time": 100, "iterations": None} if kind == "time" else {}
    card = lab.card(space=space, defaults="x = 0.1", solves=KINDS[kind])
    return lab.tune(runs, data, solvers=[card], out=lab.folder / out, **keywords)


def inherited(folder):
    return read_history(folder).setup.inherited.get("fake", [])


@pytest.mark.parametrize("kind", KINDS)
def test_the_model_knows_the_earlier_runs_from_its_first_run(lab, kind):
    tune(lab, "old", 80, kind)
    assert tune(lab, "new", 1, kind, {"x": 1, "new": 1}, portfolio=lab.folder / "old").runs == 1
    study = autotune.load_study(lab.folder / "new")
    effect = study.effects("fake").effect("y")
    assert effect.values[effect.scores.argmin()] == pytest.approx(0.7, abs=0.16)
    assert effect.scores[0] - effect.scores.min() > 0.5 and len(study.runs) == 1


def test_it_resumes_as_if_unbroken_when_the_earlier_study_is_gone(lab):
    tune(lab, "old", 40)
    wider = {"ranges": {"x": 1}, "portfolio": lab.folder / "old" / "portfolio.json"}
    whole = tune(lab, "whole", 60, **wider)
    lab.interrupt_at = len(lab.calls) + 35
    with pytest.raises(KeyboardInterrupt):
        tune(lab, "broken", 60, **wider)
    shutil.rmtree(lab.folder / "old")
    assert tune(lab, "broken", 60, ranges={"x": 1}) == whole and whole.best["fake"]["x"] > 0.5


def test_only_runs_that_fit_are_inherited(lab):
    tune(lab, "old", 40)
    old, start = autotune.load_study(lab.folder / "old").runs, {"portfolio": lab.folder / "old"}
    tune(lab, "part", 1, ranges={"y": 0.6, "new": 4}, files=(1, 2), **start)
    fitting = old[(old.y <= 0.6) & (old.instance != "02.txt")]
    assert 0 < len(fitting) < 30
    assert [(run.params, -run.values[-1]) for run in inherited(lab.folder / "part")] == [
        ({"x": run.x, "y": run.y, "z": run.z, "new": 2}, run.cost) for run in fitting.itertuples()
    ]
    tune(lab, "same", 1, **start)
    tune(lab, "longer", 1, ranges={"x": 1}, iterations=20, **start)
    assert inherited(lab.folder / "same") == inherited(lab.folder / "longer") == []


def test_a_long_study_leaves_its_first_and_last_races(lab, monkeypatch):
    monkeypatch.setattr(inheritance, "MAX_INHERITED", 45)
    tune(lab, "old", 80)
    tune(lab, "new", 1, ranges={"x": 1}, portfolio=lab.folder / "old")
    races = [run.race for run in inherited(lab.folder / "new")]
    last = autotune.load_study(lab.folder / "old").runs.race.max()
    assert 30 < len(races) <= 45 and {0, 1, last} <= set(races)
