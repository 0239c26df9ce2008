import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import autotune
from autotune.algorithms.run.options import NO_OPTIONS
from autotune.building.builder import build_portfolio
from autotune.building.mixtures import KINDS, draw_case
from autotune.building.plan import InstanceSet, Listed, read_plan
from autotune.building.problems import Problem
from autotune.catalog.lookup import find_card
from autotune.execution import spec
from autotune.execution.executors import SerialExecutor
from autotune.execution.store import open_store
from autotune.selection.candidate import Candidate
from autotune.tuning.study.database import read_history

FORMATS = Path(__file__).parents[1] / "formats"
PLAN = FORMATS / "plan-3.toml"


def build(folder, plan=PLAN, start=None):
    return build_portfolio([plan], folder, SerialExecutor(), start or autotune.Portfolio())


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    return folder, build(folder)


def test_each_candidate_is_the_winner_of_its_study(built):
    folder, portfolio = built
    assert [each.study for each in portfolio.members] == ["max-sum/swaps", "max-sum/walk", "max-sum/mamdp"]
    for each in portfolio.members:
        (winner,) = autotune.Portfolio.load(folder / each.study).members
        assert (each.params, each.slopes, each.runs) == (winner.params, winner.slopes, winner.runs)
    assert portfolio == autotune.Portfolio.load(folder) and portfolio.selectors[0].candidates == (0, 1)


def test_a_candidate_runs_and_is_chosen_within_its_limits_only(built):
    _, portfolio = built
    ran = {k for scores in portfolio.members[1].scores for k in scores.instances}
    assert ran == {k for k, each in enumerate(portfolio.instances) if each.m <= 40 and not each.quotas}
    assert autotune.recommend(n=300, m=90, density=1, portfolio=portfolio).solver == "hybrid"


def test_a_typed_start_races_with_its_slopes(built):
    history = read_history(built[0] / "max-sum" / "swaps")
    arm, rows = history.arms[0], history.rows
    expected = [max(1, round(4 * (row["m"] / 150) ** 0.5)) for row in rows]
    assert [arm.settings(1, row)["tenure"] for row in rows] == expected and arm.instances_of(1)


def test_it_resumes_without_a_run(built, monkeypatch):
    monkeypatch.setattr(spec, "run_solver", None)
    assert build(built[0]) == built[1]


def test_what_no_plan_builds_is_kept(built, tmp_path):
    shipped, folder = autotune.Portfolio.load("shipped"), shutil.copytree(built[0], tmp_path / "copy")
    merged = build(folder, start=shipped)
    asked = {"n": 900, "m": 90, "density": 1}
    for kept in {"objective": "max-min"}, {"solver": "brkga"}:
        assert autotune.recommend(**asked, **kept, portfolio=merged) == autotune.recommend(**asked, **kept)
    assert "max-sum/swaps" in autotune.recommend(**asked, portfolio=merged).reason
    assert autotune.Portfolio.load(folder) == merged


def test_a_plan_for_rules_runs_as_studies_from_the_rules_so_far(tmp_path):
    (tmp_path / "max-sum-rules").mkdir()
    shutil.copy(FORMATS / "training-1.json", tmp_path / "max-sum-rules" / "training.json")
    portfolio = build(tmp_path, FORMATS / "plan-2.toml")
    assert [each.name for each in portfolio.members] == ["swaps", "fixed"]
    slopes = read_history(tmp_path / "max-sum" / "swaps").arms[0].slopes
    assert any(each.varying.keys() == {"tenure", "fresh_rate"} for each in slopes.values())


@pytest.mark.parametrize(("n", "m", "time", "easy"), [(80, 12, 0.4, True), (2000, 200, 0.002, False)])
def test_an_instance_is_easy_if_good_runs_agree(n, m, time, easy, tmp_path):
    listed = InstanceSet((time, time), listed=(Listed("mdg-b", n, m),))
    problem = replace(Problem.draw(listed, "max-sum", 0, 0), options=NO_OPTIONS)
    tabu = Candidate("tabu", "max-sum", "paper", find_card("tabu").paper)
    with open_store(tmp_path, keeps_subsets=False) as store:
        assert problem.is_easy(tabu, store, SerialExecutor()) == easy


@pytest.mark.parametrize("kind", KINDS)
def test_a_draw_repeats(kind):
    first, second = (
        draw_case("max-sum", {kind: 1}, (60, 120), (0.1, 0.2), None, 3).instance for _ in range(2)
    )
    assert first.fingerprint == second.fingerprint and 0.09 < first.m / first.n < 0.21


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('solver = "tabu"', 'solver = "tabo"', 'Did you mean "tabu"'),
        ('solver = "tabu"', 'solver = "threshold"', "does not solve"),
        ('set = "listed"', 'set = "lists"', 'no set "lists"'),
        ('name = "walk"', 'name = "../walk"', "a name of letters"),
        ('name = "walk"', 'name = "swaps"', "Two studies"),
        ("graph = 1", "graf = 1", 'Did you mean "graph"'),
        ("n = [100, 300]", "n = [300, 100]", "lower end first"),
        ("m = [0, 40]", "k = [0, 40]", 'unknown key "k"'),
        ("tenure = { m", "tenure = { size", 'unknown key "size"'),
        ("population = 3", "population = 300", "population is 300"),
        ("mixed = 6", "", "several studies compete"),
        ("format = 3", "format = 9", "Upgrade"),
    ],
)
def test_a_faulty_plan_is_refused_before_any_run(tmp_path, old, new, message):
    (plan := tmp_path / "plan.toml").write_text(PLAN.read_text().replace(old, new))
    with pytest.raises(autotune.InputError, match=message):
        build(tmp_path / "out", plan)
    assert not (tmp_path / "out").exists() and read_plan(PLAN)
