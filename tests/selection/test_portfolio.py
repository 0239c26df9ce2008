import json
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

import autotune
from autotune.selection.portfolio import open_portfolio

FORMATS = Path(__file__).parents[1] / "formats"
FIRST, SAMPLE = FORMATS / "tuned-1" / "portfolio.json", FORMATS / "portfolio-2.json"
RULES = FORMATS / "portfolio-3-rules.json"
FEATURES, PRESENT = FORMATS / "portfolio-3-features.json", FORMATS / "portfolio-4.json"
MISSING = object()


def places(value, place=()):
    keys = (
        value.keys()
        if isinstance(value, dict)
        else range(min(len(value), 1))
        if isinstance(value, list)
        else ()
    )
    for key in keys:
        yield (*place, key)
        yield from places(value[key], (*place, key))


def damage(path, place, value, sample=SAMPLE):
    table = json.loads(sample.read_text())
    holder = reduce(getitem, place[:-1], table)
    if value is MISSING:
        del holder[place[-1]]
    else:
        holder[place[-1]] = value
    path.write_text(json.dumps(table))
    return path


@pytest.mark.parametrize("sample", [FIRST, SAMPLE, RULES, FEATURES, PRESENT], ids=lambda path: path.stem)
def test_saving_and_opening_loses_nothing(tmp_path, sample):
    open_portfolio(sample).save(tmp_path / "portfolio.json")
    assert autotune.Portfolio.load(tmp_path) == open_portfolio(sample)


def test_each_stored_setting_is_a_candidate_with_its_scores():
    for sample in FIRST, SAMPLE:
        old, new = json.loads(sample.read_text()), open_portfolio(sample)
        assert [each.n for each in new.instances] == [each["n"] for each in old["instances"]]
        for before, after in zip(old["members"], new.members, strict=True):
            assert before["params"].items() <= after.params.items() and before["source"] == after.source
            means = [x for row in before["scores"] for x in row.get("means") or [row["score"]]]
            assert [x for row in after.scores for x in row.means] == means


def test_released_rules_and_groups_answer_as_they_did():
    """The answers are those of release 0.2.0."""
    for sample, asked, solver, params in json.loads((FORMATS / "portfolio-3-answers.json").read_text()):
        choice = autotune.recommend(**asked, portfolio=FORMATS / sample)
        close = {name: pytest.approx(x, rel=1e-3) if type(x) is float else x for name, x in params.items()}
        assert (choice.solver, choice.params) == (solver, close)


def test_the_class_opens_no_path():
    with pytest.raises(autotune.InputError, match=r"Portfolio\.load\('dir'\)"):
        autotune.Portfolio("dir")


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (["format"], 99, "Upgrade"),
        (["format"], MISSING, 'no "format"'),
        (["members"], {}, "members is {}. Give a list"),
        (["members", 0, "solver"], "tabo", 'Did you mean "tabu"'),
        (["members", 0, "objective"], "max-min", "does not solve"),
        (["members", 0, "params", "tenure"], 10**6, "tenure is 1000000"),
        (["members", 0, "params", "tenor"], 1, "unknown parameter"),
        (["members", 0, "source"], MISSING, "members 1: source is missing"),
        (["members", 0, "scores", 0, "means", 1], float("nan"), "means 2 is nan. Give a finite number"),
        (["members", 0, "scores", 0, "instances", 0], 99, "not listed"),
        (["members", 0, "scores", 0, "runs", 0], MISSING, "differ in length"),
        (["instances", 0, "density"], 7, "cannot be"),
    ],
)
def test_damage_is_named(tmp_path, place, value, message):
    with pytest.raises(autotune.InputError, match=message):
        open_portfolio(damage(tmp_path / "p.json", place, value))


@pytest.mark.parametrize("value", [MISSING, None, True, -1, 0, 10**400, 0.5, "x\ny", [], [[]], {}], ids=type)
@pytest.mark.parametrize("sample", [FIRST, SAMPLE, RULES, FEATURES, PRESENT], ids=lambda path: path.stem)
def test_no_damage_gets_past_as_another_error(tmp_path, sample, value):
    refused = 0
    for place in places(json.loads(sample.read_text())):
        try:
            autotune.recommend(
                n=30, m=5, density=1, portfolio=damage(tmp_path / "p.json", place, value, sample)
            )
        except autotune.InputError as error:
            assert "\n" not in str(error)
            refused += 1
    assert refused > 10


@pytest.mark.parametrize(
    "content", [b"", b"[]", b"\xff\xfe\x00", b"[" * 10**5, b'{"format": 1, "runs"'], ids=len
)
def test_a_file_that_is_no_portfolio(tmp_path, content):
    (tmp_path / "portfolio.json").write_bytes(content)
    with pytest.raises(autotune.InputError, match="damaged portfolio"):
        open_portfolio(tmp_path)
