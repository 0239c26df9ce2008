import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from autotune.catalog.card import read_card
from autotune.catalog.lookup import built_in_names, find_card
from autotune.errors import InputError
from autotune.files import read_toml, shipped

SUM = 'objectives = ["max-sum"]\n'
CALL = 'function = "a.py:solve"\n'
SPACE = """
[space]
heat = { type = "float", low = 0.01, high = 100, log = true }
mode = { type = "choice", values = ["fast", "deep"] }
depth = { type = "int", low = 1, high = 51, when = { mode = "deep" } }
"""


def test_format_1_keeps_opening_with_the_digest_that_portfolios_hold():
    card = read_card(Path(__file__).parents[1] / "formats" / "card-1.toml")
    assert card.configure({"mode": "deep"}) == {"heat": 1.0, "mode": "deep", "depth": 26}
    assert (card.objectives, card.timeout, card.built_in) == (("max-sum", "max-min"), 30, False)
    assert card.digest == "93f4f13a6946c280792bdda5"
    assert card.published == ()


def test_format_2_says_which_defaults_are_published():
    card = read_card(Path(__file__).parents[1] / "formats" / "card-2.toml")
    assert (card.published, card.paper) == (("heat",), {"heat": 2.5, "mode": "fast"})


def test_format_3_says_which_parameters_wait_for_a_population():
    assert read_card(Path(__file__).parents[1] / "formats" / "card-3.toml").after_population == ("mode",)


def test_a_space_of_format_2_opens(card_of, folder):
    (folder / "space.toml").write_bytes((Path(__file__).parents[1] / "formats" / "space-2.toml").read_bytes())
    card = card_of('output = "cost"\nfunction = "a.py:run"\nspace = "space.toml"')
    assert card.configure({"population": 8, "level": "low"}) == {"population": 8, "level": "low", "rate": 0.5}
    for wrong in {"population": 60, "level": "high"}, {"population": 20, "elite": 11}:
        with pytest.raises(InputError):
            card.configure(wrong)


@pytest.mark.parametrize("name", built_in_names())
def test_a_shipped_card_gives_its_own_active_defaults(name):
    card = find_card(name)
    assert card.name == name and card.built_in
    assert card.paper.keys() <= read_toml(shipped("solvers") / f"{name}.toml").get("defaults", {}).keys()


def test_a_missing_default_is_the_middle_or_the_first_choice(card_of):
    card = card_of(SUM + CALL + SPACE)
    assert card.defaults == {"heat": 1.0, "mode": "fast", "depth": 26}
    assert (card.name, card.paper) == ("mine", {"heat": 1.0, "mode": "fast"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CALL, "no objectives"),
        (CALL + "objectives = []", "no objectives"),
        (CALL + 'objectives = "max-sum"', "Give a list"),
        (CALL + 'objectives = ["maxsum"]', 'Did you mean "max-sum"'),
        (CALL + 'output = "speed"', 'Give "cost" or "time"'),
        (CALL + 'output = "time"\nscore = "rank"', "For a time, give"),
        (CALL + 'output = "cost"\nscore = "par10"', "For a cost, give"),
        (SUM + CALL + 'score = "mean"', "score needs output"),
        (SUM + CALL + 'output = "cost"', "Keep one"),
        (SUM, "Add a command or a function"),
        (SUM + CALL + 'command = ["a"]', "command and function"),
        (SUM + 'function = "a.py"', "anneal.py:solve"),
        (SUM + 'command = "./a {instance}"', "list of words"),
        (SUM + "command = []", "List its words"),
        (SUM + 'command = ["a", "--heat={haet}"]' + SPACE, 'placeholder {haet}.*Did you mean "heat"'),
        (SUM + 'command = ["a{depth}"]' + SPACE, "conditional parameter"),
        (SUM + 'command = ["a", "{switches}"]', "no parameter has a switch"),
        (SUM + 'command = ["a", "-{switches}"]', "argument of its own"),
        (SUM + 'command = ["a", "{m}"]\nspace.m = {type="int", low=1, high=2}', "Rename the parameter"),
        ('output = "cost"\ncommand = ["a", "{m}"]', "placeholder {m}"),
        (SUM + CALL + 'name = "mamdp"', "another name"),
        (SUM + CALL + 'name = "../a"', "without slashes"),
        (SUM + CALL + "timeout = 0", "above 0"),
        (SUM + CALL + "timeout = true", "number of seconds"),
        (SUM + CALL + 'supports = ["quota"]', "Remove supports"),
        (SUM + CALL + "defualts = {}", 'Did you mean "defaults"'),
        (SUM + CALL + "defaults.depth = 99" + SPACE, "depth is 99"),
        (SUM + CALL + "defaults.haet = 1" + SPACE, 'Did you mean "heat"'),
        (SUM + CALL + 'space = "gone.toml"', "gone.toml: No such file"),
        (SUM + CALL + 'space = "gone.txt"', "gone.txt: No such file"),
        (SUM + CALL + "format = 99", "Upgrade"),
        (SUM + CALL + 'published = ["haet"]' + SPACE, 'published holds .*Did you mean "heat"'),
        (SUM + CALL + 'published = ["heat"]' + SPACE, "has no default"),
        (SUM + 'search = "os:getcwd"', "use function"),
        (SUM + 'search = "autotune.algorithms.run.budget:Budget"', "use function"),
    ],
)
def test_a_bad_card_gets_one_line_with_its_place_and_remedy(card_of, folder, text, message):
    with pytest.raises(InputError, match=message) as error:
        card_of(text)
    assert str(error.value).startswith(str(folder)) and "\n" not in str(error.value)


def test_a_parameter_that_the_command_never_gets_is_pointed_out(card_of, caplog):
    card_of(SUM + 'command = ["a", "{depth}"]' + SPACE)
    assert "never given heat, so" in caplog.text


def test_the_digest_follows_behaviour_and_not_description(card_of):
    text = SUM + 'command = ["a", "{heat}", "{depth}"]' + SPACE
    variants = [text, text.replace('"a"', '"b"'), text.replace("51", "52"), "defaults.depth = 2\n" + text]
    variants += [SUM + CALL + SPACE, SUM + CALL.replace("solve", "other") + SPACE]
    assert len({card_of(each).digest for each in variants}) == len(variants)
    described = 'summary = "x"\ntimeout = 9\n' + text.replace("log = true", 'log = true, meaning = "y"')
    assert card_of(described).digest == card_of(text).digest


def test_a_copy_of_a_shipped_card_may_change_its_ranges_but_not_its_parameters(tmp_path):
    for name in "solvers", "spaces":
        shutil.copytree(shipped(name), tmp_path / name)
    card, space = tmp_path / "solvers/mamdp.toml", tmp_path / "spaces/mamdp.toml"
    assert read_card(card) == find_card("mamdp")
    card.write_text(card.read_text().replace('name = "mamdp"', 'name = "mine"'))
    assert find_card(card).search == find_card("mamdp").search
    card.write_text(card.read_text().replace("population = 10", "population = 4"))
    assert set(find_card("mamdp").published) - set(find_card(card).published) == {"population"}
    space.write_text(space.read_text() + '\nextra = { type = "int", low = 1, high = 2 }')
    with pytest.raises(InputError, match="differs from that of mamdp in extra"):
        read_card(card)


def test_cards_are_found_by_name(card_of):
    mine = card_of(SUM + CALL)
    assert find_card("mine", [mine]) is mine
    with pytest.raises(InputError, match='Did you mean "mine"'):
        find_card("mien", [mine])


def test_reading_cards_loads_no_numba():
    code = "import sys, autotune.execution.solver, autotune.catalog.lookup as l; l.find_card('mamdp');"
    code += "print({'numba', 'pandas', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
