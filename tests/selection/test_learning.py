import gzip
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import autotune
from autotune.cli import app
from autotune.selection import fit
from autotune.selection.portfolio import open_portfolio
from autotune.selection.tables import read_table

FORMATS = Path(__file__).parents[1] / "formats"


@pytest.fixture(autouse=True)
def few_trees(monkeypatch):
    monkeypatch.setattr(fit, "TREES", 25)


def tables(count=120, seed=0):
    """`small` is best below size 1000, `large` above it, `odd` for kind "c", `blind` with no probe."""
    rng = np.random.default_rng(seed)
    features = pd.DataFrame(
        {
            "size": 10 ** rng.uniform(0, 6, count),
            "kind": rng.choice(list("abc"), count),
            "probe": np.where(rng.random(count) < 0.2, np.nan, rng.random(count)),
        },
        index=[f"i{k}" for k in range(count)],
    )
    best = np.select(
        [features.probe.isna(), features.kind == "c", features["size"] < 1000],
        ["blind", "odd", "small"],
        "large",
    )
    solvers = ["small", "large", "odd", "blind"]
    costs = pd.DataFrame({each: np.where(best == each, 1.5, 10.5) for each in solvers}, features.index)
    return costs, features


def test_it_finds_the_rule_whatever_the_order_of_the_rows(tmp_path):
    costs, features = tables()
    portfolio = autotune.learn(costs, features[::-1], out=tmp_path)
    assert portfolio.validation.gap_closed > 0.85 and open_portfolio(tmp_path) == portfolio
    costs, features = tables(100, seed=1)
    picks = [autotune.recommend(features=row, portfolio=portfolio).solver for _, row in features.iterrows()]
    assert (picks == costs.idxmin(axis=1)).mean() > 0.9


def test_the_validation_sees_no_held_out_cost():
    _, features = tables()
    noise = [pd.DataFrame(each, features.index) for each in np.random.default_rng(1).random((4, 120, 4))]
    with pytest.warns(UserWarning, match="not shown to beat"):
        assert np.mean([autotune.learn(each, features).validation.gap_closed for each in noise]) < 0.2


def test_the_single_best_is_chosen_on_the_other_folds():
    costs = pd.DataFrame({"a": [1, 1, 5, 5], "b": [4, 4, 1, 1]})
    with pytest.warns(UserWarning):
        found = autotune.learn(costs, pd.DataFrame({"f": [0, 0, 1, 1], "x": 1}), folds="f").validation
    assert (found.single_best, found.single_best_cost, found.virtual_best_cost) == ("b", 4.5, 1)


def test_missing_and_infinite_costs():
    costs, features = tables()
    costs = costs.replace(10.5, np.inf).assign(slow=20.0)
    costs.iloc[0], costs.iloc[1, -1] = np.nan, np.nan
    with pytest.warns(UserWarning) as said:
        found = autotune.learn(costs, features).validation
    assert "1 instance" in str(said[0].message) and "1 missing cost" in str(said[1].message)
    assert (found.instances, found.virtual_best_cost) == (119, 1.5) and found.single_best_cost > 10


@pytest.mark.parametrize(
    "style", [{}, {"sep": ";", "decimal": ","}, {"sep": "\t", "encoding": "utf-16", "na_rep": "NA"}]
)
def test_the_command_reads_files_as_people_save_them(tmp_path, style):
    costs, features = tables(40)
    costs.to_csv(tmp_path / "costs.csv.gz", **style)
    features.to_csv(tmp_path / "features.csv", **style)
    arguments = [
        "learn",
        tmp_path / "costs.csv.gz",
        "--features",
        tmp_path / "features.csv",
        "--out",
        tmp_path,
    ]
    shown = json.loads(CliRunner().invoke(app, [*map(str, arguments), "--json"]).stdout)
    assert open_portfolio(tmp_path) == (learned := autotune.learn(costs, features))
    assert shown["gap_closed"] == learned.validation.gap_closed


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("costs", "i3,", "i2,", "2 rows are for i2"),
        ("costs", "i0,10.5", "i0,timeout", 'small on i0 costs "timeout"'),
        ("costs", "large", "small", '2 columns are named "small"'),
        ("features", ",a,", ',"1,200.5",', 'kind of i.* is "1,200.5"'),
        ("features", "i7,", "x,", "no row for i7"),
        ("features", "i1,", "i1,~", 'size of i1 is "~'),
    ],
)
def test_a_faulty_table(tmp_path, name, old, new, message):
    for own, table in zip(("costs", "features"), tables(), strict=True):
        (tmp_path / own).write_text(table.to_csv().replace(old, new) if own == name else table.to_csv())
    with pytest.raises(autotune.InputError, match=f"{name}: .*{message}"):
        autotune.learn(tmp_path / "costs", tmp_path / "features")


def test_rows_that_pandas_has_numbered_are_read_by_their_names(tmp_path):
    for name, table in zip(("costs", "features"), tables(), strict=True):
        table.reset_index().to_csv(tmp_path / name)
    numbered = autotune.learn(tmp_path / "costs", tmp_path / "features")
    assert numbered.validation.gap_closed == pytest.approx(autotune.learn(*tables()).validation.gap_closed)


def test_only_a_learned_portfolio_is_overwritten(tmp_path):
    for _ in range(2):
        autotune.learn(*tables(), out=tmp_path)
    built = (Path(__file__).parents[1] / "formats" / "portfolio-3-rules.json").read_bytes()
    (tmp_path / "portfolio.json").write_bytes(built)
    with pytest.raises(autotune.InputError, match="holds tuned settings"):
        autotune.learn(*tables(), out=tmp_path)
    assert (tmp_path / "portfolio.json").read_bytes() == built


def test_a_studys_portfolio_is_not_overwritten(tmp_path):
    (tmp_path / "study.db").touch()
    with pytest.raises(autotune.InputError, match="holds a study"):
        autotune.learn(*tables(), out=tmp_path)


def test_a_portfolio_of_version_3_answers_without_scikit_learn(tmp_path):
    (path := tmp_path / "portfolio.json").write_bytes(
        gzip.decompress((FORMATS / "portfolio-3.json.gz").read_bytes())
    )
    code = f"""import sys, autotune
for size in 5, 1e5:
    print(autotune.recommend(features=dict(size=size, kind="a", probe=0.5), portfolio={str(path)!r}).solver)
print("sklearn" in sys.modules)"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == [
        "small",
        "large",
        "False",
    ]


def test_any_number_of_jobs_gives_the_same_portfolio(monkeypatch):
    monkeypatch.undo()  # other processes would not have the fewer trees
    costs, features = tables(40)[:2]
    features["fold"] = np.arange(40) % 2
    alone = autotune.learn(costs, features, folds="fold")
    assert alone.selectors[0].trees and autotune.learn(costs, features, folds="fold", jobs=4) == alone


@pytest.mark.parametrize("saved", [False, True])
def test_none_is_a_category_among_words_and_a_gap_among_numbers(tmp_path, saved):
    table = pd.DataFrame({"cuts": ["none", "full", None], "rows": [1, "none", 3]}, index=list("abc"))
    table.to_csv(tmp_path / "features.csv")
    rows = read_table(tmp_path / "features.csv" if saved else table, "features").features_of(list("abc"))
    assert [tuple(row.values()) for row in rows] == [("none", 1), ("full", None), (None, 3)]


def test_none_is_a_gap_for_a_portfolio_that_has_no_such_category(tmp_path):
    """As 0.2.0 trained it."""
    kinds = ["full", "light", None] * 20
    features = pd.DataFrame({"cuts": kinds}, index=[f"i{k}" for k in range(60)])
    costs = pd.DataFrame({"a": [1, 2, 2] * 20, "b": [2, 1, 1] * 20}, index=features.index)
    portfolio = autotune.learn(costs, features)
    asked = [autotune.recommend(features={"cuts": x}, portfolio=portfolio) for x in ("none", None, "other")]
    assert asked[0] == asked[1] != asked[2]


def test_a_shuffled_index_of_positions_is_refused():
    table = pd.DataFrame({"size": [5, 6, 7]})
    assert read_table(table, "features", list("012")).features_of(["2"]) == [{"size": 7}]
    for shuffled in table[::-1], table.iloc[[1, 0, 2]]:
        with pytest.raises(autotune.InputError, match="reset_index"):
            read_table(shuffled, "features", list("012"))
