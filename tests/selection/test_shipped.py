"""What someone gets who has tuned nothing."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import autotune
from autotune.building.assembly import proven, train
from autotune.building.builder import MATRIX_SEEDS
from autotune.building.plan import read_plan
from autotune.catalog.lookup import built_in_names, find_card
from autotune.files import shipped
from autotune.problem.generators import FAMILIES, generate
from autotune.problem.instance import OBJECTIVES
from autotune.selection.features import describe
from autotune.selection.portfolio import open_portfolio
from autotune.tuning.study.database import claim
from benchmarks.portfolio.folds import read_build

MINE = Path(__file__).parents[1] / "formats" / "portfolio-2.json"
both = pytest.mark.parametrize("objective", OBJECTIVES)


@both
def test_it_was_built_from_the_shipped_plan_and_todays_generators(objective):
    plan, portfolio = read_plan(shipped("studies") / "shipped" / f"{objective}.toml"), open_portfolio(None)
    member = next(each for each in portfolio.members if each.objective == objective)
    stored = [portfolio.instances[k] for k in member.scores[0].instances]
    assert [(each.n, each.m) for each in stored] == [(each.n, each.m) for each in plan.instances]
    assert plan.require_lead
    assert {each.family for each in plan.instances} <= set(FAMILIES)
    for k, shape in enumerate(plan.instances):
        if shape.n <= 300:
            (instance,) = plan.draw((shape,), MATRIX_SEEDS + k)
            assert describe(instance).position == pytest.approx(stored[k].position, abs=0.01)


def test_it_is_what_the_scores_beside_its_benchmark_give():
    portfolio, table = read_build(None)
    again = train(replace(portfolio, models=None), table)
    assert again.members == portfolio.members == tuple(proven(portfolio.members, table))
    for objective in OBJECTIVES:
        assert again.widths(objective) == pytest.approx(portfolio.widths(objective), rel=0.02)


@pytest.mark.parametrize(
    "solver",
    sorted(
        set(built_in_names())
        - {"anneal", "packing", "tig", "lts-eda", "grasp-pr", "hybrid", "threshold", "clique"}
    ),
)
def test_a_named_solver_runs_with_the_settings_of_one_of_its_members(solver):
    card = find_card(solver)
    for objective in card.objectives:
        members = [m for m in open_portfolio(None).members if (m.solver, m.objective) == (solver, objective)]
        result = autotune.solve(generate("mdg-b", 60, 9), objective=objective, solver=solver, iterations=200)
        assert (result.params, result.source) in [(member.params, member.source) for member in members]
        assert (result.source == "paper") == (result.params == card.paper)


@both
def test_its_rules_are_those_of_the_shipped_plan(objective):
    plan = read_plan(shipped("studies") / "shipped" / f"{objective}-rules.toml")
    rule_set = open_portfolio(None).rule_set(objective)
    assert rule_set.instances == plan.instances
    for design, rule in zip(plan.designs, rule_set.rules, strict=True):
        first = design.first_rule(objective)
        assert replace(rule, coefficients=list(rule.coefficients), runs=0) == replace(
            first, coefficients=[*design.train, *design.slopes]
        )


@both
def test_settings_change_with_the_size_and_the_time(objective):
    asked = {"n": 2000, "m": 200, "time": 0.1, "objective": objective}
    asked["density"] = 0.05 if objective == "max-sum" else 1
    changes = {}, {"n": 2500}, {"m": 250}, {"time": 0.2}
    assert len({str(autotune.recommend(**asked | change).params) for change in changes}) == len(changes)


@both
def test_tuning_starts_from_what_plain_solve_would_run(objective, tmp_path):
    instance = replace(generate("mdg-b", 300, 30), objective=objective)
    plain = autotune.recommend(instance, time=0.01)
    for portfolio in None, "none":
        out = tmp_path / str(portfolio)
        autotune.tune(
            instance, solvers=plain.solver, time=0.01, runs=20, out=out, portfolio=portfolio, progress=False
        )
        with claim(out) as store:
            assert (plain.params in store.history().arms[0].configurations) == (portfolio is None)


@given(
    st.sampled_from(sorted(OBJECTIVES)),
    st.integers(50, 5000),
    st.floats(0.02, 0.8),
    st.floats(0.01, 1),
    st.floats(0.05, 10),
)
def test_the_promised_range_is_in_range(objective, n, share, density, time):
    m = max(2, round(share * n))
    choice = autotune.recommend(n=n, m=m, density=density, objective=objective, time=time)
    assert choice.in_range
    assert objective in find_card(choice.solver).objectives and choice.solver in choice.reason


@both
def test_outside_it_the_answer_says_so_and_stops_changing(objective):
    def ask(n, m, density=1, time=1):
        return autotune.recommend(n=n, m=m, density=density, objective=objective, time=time)

    pairs = [(ask(10**6, 10**5), ask(10**5, 50)), (ask(2000, 200, time=1e3), ask(2000, 200, time=1e9))]
    for first, second in pairs:
        assert first.params == second.params
    for choice in ask(12, 4), ask(2000, 1999), *pairs[0], *pairs[1]:
        assert not choice.in_range and "Outside what the portfolio was trained on" in choice.reason


@both
@pytest.mark.parametrize("family", ["mdg-a", "heavy-tails", "clustered"])
def test_solve_runs_what_is_recommended(family, objective):
    instance = replace(generate(family, 400, 40), objective=objective)
    choice, result = autotune.recommend(instance, time=0.05), autotune.solve(instance, time=0.05)
    assert (result.solver, result.params, result.source) == (choice.solver, choice.params, choice.source)


def test_heavy_tails_get_another_member_than_even_distances_of_that_size():
    even, skewed = (autotune.recommend(generate(family, 2000, 200)) for family in ("mdg-b", "heavy-tails"))
    assert even.params != skewed.params


def test_paper_and_set_alone_still_find_a_solver_that_fits():
    instance = generate("mdg-b", 60, 9)
    published = autotune.solve(instance, paper=True, iterations=100)
    assert (
        autotune.solve(instance, paper=True, portfolio="shipped", iterations=100).params == published.params
    )
    assert (published.solver, published.params) == ("mamdp", find_card("mamdp").paper)
    custom = autotune.solve(instance, params={"oversampling": 5}, iterations=100)
    assert (custom.solver, custom.source, custom.params["oversampling"]) == ("mamdp", "custom", 5)


def test_a_users_portfolio_extends_it(cli):
    def ask(n, *portfolios):
        flags = np.ravel([("--portfolio", each) for each in portfolios])
        done = cli("recommend", "-n", n, "-m", n // 10, "--density", 0.9, "--time", 0.03, "--json", *flags)
        return json.loads(done.stdout)

    for n, alone in ((300, ask(300, MINE)), (3000, ask(3000))):
        extended = ask(n, MINE, "shipped")
        assert (extended["params"], extended["in_range"]) == (alone["params"], True)


def test_changing_an_answer_does_not_change_the_next():
    asked = {"n": 500, "m": 50, "density": 1}
    first = dict(autotune.recommend(**asked).params)
    autotune.recommend(**asked).params.clear()
    assert autotune.recommend(**asked).params == first != {}
