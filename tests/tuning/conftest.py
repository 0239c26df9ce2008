"""Studies of a made-up solver whose truth is known, run in this process."""

import zlib
from pathlib import Path

import numpy as np
import pytest

import autotune
from autotune.algorithms.run.result import Improvement, Outcome
from autotune.errors import SolverError
from autotune.execution.external.answers import timed_outcome
from autotune.problem.generators import generate

CARD = """
name = "{name}"
{solves}
function = "unused.py:solve"

[defaults]
{defaults}

[space]
{space}
"""
DEFAULTS = 'x = 0.1\nrate = 1e-7\nmode = "a"\ndepth = 3'
SPACE = """
x = { type = "float", low = 0, high = 1 }
rate = { type = "float", low = 1e-8, high = 1, log = true }
mode = { type = "choice", values = ["a", "b"] }
depth = { type = "int", low = 1, high = 50, when = { mode = "b" } }
"""


def bowl(params):
    """0 at its lowest, and 4.3 at the card's defaults."""
    return (
        8 * (params["x"] - 0.7) ** 2
        + 0.1 * (np.log10(params["rate"]) + 4) ** 2
        + 0.5 * (params["mode"] == "a")
    )


class Lab:
    """`truth(solver, params)` is a run's expected log gap or log time, or None for a run that fails."""

    bowl = staticmethod(bowl)

    def __init__(self, folder):
        self.folder, self.out = folder, folder / "out"
        self.instances = [generate("mdg-b", 10, 3, seed=seed) for seed in range(4)]
        self.truth = lambda solver, params: bowl(params)
        self.noise = 0.3
        self.interrupt_at = None
        self.calls = []
        self.outcomes = []  # of the runs for running time

    def files(self, contents):
        """Instances of any problem. Each holds its scale, by which a cost or a time is multiplied."""
        (folder := self.folder / "files").mkdir(exist_ok=True)
        for number, content in enumerate(contents):
            (folder / f"{number:02}.txt").write_text(str(content))
        return sorted(folder.iterdir())

    def card(self, name="fake", space=SPACE, defaults=DEFAULTS, solves='objectives = ["max-sum"]'):
        path = self.folder / f"{name}.toml"
        path.write_text(CARD.format(name=name, space=space, defaults=defaults, solves=solves))
        return path

    def tune(self, runs, data=None, **keywords):
        keywords = {"out": self.out, "iterations": 10, "progress": False} | keywords
        solvers = keywords.pop("solvers", None) or [self.card()]
        return autotune.tune(data or self.instances, solvers=solvers, runs=runs, **keywords)

    def run_solver(self, card, instance, params, budget, seed, options=None):
        if len(self.calls) == self.interrupt_at:
            self.interrupt_at = None
            raise KeyboardInterrupt
        call = card.name, str(sorted(params.items())), instance.name, seed, budget.time
        self.calls.append(call)
        self.instance, self.budget = instance, budget
        if (level := self.truth(card.name, params)) is None:
            raise SolverError(f"{card.name} crashed. Its error output:\nout of cheese")
        level += self.noise * np.random.default_rng(zlib.crc32(str(call).encode())).normal()
        if card.gives_time:
            seconds = float(instance.path.read_text()) * np.exp(level)
            self.outcomes.append(timed_outcome(card, seconds, budget))
            return self.outcomes[-1]
        if card.gives_cost:
            value = -float(Path(instance.path).read_text()) * (10 + level)
        else:
            value = instance.random_value + 1000 * (1 - np.exp(level - 7))
        return Outcome([], value, 0, 0.0, 0.0, "iterations", [Improvement(0.0, 0, value)], 1.0)


@pytest.fixture
def lab(tmp_path, monkeypatch):
    lab = Lab(tmp_path)
    monkeypatch.setattr("autotune.execution.spec.run_solver", lab.run_solver)
    return lab
