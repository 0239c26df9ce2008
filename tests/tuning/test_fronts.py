"""Several costs, on a made-up solver whose front is y = 0.3: there error = (1 - x)² and memory = 100 x."""

import json
import zlib

import numpy as np
import optuna
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from typer.testing import CliRunner

import autotune
from autotune.algorithms.run.budget import Budget
from autotune.catalog.card import read_card
from autotune.cli import app
from autotune.errors import Interrupted, SolverError
from autotune.execution.external.answers import Answer, check_answer
from autotune.execution.instances import OpaqueInstance
from autotune.execution.solver import run_solver
from autotune.tuning.model.front import Hypervolume, non_dominated

UNIT = {"type": "float", "low": 0, "high": 1}
SCALES = [1, 2, 6]  # of the instances, whose mean is 3


def true_costs(params):
    return {"error": (1 - params["x"]) ** 2 + 3 * (params["y"] - 0.3) ** 2, "memory": 100 * params["x"]}


class Made:
    def __init__(self, out):
        self.out, self.calls, self.noise, self.costs = (
            out,
            [],
            0.01,
            lambda solver, params: true_costs(params),
        )

    def run_solver(self, card, instance, params, budget, seed, options=None):
        if (costs := self.costs(card.name, params)) is None:
            raise SolverError("out of cheese")
        self.calls.append(call := (card.name, str(params), instance.name, seed))
        rng, scale = np.random.default_rng(zlib.crc32(str(call).encode())), int(instance.name)
        costs = {name: scale * cost * (1 + self.noise * rng.normal()) for name, cost in costs.items()}
        return check_answer(card, instance, Answer(costs), 0.5, budget)

    def tune(
        self, runs, names=("mine",), costs=("error", "memory"), deterministic=False, data=SCALES, **more
    ):
        card = {"space": {"x": UNIT, "y": UNIT}, "defaults": {"y": 0.9}, "deterministic": deterministic}
        solvers = [autotune.Solver(lambda *_, **__: 0, name, costs=costs, **card) for name in names]
        autotune.tune(
            data, solvers=solvers, iterations=1, runs=runs, out=self.out, **{"progress": False} | more
        )
        return autotune.load_study(self.out)


@pytest.fixture
def made(tmp_path, monkeypatch):
    made = Made(tmp_path / "out")
    monkeypatch.setattr("autotune.execution.spec.run_solver", made.run_solver)
    return made


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def volume(costs, reference):
    first, second = np.minimum(sorted(map(tuple, costs)), reference).T
    return np.diff(first, append=reference[0]) @ (reference[1] - np.minimum.accumulate(second))


def share_of_the_true_front(front):
    found, best = front.to_dict("records"), [{"x": x, "y": 0.3} for x in np.linspace(0, 1, 999)]
    return np.divide(*(volume([true_costs(x).values() for x in each], (1.1, 110)) for each in (found, best)))


def test_the_front_is_the_true_one_and_has_the_means_of_fresh_runs(made):
    study = made.tune(200)
    front, runs = study.front, study.runs
    assert share_of_the_true_front(front) > 0.94 and front.confirmed.all() and len(runs) == 200
    assert not {*runs.seed[runs.final]} & {*runs.seed[~runs.final]}
    fresh = runs[runs.final].groupby(["configuration", "instance"])[["error", "memory"]].mean()
    means = fresh.groupby("configuration").mean()
    beaten = [((means <= row).all(axis=1) & (means < row).any(axis=1)).any() for _, row in means.iterrows()]
    assert set(front.configuration) == set(means.index[~np.array(beaten)]) and any(beaten)
    assert front[["error", "memory"]].to_numpy() == pytest.approx(means.loc[front.configuration].to_numpy())
    assert front.memory.tolist() == pytest.approx((300 * front.x).tolist(), rel=0.05)
    assert front[front.compromise][["x", "y"]].to_dict("records") == [study.best["mine"]]
    assert 0.2 < study.best["mine"]["x"] < 0.7


def test_a_maximised_cost_keeps_its_sign_everywhere(made):
    made.costs = lambda _, params: {
        "accuracy": 5 - (true := true_costs(params))["error"],
        "time": true["memory"],
    }
    made.noise = 0
    study = made.tune(150, costs={"accuracy": "maximize", "time": "minimize"})
    assert share_of_the_true_front(study.front) > 0.92 and study.front.accuracy.is_monotonic_decreasing
    assert study.runs.accuracy.min() > 0 and 14.5 < study.front.accuracy.max() <= 15
    stored = optuna.load_study(study_name="mine", storage=f"sqlite:///{made.out}/study.db")
    assert [each.name for each in stored.directions] == ["MAXIMIZE", "MINIMIZE"]
    assert all(trial.values[0] > 0 for trial in stored.best_trials)
    assert sum(trial.user_attrs["runs"] for trial in stored.trials) == 150


def test_one_cost_may_be_maximised(made):
    made.costs = lambda _, params: {"profit": 9 - true_costs(params)["error"]}
    study = made.tune(80, costs={"profit": "maximise"})
    lead = study.status("mine").lead
    assert study.best["mine"]["x"] > 0.7 and lead.measure == "mean profit" and lead.winner > lead.defaults > 0
    with pytest.raises(autotune.InputError, match="one cost has no front"):
        assert study.front


@pytest.mark.parametrize("stop", [45, 100])
def test_an_interrupted_study_has_a_front_and_resumes_to_the_same_end(made, tmp_path, stop):
    whole, made.calls, made.out = made.tune(120), [], tmp_path / "broken"

    def interrupting(_, params):
        if len(made.calls) == stop:
            made.costs = lambda _, params: true_costs(params)
            raise KeyboardInterrupt
        return true_costs(params)

    made.costs = interrupting
    with pytest.raises(Interrupted):
        made.tune(120)
    early = autotune.load_study(made.out).front
    assert set(early.confirmed) == {stop == 100} and share_of_the_true_front(early) > 0.8
    assert stop == 100 or abs(early.memory - 300 * early.x).median() < 30
    assert made.tune(120).front.equals(whole.front) and len(made.calls) == 120
    assert made.tune(160).front.confirmed.all()
    with pytest.raises(autotune.InputError, match="it had error, memory and now has memory, error"):
        made.tune(200, costs=["memory", "error"])


@pytest.mark.parametrize("data", [[3], SCALES])
def test_a_deterministic_solver_repeats_no_run_and_has_exact_costs(made, data):
    made.noise = 0
    front = made.tune(120, deterministic=True, data=data).front
    assert len(set(made.calls)) == len(made.calls) and share_of_the_true_front(front) > 0.9
    assert front.confirmed.all() and front.memory.tolist() == pytest.approx((300 * front.x).tolist())


def test_two_solvers_share_a_front_and_crashing_settings_stay_off_it(made):
    def costs(solver, params):
        fails = params["x"] > 0.6 if solver == "small" else params["x"] < 0.4
        return None if fails else true_costs(params)

    made.costs = costs
    front = made.tune(240, names=["small", "large"]).front
    assert front.x[front.solver == "small"].max() <= 0.6 and front.x[front.solver == "large"].min() >= 0.4
    assert share_of_the_true_front(front) > 0.9 and front.confirmed.all() and front.compromise.sum() == 1


@pytest.mark.parametrize(
    "keywords",
    [
        {"runs": 3},
        {"runs": 60, "sampler": "optuna.samplers:NSGAIISampler", "progress": True},
        {"runs": None, "total_time": 30},
    ],
    ids=str,
)
def test_any_budget_and_sampler_give_a_front(made, keywords):
    study = made.tune(**keywords)
    assert study.front.compromise.sum() == 1 and set(study.front.confirmed) == {study.run_count > 3}


def test_patience_ends_a_search_whose_front_has_stopped_growing(made):
    study = made.tune(2000, patience=40)
    assert (
        study.run_count < 400 and study.front.confirmed.all() and share_of_the_true_front(study.front) > 0.9
    )


def test_a_command_is_tuned_and_its_front_is_printed_and_exported(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "run.sh").write_text("echo log; echo $((100 / $1 + $2 * $2)) $1")
    (tmp_path / "a.txt").touch()
    (tmp_path / "card.toml").write_text(
        'costs = ["error", "memory"]\ncommand = ["sh", "run.sh", "{size}", "{skew}"]\n[space]\n'
        'size = { type = "int", low = 1, high = 4 }\nskew = { type = "int", low = -1, high = 2 }'
    )
    tune = "tune", "a.txt", "--solver", "card.toml", "--runs", 70, "--out", "out"
    printed, front = invoke(*tune).stdout, json.loads(invoke(*tune, "--json").stdout)["front"]
    assert [(*each["params"].values(), *each["costs"].values()) for each in front] == [
        (size, 0, 100 // size, size) for size in (4, 3, 2, 1)
    ]
    assert "The front of error, memory has 4 points" in printed and "size = 4, skew = 0" in printed
    assert invoke("export", "out").stdout == "2 0\n"
    assert invoke("export", "out", "--configuration", front[0]["configuration"]).stdout == "4 0\n"
    monkeypatch.setattr("autotune.report.status.page", lambda *_: "")
    status = json.loads(invoke("status", "out", "--json").stdout)
    assert status["front"] == front and [each["cost"] for each in status["solvers"]] == ["error", "memory"]
    assert status["solvers"][1]["importance"]["size"] > 0.95
    for arguments, message in [
        (["export", "out", "--configuration", 99], "no configuration 99"),
        (["compare", "out", "a.txt", "--card", "card.toml"], "several costs"),
    ]:
        with pytest.raises(autotune.InputError, match=message):
            invoke(*arguments)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ('{"gain": 2, "time": 70, "note": "x"}', [-2, 70]),
        ("2 70", [-2, 70]),
        ('{"gain": 2}', [-2, pytest.approx(2.5, abs=2.5)]),
        ('{"time": 70}', 'no cost "gain"'),
        ('{"gain": NaN}', 'for "gain" nan'),
        ("-inf 70", "rejects its configuration"),
        ("2", "JSON with the keys gain, time"),
        ("2 70 1", "JSON with the keys gain, time"),
    ],
)
def test_a_commands_answer(tmp_path, line, expected):
    (tmp_path / "line").write_text(line)
    (path := tmp_path / "card.toml").write_text(
        'costs = { gain = "maximize", time = "minimize" }\ncommand = ["cat", "{instance}"]'
    )
    arguments = read_card(path), OpaqueInstance(tmp_path / "line"), {}, Budget(iterations=1), 0
    if isinstance(expected, list):
        assert run_solver(*arguments).costs == expected
        return
    with pytest.raises(SolverError, match=expected):
        run_solver(*arguments)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"costs": "error"}, "a list, such as"),
        ({"costs": ["a", "a"]}, "distinct names"),
        ({"costs": []}, "distinct names"),
        ({"costs": ["a", "seed"]}, "another name"),
        ({"costs": {"a": "up"}}, '"minimize" or "maximize"'),
        ({"costs": ["a", "b"], "output": "time"}, 'name a cost "time"'),
        ({"costs": ["a", "b"], "score": "rank"}, "by their means"),
    ],
)
def test_bad_costs_are_refused(keywords, message):
    with pytest.raises(autotune.InputError, match=message):
        autotune.Solver(lambda *_, **__: 0, space={"x": UNIT}, **keywords)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(arrays(int, st.tuples(st.integers(1, 12), st.integers(2, 4)), elements=st.integers(0, 4)))
def test_the_non_dominated_rows_by_brute_force(costs):
    rows = {tuple(a) for a in costs if not any((b <= a).all() and (b < a).any() for b in costs)}
    assert [tuple(each) for each in costs[non_dominated(costs)]] == sorted(rows)


def test_the_rays_measure_the_hypervolume():
    costs = np.random.default_rng(0).random((30, 2)) * [1, 500]
    measure, reference = Hypervolume(costs), costs.max(axis=0) + 0.2 * np.ptp(costs, axis=0)
    few, many = (measure.reach(each).max(axis=0).mean() for each in (costs[:2], costs))
    assert few / many == pytest.approx(volume(costs[:2], reference) / volume(costs, reference), rel=0.05)
