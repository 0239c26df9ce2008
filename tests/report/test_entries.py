"""Comparisons of entries, on made-up runs."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from autotune.algorithms.run.budget import Budget
from autotune.comparison.tables import cliques


def test_ranks_and_pairs_agree_with_scipy_and_holm_spans_all_pairs(stage):
    values = np.random.default_rng(0).normal([90, 91, 93], 1, (12, 3))
    comparison = stage.entries(
        lambda run: values[int(run.case.name[1:]), "abc".index(run.entry.name)], "abc", 12
    )
    answer = json.loads(json.dumps(comparison.as_dict(), allow_nan=False))
    gaps = 1 - values / values.max(axis=1, keepdims=True)
    assert [each["mean_gap"] for each in answer["entries"]] == pytest.approx(gaps.mean(axis=0))
    assert list(comparison.entries.mean_rank) == pytest.approx(stats.rankdata(gaps, axis=1).mean(axis=0))
    raw = [stats.wilcoxon(gaps[:, a], gaps[:, b]).pvalue for a, b in ((0, 1), (0, 2), (1, 2))]
    assert [each["a"] + each["b"] for each in answer["pairs"]] == ["ab", "ac", "bc"]
    assert list(comparison.pairs.p_unadjusted) == pytest.approx(raw)
    assert min(comparison.pairs.p_value) == pytest.approx(3 * min(raw))
    assert "At 1 s, a is worse than c." in str(comparison) and comparison.friedman["first"][0] == "c"


def test_the_longest_budget_gives_the_entries_and_pairs(stage):
    budgets = Budget(time=1.0), Budget(time=2.0)
    comparison = stage.entries(
        lambda run: 90 + ((run.entry.name == "a") == (run.entry.budget.time == 2)), "ab", budgets=budgets
    )
    assert list(comparison.pairs_by_budget.verdict) == ["worse", "better"]
    assert (list(comparison.pairs.verdict), list(comparison.entries.mean_rank)) == (["better"], [1, 2])


@pytest.mark.parametrize(
    ("differing", "bars"),
    [("", [(0, 3)]), ("ad", [(0, 2), (1, 3)]), ("ac ad bc bd", [(0, 1), (2, 3)]), ("ab bc cd", [])],
)
def test_a_bar_joins_no_two_entries_that_differ(differing, bars):
    pairs = pd.DataFrame([(b, a, 0.01) for a, b in differing.split()], columns=["a", "b", "p_value"])
    assert cliques(list("abcd"), pairs) == bars


def test_the_table_is_in_natural_order_and_grouped_with_the_best_in_bold(stage, tmp_path, undrawn):
    values = {"g10": (9, 7), "big1": (20, 30), "g2": (5, 5), "big02": (None, 10)}
    cases = [stage.case(name, seeds=1, n=90 if "big" in name else 50) for name in values]
    stage.entries(lambda run: values[run.case.name]["ab".index(run.entry.name)], "ab", cases).save(tmp_path)
    assert (tmp_path / "tables/results-1s.tex").read_text().splitlines()[2:-2] == [
        r"Instance & n & m & a & b \\",
        r"\midrule",
        r"g2 & 50 & 5 & \textbf{5} & \textbf{5} \\",
        r"g10 & 50 & 5 & \textbf{9} & 7 \\",
        r"\midrule",
        r"big1 & 90 & 5 & 20 & \textbf{30} \\",
        r"big02 & 90 & 5 & 0 (1 failed) & \textbf{10} \\",
        r"\midrule",
        r"Deviation (\%) &  &  & 33.3 & \textbf{5.56} \\",
        r"Times best &  &  & 2 & 3 \\",
    ]


@pytest.mark.parametrize(
    ("values", "average"),
    [
        ([(12_000, 11_000), (93e6, 94e6)], None),
        (
            [(100, 90), (188, 199)],
            "| Average |  |  | 144.000 | 144.500 |",
        ),  # b's is larger, but deviates more
        ([(100, 90), (190, 180)], "| Average |  |  | **145** | 135 |"),
    ],
)
def test_only_like_values_are_averaged_and_the_bold_follows_the_deviation(
    stage, tmp_path, undrawn, values, average
):
    comparison = stage.entries(
        lambda run: values[int(run.case.name[1:])]["ab".index(run.entry.name)], "ab", 2
    )
    comparison.save(tmp_path)
    rows = {row.split(" | ")[0]: row for row in (tmp_path / "tables/results-1s.md").read_text().splitlines()}
    assert rows.get("| Average") == average and rows["| Deviation (%)"].split(" | ")[3].startswith("**")


def test_the_lowest_cost_is_the_best(stage, tmp_path, undrawn):
    answer = {"a": -27591, "b": -27603}
    comparison = stage.entries(
        lambda run: answer[run.entry.name], "ab", stage.unread(6), traced=False, objective="cost"
    )
    comparison.save(tmp_path)
    assert "| i0 | **27591** | 27603 |" in (tmp_path / "tables/results-1s.md").read_text()
    assert 'mean cost is 27591 for "a", against 27603' in " ".join(str(comparison).split())


def test_an_instance_is_solved_if_most_of_its_runs_solve_it(stage):
    seconds = {"a": (0.1, 0.1, 9), "b": (0.1, 9, None)}
    comparison = stage.entries(
        lambda run: stage.timed(seconds[run.entry.name][run.seed]),
        "ab",
        stage.unread(6, seeds=3),
        traced=False,
        objective="time",
        penalty=2,
    )
    assert list(comparison.entries.solved) == [6, 0]
    assert list(comparison.entries["mean"]) == pytest.approx([2.2 / 3, 4.1 / 3])
    assert comparison.pairs.speedup[0] == pytest.approx(4.1 / 2.2)


@pytest.mark.parametrize(("names", "objective"), [("a", "max-sum"), ("ab", "max-sum"), ("ab", "cost")])
def test_runs_that_all_fail_still_give_a_report(stage, tmp_path, undrawn, names, objective):
    cases = stage.unread(2) if objective == "cost" else 2
    comparison = stage.entries(lambda run: None, names, cases, objective=objective)
    comparison.save(tmp_path)
    assert len(json.loads(json.dumps(comparison.as_dict(), allow_nan=False))["pairs"]) == len(names) - 1
    assert "failed, and count as the worst" in " ".join(str(comparison).split())


def test_names_stay_text_on_the_page_and_in_its_figures(stage, tmp_path):
    names = ["<script>a", "_b $x$", "=c"]
    stage.entries(lambda run: 90 + names.index(run.entry.name), names, 1).save(tmp_path)
    assert "<script" not in (tmp_path / "report.html").read_text(encoding="utf-8")
    for figure in "critical-difference", "gap", "target":
        assert "_b $x$" in (tmp_path / f"figures/{figure}-1s.svg").read_text(encoding="utf-8")
    assert "\n'=c," in (tmp_path / "tables/entries.csv").read_text()
