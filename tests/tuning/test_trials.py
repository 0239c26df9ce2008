"""The study as Optuna sees it."""

import signal
import sqlite3
import time
from contextlib import closing
from datetime import UTC, datetime

import numpy as np
import optuna
import pytest
from optuna.trial import TrialState
from scipy.stats import spearmanr

import autotune
from autotune.errors import Interrupted
from autotune.tuning import tuner
from autotune.tuning.study import trial_writer as storage

DEFAULTS = {"x": 0.1, "rate": 1e-7, "mode": "a"}


def stored(lab, name="fake"):
    lab.out.mkdir(exist_ok=True)
    return optuna.create_study(study_name=name, storage=f"sqlite:///{lab.out}/study.db", load_if_exists=True)


def ran(lab, params):
    return sum(call[1] == str(sorted(params.items())) for call in lab.calls)


class Recording(optuna.samplers.RandomSampler):
    """Suggests only x = 0.5, and notes what it knows whenever it does."""

    def __init__(self):
        super().__init__(0)
        self.known = []

    def sample_independent(self, study, trial, name, distribution):
        if name != "x":
            return super().sample_independent(study, trial, name, distribution)
        self.known.append(len(study.get_trials(False, [TrialState.COMPLETE])))
        return 0.5


def test_each_run_is_in_one_trial_and_the_winner_is_named(lab, monkeypatch):
    monkeypatch.setattr("autotune.tuning.race.trials.MAX_IN_MEMORY", 13)
    lab.tune(50)
    best = lab.tune(90).best["fake"]
    study = stored(lab)

    assert study.user_attrs["winner"] == best != DEFAULTS
    assert (study.trials[0].params, study.trials[0].value) == (DEFAULTS, 0)
    for trial in study.trials:
        same = [each for each in study.trials if each.params == trial.params]
        assert sum(each.user_attrs["runs"] for each in same) == ran(lab, trial.params)
    assert sum(trial.user_attrs["runs"] for trial in study.trials) == 90
    assert {trial.state for trial in study.trials} == {TrialState.COMPLETE}
    truth = [lab.bowl(trial.params) for trial in study.trials]
    assert spearmanr(truth, [trial.value for trial in study.trials]).statistic > 0.8
    optuna.create_study().add_trials(study.trials)  # which validates each


def test_trials_that_a_user_has_run_stay(lab):
    lab.tune(30)
    stored(lab).optimize(lambda trial: trial.suggest_float("x", 0, 1) + 99, n_trials=1)
    lab.tune(60)
    assert sum(trial.value > 99 for trial in stored(lab).trials) == 1
    assert sum(trial.user_attrs.get("runs", 0) for trial in stored(lab).trials) == 60


def test_a_study_that_was_stopped_tells_every_run_once(lab):
    for lab.interrupt_at in (14, 35):
        with pytest.raises(KeyboardInterrupt):
            lab.tune(60)
    lab.tune(60)
    assert sum(trial.user_attrs["runs"] for trial in stored(lab).trials) == 60


def test_ctrl_c_waits_for_a_trial_that_is_being_stored(lab, monkeypatch):
    create, finished = optuna.storages.RDBStorage.create_new_trial, []

    def interrupted_once(*arguments):
        if not finished:
            signal.raise_signal(signal.SIGINT)
        finished.append(create(*arguments))

    monkeypatch.setattr(optuna.storages.RDBStorage, "create_new_trial", interrupted_once)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(Interrupted):
        lab.tune(60)
    signal.signal(signal.SIGINT, before)
    assert len(finished) == len(stored(lab).trials) == len(lab.calls) == 10


def test_times_are_stored_in_utc(lab):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "FAR-9")
        time.tzset()
        lab.tune(5)
    time.tzset()
    with closing(sqlite3.connect(lab.out / "study.db")) as db:
        (text,) = db.execute("SELECT datetime_start FROM trials").fetchone()
    assert abs(datetime.now(UTC) - datetime.fromisoformat(text).replace(tzinfo=UTC)).total_seconds() < 3600


def test_a_users_sampler_proposes_and_is_told_each_race(lab):
    lab.tune(60, sampler=(sampler := Recording()))
    assert {trial.params["x"] for trial in stored(lab).trials} == {0.1, 0.5}
    assert sampler.known[:10] == [0] * 9 + [10] and len(set(sampler.known)) >= 5

    told, sampler = len(stored(lab).trials), Recording()
    lab.tune(100, sampler=sampler)
    assert sampler.known[0] == told


def test_a_seeded_sampler_does_not_repeat_itself_on_resuming(lab):
    lab.tune(30, sampler="random")
    before = {call[1] for call in lab.calls}
    lab.tune(70, sampler="random")
    assert len({call[1] for call in lab.calls[30:]} - before) > 12


@pytest.mark.parametrize("sampler", ["tpe", "optuna.samplers:TPESampler"])
def test_tpe_learns_from_what_it_is_told(lab, sampler):
    lab.tune(300, solvers=[lab.card("a"), lab.card("b")], sampler=sampler)
    for name in "ab":
        levels = [
            lab.bowl(trial.params) for trial in stored(lab, name).trials if trial.user_attrs["runs"] == 1
        ]
        assert np.median(levels[-30:]) < np.median(levels[:10]) / 2


def test_a_grid_that_is_covered_does_not_end_the_study(lab):
    card = lab.card(space='k = { type = "int", low = 1, high = 3 }', defaults="k = 1")
    lab.truth = lambda solver, params: 6 - 2 * params["k"]
    assert lab.tune(40, solvers=[card], sampler=optuna.samplers.GridSampler({"k": [1, 2, 3]})).best == {
        "fake": {"k": 3}
    }


@pytest.mark.parametrize(
    ("sampler", "message"),
    [
        ("tep", "Unknown sampler"),
        ("gone:Sampler", "cannot be made"),
        ("optuna.samplers:GridSampler", "needs no arguments"),
        (optuna.samplers.TPESampler, "such as TPESampler"),
    ],
)
def test_a_bad_sampler_is_refused_before_anything_is_written(lab, sampler, message):
    with pytest.raises(autotune.InputError, match=message):
        lab.tune(5, sampler=sampler)
    assert not lab.out.exists()


@pytest.mark.parametrize(("before", "after"), [(0, 40), (50, 90), (50, 53)])
def test_an_enqueued_trial_runs_in_its_own_place(lab, before, after):
    needle = {"x": 0.123, "rate": 0.5, "mode": "b", "depth": 7}
    lab.truth = lambda solver, params: 0 if params == needle else 5
    if before:
        lab.tune(before)
    study = stored(lab)
    study.enqueue_trial(needle, user_attrs={"note": "mine"})
    study.enqueue_trial({"x": 0.456})
    number = len(study.trials) - 2

    portfolio = lab.tune(after)

    whole, partial = stored(lab).trials[number : number + 2]
    assert (whole.state, whole.params, whole.user_attrs["note"]) == (TrialState.COMPLETE, needle, "mine")
    assert whole.value < -0.5 and ran(lab, needle) >= 1
    assert partial.state == TrialState.COMPLETE and partial.params["x"] == 0.456 and ran(lab, partial.params)
    assert len(lab.calls) == portfolio.runs == after


def test_an_enqueued_trial_that_cannot_run_is_pointed_out(lab, caplog):
    lab.tune(10)
    stored(lab).enqueue_trial({"x": 7})
    stored(lab).enqueue_trial({"x": 0.7})
    lab.tune(10)
    assert [trial.state for trial in stored(lab).trials[-2:]] == [TrialState.FAIL, TrialState.WAITING]
    assert "x is 7. Give a number from 0 to 1" in caplog.text and "Raise --runs" in caplog.text


@pytest.fixture
def writers(monkeypatch):
    """The second processes that are started, as on a machine with several cores."""
    started, start = [], storage.Popen
    monkeypatch.setattr(tuner, "cpu_count", lambda: 2)
    monkeypatch.setattr(tuner, "BACKGROUND_SECONDS", 0)
    monkeypatch.setattr(storage, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1])
    return started


def test_a_second_process_stores_the_same_trials(lab, writers, monkeypatch):
    def trials():
        lab.tune(110)
        return [(trial.params, trial.value, trial.user_attrs) for trial in stored(lab).trials]

    in_background = trials()
    monkeypatch.setattr(tuner, "cpu_count", lambda: 1)
    lab.out = lab.folder / "one core"
    assert trials() == in_background
    assert [writer.returncode for writer in writers] == [0]


@pytest.mark.parametrize("mishap", ["ctrl-c", "killed writer"])
def test_no_trial_is_lost_or_doubled_with_a_second_process(lab, writers, caplog, mishap):
    if mishap == "ctrl-c":
        lab.interrupt_at = 55
        with pytest.raises(KeyboardInterrupt):
            lab.tune(110)
    else:
        lab.truth = lambda solver, params: (len(lab.calls) == 55 and writers[0].kill()) or lab.bowl(params)
        lab.tune(110)
        assert "ended early" in caplog.text
    lab.tune(110)
    assert sum(trial.user_attrs["runs"] for trial in stored(lab).trials) == len(lab.calls) == 110
