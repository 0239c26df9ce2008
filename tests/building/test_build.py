import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import autotune
from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.result import Improvement, Outcome
from autotune.building.assembly import SCORES, proven
from autotune.building.matrix import BestValue, PerformanceMatrix
from autotune.building.plan import read_plan
from autotune.building.portfolio import build_portfolio
from autotune.catalog.lookup import find_card
from autotune.execution.executors import SerialExecutor
from autotune.execution.score import score
from autotune.execution.store import StoredRun, open_store
from autotune.problem.generators import generate
from autotune.selection.portfolio import Member, Portfolio, open_portfolio
from autotune.tuning.stored_study import StoredStudy

PLAN = Path(__file__).parents[1] / "formats" / "plan-1.toml"


class Counting(SerialExecutor):
    def __init__(self, limit=None):
        self.made, self.limit = 0, limit

    def collect(self):
        if self.made == self.limit:
            raise KeyboardInterrupt
        self.made += 1
        return super().collect()


def make(folder, executor):
    return build_portfolio([PLAN], folder, executor, Portfolio())


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder, executor = tmp_path_factory.mktemp("build"), Counting()
    assert make(folder, executor).runs == executor.made
    return folder


def test_the_result_is_a_portfolio_with_the_means_of_its_runs(built):
    portfolio, table = open_portfolio(built), pd.read_csv(built / SCORES)
    assert [member.name for member in portfolio.members[:2]] == ["tabu", "hybrid"]
    for member in portfolio.members:
        for row in member.scores:
            for instance, mean, runs in zip(row.instances, row.means, row.runs, strict=True):
                own = table.query(
                    f"entrant == '{member.name}' and instance == {instance} and time == {row.time}"
                )
                assert (mean, runs) == (pytest.approx(own["score"].mean(), abs=0.0051), len(own))
    longest = table[table["time"] == 0.02]
    assert (longest["entrant"].nunique(), set(longest["instance"])) == (1, {1, 2, 3})
    assert autotune.recommend(n=300, m=30, density=0.9, time=0.01, portfolio=built).in_range


def test_a_papers_settings_are_a_member_only_where_the_plan_says_so(built):
    members = {member.name: member for member in open_portfolio(built).members}
    kept = members["tabu (paper)"]
    assert (kept.source, kept.params, kept.scores[0].runs[0]) == ("paper", find_card("tabu").paper, 2)
    assert "hybrid (paper)" not in members


@pytest.mark.parametrize(
    ("leads", "source"), [([1, 2, 1, 2], "tuned"), ([5, -4, 3, -2], "paper"), ([-1] * 4, "paper")]
)
def test_a_winner_gives_way_to_the_defaults_unless_it_clearly_beats_them(leads, source):
    winner = Member(
        "tabu", None, "max-sum", 1, None, "tuned", find_card("tabu").configure({"tenure": 3}), (), "tabu"
    )
    rows = [
        (name, k, score)
        for k, lead in enumerate(leads)
        for name, score in (("tabu", 0), ("tabu (paper)", lead))
    ]
    table = pd.DataFrame(rows, columns=["entrant", "instance", "score"]).assign(
        objective="max-sum", time=1, seed=1
    )
    (kept,) = proven([winner], table)
    assert (kept.source, kept.params) == (
        source,
        winner.params if source == "tuned" else find_card("tabu").paper,
    )


def test_nothing_is_tuned_on_the_selectors_instances(built):
    studies = [path.parent for path in built.glob("max-sum/*/study.db")]
    tuned_on = {each.fingerprint for study in studies for each in StoredStudy(study).train}
    assert len(studies) == len(tuned_on) == 3
    assert not tuned_on & {each.fingerprint for each in open_portfolio(built).instances}


def test_the_command_runs_nothing_twice(built, tmp_path):
    shutil.copytree(built / "max-sum", tmp_path / "max-sum")
    command = [sys.executable, "-m", "autotune.building", PLAN, "--out", tmp_path, "--jobs", "2"]
    subprocess.run(command, check=True, capture_output=True)
    for name in ("portfolio.json", SCORES):
        assert (tmp_path / name).read_bytes() == (built / name).read_bytes()


def test_a_build_that_is_stopped_again_and_again_loses_no_run(tmp_path):
    made, portfolio = 0, None
    while portfolio is None:
        executor = Counting(limit=23)
        try:
            portfolio = make(tmp_path, executor)
        except KeyboardInterrupt:
            assert executor.made == 23
        made += executor.made
    assert made == portfolio.runs > 3 * 23


def test_a_short_budget_is_read_from_the_trace(tmp_path):
    instance = generate("mdg-a", 400, 40)
    entrant = Member("tabu", None, "max-sum", 1, None, "paper", find_card("tabu").paper, (), "a")
    with open_store(tmp_path) as store:
        matrix = PerformanceMatrix([instance], [1e-9, 0.001, 0.02, 5], store, SerialExecutor())
        matrix.run([entrant], 0.02, 0)
        ((_, run),) = store.items()
    table = matrix.table().set_index("time")
    assert table["gap"].to_dict().keys() == {1e-9, 0.001, 0.02}
    assert (table["gap"][1e-9], table["gap"][0.02]) == (1, 0)
    early = [(0, 0, instance.random_value), *(row for row in run.outcome.trace if row.seconds <= 0.001)]
    truth = score(early, Budget(0.001), run.outcome.value, instance.random_value)
    assert table["score"][0.001] == pytest.approx(truth)


def test_runs_of_another_machine_are_not_mixed_in(tmp_path):
    with open_store(tmp_path) as store:
        store.add("key", StoredRun("an abacus", None))
        with pytest.raises(autotune.InputError, match="runs from an abacus"):
            PerformanceMatrix([], [1], store, SerialExecutor())


def test_runs_end_early_only_at_a_value_that_several_could_not_beat():
    def outcome(value, found_at):
        return Outcome([], value, 1, 1.0, found_at, "time", [Improvement(found_at, 1, value)], 1.0)

    best = BestValue()
    for _ in range(5):
        best.note("a", outcome(7.0, 0))
    best.note("b", outcome(7.0 - 1e-15, 0.5))
    best.note("c", outcome(6.0, 0))
    assert best.target(1) is None
    best.note("c", outcome(7.0, 0.5))
    assert (best.target(1), best.target(2)) == (7, None)
    best.note("d", outcome(8.0, 0))
    assert (best.value, best.target(0.1)) == (8, None)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 3", "Upgrade"),
        ("niche =", "nich =", 'rounds 1: unknown key "nich". Did you mean "niche"'),
        ("n = 30,", 'n = "30",', "instances 1, n is '30'"),
        ("screening = 0.01", "", "screening is missing"),
        ("screening = 0.01", "screening = 0.03", "must be in times"),
        ("niche = 2", "niche = 0", "rounds 1, niche is 0"),
        ("seeds = [2, 3]", "seeds = [1]", "seeds"),
        ('["tabu",', '["tabo",', 'Did you mean "tabu"'),
        ('["tabu",', '["ga",', "ga does not solve max-sum"),
        ('papers = ["tabu"]', 'papers = ["its"]', "not in solvers"),
        ('family = "som"', 'family = "sum"', 'Did you mean "som"'),
        ("m = 100", "m = 999", "m = 999"),
        ("time = 0.02,", "time = 0.03,", "must be in times"),
        ("n = 250,", "n = 50000,", "past the limit"),
        ("least_n = 250", "least_n = 999", "least_n"),
        ('train = [{ family = "mdg-a", n = 200, m = 20 }]', "train = []", "train is empty"),
    ],
)
def test_a_bad_plan_is_refused_before_any_run(tmp_path, old, new, message):
    (path := tmp_path / "plan.toml").write_text(PLAN.read_text().replace(old, new))
    with pytest.raises(autotune.InputError, match=f"plan.toml.*{message}"):
        read_plan(path)
