import itertools
import shlex
import subprocess
import sys
import textwrap
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import settings
from scipy.spatial.distance import pdist, squareform

import autotune
from autotune.catalog.card import read_card

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of benchmark data and real inputs that lies beside the checkout."""
    if not (SHARED / "mdplib").is_dir():
        pytest.skip("no ../shared folder beside the checkout")
    return SHARED


@pytest.fixture
def cli(tmp_path):
    """Runs the command as a user would, in an empty folder."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "autotune", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, timeout=300, **options)

    return run


@pytest.fixture
def folder(tmp_path):
    """Every card in these tests lies in a folder whose name would trouble a shell or a format string."""
    path = tmp_path / "my $(solvers); {seed} & 'é'"
    path.mkdir()
    return path


@pytest.fixture
def card_of(folder):
    def read(text):
        (folder / "mine.toml").write_text(textwrap.dedent(text))
        return read_card(folder / "mine.toml")

    return read


@pytest.fixture
def read(tmp_path):
    """Saves text or bytes as a file and loads it."""

    def load(content, name="input.csv", m=2, **choices):
        (path := tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return autotune.load(path, m, **choices)

    return load


@pytest.fixture
def refusal(read):
    """The one line with which a file is refused."""

    def message(*arguments, **choices):
        with pytest.raises(autotune.InputError) as raised:
            read(*arguments, **choices)
        assert "\n" not in str(raised.value)
        return str(raised.value)

    return message


@pytest.fixture
def distances():
    """Six items, with distances of three decimals."""
    return squareform(pdist(np.random.default_rng(1).uniform(0, 50, (6, 3))).round(3))


def _symmetric(numbers):
    upper = np.triu(numbers, 1)
    return upper + upper.T


def _true_value(d, indices, objective="max-sum"):
    pairs = [Fraction(float(d[i, j])) for i, j in itertools.combinations(indices, 2)]
    return sum(pairs) if objective == "max-sum" else min(pairs)


def _optimum(d, m, objective="max-sum", allowed=lambda subset: True):
    subsets = filter(allowed, itertools.combinations(range(len(d)), m))
    return max((_true_value(d, subset, objective) for subset in subsets), default=None)


@pytest.fixture(scope="session")
def truth():
    """Independent answers, in exact arithmetic: a subset's value, and the optimum by brute force."""
    return SimpleNamespace(symmetric=_symmetric, value=_true_value, optimum=_optimum)


@pytest.fixture
def all_sparse(monkeypatch):
    """Any list of pairs or sparse matrix is held, and searched, as a graph."""
    for name, value in ("FEWEST_ITEMS", 2), ("HIGHEST_DENSITY", 9):
        monkeypatch.setattr(f"autotune.problem.sparse.{name}", value)
    for name in "ITEMS_PER_MOVE", "ITEMS_PER_EDGE":
        monkeypatch.setattr(f"autotune.algorithms.operators.sparse_weights.{name}", 0)


@pytest.fixture
def all_lazy(monkeypatch):
    """Any points count as too many for a matrix, so that brute force can check what is done with many."""
    for module in "points", "remainder":
        monkeypatch.setattr(f"autotune.problem.{module}.LAZY_ABOVE", 1)


@pytest.fixture
def undrawn(monkeypatch):
    """Drawing takes most of the time of a small comparison."""
    svg = b'<svg viewBox="0 0 1 1"><metadata/></svg>'
    monkeypatch.setattr("autotune.report.figures.canvas.Plot.render", lambda plot, formats: {"svg": svg})


@pytest.fixture(scope="session")
def rscript():
    """Runs R code with irace loaded, and gives what it printed."""

    def run(code, folder=None):
        command = ["Rscript", "-e", "library(irace)", "-e", "source(file('stdin'))"]
        done = subprocess.run(command, input=code, cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    try:
        run("stopifnot(packageVersion('irace') >= '4.0')")
    except (OSError, AssertionError):
        pytest.skip("no Rscript with irace 4 on the PATH")
    return run


@pytest.fixture
def documented():
    """The arguments of each `autotune` command in a section of a guide."""

    def commands(guide, title):
        text = (Path(__file__).parents[1] / f"docs/guides/{guide}.md").read_text()
        lines = text.partition(f"## {title}\n")[2].partition("\n## ")[0].splitlines()
        return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("autotune ")]

    return commands
