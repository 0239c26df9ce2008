import numpy as np
import pytest

import autotune
from autotune.formats.options import CHECKS
from autotune.formats.writers import write_mdplib
from autotune.problem.generators import generate
from autotune.tuning.study.scenario import read_scenario
from autotune.tuning.study.study_file import FileEntry

STUDY = """
format = 1
solvers = ["mamdp", "tabu"]
time = [1.0, 0.1]
runs = 50

[[train]]
family = "mdg-a"
n = 20
m = 4
count = 3

[[test]]
family = "mdg-a"
n = 20
m = 4

[[test]]
path = "held back"
m = 5
"""


@pytest.fixture
def study(tmp_path):
    (tmp_path / "held back").mkdir()
    write_mdplib(generate("som", 12, 3), tmp_path / "held back" / "a.txt")
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path / "study.toml"


def test_a_study_file(study):
    plan = read_scenario(study, {}, {})
    test = [source.open(plan.objective) for source in plan.test]
    assert [card.name for card in plan.cards] == ["mamdp", "tabu"]
    assert [(budget.time, budget.cpu) for budget in plan.budgets] == [(0.1, True), (1.0, True)]
    assert [(each.n, each.m) for each in test] == [(20, 4), (12, 5)]
    assert len({each.fingerprint for each in plan.train + test}) == 5


def test_arguments_go_before_the_file(study):
    plan = read_scenario([str(study)], {"iterations": 7, "runs": 9, "solvers": ["tabu"]}, {"m": 6.0})
    assert [(budget.time, budget.iterations) for budget in plan.budgets] == [(None, 7)]
    assert (plan.runs, len(plan.cards), plan.train[0].m) == (9, 1, 6)


def test_the_objective_comes_from_the_solver_or_the_instances():
    points = np.random.default_rng(0).random((9, 2))
    assert read_scenario(points, {"solvers": "threshold"}, {"m": 3}).train[0].objective == "max-min"
    assert read_scenario(generate("geo", 9, 3), {}, {}).cards[0].name == "threshold"
    assert len(read_scenario([points, points], {}, {"m": 3}).train) == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("runs = 50", "run = 50", 'Did you mean "runs"'),
        ("runs = 50", '"a - at `$.b`" = 1', "unknown key"),
        ("runs = 50", "runs = 0", "runs is 0"),
        ("runs = 50", "runs = 2.5", "runs is 2.5"),
        ("runs = 50", "seed = -1", "seed is -1"),
        ("runs = 50", 'objective = "max-min"', "mamdp solves max-sum, not max-min"),
        ("runs = 50", "objective = 3", "objective is 3"),
        ("format = 1", "format = 2", "Upgrade"),
        ("[1.0, 0.1]", "[]", "budgets is empty"),
        ("[1.0, 0.1]", "[1, [2]]", "time is"),
        ("[1.0, 0.1]", '"1s"', "time is '1s'"),
        ('"tabu"', '"tabo"', 'Did you mean "tabu"'),
        ('"tabu"', '"threshold"', "share no objective"),
        ('"tabu"', "4", "solvers 2 is 4"),
        ("[[train]]", "[train]", r"begin with \[\[train\]\]"),
        ("[[train]]", "[[test]]", "no training instances"),
        ("count = 3", "count = 0", r"\[\[train\]\] 1: count is 0"),
        ("count = 3", "cont = 3", 'Did you mean "count"'),
        ("count = 3", 'density = "x"', "density is 'x'"),
        ("mdg-a", "mdg-z", r"\[\[train\]\] 1: .*mdg-z"),
        ("n = 20", "", "family, n and m"),
        ("n = 20", "n = 3", r"\[\[train\]\] 1: .*m"),
        ("held back", "lost", "lost"),
    ],
)
def test_a_fault_gets_one_line_before_any_run(study, old, new, message):
    study.write_text(STUDY.replace(old, new, 1))
    with pytest.raises(autotune.InputError, match=message) as raised:
        autotune.tune(study, out=study.parent / "out")
    assert "\n" not in str(raised.value)


def test_an_unknown_study_suggests_a_shipped_one(tmp_path):
    with pytest.raises(autotune.InputError, match='Did you mean "demo"'):
        autotune.tune("demmo", out=tmp_path)


def test_a_studys_file_takes_every_flag_for_reading(tmp_path):
    assert set(FileEntry.__struct_fields__) == {"path", "m", *CHECKS}
    (tmp_path / "a.csv").write_text("name;größe\na;1,500\nb;2,250\nc;4,000\n", encoding="cp1252")
    entry = 'path = "a.csv"\nm = 2\nencoding = "cp1252"\ndecimal = "comma"\nscale = "none"'
    (tmp_path / "a.toml").write_text(f"format = 1\n[[train]]\n{entry}")
    assert read_scenario(tmp_path / "a.toml", {}, {}).train[0].value([0, 2]) == 2.5
