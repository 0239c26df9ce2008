import json
from dataclasses import replace

import pandas as pd
import pytest
from typer.testing import CliRunner

import autotune
from autotune.cli import app
from autotune.selection.features import Range
from autotune.selection.selector import LEAF, Selector, Tree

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


def test_compare_runs_each_instance_at_the_settings_for_its_features(lab, files):
    lab.truth = lambda _, params: abs(params["x"] - (0.15 if number(lab) < 4 else 0.85))
    train, test, table = files[1:-1], [files[0], files[-1]], lab.folder / "features.csv"
    portfolio = tune(lab, train, 160, test=test)
    wanted = [
        autotune.recommend(features={"size": size, "decoy": k % 3, "kind": "ab"[k % 2]}, portfolio=portfolio)
        for k, size in ((0, 10), (7, 800))
    ]
    assert wanted[1].params["x"] - wanted[0].params["x"] > 0.5

    def compared(*data, **keywords):
        lab.calls.clear()
        how = {"card": lab.card("a", **X), "seeds": 1, "ablation": 0, "progress": False}
        autotune.compare(lab.out, *data, **how, **keywords)
        return {(call[2], call[1]) for call in lab.calls}

    settings = [str(list(each.params.items())) for each in wanted]
    assert compared() >= {(test[0].name, settings[0]), (test[1].name, settings[1])}
    (twin := lab.folder / train[0].name).write_text("900")  # named like a training instance
    tune(lab, train, 160, test=[twin])
    with pytest.raises(autotune.InputError, match=r"size, which 01\.txt lacks\. Give --features"):
        compared()
    large = pd.DataFrame({"decoy": [1], "size": [800], "kind": ["b"]})
    assert (twin.name, settings[1]) in compared(twin, features=large)
    table.write_text(table.read_text().replace(",20,", ",2000,"))
    with pytest.raises(autotune.InputError, match=r"size of 01\.txt was 20\.0 and is now 2000\.0"):
        tune(lab, train, 170)


def test_an_earlier_releases_groups_stay_until_slopes_win(lab, files):
    lab.truth = lambda _, params: abs(params["x"] - (0.15 if number(lab) < 4 else 0.85))
    (general,) = (old := tune(lab, files, 30)).members
    groups = [replace(general, params={"x": x}, scores=()) for x in (0.15, 0.85)]
    split = Tree((0, LEAF, LEAF), (100, 0, 0), (0.5, 0, 0), (2, 0, 1))
    selector = Selector((0, 1, 2), (0, 1, 1), (Range("size", 10, 800),), (split,), ((9, 0, 1), (9, 1, 0)))
    members = tuple(replace(each, study=None) for each in (general, *groups))
    replace(old, members=members, selectors=(selector,)).save(lab.out / "portfolio.json")
    kept = tune(lab, files, 35)
    assert (kept.runs, kept.members, kept.best) == (35, members, old.best)
    (winner,) = tune(lab, files, 200).members
    assert winner.slopes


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
