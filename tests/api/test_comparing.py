"""`compare` on real studies, with tiny instances and iteration budgets."""

import json
import shlex
import shutil
import sys
from ast import literal_eval
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import autotune
from autotune import InputError
from autotune.catalog.lookup import find_card
from autotune.cli import main
from autotune.execution.solver import run_solver
from autotune.formats.writers import write_mdplib
from autotune.problem.generators import generate
from autotune.tuning.stored_study import StoredStudy

compare = partial(autotune.compare, progress=False)
TRAIN = [generate("mdg-b", 150, 15, seed=seed) for seed in range(3)]
TEST = [generate("mdg-b", 150, 15, seed=seed) for seed in range(3, 6)]


@pytest.fixture(scope="module")
def tuned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tuned") / "study"
    autotune.tune(TRAIN, out=folder, solvers=["mamdp"], iterations=300, runs=200, test=TEST, progress=False)
    return folder


@pytest.fixture
def study(tuned, tmp_path, monkeypatch):
    """A copy whose tuned settings surely differ from the paper's."""
    monkeypatch.chdir(tmp_path)
    folder = shutil.copytree(tuned, tmp_path / "my study")
    portfolio = json.loads((folder / "portfolio.json").read_text())
    portfolio["members"][0]["params"] |= {"tenure": 3, "tabu_depth": 50, "population": 2, "oversampling": 1}
    (folder / "portfolio.json").write_text(json.dumps(portfolio))
    return folder


@pytest.fixture
def calls(monkeypatch):
    """The runs that are made. Ctrl-C comes in place of run number `calls.stop`."""

    class Calls(list):
        stop = None

    def counted(card, instance, params, budget, seed, options):
        if len(made) == made.stop:
            raise KeyboardInterrupt
        if budget.iterations == 300:  # not a pilot run, which looks for the fair budget
            made.append((instance.name, str(params), seed))
        return run_solver(card, instance, params, budget, seed, options)

    made = Calls()
    monkeypatch.setattr("autotune.execution.spec.run_solver", counted)
    return made


@pytest.fixture
def command(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["autotune", *map(str, arguments)])
        with pytest.raises(SystemExit) as end:
            main()
        return end.value.code, *capsys.readouterr()

    return run


def test_runs_are_paired_fresh_and_what_solve_gives(study):
    comparison = compare(study, seeds=2, ablation=1)
    runs = pd.read_csv(study / "runs.csv")
    paper, tuned = (runs[runs.settings == side][["instance", "seed"]] for side in ("paper", "tuned"))
    assert paper.to_numpy().tolist() == tuned.to_numpy().tolist()
    assert len(set(paper.seed) - StoredStudy(study).seeds) == 6
    for run, settings in zip(runs.itertuples(), ({"paper": True}, {"portfolio": study}), strict=False):
        again = autotune.solve(TEST[0], solver="mamdp", iterations=300, seed=run.seed, **settings)
        assert run.value == pytest.approx(again.value, rel=1e-14)
    assert list(comparison.table.solver) == ["mamdp"]
    assert comparison.ablation.gap.iloc[-1] == pytest.approx(comparison.table.tuned_gap[0])
    assert len(list(study.glob("figures/*.svg"))) == (study / "report.html").read_text().count("<svg") >= 8


def test_no_run_is_made_twice_and_a_redraw_needs_only_the_store(study, calls, undrawn, tmp_path):
    compare(study, seeds=1, ablation=0)
    first = compare(study, seeds=2, ablation=0, jobs=2)
    assert len(calls) == len(set(calls)) == 12
    (tmp_path / "alone").mkdir()
    shutil.copy(study / "compare.db", tmp_path / "alone")
    pd.testing.assert_frame_equal(compare("alone", redraw=True).table, first.table)
    assert len(calls) == 12
    assert (tmp_path / "alone/report.html").read_text() == (study / "report.html").read_text()


@pytest.mark.parametrize(("stop", "rows"), [(1, 0), (7, 1)])
def test_ctrl_c_keeps_the_finished_runs(study, calls, undrawn, command, stop, rows):
    arguments = ("compare", study, "--seeds", 2, "--ablation", 0, "--json")
    calls.stop = stop
    code, out, _ = command(*arguments)
    assert (code, len(json.loads(out)["rows"])) == (130, rows)
    calls.stop = None
    code, out, _ = command(*arguments)
    assert (code, json.loads(out)["rows"][0]["runs"], len(calls)) == (0, 6, 12)


def test_the_offered_command_gets_past_the_first_population(study, undrawn, command, tmp_path):
    write_mdplib(TEST[0], tmp_path / "a test.txt")
    offer = compare(study, "a test.txt", seeds=1, ablation=0).as_dict()["fair_command"]
    code, out, _ = command(*shlex.split(offer)[1:], "--json")
    short, long = json.loads(out)["by_budget"]
    assert (code, short["paper_still_building"], long["paper_still_building"]) == (0, 1, 0)
    assert json.loads(out)["fair_command"] is None


def test_training_instances_and_copies_are_found_by_content(study, undrawn, tmp_path):
    write_mdplib(TRAIN[0], tmp_path / "renamed.txt")
    others = [replace(TRAIN[1], m=9, name="resized"), replace(TEST[0], name=TRAIN[2].name), TEST[0]]
    comparison = compare(study, ["renamed.txt", *others], seeds=1, ablation=0)
    assert comparison.as_dict()["trained_on"] == ["renamed", "resized"]
    assert comparison.runs.instance.nunique() == 3
    assert "Also trained on" in str(comparison)
    assert f"{TEST[0].name} is left out" in str(comparison)


def test_instances_of_one_name_are_kept_apart(study, undrawn):
    table = compare(study, [each.matrix for each in TEST], m=10, seeds=1, ablation=0).table
    assert table.wins[0] + table.ties[0] + table.losses[0] == 3


def test_a_glover_file_runs_at_each_published_m_and_sets_no_record(shared, undrawn, tmp_path):
    train, mdplib = [generate("geo", 30, 5)], shared / "mdplib"
    autotune.tune(train, out=tmp_path, solvers=["threshold"], iterations=20000, runs=20, progress=False)
    comparison = compare(
        tmp_path, mdplib / "Glover/Glover_10_1.txt", best_known=mdplib / "best_known.csv", seeds=1, ablation=0
    )
    table = comparison.by_instance.query("settings == 'paper'")
    assert (list(table.m), list(table.hits), list(table.gap)) == ([2, 3, 4, 6, 8], [1] * 5, [0] * 5)
    assert comparison.records.empty


def test_a_redraw_takes_new_references_and_saves_a_true_record(study, undrawn, tmp_path):
    compare(study, seeds=1, ablation=0)
    (tmp_path / "known.csv").write_text(f"{TEST[1].name},1\n")
    assert "known.csv has no value for" in str(compare(study, redraw=True, best_known="known.csv"))
    (record,) = (json.loads(path.read_text()) for path in study.glob("records/*"))
    assert TEST[1].value(record["indices"]) == record["value"]


def test_a_cost_card_runs_only_when_named_and_its_failures_count(tmp_path, monkeypatch, undrawn):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.toml").write_text("""
        output = "cost"
        command = ["sh", "-c", 'read n < "$0"; test $n -gt 0 && echo $((n + $1))', "{instance}", "{x}"]
        defaults = { x = 9 }
        space = { x = { type = "int", low = 1, high = 9 } }
    """)
    for size in range(9):
        (tmp_path / f"{size}.job").write_text(f"{size}\n")
    autotune.tune(["7.job", "8.job"], out="out", solvers=["own.toml"], time=5, runs=80, progress=False)
    tests = [f"{size}.job" for size in range(7)]
    with pytest.raises(InputError, match="--card"):
        compare("out", tests)
    comparison = compare("out", tests, card="own.toml", seeds=1)
    row = comparison.table.iloc[0]
    assert (row.verdict, row.wins, row.ties, row.paper_failed, row.tuned_failed) == ("better", 6, 1, 1, 1)
    assert list(comparison.runs.query("settings == 'paper'").value[1:]) == [10, 11, 12, 13, 14, 15]
    with pytest.raises(InputError, match="--card"):
        compare(tests, entries=["out"], out="rivals")
    rivals = compare(tests[1:3], entries=["own.toml", "out"], card="own.toml", seeds=1, out="rivals")
    assert list(rivals.runs.value) == list(comparison.runs.value[2:6])
    assert rivals.as_dict()["cautions"] == ["No time was given, so runs were not held to the 1 s shown."]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--seeds", "0"], "seeds is 0"),
        (["--ablation", "-1"], "ablation is -1"),
        (["--time", "0"], "time is 0"),
        (["--jobs", "0"], "jobs is 0"),
        (["--figures", "gif"], "gif"),
        (["--objective", "max-min"], "tuned for max-sum"),
        (["--metric", "cosine"], "none is given"),
        (["--best-known", "gone.csv"], "gone.csv"),
        (["gone.txt"], "gone.txt"),
        (["--redraw"], "no comparison to redraw"),
        (["--redraw", "--seeds", "9"], "Leave out seeds"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(study, command, arguments, message):
    code, out, err = command("compare", study, *arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert not (study / "compare.db").exists()


def test_there_must_be_a_study_and_test_instances(tmp_path, command):
    assert command("compare", tmp_path)[0] == 2
    autotune.tune(TRAIN, out=tmp_path, solvers=["mamdp"], iterations=50, runs=10, progress=False)
    code, _, err = command("compare", tmp_path)
    assert (code, "no test instances" in err) == (2, True)


def test_a_graph_runs_at_the_m_of_its_best_known_row(undrawn, tmp_path):
    (tmp_path / "g.clq").write_text("p edge 5 4\ne 1 2\ne 2 3\ne 1 3\ne 4 5\n")
    (known := tmp_path / "known.csv").write_text("instance,m,best_known\ng.clq,3,3\n")
    how = {"entries": ["tabu", "tabu:paper,tenure=2"], "iterations": 20, "seeds": 1, "out": tmp_path / "out"}
    table = compare(tmp_path / "g.clq", best_known=known, **how).by_instance
    assert (set(table.m), set(table.hits)) == ({3}, {1})


def test_any_iterable_of_columns_is_stored_and_printed(tmp_path, undrawn):
    table, folder = tmp_path / "a.csv", tmp_path / "study"
    pd.DataFrame({"x": [k * k % 13 for k in range(20)], "y": range(40, 20, -1), "w": 3}).to_csv(table)
    reading = {"m": 4, "columns": dict.fromkeys("xy").keys(), "scale": True}
    autotune.tune(table, out=folder, iterations=20, runs=4, progress=False, **reading)
    assert compare(folder, table, seeds=1, **reading).as_dict()["trained_on"] == ["a"]
    assert "--columns x --columns y --scale standard" in (folder / "report.html").read_text()


def test_inputs_are_read_as_the_training_tables_were(tmp_path, undrawn):
    table = tmp_path / "a.csv"
    pd.DataFrame({"x": [k * k % 13 for k in range(20)], "y": range(40, 20, -1), "w": [3, 50] * 10}).to_csv(
        table, index=False
    )
    reading = {"metric": "manhattan", "drop": ["w"]}
    folder = tmp_path / "study"
    autotune.tune(tmp_path.glob("*.csv"), m=4, out=folder, iterations=20, runs=4, progress=False, **reading)
    assert compare(folder, table, m=4, seeds=1).as_dict()["trained_on"] == ["a"]
    assert compare(folder, table, m=4, seeds=1, metric="euclidean").as_dict()["trained_on"] == []


@pytest.mark.parametrize("portfolios", [True, False])
def test_each_kind_of_entry_gives_what_solve_gives(study, undrawn, command, tmp_path, portfolios):
    for k, instance in enumerate([TEST[0], generate("mdg-b", 12, 3)]):
        write_mdplib(instance, tmp_path / f"{k}.txt")
    solves = {
        "mamdp": {"solver": "mamdp"},
        "mamdp:paper": {"solver": "mamdp", "paper": True},
        "mamdp:population=4,tenure=9": {"solver": "mamdp", "params": {"population": 4, "tenure": 9}},
        "mamdp:default,tenure=2": {"solver": "mamdp", "paper": True, "params": {"tenure": 2}},
    }
    solves = {"auto": {}, study.name: {"portfolio": study}} if portfolios else solves
    flags = [word for entry in solves for word in ("--entry", entry)]
    code, out, _ = command(
        "compare", "0.txt", "1.txt", *flags, *shlex.split("--out a/b --iterations 60 --seeds 1 --json")
    )
    answer, pairs = json.loads(out), 1 if portfolios else 6
    assert (code, [each["name"] for each in answer["entries"]], len(answer["pairs"])) == (
        0,
        list(solves),
        pairs,
    )
    for run in pd.read_csv("a/b/runs.csv", dtype={"instance": str}).itertuples():
        again = autotune.solve(f"{run.instance}.txt", iterations=60, seed=run.seed, **solves[run.entry])
        assert run.value == pytest.approx(again.value, rel=1e-14), run
    assert compare(out="a/b", redraw=True).as_dict() == answer


def test_a_portfolio_of_the_papers_settings_ties_with_them(undrawn, tmp_path):
    instances = [generate("geo", n, 8, seed=n) for n in (12, 90, 100)]
    design = {"iterations": 3, "progress": False}
    autotune.tune(instances, out=tmp_path, solvers=["fuzzy-ga"], runs=1, **design)
    comparison = compare(instances, entries=[tmp_path, "fuzzy-ga:paper"], out=tmp_path / "out", **design)
    assert (comparison.pairs.ties[0], comparison.pairs.identical[0]) == (3, True)
    alone = compare(instances, entries=["fuzzy-ga:paper"], out=tmp_path / "out", **design).by_instance
    assert (comparison.by_instance["mean"].to_numpy()[-2:] > alone["mean"].to_numpy()[-2:]).all()


def test_tuned_settings_that_differ_by_instance_are_run_shown_and_ablated(study, calls, undrawn, monkeypatch):
    def by_size(query, portfolio, budget, card, changed):
        return card, card.paper | {"population": 2, "tenure": next(tenures)}

    tenures = iter([3, 5, 9])
    monkeypatch.setattr("autotune.comparison.selecting.InstanceQuery.ask", by_size)
    comparison = compare(study, seeds=1)
    assert sorted(comparison.ablation.change) == ["paper", "population = 2", "tenure = 3 to 9"]
    for instance, tenure in zip(TEST, [3, 5, 9], strict=True):
        ran = {literal_eval(params)["tenure"] for name, params, _ in calls if name == instance.name}
        assert ran == {tenure, find_card("mamdp").paper["tenure"]}
    assert comparison.ablation.gap.iloc[-1] == pytest.approx(comparison.table.tuned_gap[0])
    assert ">3 to 9</td>" in (study / "report.html").read_text(encoding="utf-8")


def test_with_a_study_entries_take_its_settings_instances_and_runs(study, calls, undrawn):
    sides = compare(study, seeds=1, ablation=0).runs
    comparison = compare(study, entries={"old": "mamdp:paper", "new": "mamdp"}, seeds=1)
    assert list(comparison.runs.value) == list(sides.value) and len(calls) == 6
    assert list(comparison.runs.settings[:2]) == ["paper", "tuned"]
    assert "--entry old=mamdp:paper --entry new=mamdp" in (study / "report.html").read_text(encoding="utf-8")


def test_entries_settle_the_objective_and_a_portfolios_training_instances_are_marked(study, undrawn):
    design = {"iterations": 50, "seeds": 1, "out": "out"}
    value = compare(TEST[0].matrix, m=5, entries=["threshold", "auto"], **design).runs.value[0]
    assert value in TEST[0].matrix
    assert compare([TRAIN[0], TEST[0]], entries=[study], **design).as_dict()["trained_on"] == [TRAIN[0].name]


def test_a_users_card_is_an_entry(undrawn, tmp_path):
    (card := tmp_path / "slow.toml").write_text("""
        objectives = ["max-sum"]
        command = ["sh", "-c", "echo $0", '{"indices": [0, 1, {last}]}']
        space.last = { type = "int", low = 2, high = 4 }
    """)
    entries = [card, f"{card}:last=2", "tabu"]
    comparison = compare(TEST[0].matrix, m=3, entries=entries, time=0.1, seeds=1, out=tmp_path)
    assert list(comparison.entries.name) == ["slow", "slow:last=2", "tabu"]
    assert comparison.runs.value[1] == pytest.approx(TEST[0].matrix[:3, :3].sum() / 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--entry mamdp a.txt", "Add --out"),
        ("--out o", "nothing to compare"),
        ("--entry mamdp --out o", "no instances"),
        ("--entry mamdq a.txt --out o", 'Did you mean "mamdp"'),
        ("--entry x=gone.toml a.txt --out o", '"gone.toml" is no solver'),
        ("--entry mamdp:papr a.txt --out o", 'Give "paper", or NAME=VALUE'),
        ("--entry mamdp:tenur=3 a.txt --out o", 'Did you mean "tenure"'),
        ("--entry mamdp:tenure=0 a.txt --out o", "tenure is '0'"),
        ("--entry mamdp:tenure=2,tenure=3 a.txt --out o", "set twice"),
        ("--entry mamdp:tenure_scheme=static,tenure_period=9 a.txt --out o", "tenure_period is inactive"),
        ("--entry auto:paper a.txt --out o", "picks its own settings"),
        ("--entry tabu --entry tabu a.txt --out o", "Two entries"),
        ("--entry tabu --entry ga a.txt --out o", "ga: it solves max-min"),
        ("--entry tabu --objective maxsum a.txt --out o", "maxsum"),
        ("--entry a.txt a.txt --out o", "portfolio"),
        ("--entry tabu --ablation 2 a.txt --out o", "--ablation"),
        ("--entry tabu a.txt --out a.txt", "Give a folder"),
        ("--entry tabu --redraw --out o", "Leave out entry"),
        ("--redraw", "Name its folder"),
    ],
)
def test_a_bad_entry_gets_one_line_and_makes_no_folder(command, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.txt").write_text("3 2\n0 1 5\n0 2 6\n1 2 7\n")
    code, out, err = command("compare", *arguments.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err and not (tmp_path / "o").exists()


def test_cards_for_running_time_need_a_cutoff_and_share_one_penalty(undrawn, tmp_path):
    for name, score in ("a", "par10"), ("b", "mean"):
        (tmp_path / f"{name}.toml").write_text(f"""
            output = "time"
            score = "{score}"
            deterministic = true
            command = ["sh", "-c", 'echo 0 $(cat "$0")', "{{instance}}"]
        """)
    jobs = [tmp_path / name for name in ("0.5", "7")]
    for job in jobs:
        job.write_text(job.name)
    design = {"entries": [tmp_path / "a.toml", tmp_path / "b.toml"], "out": tmp_path}
    with pytest.raises(InputError, match="cutoff"):
        compare(jobs, **design)
    table = compare(jobs, time=2, **design).entries
    assert table[["mean", "solved", "runs"]].to_numpy().tolist() == [[(0.5 + 20) / 2, 1, 2]] * 2


def test_python_solvers_on_objects_are_entries_and_an_edit_gives_new_runs(undrawn, tmp_path):
    def solver(scale):
        def run(instance, params, *, time, iterations, seed):
            return scale * len(instance) * params["x"]

        return autotune.Solver(run, space={"x": {"type": "int", "low": 1, "high": 5}}, deterministic=True)

    def values(*entries, card=None):
        named = dict(zip("ab", entries, strict=True))
        return list(compare({"a": "word", "b": [1, 2]}, entries=named, card=card, out=tmp_path).runs.value)

    assert values(solver(1), "run:x=1", card=solver(1)) == [12, 4, 6, 2]
    assert values(solver(50), solver(1)) == [600, 12, 300, 6]


@pytest.mark.parametrize(
    ("call", "files"),
    [
        ('command = ["sh", "run.sh", "calls.log"]', {"run.sh": "echo >> $1; echo 1"}),
        (
            'function = "solve.py:run"',
            {
                "solve.py": "from cost import COST\ndef run(*_, seed, **__):\n"
                "    with open('calls.log', 'a') as log: log.write('.' * bool(seed))\n    return COST",
                "cost.py": "COST = 1",
            },
        ),
    ],
)
def test_only_an_edited_solver_is_run_again(undrawn, tmp_path, monkeypatch, call, files):
    monkeypatch.chdir(tmp_path)
    for folder in "old", "new":  # two cards that say the same
        Path(folder).mkdir()
        for name, text in (files | {"mine.toml": f'output = "cost"\n{call}', "calls.log": ""}).items():
            Path(folder, name).write_text(text)
    Path("job").write_text("job")

    def compared():
        entries = {folder: f"{folder}/mine.toml" for folder in ("old", "new")}
        means = list(compare("job", entries=entries, seeds=2, out="out").entries["mean"])
        return means, sum(len(Path(folder, "calls.log").read_text()) for folder in entries)

    assert compared() == compared() == ([1, 1], 2)
    edited = Path("new", list(files)[-1])
    edited.write_text((first := edited.read_text()).replace(" 1", " 50"))
    assert compared() == compared() == ([1, 50], 4)
    edited.write_text(first)
    assert compared() == ([1, 1], 4)
