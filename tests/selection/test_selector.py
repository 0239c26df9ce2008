from dataclasses import replace

import pytest

import autotune
from autotune.algorithms.run.budget import Budget
from autotune.catalog.card import read_card
from autotune.catalog.lookup import find_card
from autotune.problem.generators import generate
from autotune.selection import selector
from autotune.selection.features import Features
from autotune.selection.portfolio import Member, Model, Portfolio, Scores

INSTANCES = (
    Features("dense", "a", 2000, 200, 1.0),
    Features("sparse", "b", 2000, 200, 0.05),
    Features("small", "c", 200, 20, 1.0),
)


def member(solver, time, scores):
    rows = (Scores(time, None, tuple(range(len(scores))), tuple(scores), (4,) * len(scores)),)
    return Member(solver, None, "max-sum", time, None, "tuned", find_card(solver).paper, rows)


def choose(portfolio, n, m, density, objective, time, iterations=None, traits=(), **more):
    question = selector.Question(
        Features("", "", n, m, density, *traits), objective, Budget(time, iterations), **more
    )
    return selector.choose(portfolio if isinstance(portfolio, list) else [portfolio], question)


PORTFOLIO = Portfolio(
    100,
    (
        member("tabu", 0.1, [-6, -3, -5]),
        member("drop-add", 0.1, [-5, -6, -5]),
        member("its", 0.1, [-4, -4, -6]),
        member("mamdp", 2.0, [-8, -8, -8]),
    ),
    INSTANCES,
)
ASKED = {"n": 2000, "m": 200, "density": 0.9, "objective": "max-sum", "time": 0.1}


@pytest.mark.parametrize(
    ("change", "solver", "in_range"),
    [
        ({}, "tabu", True),
        ({"density": 0.06}, "drop-add", True),
        ({"n": 250, "m": 25}, "its", True),
        ({"time": 1.5}, "mamdp", True),
        ({"time": 100}, "mamdp", False),
        ({"time": None, "iterations": 50}, "tabu", False),
        ({"time": None, "iterations": 10**400}, "mamdp", False),
        ({"parameters": ["neighbours"]}, "its", True),
        ({"solver": "its"}, "its", True),
        ({"n": 10**6, "m": 900_000}, "drop-add", False),  # the best on the whole
        ({"needs": ["quota"], "n": 250, "m": 25}, "tabu", True),
    ],
)
def test_the_nearest_instances_and_budget_decide(change, solver, in_range):
    choice = choose(PORTFOLIO, **ASKED | change)
    assert (choice.solver, choice.source, choice.in_range) == (solver, "tuned", in_range)
    assert solver in choice.reason and ("Outside" in choice.reason) != in_range


@pytest.mark.parametrize(
    ("portfolio", "change", "solver"),
    [
        (Portfolio(), {}, "mamdp"),
        (Portfolio(), {"needs": ["quota"]}, "mamdp"),
        (PORTFOLIO, {"objective": "max-min"}, "threshold"),
        (PORTFOLIO, {"solver": "vns"}, "vns"),
    ],
)
def test_with_no_fitting_member_it_falls_back_and_says_so(portfolio, change, solver):
    choice = choose(portfolio, **ASKED | change)
    assert (choice.solver, choice.source, choice.in_range) == (solver, "paper", False)
    assert choice.params == find_card(solver).paper and "falls back" in choice.reason


def test_far_outside_a_safe_member_goes_before_the_best_on_average():
    members = member("tabu", 0.1, [-9, -9, -5]), member("its", 0.1, [-7.5, -7.5, -7.9])
    choice = choose(
        Portfolio(1, (*members, member("vns", 0.1, [0, 0, -9])), INSTANCES), **ASKED | {"n": 10**5}
    )
    assert (choice.solver, choice.in_range) == ("its", False)
    assert "most robust" in choice.reason and "trained on: n, m / n." in choice.reason


TWINS = Portfolio(
    100,
    (member("tabu", 0.1, [-7, -3]), member("vns", 0.1, [-3, -6])),
    (Features("even", "a", 2000, 200, 0.9, 0, 0, 0), Features("skewed", "b", 2000, 200, 0.9, 10, 0, 0)),
)


@pytest.mark.parametrize(
    ("traits", "solver", "words"),
    [
        ((), "tabu", "by n, m / n and density, is even"),
        ((0.1, 0, 0), "tabu", "skew, ties and structure, is even"),
        ((8, 0, 0), "vns", "is skewed"),
        ((8, 1, 0), "vns", "No training instance has distances of such ties"),
    ],
)
def test_traits_tell_apart_instances_of_one_size(traits, solver, words):
    choice = choose(TWINS, **ASKED, traits=traits)
    assert (choice.solver, choice.in_range) == (solver, True) and words in choice.reason


def test_a_trait_that_was_learned_not_to_matter_does_not():
    learned = replace(TWINS, models=(Model("max-sum", (1, 1, 1, 1000, 1, 1)),))
    choice = choose(learned, **ASKED, traits=(8, 0, 0))
    assert choice.solver == "tabu" and "0.50 ahead of vns" in choice.reason


def test_a_budget_at_which_only_large_instances_ran_does_not_decide_for_small_ones():
    def with_long_runs(solver, short, long):
        brief = member(solver, 1.0, short)
        return replace(brief, scores=brief.scores + member(solver, 10.0, long).scores)

    members = with_long_runs("tabu", [-6, -6, -5], [-7, -7]), with_long_runs("its", [-5, -5, -6], [-8, -8])
    portfolio, asked = Portfolio(1, members, INSTANCES), ASKED | {"time": 10}
    assert choose(portfolio, **ASKED | {"time": 1}).solver == "tabu"
    assert choose(portfolio, **asked).solver == "its"
    small = choose(portfolio, **asked | {"n": 200, "m": 20})
    assert small.in_range and "at 1 s a run" in small.reason and "is small" in small.reason


@pytest.mark.parametrize(
    ("change", "number", "in_range"),
    [
        ({}, 1, True),
        ({"n": 200, "m": 20}, 2, True),
        ({"time": 2}, 2, True),
        ({"time": 100}, 1, False),
        ({"n": 10**6}, 2, False),
        ({"solver": "its"}, 2, True),
    ],
)
def test_of_several_portfolios_the_first_in_range_answers(change, number, in_range):
    choice = choose([Portfolio(1, (member("vns", 0.1, [-1]),), INSTANCES), PORTFOLIO], **ASKED | change)
    assert (choice.solver == "vns", choice.in_range) == (number == 1, in_range)
    assert choice.reason.startswith(f"From portfolio {number} of 2")


def test_a_portfolio_that_knows_such_distances_goes_before_one_that_knows_only_the_size():
    mine = Portfolio(1, (member("its", 0.1, [-1]),), TWINS.instances)
    assert choose([mine, TWINS], **ASKED, traits=(0, 0, 0)).solver == "its"
    assert choose([mine, TWINS], **ASKED, traits=(10, 0, 0)).solver == "vns"


def test_a_member_without_runs_is_chosen_last():
    portfolio = replace(PORTFOLIO, members=(member("vns", 0.1, []), member("tabu", 0.1, [-1])))
    assert choose(portfolio, **ASKED).solver == "tabu"
    assert not choose(portfolio, **ASKED, solver="vns").in_range


def test_a_users_member_needs_its_own_card(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text('objectives = ["max-sum"]\ncommand = ["./a", "{instance}"]')
    own = replace(PORTFOLIO.members[0], solver="mine", card=read_card(path).digest, params={})
    asked = ASKED | {"portfolio": replace(PORTFOLIO, members=(own,))}

    assert autotune.recommend(**asked, card=path).solver == "mine"
    with pytest.raises(autotune.InputError, match=r'--card PATH.*"mine"'):
        autotune.recommend(**asked)
    path.write_text(path.read_text().replace("./a", "./b"))
    with pytest.raises(autotune.InputError, match="has changed"):
        autotune.recommend(**asked, card=path)


def test_an_instance_and_its_description_get_the_same_answer():
    instance = generate("palubeckis", 200, 20, density=0.9)
    described = autotune.recommend(n=200, m=20, density=instance.density, time=0.1, portfolio=PORTFOLIO)
    assert autotune.recommend(instance, time=0.1, portfolio=PORTFOLIO) == described
    assert described.solver == "its"


@pytest.mark.parametrize(
    "change",
    [
        {"n": None},
        {"m": 3000},
        {"m": 2.5},
        {"n": "9"},
        {"density": 1.5},
        {"density": float("nan")},
        {"time": 0},
        {"objective": "max"},
        {"metric": "cosine"},
        {"portfolio": 3},
    ],
)
def test_a_bad_description(change):
    with pytest.raises(autotune.InputError):
        autotune.recommend(**ASKED | change)
