import gzip
import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import autotune
from autotune.cli import app
from autotune.selection import fit
from autotune.selection.tables import read_table

pytestmark = pytest.mark.filterwarnings("ignore:The selector is not shown")

HEAD = "% a comment\n@RELATION r\n@ATTRIBUTE instance_id STRING\n@ATTRIBUTE repetition NUMERIC\n"
STATUS = "@ATTRIBUTE runstatus {ok , timeout , memout , not_applicable , crash , other}\n"
TIMED = "performance_measures:\n- runtime\nmaximize:\n- false\nperformance_type:\n- runtime\n"
QUALITY = "performance_measures: [accuracy]\nmaximize: [true]\nperformance_type: [solution_quality]\n"


@pytest.fixture(autouse=True)
def few_trees(monkeypatch):
    monkeypatch.setattr(fit, "TREES", 25)


def write(path, attributes, rows):
    path.write_text(HEAD + attributes + "@DATA\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))
    return path


def write_runs(folder, rows, measure="runtime", description=None):
    if description:
        (folder / "description.txt").write_text(description)
    attributes = f"@ATTRIBUTE algorithm STRING\n@ATTRIBUTE {measure} NUMERIC\n{STATUS}"
    return write(folder / "algorithm_runs.arff", attributes, rows)


def test_a_folder_gives_what_its_par10_table_and_folds_give(tmp_path, documented, monkeypatch):
    rng, names = np.random.default_rng(0), [f"sat/p {k}, x.cnf" for k in range(40)]
    features = pd.DataFrame({"size": rng.random(40).round(3), "fold": rng.integers(1, 4, 40)}, names)
    features.iloc[3, 0] = np.nan
    times = pd.DataFrame({"walk": 150 * features["size"].fillna(1), "branch": rng.uniform(20, 110, 40)})
    runs = [
        (f"'{name}'", 1, solver, min(x, 100), "ok" if x < 100 else "timeout")
        for (name, solver), x in times.stack().items()
    ]
    write_runs(tmp_path, runs, description=TIMED + "algorithm_cutoff_time: 100\nfeatures_cutoff_time: '?'")
    sizes = [(f"'{name}'", 1, "?" if np.isnan(x) else x) for name, x in features["size"].items()]
    write(tmp_path / "feature_values.arff", "@ATTRIBUTE size NUMERIC\n", sizes[::-1])
    folds = [(f"'{name}'", k, x if k == 1 else 9) for k in (2, 1) for name, x in features.fold.items()]
    write(tmp_path / "cv.arff", "@ATTRIBUTE fold NUMERIC\n", folds)
    expected = autotune.learn(times.mask(times >= 100, 1000), features, folds="fold")
    assert autotune.learn(tmp_path) == expected and expected.validation.folds == 3

    monkeypatch.chdir(tmp_path)
    (tmp_path / "SAT11-INDU").symlink_to(tmp_path)
    by_folder, by_files = documented("features", "ASlib scenarios")
    for words in by_folder, by_files:
        assert CliRunner().invoke(app, [*words, "--jobs=1"]).exit_code == 0
        assert autotune.Portfolio.load("learned") == expected


@pytest.mark.parametrize(
    ("measure", "description", "expected"),
    [
        ("runtime", TIMED + "algorithm_cutoff_time: 50", [[(4 + 500) / 2, 500], [500, 500]]),
        ("runtime", TIMED + "algorithm_cutoff_time: '?'", [[(4 + 600) / 2, 600], [60, 600]]),
        ("runtime", None, [[(4 + 600) / 2, 600], [60, 600]]),
        ("accuracy", QUALITY, [[-(4 + 50) / 2, np.nan], [-60, np.nan]]),
    ],
)
def test_status_cutoff_and_repetitions_make_the_costs(tmp_path, measure, description, expected):
    rows = [("p", 1, "b", 4, "ok"), ("p", 2, "b", 50, "timeout"), ("p", 1, "a", 0.1, "crash")]
    rows += [("q", 1, "b", 60, "ok"), ("q", 1, "a", "?", "memout")]
    table = read_table(write_runs(tmp_path, rows, measure, description), "costs")
    assert (table.labels, table.columns) == (["p", "q"], ["b", "a"])
    np.testing.assert_allclose(table.cells, expected)


def test_par10_is_not_penalised_twice(tmp_path):
    path = write_runs(tmp_path, [("p", 1, "a", 7, "ok"), ("p", 1, "b", 1000, "timeout")], "PAR10")
    assert read_table(path, "costs").cells == [[7, 1000]]


def test_repeated_features_are_averaged_from_a_packed_windows_file(tmp_path):
    attributes = "@ATTRIBUTE size NUMERIC\n@ATTRIBUTE kind {x, y}\n"
    path = write(tmp_path / "f", attributes, [("p", 1, 2, "y"), ("p", 2, 4, "y"), ("q", 1, "?", "?")])
    packed = tmp_path / "f.ARFF.gz"
    packed.write_bytes(gzip.compress(path.read_text().replace("\n", "\r\n").encode("utf-8-sig")))
    rows = read_table(packed, "features").features_of(["p", "q"])
    assert rows == [{"size": 3, "kind": "y"}, {"size": None, "kind": None}]


@pytest.mark.parametrize(
    ("row", "measure", "description", "message"),
    [
        (("p", 1, "a", 2), "runtime", None, "runs.arff, line 9: the row has too few"),
        (("p", 1, "a", "5%", "ok"), "runtime", None, "line 9: a numeric attribute"),
        (("p", 1, "a", 2, "fine"), "runtime", None, "line 9: a value is not among"),
        (("p", 1, "a", 2, "ok"), "accuracy", None, 'whether a lower "accuracy" is better'),
        (("p", 1, "a", 2, "ok"), "runtimes", TIMED, 'no attribute "runtime"'),
        (("p", 1, "a", 2, "ok"), "runtime", "just words", "description.txt: it has no performance_measures"),
        (("p", 1, "a", 2, "ok"), "runtime", "a: [", "description.txt: not valid YAML"),
    ],
)
def test_a_bad_scenario_names_its_fault(tmp_path, row, measure, description, message):
    write_runs(tmp_path, [row], measure, description)
    with pytest.raises(autotune.InputError, match=message):
        autotune.learn(tmp_path)


def test_the_shared_arff_files(shared, tmp_path):
    runs, features = (shared / f"faults/aslib-arff/{x}.arff" for x in ("algorithm_runs", "feature_values"))
    words = "learn", runs, "--features", features, "--out", tmp_path, "--json"
    found = json.loads(CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False).stdout)
    assert (found["instances"], found["single_best"]) == (30, "walk")
    assert found["single_best_cost"] == pytest.approx(9.2977, abs=1e-4)
    assert [each.name for each in autotune.Portfolio.load(tmp_path).members[0].ranges] == ["size", "noise"]
