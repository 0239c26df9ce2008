from dataclasses import replace

import pytest

import autotune
from autotune.algorithms.run.budget import Budget
from autotune.catalog.card import read_card
from autotune.catalog.lookup import find_card
from autotune.problem.generators import generate
from autotune.selection import choose as choosing
from autotune.selection.candidate import Candidate
from autotune.selection.features import Features, Range, trained_ranges
from autotune.selection.portfolio import Portfolio
from autotune.selection.selector import LEAF, Selector, Tree

INSTANCES = (Features("", "", 2000, 200, 1.0, 0, 0, 0), Features("", "", 200, 20, 0.05, 0, 0, 0))


def candidate(solver, instances=INSTANCES, **more):
    ranges = trained_ranges([(each, Budget(0.1)) for each in instances])
    return Candidate(solver, "max-sum", "tuned", find_card(solver).paper, study=solver, ranges=ranges, **more)


def choose(portfolio, n, m, density, objective, time, iterations=None, traits=(), **more):
    query = choosing.Query(
        Features("", "", n, m, density, *traits), objective, Budget(time, iterations), **more
    )
    return choosing.choose(portfolio if isinstance(portfolio, list) else [portfolio], query)


# `its` up to n = 500. Above, `drop-add` up to a density of 0.1, and else `tabu`. Specialists lead.
TREE = Tree((0, LEAF, 1, LEAF, LEAF), (500, 0, 0.1, 0, 0), (0.5, 0, 0.5, 0, 0), (2, 0, 4, 1, 2))
LEAVES = (1, 2, 0, -1, -1), (1, 0, 2, -1, -1), (0, 1, 2, -1, -1)
PORTFOLIO = Portfolio(
    100,
    (
        *map(candidate, ["tabu", "drop-add", "its", "anneal"]),
        candidate("clique", within=(Range("ties", 0.99, 1),)),
        candidate("mamdp"),
    ),
    INSTANCES,
    (Selector((0, 1, 2, 3, 4), (1, 2, 3, 0, 0), (Range("n"), Range("density")), (TREE,), LEAVES),),
)
ASKED = {"n": 2000, "m": 200, "density": 0.9, "objective": "max-sum", "time": 0.1}


@pytest.mark.parametrize(
    ("change", "solver", "in_range"),
    [
        ({}, "tabu", True),
        ({"density": 0.06}, "drop-add", True),
        ({"n": 250, "m": 25}, "its", True),
        ({"time": 100}, "tabu", False),
        ({"time": None, "iterations": 50}, "tabu", False),
        ({"time": None, "iterations": 10**400}, "tabu", False),
        ({"parameters": ["neighbours"]}, "its", True),
        ({"solver": "its"}, "its", True),
        ({"solver": "mamdp"}, "mamdp", True),
        ({"n": 10**6, "m": 900_000}, "tabu", False),
        ({"needs": ["quota"], "n": 250, "m": 25}, "tabu", True),
        ({"sparse": True}, "anneal", True),
        ({"solver": "anneal"}, "anneal", True),
        ({"traits": (0, 0.5, 0)}, "tabu", False),
        ({"traits": (0, 1, 0)}, "clique", False),
    ],
)
def test_the_selector_chooses_among_those_that_fit(change, solver, in_range):
    choice = choose(PORTFOLIO, **ASKED | change)
    assert (choice.solver, choice.source, choice.in_range) == (
        solver,
        "tuned",
        in_range or "traits" in change,
    )
    assert f'won the study "{solver}"' in choice.reason and ("Outside" in choice.reason) != in_range


def test_a_missing_feature_takes_both_sides_by_their_weight():
    regrets, lacking = PORTFOLIO.selectors[0].regrets({"n": 900.0})
    assert (regrets[:3].tolist(), lacking) == ([0.5, 0.5, 2], {"density"})


@pytest.mark.parametrize(
    ("portfolio", "change", "solver"),
    [
        (Portfolio(), {}, "mamdp"),
        (Portfolio(), {"needs": ["quota"]}, "mamdp"),
        (PORTFOLIO, {"objective": "max-min"}, "threshold"),
        (PORTFOLIO, {"solver": "vns"}, "vns"),
    ],
)
def test_with_no_fitting_candidate_it_falls_back_and_says_so(portfolio, change, solver):
    choice = choose(portfolio, **ASKED | change)
    assert (choice.solver, choice.source, choice.in_range) == (solver, "paper", False)
    assert choice.params == find_card(solver).paper and "falls back" in choice.reason


@pytest.mark.parametrize(
    ("change", "number", "in_range"),
    [({}, 1, True), ({"n": 200, "m": 20}, 2, True), ({"time": 100}, 1, False), ({"n": 10**6}, 2, False)],
)
def test_of_several_portfolios_the_first_in_range_answers(change, number, in_range):
    choice = choose([Portfolio(1, (candidate("vns", INSTANCES[:1]),)), PORTFOLIO], **ASKED | change)
    assert (choice.solver == "vns", choice.in_range) == (number == 1, in_range)
    assert choice.reason.startswith(f"From portfolio {number} of 2")


def test_a_portfolio_that_knows_such_distances_goes_before_one_that_knows_only_the_size():
    skewed = Portfolio(1, (candidate("vns", [replace(INSTANCES[0], skew=10)]),))
    assert choose([PORTFOLIO, skewed], **ASKED, traits=(0, 0, 0)).solver == "tabu"
    assert choose([PORTFOLIO, skewed], **ASKED, traits=(10, 0, 0)).solver == "vns"


def test_recommend_gives_a_named_solvers_settings():
    assert autotune.recommend(**ASKED, solver="its", portfolio=PORTFOLIO).solver == "its"
    for solver, message in ("itz", 'Did you mean "its"'), ("threshold", "does not solve max-sum"):
        with pytest.raises(autotune.InputError, match=message):
            autotune.recommend(**ASKED, solver=solver, portfolio=PORTFOLIO)


def test_a_users_candidate_needs_its_own_card(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text('objectives = ["max-sum"]\ncommand = ["./a", "{instance}"]')
    own = replace(PORTFOLIO.members[0], solver="mine", card=read_card(path).digest, params={})
    asked = ASKED | {"portfolio": replace(PORTFOLIO, members=(own,), selectors=())}

    assert autotune.recommend(**asked, card=path).solver == "mine"
    with pytest.raises(autotune.InputError, match=r'--card PATH.*"mine"'):
        autotune.recommend(**asked)
    path.write_text(path.read_text().replace("./a", "./b"))
    with pytest.raises(autotune.InputError, match="has changed"):
        autotune.recommend(**asked, card=path)


def test_an_instance_and_its_description_get_the_same_answer():
    instance = generate("palubeckis", 200, 20, density=0.9)
    described = autotune.recommend(n=200, m=20, density=instance.density, time=0.1, portfolio=PORTFOLIO)
    measured = autotune.recommend(instance, time=0.1, portfolio=PORTFOLIO)
    assert (
        (measured.solver, measured.params)
        == (described.solver, described.params)
        == ("its", find_card("its").paper)
    )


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
