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


def test_saving_and_opening_loses_nothing(tmp_path):
    expected = json.loads(SAMPLE.read_text()) | {"format": 3, "selector": None, "rule_sets": []}
    expected["members"][1]["params"] |= {"pruning": 0.0, "fresh_depth": 1.0}  # which hybrid has gained
    open_portfolio(SAMPLE).save(tmp_path / "portfolio.json")
    assert open_portfolio(tmp_path) == open_portfolio(SAMPLE)
    assert json.loads((tmp_path / "portfolio.json").read_text()) == expected


def test_format_1_opens_whole(tmp_path):
    old = json.loads(FIRST.read_text())
    open_portfolio(FIRST).save(tmp_path / "portfolio.json")
    new = json.loads((tmp_path / "portfolio.json").read_text())
    scores = {
        "time": None,
        "iterations": 40,
        "instances": [0, 1],
        "means": [-3.523149, -2.371386],
        "runs": [2, 4],
    }
    assert new["members"] == [old["members"][0] | {"scores": [scores], "name": None}]
    assert new["instances"] == [
        each | dict.fromkeys(["skew", "ties", "structure"]) for each in old["instances"]
    ]
    assert (new["format"], new["runs"]) == (3, 30)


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
        (["models", 0, "widths", 0], 0, "widths of at least"),
        (["instances", 0, "ties"], -1, "is a chance"),
        (["instances", 0, "density"], 7, "cannot be"),
    ],
)
def test_damage_is_named(tmp_path, place, value, message):
    with pytest.raises(autotune.InputError, match=message):
        open_portfolio(damage(tmp_path / "p.json", place, value))


@pytest.mark.parametrize("value", [MISSING, None, True, -1, 0, 10**400, 0.5, "x\ny", [], [[]], {}], ids=type)
@pytest.mark.parametrize("sample", [FIRST, SAMPLE, RULES], ids=["1", "2", "rules"])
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
