import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from autotune.catalog import describe
from autotune.catalog.lookup import built_in_names
from autotune.formats.writers import write_mdplib
from autotune.problem.generators import generate

ROOT = Path(__file__).parents[2]
INSTANCE = generate("mdg-b", 100, 10)


@pytest.fixture(autouse=True)
def instance_file(tmp_path):
    write_mdplib(INSTANCE, tmp_path / "a.txt")


def test_json_is_the_only_output(cli):
    done = cli("solve", "a.txt", "--solver", "mamdp", "--set", "population=4", "--iterations", 900, "--json")
    answer = json.loads(done.stdout)
    assert answer.pop("bound") >= answer.pop("value") == INSTANCE.value(answer.pop("indices"))
    assert answer.pop("params")["population"] == 4 and answer.pop("time_to_best") <= answer.pop("seconds")
    answer.pop("order")  # which tests/algorithms/test_ranking.py checks
    assert answer == {
        **{"labels": None, "objective": "max-sum", "n": 100, "m": 10, "solver": "mamdp", "source": "custom"},
        **{"seed": 0, "iterations": 900, "stopped": "iterations", "warnings": []},
    }


def test_a_table_with_constraints_gives_its_rows_back(cli, tmp_path):
    rows = [f"site {k},{'a:b' if k % 3 else 'c=d'},{k * k % 17},{k}" for k in range(12)]
    (tmp_path / "sites.csv").write_text("\n".join(["name,zone,x,y", *rows]))
    flags = (
        "--include",
        "site 5",
        "--exclude",
        "site 0",
        "--quota",
        "zone=c=d:2:2",
        "--quota",
        "zone=a:b::2",
    )
    done = cli("solve", "sites.csv", "-m", 4, *flags, "--out", "chosen.csv")
    chosen = pd.read_csv(tmp_path / "chosen.csv")
    assert (
        "site 5" in set(chosen.name)
        and "site 0" not in set(chosen.name)
        and (chosen.zone == "c=d").sum() == 2
    )
    assert all(name in done.stdout for name in chosen.name) and "12 items" in done.stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("-m", 2.5), "m = 2.5 with n = 100"),
        (("--solver", "nope"), 'Unknown solver "nope"'),
        (("--set", "population"), "KEY=VALUE"),
        (("--solver", "tabu", "--set", "tenur=3"), 'Did you mean "tenure"'),
        (("--quota", "zone=a:2"), "COLUMN=VALUE:MIN:MAX"),
        (("--out", "a.txt"), "is the input"),
        (("--portfolio", "a.txt"), "a.txt"),
    ],
)
def test_bad_input_is_one_line_and_exit_code_2(cli, flags, message):
    done = cli("solve", "a.txt", *flags)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr and len(done.stderr.splitlines()) == 1


def test_ctrl_c_prints_the_best_so_far_and_exits_130(tmp_path):
    program = """if True:
        import signal, sys
        from autotune.algorithms.run.record import Record
        from autotune.cli import main
        signal.signal(signal.SIGINT, signal.default_int_handler)
        offer = Record.offer
        Record.offer = lambda *arguments: (offer(*arguments), print("found", file=sys.stderr, flush=True))
        main()
    """
    command = [sys.executable, "-c", program, "solve", "a.txt", "--time", "200", "--json"]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as run:
        assert "found\n" in run.stderr
        run.send_signal(signal.SIGINT)
        answer = json.loads(run.communicate()[0])
    assert (run.returncode, answer["stopped"]) == (130, "interrupted")
    assert answer["value"] == INSTANCE.value(answer["indices"])


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numba", "numpy"}),
        (["solve", "a.txt", "--iterations", "10"], {"optuna", "matplotlib", "pandas"}),
        (["recommend", "a.txt"], {"optuna", "matplotlib", "pandas", "numba"}),
    ],
)
def test_a_command_loads_only_what_it_needs(cli, arguments, unwanted):
    done = cli(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0 and "typer" in loaded and not loaded & unwanted


def test_with_nowhere_to_cache_it_compiles_says_so_and_the_budget_is_untouched(cli):
    nowhere = {"NUMBA_CACHE_LOCATOR_CLASSES": "ZipCacheLocator"}  # root could write to any folder
    done = cli(
        "solve",
        "a.txt",
        "--solver",
        "tabu",
        "--time",
        1,
        "--iterations",
        50,
        "--json",
        env=os.environ | nowhere,
    )
    assert done.stderr.count("Compiling") == 1 and "NUMBA_CACHE_DIR" in done.stderr
    assert json.loads(done.stdout)["stopped"] == "iterations"


def test_solvers(cli):
    listed = json.loads(cli("solvers", "--json").stdout)["solvers"]
    assert [each["name"] for each in listed] == list(built_in_names())
    assert all(
        each["citation"] and each["ours"] and each["defaults"].keys() == each["space"].keys()
        for each in listed
    )
    assert "elite_bias" in cli("solvers", "brkga").stdout


def test_the_reference_has_every_card():
    titles = [line[3:] for line in describe.all_built_in().splitlines() if line.startswith("## ")]
    assert titles == sorted(path.stem for path in (ROOT / "solvers").glob("*.toml"))


def test_the_terminal_gives_the_gap_and_a_warning_stands_on_standard_error(cli, tmp_path):
    np.save(tmp_path / "x.npy", np.random.default_rng(0).random((20_000, 4)))
    done = cli("solve", "x.npy", "-m", 100, "--iterations", 5000)
    value, gap, bound = map(
        float, re.search(r"value: (\S+).*within (\S+)% .* most (\S+)\.\n", done.stdout, re.S).groups()
    )
    assert 100 * (1 - value / bound) <= gap <= 111 * (1 - value / bound) and "warning" not in done.stderr
    done = cli("solve", "x.npy", "-m", 100, "--time", 1e-6, "--json")
    (warning,) = json.loads(done.stdout)["warnings"]
    assert done.stderr.count(warning) == 1 and f"\nwarning: {warning}\n" in done.stderr


def test_a_users_solver_is_not_said_to_have_stayed_at_the_start(cli, tmp_path):
    (tmp_path / "own.py").write_text("def solve(instance, params, **budget):\n    return range(instance.m)\n")
    (tmp_path / "own.toml").write_text('objectives = ["max-sum"]\nfunction = "own.py:solve"\n[space]\n')
    (tmp_path / "a.csv").write_text("x,y\n" + "".join(f"{k * k % 97},{k**3 % 89}\n" for k in range(80)))
    done = cli("solve", tmp_path / "a.csv", "-m", 30, "--solver", tmp_path / "own.toml", "--iterations", 9)
    assert "own (default settings) took" in done.stdout and "the start" not in done.stdout
