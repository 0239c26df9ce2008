"""PCS files, and the spaces of ConfigSpace and Optuna. ConfigSpace itself is the truth."""

import itertools
import warnings

import ConfigSpace as CS
import numpy as np
import optuna.distributions as distributions
import pytest

import autotune
from autotune.api.own_solver import card_of as card_of_solver
from autotune.catalog.command import switches
from autotune.errors import InputError

with warnings.catch_warnings(action="ignore"):
    from ConfigSpace.read_and_write import pcs, pcs_new

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

OLD = """# a comment
restart {none, luby, fixed} [luby]
unit [8, 512] [64]il   # another
decay [0.5, 1.0][0.9]
level {0, 1, 2}[1]

Conditionals:
unit | restart in {luby, fixed}
unit | level in {1, 2}
Forbidden:
{restart=fixed, level=2}
"""
NEW = """restart categorical {none, luby, fixed} [luby]
unit integer [8, 512] [64] log
decay real [0.5, 1.0] [0.9]
level ordinal {low, mid, high} [mid]
extra real [1e-3, 10] [1] log
deep categorical {on, off} [on]
unit | restart != none && level > low
extra | unit > 100 || decay < 0.6 || level == high
deep | restart in {luby, none}
{restart=fixed, level=high}
"""


@pytest.fixture
def card_with(card_of, folder):
    def make(text, name="space.pcs", more=""):
        (folder / name).write_text(text)
        return card_of(f'output = "cost"\ncommand = ["./run"]\nspace = "{name}"\n{more}')

    return make


def run(instance, params, **budget):
    return 0


def assert_same(card, theirs):
    """Each accepts the other's draws, with the same parameters active."""
    assert card.paper == pytest.approx(dict(theirs.get_default_configuration()))
    theirs.seed(0)
    for drawn in map(dict, theirs.sample_configuration(60)):
        drawn = {name: np.asarray(value).item() for name, value in drawn.items()}
        assert card.space.check(drawn, "drawn") == drawn
    rng = np.random.default_rng(0)
    for _ in range(60):
        CS.Configuration(theirs, card.space.draw(rng))


@pytest.mark.parametrize("name", ["space.pcs", "params.txt"])
@pytest.mark.parametrize(("text", "reader"), [(OLD, pcs), (NEW, pcs_new)], ids=["old", "new"])
def test_a_pcs_file_in_either_syntax(card_with, text, reader, name):
    card = card_with("\ufeff" + text.replace("\n", "\r\n"), name)
    assert_same(card, reader.read(text.splitlines()))
    assert card.space.parameters["unit"].log and card.defaults["unit"] == 64
    assert "-restart luby" in " ".join(switches(card.space, card.paper)) and card.command[-1] == "{switches}"


@pytest.mark.parametrize("name", ["acotsp", "clasp", "cplex", "probsat", "spear"])
def test_the_spaces_of_aclib(card_with, shared, name):
    text = (shared / "pcs" / f"{name}.pcs").read_text()
    assert_same(card_with(text), pcs.read(text.splitlines()))


def test_conditions_on_numbers_and_on_several_lines(card_with):
    card = card_with(
        "n [1, 1e1] [2.0]i\nm categorical {a, b, c} [a]\nx [0, 1] [0.5]\n"
        "x | n in {1, 2} || n > 8\nx|m != b\n{n=5}"
    )
    for n, m in itertools.product([1, 2, 3, 8, 9, 10], "abc"):
        assert ("x" in card.configure({"n": n, "m": m})) == (n in (1, 2, 9, 10) and m != "b")
    with pytest.raises(InputError, match="forbidden"):
        card.configure({"n": 5})


def test_a_cards_defaults_go_before_the_files(card_with):
    assert card_with(OLD, more="defaults.unit = 9").paper["unit"] == 9


@pytest.mark.parametrize(
    ("text", "line", "fault"),
    [
        (OLD, "depth 1 10", "not a line of PCS"),
        (OLD, "depth [1, 10] [5] i l", "not a line of PCS"),
        (NEW, "depth integer [1, 10] [5]l", "not a line of PCS"),
        (NEW, "decay | level == mid and deep == on", "not a line of PCS"),
        (OLD, "depth [1, 10] [50]i", "default"),
        (OLD, "decay [0, 1] [0]", "decay"),
        (OLD, "decay | levle in {1}", "levle"),
        (NEW, "decay | deep == maybe", "maybe"),
        (OLD, "{restart=luby, level=1}", ""),
    ],
    ids=lambda each: each[:20],
)
def test_a_bad_line_is_named(card_with, text, line, fault):
    with pytest.raises(InputError, match=f"space.pcs, line {len(text.splitlines()) + 1}: .*{fault}"):
        card_with(text + line)


def test_a_configuration_space_with_every_kind_of_rule():
    space = CS.ConfigurationSpace(
        {"a": (0, 9), "b": (0, 9), "x": (0.0, 1.0), "on": [True, False], "k": "fixed"}
    )
    space.add(
        CS.Categorical("mode", ['q"1', "b\\c", 3], weights=[1, 2, 3]),
        CS.Categorical("size", ["s", "m", "l"], ordered=True),
        CS.Float("lr", (1e-4, 1), log=True, default=0.01, distribution=CS.Normal(0.01, 0.5)),
        CS.Integer("max depth", (1, 5)),
    )
    space.add(
        CS.AndConjunction(
            CS.InCondition(space["lr"], space["mode"], ['q"1', 3]),
            CS.EqualsCondition(space["lr"], space["on"], True),
        ),
        CS.LessThanCondition(space["mode"], space["size"], "l"),
        CS.NotEqualsCondition(space["x"], space["mode"], 3),
        CS.GreaterThanCondition(space["max depth"], space["x"], 0.3),
        CS.ForbiddenGreaterThanRelation(space["a"], space["b"]),
        CS.ForbiddenInClause(space["max depth"], [1, 5]),
    )
    assert_same(card_of_solver(autotune.Solver(run, space=space)), space)


def test_optunas_distributions():
    space = {
        "rate": distributions.FloatDistribution(1e-4, 1, log=True),
        "share": distributions.FloatDistribution(0, 0.4, step=0.1),
        "depth": distributions.IntDistribution(1, 9),
        "width": distributions.IntDistribution(16, 64, step=16),
        "kind": distributions.CategoricalDistribution(["a", 2, True]),
        "own": {"type": "int", "low": 1, "high": 3, "when": {"kind": "a"}},
    }
    card = card_of_solver(autotune.Solver(run, space=space))
    assert card.paper == {"rate": 0.01, "share": 0.2, "depth": 5, "width": 32, "kind": "a", "own": 2}
    rng = np.random.default_rng(0)
    drawn = [card.space.draw(rng) for _ in range(99)]
    assert {each["share"] for each in drawn} == {0, 0.1, 0.2, 0.3, 0.4}
    assert {each["width"] for each in drawn} == {16, 32, 48, 64}
