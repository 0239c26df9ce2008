"""The study as Optuna sees it."""

import signal
import sqlite3
import time
from contextlib import closing
from datetime import UTC, datetime
from functools import partial

import numpy as np
import optuna
import pytest
from optuna.trial import TrialState
from scipy.stats import spearmanr

import autotune
from autotune.errors import Interrupted
from autotune.tuning.study import trial_writer
from autotune.tuning.study.trial_writer import open_storage, write_trial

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


def test_ctrl_c_while_a_trial_is_being_stored_loses_and_doubles_none(lab, monkeypatch):
    class Interrupting(dict):
        def items(self):
            monkeypatch.setattr(trial_writer, "COLUMNS", dict(self))
            yield next(iter(super().items()))
            raise KeyboardInterrupt

    monkeypatch.setattr(trial_writer, "COLUMNS", Interrupting(trial_writer.COLUMNS))
    with pytest.raises(Interrupted):
        lab.tune(60)
    assert [trial.user_attrs["runs"] for trial in stored(lab).trials] == [1] * len(lab.calls) == [1] * 10


def test_ctrl_c_waits_until_optunas_storage_is_at_rest():
    before, steps = signal.signal(signal.SIGINT, signal.default_int_handler), []
    with pytest.raises(KeyboardInterrupt), trial_writer.uninterrupted():
        signal.raise_signal(signal.SIGINT)
        steps.append("done")
    signal.signal(signal.SIGINT, before)
    assert steps == ["done"]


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


def test_a_trial_is_stored_as_optuna_itself_stores_it(tmp_path):
    def objective(trial):
        trial.set_user_attr("slopes", {"lines": [1.5, "it's"]})
        trial.suggest_categorical("mode", [None, True, "é"])
        values = trial.suggest_float("rate", 1e-9, 1, log=True), trial.suggest_int("depth", 1, 9)
        if trial.number == 1:
            raise optuna.TrialPruned
        return values

    source = optuna.create_study(directions=["minimize", "maximize"])
    source.enqueue_trial({"depth": 3})
    source.optimize(objective, n_trials=4)
    dumps = []
    for name in "ours", "theirs":
        with open_storage(tmp_path / name) as storage, closing(sqlite3.connect(tmp_path / name)) as db:
            ids = [storage.create_new_study(source.directions, each) for each in "ab"]
            for number, trial in enumerate(source.trials):
                store = partial(write_trial, db) if name == "ours" else storage.create_new_trial
                store(ids[number % 2], trial)
            dumps.append(list(db.iterdump()))
    assert dumps[0] == dumps[1] and sum("trial_params" in line for line in dumps[0]) > 12
