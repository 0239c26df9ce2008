"""Training rules: on a made-up solver whose best settings are known, and as a user would."""

import json
import math
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import autotune
from autotune.algorithms.run.result import Outcome
from autotune.building.mixtures import KINDS, draw_case
from autotune.building.plan import read_plan
from autotune.building.portfolio import build_portfolio
from autotune.building.rule_builder import FILE
from autotune.building.rule_selector import fit_selector
from autotune.building.training import Observation
from autotune.execution.executors import SerialExecutor
from autotune.problem.generators import generate
from autotune.selection.portfolio import Portfolio, open_portfolio
from autotune.selection.rules import INPUTS, Rule, as_row

FORMATS = Path(__file__).parents[1] / "formats"
PLAN = FORMATS / "plan-2.toml"


class MadeUp(SerialExecutor):
    """hybrid is best at a tenure of m / 2 and a fresh_rate of 0.2. tabu is far ahead where n is above 220."""

    def __init__(self, limit=None):
        self.made, self.limit = 0, limit

    def collect(self):
        if self.made == self.limit:
            raise KeyboardInterrupt
        self.made += 1
        spec, instance = self._spec, self._spec.instance
        if spec.card.name == "hybrid":
            loss = (
                math.log(spec.params["tenure"] / instance.m * 2) ** 2
                + 20 * (spec.params["fresh_rate"] - 0.2) ** 2
            )
        else:
            loss = -10 if instance.n > 220 else 10
        value = instance.random_value + 100 - loss + np.random.default_rng(spec.seed).normal(0, 0.2)
        return spec, Outcome([], value, 1, 0.001, 0.001, "time", [], 1.0)


def plan_of(folder, instances, *changes):
    text = PLAN.read_text().replace("instances = 8", f"instances = {instances}")
    for old, new in changes:
        text = text.replace(old, new)
    (folder / "plan.toml").write_text(text)
    return [folder / "plan.toml"]


def test_the_settings_follow_the_instance_and_the_better_solver_is_chosen(tmp_path):
    plan = plan_of(
        tmp_path, 700, ("[0.1, 0.3]", "[0.02, 0.4]"), ("[100, 300]", "[60, 300]"), (", graph = 1", "")
    )
    portfolio = build_portfolio(plan, tmp_path, MadeUp(), Portfolio())
    for m in 10, 25, 60:
        choice = autotune.recommend(n=170, m=m, density=1, time=0.004, portfolio=portfolio)
        assert (choice.solver, choice.in_range, choice.params["population"]) == ("hybrid", True, 3)
        assert 0.65 < choice.params["tenure"] / (m / 2) < 1.5
        assert choice.params["fresh_rate"] == pytest.approx(0.2, abs=0.08)
    large = autotune.recommend(n=280, m=30, density=1, time=0.004, portfolio=portfolio)
    assert (large.solver, large.source) == ("tabu", "paper")


def test_a_build_that_is_stopped_again_and_again_ends_as_one_that_is_not(tmp_path):
    executor, portfolio, stops = MadeUp(), None, 0
    whole = build_portfolio([PLAN], tmp_path / "whole", executor, Portfolio())
    while portfolio is None:
        try:
            portfolio = build_portfolio([PLAN], tmp_path / "parts", MadeUp(limit=25), Portfolio())
        except KeyboardInterrupt:
            stops += 1
    assert stops >= 2 and portfolio == whole == open_portfolio(tmp_path / "parts")
    assert whole.runs == executor.made


def test_a_build_goes_on_from_a_portfolio_with_new_instances(tmp_path):
    first = build_portfolio([PLAN], tmp_path / "a", MadeUp(), open_portfolio(FORMATS / "portfolio-2.json"))
    assert build_portfolio([PLAN], tmp_path / "b", MadeUp(limit=0), first) == first
    longer, executor = plan_of(tmp_path, 16), MadeUp()
    second = build_portfolio(longer, tmp_path / "b", executor, first)
    assert second.members == first.members != () and second.runs == first.runs + executor.made
    assert second.rule_sets[0].instances == 16 and second.rule_sets[0].rules[0].runs == 16 * 4
    names = [
        {x["name"] for x in json.loads((tmp_path / k / "max-sum-rules" / FILE).read_text())["observations"]}
        for k in "ab"
    ]
    assert len(names[0] | names[1]) == 16


def test_other_designs_replace_a_portfolios_rules_aloud_and_count_only_their_own_training(tmp_path, caplog):
    first = build_portfolio([PLAN], tmp_path / "a", MadeUp(), Portfolio())
    renamed, executor = [('"fixed"', '"other"'), ('"swaps"', '"new"')], MadeUp()
    with pytest.raises(autotune.InputError, match=r"counts the 8 .* Raise it"):
        build_portfolio(plan_of(tmp_path, 6, renamed[0]), tmp_path / "b", MadeUp(), first)
    second = build_portfolio(plan_of(tmp_path, 6, *renamed), tmp_path / "b", executor, first)
    assert (second.rule_sets[0].instances, second.runs) == (6, executor.made)
    assert "leaves out the portfolio's max-sum rules swaps" in caplog.text
    build_portfolio(plan_of(tmp_path, 6, *renamed), tmp_path / "b", MadeUp(limit=0), first)
    assert "on 6 instances already" in caplog.text


def test_large_graphs_do_not_bring_large_matrices_into_range(tmp_path):
    portfolio = build_portfolio(plan_of(tmp_path, 120), tmp_path, MadeUp(), Portfolio())
    asked = {"n": 900, "m": 150, "time": 0.004, "portfolio": portfolio}
    assert [autotune.recommend(density=each, **asked).in_range for each in (0.02, 1)] == [True, False]


def test_ranges_may_be_single_values_and_a_design_that_never_runs_is_named(tmp_path, caplog):
    changes = ("[100, 300]", "[50, 50]"), ('name = "fixed"', 'name = "fixed"\nwithin = { n = [5000, 9000] }')
    portfolio = build_portfolio(plan_of(tmp_path, 8, *changes), tmp_path, MadeUp(), Portfolio())
    assert portfolio.rule_sets[0].largest_dense == 50 and "No instance suited fixed" in caplog.text


def test_a_design_without_directions_keeps_the_slopes_that_it_is_given(tmp_path):
    given = "directions = 0\nslopes = { tenure = { m = 1.1 } }\nparams = { tenure = 60 }"
    plan = plan_of(tmp_path, 30, ('name = "fixed"', f'name = "fixed"\n{given}'), ("directions = 1", ""))
    portfolio = build_portfolio(plan, tmp_path, MadeUp(), Portfolio())
    instances = (generate("mdg-b", 200, m) for m in (25, 50))
    asked = {"time": 0.004, "solver": "tabu", "portfolio": portfolio}
    assert [autotune.solve(each, **asked).params["tenure"] for each in instances] == [10, 20]


def test_a_design_runs_and_is_chosen_only_within_its_ranges(tmp_path):
    class Watching(MadeUp):
        def submit(self, spec):
            sizes[spec.card.name].add(spec.instance.n)
            super().submit(spec)

    sizes = {"hybrid": set(), "tabu": set()}
    plan = plan_of(
        tmp_path, 400, ('name = "fixed"', 'name = "fixed"\nwithin = { n = [0, 270] }'), (", graph = 1", "")
    )
    portfolio = build_portfolio(plan, tmp_path, Watching(), Portfolio())
    assert max(sizes["tabu"]) <= 270 < max(sizes["hybrid"])
    choices = [autotune.recommend(n=n, m=40, density=1, time=0.004, portfolio=portfolio) for n in (265, 271)]
    assert [each.solver for each in choices] == ["tabu", "hybrid"]


def test_the_command_with_real_solvers(cli, tmp_path):
    done = cli("build", PLAN, "--out", "mine", "--jobs", 2)
    assert done.returncode == 0 and "2 rules" in done.stdout
    instance = draw_case("max-sum", {"matrix": 1}, (150, 250), (0.15, 0.2), 1).instance
    result = autotune.solve(instance, time=0.004, solver="hybrid", portfolio=tmp_path / "mine")
    assert (result.source, result.params["population"]) == ("tuned", 3)


def test_a_checkpoint_of_format_1_resumes(tmp_path):
    (tmp_path / "max-sum-rules").mkdir()
    shutil.copy(FORMATS / "training-1.json", tmp_path / "max-sum-rules" / FILE)
    built = build_portfolio([PLAN], tmp_path, SerialExecutor(), Portfolio())
    assert built.rule_sets[0].rules == open_portfolio(FORMATS / "portfolio-3-rules.json").rule_sets[0].rules
    with pytest.raises(autotune.InputError, match="other designs"):
        build_portfolio(
            plan_of(tmp_path, 9, ("population = 3", "population = 4")), tmp_path, MadeUp(), Portfolio()
        )


def test_a_rule_that_sometimes_loses_by_much_is_not_chosen_for_small_wins():
    rng, rules = np.random.default_rng(0), [Rule("steady", "tabu", {}, {}), Rule("risky", "its", {}, {})]
    plain = Observation("", (), ((100.0, 90.0), (100.0, 92.0)), ((1.0, 1.0),) * 2, 0.0)
    costly = replace(plain, values=((100.0, 99.0), (50.0, 40.0)))
    observations = [
        replace(costly if k % 4 == 0 else plain, inputs=tuple(rng.normal(size=len(INPUTS))))
        for k in range(400)
    ]
    for head_starts, chosen in ((0, 0), 0), ((0, 1), 1):
        selector = fit_selector(rules, observations, head_starts)
        assert {selector.best(as_row(rng.normal(size=len(INPUTS)))) for _ in range(50)} == {chosen}


@settings(max_examples=120)
@given(st.sampled_from(sorted(KINDS)), st.sampled_from(["max-sum", "max-min"]), st.integers(0, 10**6))
def test_a_mixture_draws_valid_instances_and_quotas_that_can_be_met(kind, objective, seed):
    case, again = (draw_case(objective, {kind: 1}, (10, 80), (0.005, 0.8), seed) for _ in range(2))
    instance, d = case.instance, case.instance.matrix
    assert np.array_equal(d, again.instance.matrix) and 2 <= instance.m < instance.n
    assert np.isfinite(d).all() and np.allclose(d, d.T) and not d.diagonal().any()
    if case.quotas:
        assert case.quotas.met(case.quotas.complete(np.zeros(0, int), np.random.default_rng(0)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("matrix = 3", "matrx = 3", 'Did you mean "matrix"'),
        ('"max-sum"', '"max-min"', "no kind of max-min instance"),
        ("[100, 300]", "[300, 100]", "lower end first"),
        ("[100, 300]", "300", r"Give a range, as \[low, high\]"),
        ("[100, 300]", '[100, "many"]', "n 2 is 'many'. Give a whole number above 0"),
        ("[100, 300]", "[100, 50000]", "past the limit"),
        ("[0.1, 0.3]", "[0.1, 3]", "share below 1"),
        ('"fresh_rate"]', '"fresh_rat"]', 'Did you mean "fresh_rate"'),
        ('"fresh_rate"]', '"move"]', "no numeric parameter"),
        ("tenure = 4", "tenure = 4000", "tenure is 4000"),
        ('"tabu"', '"ga"', "does not solve max-sum"),
        ('"fixed"', '"swaps"', "same name"),
        ("matrix = 3", "matrix = -3", "kinds is .* For each key, give a number above 0"),
        ('name = "swaps"', 'name = "swaps"\nwithin = { m = [0, 9] }', "first design"),
        ('name = "fixed"', 'name = "fixed"\nwithin = { skw = [0, 9] }', 'Did you mean "skew"'),
        ('name = "fixed"', 'name = "fixed"\nslopes = { tenure = { tim = 1 } }', 'Did you mean "time"'),
        ("instances = 8", "instances = 1", "4 at least"),
        ("[mixture]", "[mixtures]", 'Did you mean "mixture"'),
    ],
)
def test_a_bad_plan_is_refused_before_any_run(tmp_path, old, new, message):
    with pytest.raises(autotune.InputError, match=f"plan.toml.*{message}"):
        read_plan(*plan_of(tmp_path, 8, (old, new)))
