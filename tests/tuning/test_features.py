import json

import pandas as pd
import pytest
from typer.testing import CliRunner

import autotune
from autotune.cli import app

X = {"space": 'x = { type = "float", low = 0, high = 1 }', "defaults": "", "solves": 'output = "cost"'}
SIZES = [10, 20, 30, 40, 500, 600, 700, 800]


@pytest.fixture
def files(lab):
    rows = [f"{k:02}.txt,{k % 3},{size},{'ab'[k % 2]}" for k, size in enumerate(SIZES)]
    (lab.folder / "features.csv").write_text("\n".join(["instance,decoy,size,kind", *rows[::-1]]))
    lab.noise = 0.03
    return lab.files(SIZES)


def tune(lab, files, runs, solvers="a", **keywords):
    cards = [lab.card(name, **X) for name in solvers]
    return lab.tune(runs, files, solvers=cards, **{"features": lab.folder / "features.csv"} | keywords)


def number(lab):
    return int(lab.instance.name[:2])


def test_each_size_gets_its_own_settings(lab, files):
    lab.truth = lambda _, params: abs(params["x"] - (0.15 if number(lab) < 4 else 0.85))
    portfolio = tune(lab, files, 160)
    small = autotune.recommend(features={"size": 25}, portfolio=portfolio)
    assert abs(small.params["x"] - 0.15) < 0.08 and small.in_range and "x with size" in small.reason
    done = CliRunner().invoke(
        app, ["recommend", "--feature", "size=9000", "--portfolio", str(lab.out), "--json"]
    )
    large = json.loads(done.stdout)
    assert abs(large["params"]["x"] - 0.85) < 0.08 and not large["in_range"]
    assert tune(lab, files, 160, features=None) == portfolio
    for wrong, message in ({"sise": 1}, 'Did you mean "size"'), ({"size": "big"}, "Give a finite number"):
        with pytest.raises(autotune.InputError, match=message):
            autotune.recommend(features=wrong, portfolio=portfolio)
    assert not autotune.recommend(features={}, portfolio=portfolio).in_range


def test_a_choice_follows_a_category(lab, files):
    lab.truth = lambda _, params: float(params["c"] != "pq"[number(lab) % 2])
    card = lab.card(**X | {"space": 'c = { type = "choice", values = ["r", "p", "q"] }\n' + X["space"]})
    portfolio = lab.tune(160, files, solvers=[card], features=lab.folder / "features.csv")
    assert [autotune.recommend(features={"kind": x}, portfolio=portfolio).params["c"] for x in "ab"] == [
        "p",
        "q",
    ]


def test_each_kind_gets_its_own_solver(lab, files):
    lab.truth = lambda solver, _: float(solver != "ab"[number(lab) % 2])
    portfolio = tune(lab, files, 180, "ab", features=pd.read_csv(lab.folder / "features.csv", index_col=0))
    assert [autotune.recommend(features={"kind": x}, portfolio=portfolio).solver for x in "ab"] == ["a", "b"]


def test_features_that_do_not_matter_get_no_slope(lab, files):
    lab.truth = lambda _, params: abs(params["x"] - 0.15)
    portfolio = tune(lab, files, 110)
    assert [each.slopes for each in portfolio.members] == [None]


def test_without_features_an_instance_is_not_read(lab, files):
    lab.truth = lambda *_: 0
    portfolio = tune(lab, files, 1, features=None)
    assert autotune.recommend(files[0], portfolio=portfolio).params == portfolio.best["a"]
    with pytest.raises(autotune.InputError, match="tuned with --features"):
        autotune.recommend(features={"size": 1}, portfolio=portfolio)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("03.txt", "33.txt", "no row for 03.txt"),
        ("02.txt", "01.txt", "2 rows"),
        (",800", "", "row 2 .*: 3 cells"),
    ],
)
def test_a_faulty_table(lab, files, old, new, message):
    path = lab.folder / "features.csv"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(autotune.InputError, match=f"features.csv.*{message}"):
        tune(lab, files, 9)
