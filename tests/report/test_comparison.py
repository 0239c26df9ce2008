import json
import math

import numpy as np
import pytest
from scipy import stats

from autotune.algorithms.run.budget import Budget
from autotune.comparison import tables
from autotune.comparison.measures import Measures
from autotune.report.comparison import Comparison


def sides(paper, tuned):
    return lambda request: paper if request.configuration.source == "paper" else tuned


def words(comparison):
    return " ".join(str(comparison).split())


@pytest.mark.parametrize(
    ("paper", "tuned", "phrase", "tally"),
    [
        (90, 100, "are better than", (8, 0, 0)),
        (100, 90, "are worse than", (0, 0, 8)),
        (100, 100, "are not distinguishable from", (0, 8, 0)),
    ],
)
def test_the_verdict_follows_the_gaps(stage, paper, tuned, phrase, tally):
    comparison = stage.comparison(sides(paper, tuned))
    (row,) = comparison.as_dict()["rows"]
    assert (row["paper_gap"], row["tuned_gap"]) == pytest.approx((1 - paper / 100, 1 - tuned / 100))
    assert (row["paper_percent"], row["tuned_percent"]) == pytest.approx((100 - paper, 100 - tuned))
    assert (row["wins"], row["ties"], row["losses"]) == tally
    assert row["p_value"] == pytest.approx(1 if paper == tuned else 2 / 2**8)
    assert phrase in words(comparison)


def test_many_seeds_on_one_instance_prove_nothing(stage):
    comparison = stage.comparison(sides(90, 100), [stage.case("only", seeds=30)])
    (row,) = json.loads(json.dumps(comparison.as_dict(), allow_nan=False))["rows"]
    assert (row["verdict"], row["p_value"], row["wins"], row["gain_low"]) == (
        "not distinguishable",
        1,
        1,
        None,
    )
    assert "takes 6 instances" in words(comparison)


def test_holm_spans_solvers_and_budgets_but_not_kept_settings(stage):
    studies = [
        stage.study(solver, Budget(time=time), tuned={"depth": depth})
        for time in (1.0, 2.0)
        for solver, depth in (("a", 2), ("b", 2), ("kept", 1))
    ]
    comparison = stage.comparison(
        lambda request: 80 + 10 * request.configuration.params["depth"], studies=studies
    )
    assert list(comparison.by_budget.p_value) == pytest.approx([4 * 2 / 2**8, 4 * 2 / 2**8, 1] * 2)
    assert list(comparison.table.solver + " " + comparison.table.budget) == ["a 2 s", "b 2 s", "kept 2 s"]
    assert "kept at 1 s: not distinguishable, because tuning kept the paper's settings" in words(comparison)


def test_equal_settings_are_seldom_told_apart(stage, monkeypatch):
    """Instances differ in scale and hardness, half of all runs tie at the optimum, and some fail."""
    monkeypatch.setattr("autotune.comparison.statistics.RESAMPLES", 9)  # intervals have no part in a verdict
    rng, trials = np.random.default_rng(0), 100
    cases = [stage.case(f"i{k}", seeds=2) for k in range(12)]

    def answer(request):
        scale = 1 + int(request.case.name[1:])
        return None if rng.random() < 0.02 else 100 * scale - rng.integers(2) * rng.poisson(scale**1.5)

    found = [tables.pairs(stage.measures(answer, cases)).verdict[0] for _ in range(trials)]
    assert trials - found.count("not distinguishable") <= stats.binom.ppf(0.95, trials, 0.05)


def test_a_failed_run_counts_as_the_worst_and_is_reported(stage):
    comparison = stage.comparison(
        lambda run: None if (run.configuration.source, run.seed) == ("tuned", 0) else 100
    )
    row = comparison.table.iloc[0]
    assert (row.verdict, row.tuned_gap, row.tuned_failed) == ("worse", pytest.approx(1 / 3), 8)
    assert "tabu, tuned at 1 s: 8 of 24 runs failed" in words(comparison)
    assert "exit code 3" in words(comparison)


@pytest.mark.parametrize("value", [None, 0, -5])
def test_runs_that_all_fail_or_all_tie_still_give_a_report(stage, tmp_path, value):
    comparison = stage.comparison(sides(value, value), 2)
    comparison.save(tmp_path)
    assert json.loads(json.dumps(comparison.as_dict(), allow_nan=False))["rows"][0]["ties"] == 2
    assert "not distinguishable" in (tmp_path / "report.html").read_text()


def test_the_papers_table(stage):
    values = {"paper": [97, 98, 99], "tuned": [100, 100, None]}
    table = stage.comparison(
        lambda run: stage.run(values[run.configuration.source][run.seed], at=0.1 + run.seed / 10),
        [stage.case("a", best_known=100.004, tolerance=0.006)],
    ).by_instance[["reference", "best", "mean", "std", "percent", "hits", "runs", "failed", "time_to_best"]]
    assert list(table.iloc[0]) == pytest.approx([100, 99, 98, 1, 2, 0, 3, 0, 0.2])
    assert list(table.iloc[1]) == pytest.approx([100, 100, 100, 0, 0, 2, 3, 1, 0.15])


def test_a_record_is_highlighted_and_saved_and_rounding_is_none(stage, tmp_path):
    known = {"../beaten": 99.9, "rounded": 99.995, "missed": 125}
    cases = [stage.case(name, best_known=value, tolerance=0.006) for name, value in known.items()]
    comparison = stage.comparison(sides(90, 100), cases)
    comparison.save(tmp_path)
    (record,) = (json.loads(path.read_text()) for path in (tmp_path / "records").iterdir())
    assert (record["instance"], record["value"], record["indices"]) == ("../beaten", 100, [0, 1, 2, 3, 4])
    tuned = comparison.by_instance.query("settings == 'tuned'")
    assert (list(tuned.record), list(tuned.hits)) == ([True, False, False], [3, 3, 0])
    assert list(tuned.gap) == pytest.approx([0, 0, 0.2])
    assert (tmp_path / "tables/instances-tabu-1s.tex").read_text().count(r"\textbf{100}") == 1
    assert "New record on ../beaten" in words(comparison)


def test_a_cost_is_shown_as_a_cost(stage):
    cases = [stage.case(f"i{k}", n=None, m=None, random_value=None) for k in range(6)]
    comparison = stage.comparison(sides(-15, -10), cases, [stage.study(traced=False)], "cost")
    assert list(comparison.by_instance.best[:2]) == list(comparison.runs.value[:2]) == [15, 10]
    row = comparison.table.iloc[0]
    assert (row.verdict, row.paper_percent, row.paper_gap, row.tuned_gap) == ("better", 50, 1, 0)
    assert math.isnan(row.speedup)


def test_the_same_value_reached_sooner_is_a_speedup_and_no_win(stage):
    comparison = stage.comparison(sides(stage.run(100, at=0.8), stage.run(100, at=0.2)))
    assert comparison.table.verdict[0] == "not distinguishable"
    assert "4.0 times sooner" in words(comparison)
    ranks = comparison.ranks.query("settings == 'tuned'")
    assert dict(zip(ranks.budget, ranks["rank"], strict=True)) == {
        "0.125 s": 1.5,
        "0.25 s": 1,
        "0.5 s": 1,
        "1 s": 1.5,
    }


def test_solvers_are_ranked_against_each_other_by_time_and_never_by_iterations(stage):
    def compared(budget):
        studies = [stage.study(solver, budget) for solver in "abc"]
        return stage.comparison(lambda run: 90 + "acb".index(run.configuration.solver), studies=studies)

    timed, counted = compared(Budget(time=1.0)), compared(Budget(iterations=1000))
    assert list(timed.friedman["first"]) == ["b", "b"]
    assert list(timed.friedman.p_value) == pytest.approx([2 * 6 / 6**8] * 2, abs=5e-5)
    assert list(timed.ranks.query("budget == '1 s'")["rank"]) == [5.5, 5.5, 1.5, 1.5, 3.5, 3.5]
    assert counted.friedman.empty
    assert set(counted.ranks["rank"]) == {1.5}


def test_an_unbuilt_population_is_flagged_with_a_budget_that_builds_it(stage):
    command = ["autotune", "compare", "my study"]
    early = stage.comparison(sides(stage.run(90, built=0.3), 100), command=command)
    assert early.as_dict()["fair_command"] == "autotune compare 'my study' --time 1 --time 7"
    assert "tabu, paper at 1 s: 24 of 24 runs ended while" in words(early)
    assert stage.comparison(sides(90, stage.run(100, built=0.3))).as_dict()["fair_command"] is None


def test_an_unfinished_comparison_reports_whole_pairs_only(stage):
    whole = stage.measures(sides(90, 100))
    comparison = Comparison(
        Measures(whole.experiment, {request.key: run for request, run in whole.finished[:5]})
    )
    assert list(comparison.runs.settings) == ["paper", "tuned"] * 2
    assert "43 runs to go" in words(comparison)


def test_neither_side_always_runs_first(stage):
    requests = stage.measures(sides(90, 100), 40).experiment.requests()
    assert 45 < [request.configuration.source for request in requests[::2]].count("paper") < 75  # of 120


def test_the_ablation_credits_the_change_that_helps(stage):
    path = [("idle = 1", {"depth": 1, "idle": 1}), ("depth = 2", {"depth": 2})]
    comparison = stage.comparison(
        lambda run: 80 + 10 * run.configuration.params["depth"], 3, [stage.study(ablation=path)]
    )
    assert list(comparison.ablation.change) == ["paper", "idle = 1", "depth = 2"]
    assert list(comparison.ablation.gain) == pytest.approx([0, 0, 0.1])
    assert set(comparison.runs.settings) == {"paper", "tuned"}


@pytest.mark.parametrize(("count", "verdict"), [(20, "mixed"), (5, "not distinguishable")])
def test_ranks_and_means_that_disagree_are_said_to_in_the_costs_own_units(stage, count, verdict):
    def answer(run):
        return -10 if run.configuration.source == "paper" else -9 if int(run.case.name[1:]) % 10 else -1000

    comparison = stage.comparison(answer, stage.unread(count), [stage.study(traced=False)], "cost")
    row, mean = comparison.table.iloc[0], 108.1 if count == 20 else 207.2
    assert (row.verdict, row.paper_mean, row.tuned_mean) == (verdict, 10, pytest.approx(mean))
    assert "ranks and means disagree" in words(comparison).lower()
    assert f'mean cost is {mean} for "tabu, tuned", against 10' in words(comparison)


def test_one_large_gap_that_outweighs_many_small_ones_makes_a_mixed_verdict(stage):
    comparison = stage.comparison(
        lambda run: 99 if run.configuration.source == "paper" else 10 if run.case.name == "i0" else 100, 20
    )
    assert "better than the paper's by rank, but worse by mean gap" in words(comparison)


@pytest.mark.parametrize(
    ("ours", "phrase"),
    [(["depth", "heat"], "None of the defaults is published"), (["heat"], "except for heat")],
)
def test_defaults_are_the_papers_only_if_all_are_published(stage, tmp_path, undrawn, ours, phrase):
    study = stage.study(paper={"depth": 1, "heat": 1}, ours=ours)
    comparison = stage.comparison(sides(stage.run(90, built=0.5), 100), studies=[study])
    comparison.save(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert phrase in words(comparison) and page.count("<td>not published</td>") == len(ours)
    assert "paper" not in (words(comparison) + page).lower()


def test_a_card_with_no_paper_and_no_parameters_has_no_papers_settings(stage, tmp_path, undrawn):
    study = stage.study("mine", traced=False, paper={}, tuned={})
    comparison = stage.comparison(sides(90, 90), studies=[study])
    comparison.save(tmp_path)
    texts = [path.read_text(encoding="utf-8") for path in tmp_path.rglob("*.*") if path.suffix != ".csv"]
    assert "paper" not in "".join([words(comparison), *texts]).lower()


def test_two_instances_do_not_carry_the_lead_and_show_by_size_and_density(stage):
    sparse = [stage.case(f"s{k}", n=900, m=90, density=0.05, best_known=100) for k in range(2)]
    dense = [stage.case(f"d{k}", density=1.0, best_known=100) for k in range(10)]
    values = {"s": (20, 99), "d": (99.6, 99.7)}
    comparison = stage.comparison(lambda run: sides(*values[run.case.name[0]])(run), sparse + dense)
    lead = 'On the median instance, "tabu, tuned" has 25% less gap to the best value known'
    lead += ", and is ahead by 0.100%"
    assert f"better than the paper's. {lead}" in words(comparison) and words(comparison).count("% less") == 1
    table = comparison.by_size
    assert table[["feature", "low", "wins"]].to_numpy().tolist() == [
        ["n", 50, 10],
        ["n", 900, 2],
        ["density", 0.05, 2],
        ["density", 1, 10],
    ]
    assert list(table.median_saving) == pytest.approx([0.25, 79 / 80, 79 / 80, 0.25])
    assert "n = 900 2/0/0 99% 0.0100 0.800" in words(comparison)


def test_many_sizes_are_summarised_in_a_few_classes(stage):
    cases = [stage.case(f"i{k}", 1, n=100 * k, m=10 * k) for k in range(1, 13)]
    table = stage.comparison(sides(90, 100), cases).by_size
    assert list(zip(table.low, table.high, strict=True)) == [(100, 300), (400, 600), (700, 900), (1000, 1200)]


def test_a_side_that_stops_early_or_overruns_is_flagged(stage):
    def cautions(traced, **tuned):
        answer = sides(90, stage.run(100, **tuned))
        return " ".join(stage.comparison(answer, 2, [stage.study(traced=traced)]).as_dict()["cautions"])

    assert "tuned at 1 s: 6 of 6 runs stopped early by the solver's own rule, after a median 25%" in cautions(
        True, seconds=0.25, stopped="converged"
    )
    late = cautions(False, seconds=12, at=12)
    assert "tuned at 1 s: 6 of 6 runs failed, and count as the worst. The first: It overran" in late
    assert cautions(False, seconds=1.1) == cautions(True, seconds=0.25, stopped="optimal") == ""


def test_running_times_give_par10_the_speedup_and_the_instances_solved(stage, tmp_path):
    paper, tuned = [0.2, 0.4, 0.8, 0.8, 0.6, 5, None], [0.1, 0.1, 0.2, 0.1, 0.3, 0.5, 0.5]
    comparison = stage.comparison(
        lambda run: stage.timed(
            (paper if run.configuration.source == "paper" else tuned)[int(run.case.name[1:])]
        ),
        stage.unread(7),
        [stage.study(traced=False)],
        "time",
        penalty=10,
    )
    row, par10 = comparison.table.iloc[0], np.array([*paper[:5], 10, 10])
    assert (row.verdict, row.paper_solved, row.tuned_solved) == ("better", 5, 7)
    assert (row.paper_mean, row.tuned_mean) == pytest.approx((par10.mean(), np.mean(tuned)))
    assert row.speedup == pytest.approx(stats.gmean(par10 / tuned))
    assert 'mean PAR10 is 0.257 s for "tabu, tuned", against 3.26 s' in words(comparison)
    assert "stopped early" not in words(comparison)
    comparison.save(tmp_path)
    assert "Instances solved" in (tmp_path / "figures/cactus-tabu-1s.svg").read_text(encoding="utf-8")
