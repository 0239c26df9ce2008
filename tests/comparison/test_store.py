import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import autotune

SAMPLE = Path(__file__).parents[1] / "formats" / "compare-1.db"


@pytest.fixture
def folder(tmp_path):
    shutil.copy(SAMPLE, tmp_path / "compare.db")
    return tmp_path


def test_format_1_still_opens(folder):
    comparison = autotune.compare(folder, redraw=True)
    assert list(comparison.by_instance.best) == pytest.approx([50640.04, 50798.26, 50574.52, 50254.12])
    assert list(comparison.ablation.change) == ["paper", "tenure_period = 34", "the other 3 changes"]
    assert "autotune compare fmt --seeds 2" in (folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("solver", "published"), [("tabu", True), ("mine", False)])
def test_a_plan_of_format_1_learns_from_the_cards_which_defaults_are_published(
    folder, undrawn, solver, published
):
    with closing(sqlite3.connect(folder / "compare.db", isolation_level=None)) as store:
        store.execute("UPDATE plan SET content = json_set(content, '$.contests[0].solver', ?)", [solver])
    assert list(autotune.compare(folder, redraw=True).table.published) == [published]


def test_a_plan_of_format_2_opens(folder, undrawn):
    shutil.copy(SAMPLE.with_name("compare-2.db"), folder / "compare.db")
    comparison = autotune.compare(folder, redraw=True)
    assert list(comparison.entries.name) == ["auto", "vns:paper", "mamdp:paper,tenure=3"]
    assert list(comparison.runs.settings[:3]) == ["tuned", "default", "custom"]


@pytest.mark.parametrize("sample", ["compare-2-study.db", "compare-3.db"])
def test_a_studys_plan_opens_whole(folder, undrawn, sample):
    shutil.copy(SAMPLE.with_name(sample), folder / "compare.db")
    comparison = autotune.compare(folder, redraw=True)
    row = comparison.table.iloc[0]
    assert (row.verdict, row.paper_mean, row.tuned_mean, row.published) == ("better", 12, 4, False)
    assert (list(comparison.ablation.change), list(comparison.ablation["mean"])) == (
        ["default", "x = 1"],
        [12, 4],
    )
    assert {"history-own-5s.svg", "importance-own-5s.svg"} <= {each.name for each in folder.glob("figures/*")}


def test_a_released_comparison_of_a_users_solver_resumes_without_a_run(folder, undrawn, monkeypatch):
    monkeypatch.chdir(folder)
    shutil.copy(SAMPLE.with_name("compare-2-study.db"), "compare.db")
    Path("own.toml").write_text("""
        output = "cost"
        command = ["sh", "run.sh", "{instance}", "{x}"]
        defaults = { x = 9 }
        space = { x = { type = "int", low = 1, high = 9 } }
    """)
    Path("run.sh").write_text("exit 1")  # so that a new run would show
    Path("3.job").write_text("3\n")
    design = {"entries": ["own.toml", "own.toml:x=1"], "time": 5, "seeds": 1, "out": "."}
    assert list(autotune.compare("3.job", **design).runs.value) == [12, 4]
    Path("run.sh").write_text("echo 7")
    assert list(autotune.compare("3.job", **design).runs.value) == [7, 7]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("PRAGMA user_version = 2", "format 2 is newer"),
        ("UPDATE plan SET content = '{}'", "damaged"),
        ("UPDATE plan SET content = json_set(content, '$.format', 4)", "format 4 is newer"),
        ("UPDATE runs SET outcome = '[1'", "damaged"),
    ],
)
def test_a_newer_or_damaged_store_is_refused(folder, change, message):
    with closing(sqlite3.connect(folder / "compare.db", isolation_level=None)) as store:
        store.execute(change)
    with pytest.raises(autotune.InputError, match=message):
        autotune.compare(folder, redraw=True)


def test_another_file_of_that_name_is_left_as_it_is(folder):
    (folder / "compare.db").write_text("my notes " * 99)
    with pytest.raises(autotune.InputError, match="not a database"):
        autotune.compare(folder, redraw=True)
    assert (folder / "compare.db").read_text() == "my notes " * 99
