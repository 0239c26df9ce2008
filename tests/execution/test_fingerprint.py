import json
import os
import shutil
import subprocess
import sys

import pytest

from autotune.catalog.card import read_card
from autotune.catalog.lookup import find_card
from autotune.execution.external.fingerprint import edits, fingerprint, mark_outputs

SPACE = '[space.x]\ntype = "choice"\nvalues = ["a", "b"]\n'
HELPED = {"solve.py": "from helper import COST\n", "helper.py": "COST = 1\n"}
PACKAGE = {"pack/__init__.py": "", "pack/main.py": "from .inner import c\n", "pack/inner/c.py": "COST = 1\n"}
BINARY = "\x7fELF 1"
# How the card calls the solver, and its files. The last of them holds a 1, which an edit makes 50.
SOLVERS = {
    "script": ('command = ["sh", "run.sh", "{x}"]', {"run.sh": "echo 1"}),
    "name with a space": ('command = ["sh", "my run.sh", "{x}"]', {"my run.sh": "echo 1"}),
    "inside sh -c": ('command = ["sh", "-c", "./solve {x} | tail"]', {"solve": BINARY}),
    "binary": ('command = ["bin/solve", "{x}"]', {"bin/solve": BINARY}),
    "wrapped binary": (
        'command = ["./run", "{x}"]',
        {"run": '#!/bin/sh\n"$(dirname "$0")/bin/solve"', "bin/solve": BINARY},
    ),
    "chosen by a parameter": ('command = ["sh", "run-{x}.sh"]', {"run-a.sh": "", "run-b.sh": "echo 1"}),
    "settings file": ('command = ["./solve", "--with=a.txt", "{x}"]', {"solve": BINARY, "a.txt": "1"}),
    "python script": ('command = ["python3", "solve.py", "{x}"]', HELPED),
    "python -m": ('command = ["python3", "-m", "pack.main", "{x}"]', PACKAGE),
    "function in a file": ('function = "solve.py:run"', HELPED),
    "function in a module": ('function = "pack.main:run"', PACKAGE),
    "function that runs a binary": ('function = "s.py:run"', {"s.py": "call(['./solve'])", "solve": BINARY}),
}


def make(folder, call, files):
    for name, text in (files | {"card.toml": f'output = "cost"\n{call}\n{SPACE}'}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return read_card(folder / "card.toml")


@pytest.mark.parametrize("kind", SOLVERS)
def test_an_edit_shows_and_a_move_does_not(tmp_path, kind):
    call, files = SOLVERS[kind]
    card = make(tmp_path / "here", call, files)
    before = fingerprint(card)
    shutil.copytree(tmp_path / "here", tmp_path / "deep/there")
    assert fingerprint(read_card(tmp_path / "deep/there/card.toml")) == before
    edited = tmp_path / "here" / list(files)[-1]
    edited.write_text(edited.read_text().replace("1", "50"))
    assert edits(before, fingerprint(card)) == [edited.name]


def test_comments_libraries_and_interpreters_do_not_count(tmp_path):
    card = make(tmp_path, f'command = ["{sys.executable}", "s.py", "{{x}}"]', {"s.py": "import numpy, json"})
    before = fingerprint(card)
    (tmp_path / "s.py").write_text("# see card.toml\nimport numpy,   json\n")
    assert fingerprint(card) == before and list(before) == ["s.py"]
    assert fingerprint(find_card("tabu")) == {}


@pytest.mark.parametrize("logged", [{}, {"calls.txt": "earlier\n"}])
def test_what_the_solver_writes_is_no_edit(tmp_path, logged):
    script = "echo $$ >> $1; printf '#!/bin/sh\\n# %s' $$ > made; cat cost.txt"
    files = {"run.sh": script, "cost.txt": "1"} | logged
    card = make(tmp_path, 'command = ["sh", "run.sh", "calls.txt", "{x}"]', files)
    before = fingerprint(card)
    subprocess.run(card.command, cwd=tmp_path, check=True)
    stored = mark_outputs(before, fingerprint(card))
    subprocess.run(card.command, cwd=tmp_path, check=True)
    assert edits(stored, fingerprint(card)) == []
    (tmp_path / "cost.txt").write_text("50")
    assert edits(stored, fingerprint(card)) == ["cost.txt"]


def test_code_that_changes_during_the_runs_or_comes_after_them_is_an_edit(tmp_path):
    card = make(tmp_path, 'command = ["sh", "run.sh", "{x}"]', {"run.sh": "./solve"})
    before = fingerprint(card)
    (tmp_path / "run.sh").write_text("./solve -v")
    stored = mark_outputs(before, fingerprint(card))
    (tmp_path / "solve").write_text(BINARY)
    assert edits(stored, fingerprint(card)) == ["run.sh", "solve"]


NOTEBOOK = """
import dataclasses, enum, functools, json, pathlib, re
import numba, numpy as np, pandas as pd
import helper
from autotune.api.own_solver import Solver, card_of
from autotune.execution.external.fingerprint import fingerprint

CELL = '''
HERE, WORDS, TABLE = pathlib.Path.cwd() / "x", {"a", "b", "c", "d"}, pd.DataFrame({"a": [TABLE_]})
ARRAY, PATTERN, Kind = np.array([ARRAY_]), re.compile("a"), enum.Enum("Kind", "a b")

@dataclasses.dataclass
class Model:
    weight: float = FIELD_
    @property
    def cost(self): return METHOD_

@numba.njit
def kernel(x): return x + KERNEL_

def inner(x, shift=DEFAULT_): return inner(x - 1) if x else HELPER_

def solver(scale):
    def run(instance, params, extra, **budget):
        import late
        used = HERE, WORDS, TABLE, ARRAY, PATTERN, Kind.a, Model(), helper, instance in {"p", "q", "r"}
        return scale * BODY_ + sum(inner(k) + kernel(k) for k in range(2))
    return functools.partial(run, extra=PARTIAL_)
run = solver(CLOSURE_)
'''
def of(cell):
    exec(compile(re.sub(r"\\b[A-Z]+_\\b", "1", cell), f"cell-{id(cell)}", "exec"), globals())
    return fingerprint(card_of(Solver(run, space={"x": {"type": "float", "low": 0, "high": 1}})))

found = {name: of(CELL.replace(name, "50")) for name in re.findall(r"\\b[A-Z]+_\\b", CELL)}
print(json.dumps([of(CELL), of("\\n\\n# run again\\n" + CELL), found]))
"""


def test_a_function_without_a_file_is_known_by_all_that_it_uses(tmp_path):
    def session(name, seed):
        (folder := tmp_path / name).mkdir()
        for module in ("helper", "late"):
            (folder / f"{module}.py").write_text("COST = 1\n")
        environment = os.environ | {"PYTHONHASHSEED": seed}
        command = [sys.executable, "-c", NOTEBOOK]
        return json.loads(subprocess.check_output(command, cwd=folder, env=environment))

    first, again, edited = session("here", "1")
    assert first == again == session("there", "2")[0]
    assert sorted(first) == ["helper.py", "late.py", "the function"] and len(edited) == 10
    assert {name: edits(first, each) for name, each in edited.items()} == {
        name: ["the function"] for name in edited
    }
