import json
import re
import shlex
import shutil
import tomllib
from pathlib import Path

from autotune.algorithms.run.budget import Budget
from autotune.catalog.card import read_card
from autotune.execution.solver import run_solver
from autotune.problem.generators import generate

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "annealer"


def blocks(language):
    return re.findall(f"(?s)```{language}\n(.*?)```", (ROOT / "docs/guides/own-solvers.md").read_text())


def test_the_docs_example_runs_as_written_and_tuning_helps(cli, tmp_path):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    for line in blocks("sh")[0].splitlines():
        done = cli(*shlex.split(line)[1:])
        assert done.returncode == 0, done.stderr
    tuned, card = json.loads(done.stdout), read_card(EXAMPLE / "annealer.toml")
    untuned = run_solver(card, generate("mdg-a", 80, 10, seed=3), card.paper, Budget(iterations=1000), 0)
    assert tuned["source"] == "tuned" and tuned["value"] > untuned.value


def test_the_docs_show_the_examples_own_card_and_function():
    card = tomllib.loads((EXAMPLE / "annealer.toml").read_text())
    for entry in card["space"].values():
        entry.pop("meaning", None)
    assert tomllib.loads(blocks("toml")[0]).items() <= card.items()
    assert blocks("python")[0] in (EXAMPLE / "anneal.py").read_text()


def test_the_function_and_the_command_make_the_same_search():
    instance, params = generate("mdg-b", 30, 5), {"heat": 0.5, "cooling": "geometric", "final_share": 0.01}
    function, command = (
        run_solver(read_card(EXAMPLE / name), instance, params, Budget(iterations=40), 3)
        for name in ("annealer.toml", "command.toml")
    )
    assert (function.indices, function.value) == (command.indices, command.value)


def test_the_docs_program_is_tuned_in_its_pcs_space(cli, tmp_path):
    (tmp_path / "formulas").mkdir()
    (tmp_path / "formulas/a.cnf").touch()
    (tmp_path / "my-sat.toml").write_text(blocks("toml")[1])
    (tmp_path / "space.pcs").write_text(blocks("pcs")[0])
    (tmp_path / "sat").write_text('#!/bin/sh\nshift 2; echo "$*" >> log; echo ${4:-999}')
    (tmp_path / "sat").chmod(0o755)
    assert cli(*shlex.split(blocks("sh")[1])[1:]).returncode == 0
    calls = (tmp_path / "log").read_text().splitlines()
    assert calls[0] == "-restart luby -unit 64"
    assert all(("-unit" in call) != ("none" in call) for call in calls) and "-restart none" in calls


def test_the_docs_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for code in blocks("python")[1:]:
        exec(code, names)
        assert abs(names.pop("best")["heat"] - 0.2) < 0.1
