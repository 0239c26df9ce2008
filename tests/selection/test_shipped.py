"""What someone gets who has tuned nothing."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import autotune
from autotune.building.plan import read_plan
from autotune.catalog.lookup import find_card
from autotune.files import shipped
from autotune.problem.generators import generate
from autotune.problem.instance import OBJECTIVES
from autotune.selection.portfolio import open_portfolio
from autotune.tuning.study.database import claim
from benchmarks.portfolio.families import FROZEN

MINE = Path(__file__).parents[1] / "formats" / "portfolio-2.json"
TOTALS = {
    "barcodes, max-sum": 383899.0,
    "codes, max-sum": 402019.2,
    "schedules, max-sum": 31412.0,
    "partial correlations, max-sum": 45.8884,
    "encounters, max-sum": 11680.0,
    "teams, max-sum": 131814.0,
    "proteins, max-sum": 1766742.0,
    "clauses, max-sum": 198.0,
    "mutants, max-sum": 14998.0,
    "routes, max-min": 12388480.0,
    "signals, max-min": 436209.4,
    "rankings, max-min": 15520300.0,
    "spectra, max-min": 16676.57,
}
both = pytest.mark.parametrize("objective", OBJECTIVES)


@both
def test_each_candidate_is_from_the_shipped_plan(objective):
    plans = map(read_plan, (shipped("studies") / "shipped").glob(f"{objective}*.toml"))
    own = [each for each in open_portfolio(None).members if each.objective == objective]
    assert {x.name: (x.solver, x.study, x.runs, bool(x.scores)) for x in own} == {
        x.name: (x.solver, f"{objective}/{x.name}", x.runs, x.competes)
        for plan in plans
        for x in plan.studies
    }


@both
def test_its_selector_is_what_its_scores_give(objective):
    portfolio = open_portfolio(None)
    again = replace(portfolio, selectors=()).with_selector(objective).selector(objective)
    assert again.overall == pytest.approx(portfolio.selector(objective).overall, abs=0.02) and again.trees


def test_a_copy_answers_alike(tmp_path):
    copy = shutil.copy(shipped("studies") / "portfolio.json", tmp_path)
    plane = autotune.load(np.random.default_rng(0).random((30_000, 2)), 20, "max-min")
    for asked, solver in (
        ({"data": plane}, "packing"),
        ({"n": 200_000, "m": 10_000, "density": 1e-4}, "anneal"),
    ):
        assert autotune.recommend(**asked, portfolio=copy) == autotune.recommend(**asked)
        assert autotune.recommend(**asked).solver == solver


@pytest.mark.parametrize(
    ("solver", "study", "source"),
    [
        ("mamdp", "short mamdp", "preset"),
        ("dmamdp", "short dmamdp", "preset"),
        ("brkga", "short brkga", "preset"),
        ("mses1", "short mses1", "tuned"),
        ("fuzzy-ga", "short fuzzy-ga", "tuned"),
    ],
)
def test_a_papers_solver_runs_with_its_studys_settings(solver, study, source):
    (objective,) = find_card(solver).objectives
    instance = replace(generate("mdg-b", 300, 30), objective=objective)
    result, choice = (
        autotune.solve(instance, solver=solver, time=0.02),
        autotune.recommend(instance, solver=solver, time=0.02),
    )
    assert (result.params, result.source) == (choice.params, source)
    assert result.params != find_card(solver).paper
    assert f'"{objective}/{study}"' in choice.reason


def test_a_solver_that_is_named_gets_its_specialist_where_that_fits():
    short, long = (autotune.recommend(n=2000, m=200, density=1, solver="mamdp", time=x) for x in (0.05, 1))
    assert '"max-sum/short mamdp"' in short.reason and '"max-sum/long mamdp"' in long.reason


def test_many_items_get_the_same_answer_described_as_given():
    shipped_one = open_portfolio(None)
    own = replace(shipped_one, selectors=(), members=[x for x in shipped_one.members if x.solver == "brkga"])
    points = np.random.default_rng(0).random((25_000, 2))
    for asked in {"data": points}, {"n": len(points), "density": 1}:
        assert "lazy" in find_card(autotune.recommend(**asked, m=9, portfolio=own).solver).supports
        with pytest.raises(autotune.InputError, match="brkga does not support more than 20,000"):
            autotune.recommend(**asked, m=9, solver="brkga")
    assert '"max-sum/long brkga"' in autotune.recommend(points[:7000], 9, solver="brkga").reason


def test_the_frozen_families_are_thirteen_and_unchanged():
    totals = {each.name: each.distances(np.random.default_rng(0), 200).sum() for each in FROZEN}
    assert totals == pytest.approx(TOTALS, rel=1e-4)


@both
def test_settings_change_with_the_size_and_the_time(objective):
    asked = {"n": 2000, "m": 200, "time": 0.1, "density": 1, "objective": objective}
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
    m, density = max(2, round(share * n)), density if objective == "max-sum" else max(density, 0.5)
    choice = autotune.recommend(n=n, m=m, density=density, objective=objective, time=time)
    assert choice.in_range
    assert objective in find_card(choice.solver).objectives and choice.solver in choice.reason


@both
def test_outside_it_the_answer_says_so_and_stops_changing(objective):
    def ask(n, m, density=1, time=1):
        return autotune.recommend(n=n, m=m, density=density, objective=objective, time=time)

    pairs = [(ask(10**7, 10**6), ask(10**8, 10**7)), (ask(2000, 200, time=1e3), ask(2000, 200, time=1e9))]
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


def test_heavy_tails_get_other_settings_than_even_distances_of_that_size():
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
