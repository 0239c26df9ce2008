"""Looking into a study, ending it early, and taking its winner away."""

import json
import shlex
import tomllib

import numpy as np
import pytest
from typer.testing import CliRunner

import autotune
from autotune.cli import app
from autotune.problem.generators import generate

UNIT = '{ type = "float", low = 0, high = 1 }'
THREE = "\n".join(f"{name} = {UNIT}" for name in ("edge", "inner", "idle"))
COST = 'output = "cost"'


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def tune_three(lab, runs, **keywords):
    lab.truth = lambda solver, p: 3 * (1 - p["edge"]) + 12 * (p["inner"] - 0.6) ** 2
    card = lab.card(space=THREE, defaults="edge = 0.2\ninner = 0.1", solves=COST)
    return lab.tune(runs, lab.files([1, 2, 3]), solvers=[card], **keywords)


def test_status_tells_what_matters_and_what_wants_a_wider_range(lab):
    portfolio = tune_three(lab, 200)
    stored = (lab.out / "study.db").read_bytes()
    found = json.loads(invoke("status", lab.out, "--json").stdout)
    (solver,) = found["solvers"]
    assert (found["runs"], found["ended"], len(lab.calls)) == (200, True, 200)
    assert (lab.out / "study.db").read_bytes() == stored
    assert (solver["solver"], solver["incumbent"]) == ("fake", portfolio.best["fake"])
    assert solver["at_limit"] == ["edge"] and solver["levelled_off"] is True
    assert solver["importance"]["idle"] < 0.05 and sum(solver["importance"].values()) == pytest.approx(1)
    assert solver["progress"][0] == [0, 0] and solver["progress"][-1][1] > 1
    final = autotune.load_study(lab.out).runs.query("final")
    pairs = final[final.edge == solver["incumbent"]["edge"]].query("inner == @solver['incumbent']['inner']")
    defaults = final[(final.configuration == 0) & final.race.isin(pairs.race)]
    assert (solver["lead"]["winner"], solver["lead"]["defaults"]) == pytest.approx(
        (pairs.cost.mean(), defaults.cost.mean())
    )


def test_noise_has_no_limit_and_no_lead(lab):
    lab.truth = lambda solver, params: 1.0
    lab.tune(100)
    status = autotune.load_study(lab.out).status("fake")
    assert (status.signal, status.at_limit, status.defaults, status.lead) == (False, [], True, None)


def test_a_running_study_is_read_from_its_folder_as_the_callback_sees_it(lab):
    seen = []
    tune_three(lab, 70, callback=lambda study: seen.append((study, autotune.load_study(lab.out))))
    assert [study.runs.race.nunique() for study, _ in seen] == [1, 2, 3, 4, 5, 6]
    for given, read in seen[::2]:
        assert not (given.ended or read.ended)
        assert given.runs.equals(read.runs) and given.status("fake") == read.status("fake")
    status = seen[-1][1].status("fake")
    assert not status.lead.final and status.lead.winner < status.lead.defaults and status.confidence > 0.9


def test_a_study_has_not_ended_just_because_it_has_saved_a_portfolio(lab):
    def truth(solver, params):
        if len(lab.calls) == 26:
            study = autotune.load_study(lab.out)
            seen.append((study.run_count, study.portfolio.runs, study.ended))
        return 1.0

    lab.truth, seen = truth, []
    lab.tune(30)
    assert seen == [(25, 25, False)] and autotune.load_study(lab.out).ended


def test_the_progress_bar_shows_the_lead(lab, capsys):
    tune_three(lab, 60, progress=True)
    share = float(capsys.readouterr().err.rpartition("lead=")[2].partition("%")[0])
    assert 25 < share < 40  # the defaults cost 15.4, and the best settings 10


def test_it_shows_no_lead_that_rests_on_a_few_of_many_instances(lab, capsys):
    lab.truth = lambda solver, p: 1 + 12 * p["edge"] ** 2
    instances = [generate("mdg-b", 10, 3, seed=k) for k in range(30)]
    lab.tune(30, instances, solvers=[lab.card(space=THREE, defaults="")], progress=True)
    assert "% likely" in capsys.readouterr().err.rpartition("lead=")[2]


def test_runs_have_the_settings_that_the_solver_got(lab):
    instances = [generate("mdg-b", n, 3, seed=n) for n in (10, 20, 40, 80, 160, 320)]
    lab.truth = lambda solver, p: 12 * (p["edge"] - np.log(lab.instance.n / 8) / 4) ** 2
    lab.tune(200, instances, solvers=[lab.card(space=THREE, defaults="")])
    study = autotune.load_study(lab.out)
    runs, names = study.runs, ["edge", "idle", "inner"]
    assert runs.groupby("configuration").edge.nunique().max() > 1
    rows = runs.to_dict("records")
    listed = [(x["solver"], str([(k, x[k]) for k in names]), x["instance"], x["seed"], None) for x in rows]
    assert listed == lab.calls
    assert "edge would vary" in invoke("export", lab.out).stderr


def test_runs_keep_failures_inactive_parameters_and_clashing_names_apart(lab):
    space = f'seed = {UNIT}\ndepth = {{ type = "int", low = 1, high = 5, when = "seed > 0.5" }}'
    lab.truth, lab.noise = lambda solver, p: None if p["seed"] < 0.2 else p["seed"], 0
    lab.tune(30, lab.files([2]), solvers=[lab.card(space=space, defaults="", solves=COST)])
    runs = autotune.load_study(lab.out).runs
    failed = runs.params_seed < 0.2
    assert failed.any() and list(runs.status) == ["failed" if each else "ok" for each in failed]
    assert np.allclose(runs.cost, (20 + 2 * runs.params_seed).mask(failed), equal_nan=True)
    assert list(runs.depth.isna()) == list(runs.params_seed <= 0.5) and runs.seed.min() >= 1


def test_a_callback_ends_the_search_and_the_final_race_follows(lab):
    def enough(study):
        return len(study.runs) >= 100

    runs = tune_three(lab, 1000, callback=enough).runs
    assert 124 <= runs < 134
    assert list(autotune.load_study(lab.out).runs.final) == [False] * (runs - 24) + [True] * 24
    assert tune_three(lab, 1000, callback=enough).runs == runs
    assert tune_three(lab, 200, callback=lambda study: "no verdict").runs == 200 == len(lab.calls)


def test_patience_ends_a_search_that_has_found_the_best(lab):
    portfolio = tune_three(lab, 2000, patience=60)
    assert 80 < portfolio.runs < 300 and lab.truth("fake", portfolio.best["fake"]) < 0.3
    assert autotune.load_study(lab.out).runs.final.sum() >= 20
    assert tune_three(lab, 2000, patience=60) == portfolio and len(lab.calls) == portfolio.runs


@pytest.mark.parametrize("keywords", [{"patience": 0}, {"callback": "stop"}])
def test_bad_stopping_rules_are_refused(lab, keywords):
    with pytest.raises(autotune.InputError, match=next(iter(keywords))):
        lab.tune(10, **keywords)


RUNNER = """#!/bin/sh
printf '%s\\n' "$@" | tr '\\n' '|' >> "$(dirname "$0")/calls"; echo >> "$(dirname "$0")/calls"; echo 1
"""
CARD = """
output = "cost"
command = ["./run", "{instance}", "-q", "-t", "{heat}", "--seed", "{seed}", "--name={name}", "-d{depth}"]
[space]
heat = { type = "float", low = 0, high = 1 }
name = { type = "choice", values = ["a b", "c"] }
depth = { type = "int", low = 1, high = 9, when = { name = "c" } }
"""


@pytest.fixture
def runner(tmp_path):
    (tmp_path / "run").write_text(RUNNER)
    (tmp_path / "run").chmod(0o755)
    (tmp_path / "a.txt").write_text("1")
    return tmp_path


def test_export_gives_a_commands_own_switches_or_json_or_toml(runner):
    (card := runner / "mine.toml").write_text(CARD)
    best = autotune.tune(runner / "a.txt", solvers=card, runs=1, out=runner / "out", progress=False).best
    assert invoke("export", runner / "out").stdout == "-t 0.5 '--name=a b'\n"
    assert json.loads(invoke("export", runner / "out", "--as", "json").stdout) == best["mine"]
    assert tomllib.loads(invoke("export", runner / "out", "--as", "toml").stdout) == best["mine"]
    for flags, message in (["--as", "yaml"], "json, switches, toml"), (["--solver", "mime"], 'mean "mine"'):
        with pytest.raises(autotune.InputError, match=message):
            invoke("export", runner / "out", *flags)


def test_export_gives_what_an_irace_runner_got(runner):
    (runner / "parameters.txt").write_text(
        'b "--b=" r (0, 1) | a == "x"\na "--a " c (x, y)\nf "" c ("-u -v")'
    )
    (runner / "instances.txt").write_text("a.txt\n")
    scenario = 'targetRunner = "./run"\ntrainInstancesDir = "."\ntrainInstancesFile = "instances.txt"'
    (runner / "scenario.txt").write_text(scenario)
    autotune.tune(irace=runner / "scenario.txt", runs=1, out=runner / "out", progress=False)
    passed = (runner / "calls").read_text().split("|")[4:-1]
    assert shlex.split(invoke("export", runner / "out").stdout) == passed and len(passed) == 5


def test_export_takes_the_best_of_several_solvers(lab):
    lab.truth = lambda solver, params: 3.0 * (solver == "poor")
    lab.tune(60, solvers=[lab.card("poor"), lab.card("good", space=f"y = {UNIT}", defaults="")])
    done = invoke("export", lab.out)
    assert done.stdout.startswith("--y=") and "These are of good" in done.stderr


def test_a_cost_study_is_in_range_and_has_no_paper(lab):
    portfolio = tune_three(lab, 10)
    choice = autotune.recommend(portfolio=portfolio)
    assert (choice.params, choice.in_range) == (portfolio.best["fake"], True)
    for command in ["status", lab.out], ["recommend", "--portfolio", lab.out]:
        assert "paper" not in invoke(*command).stdout.replace(str(lab.out), "")
