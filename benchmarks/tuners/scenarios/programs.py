"""Solvers that we did not write, each behind an irace scenario in `files/`. Every tuner calls its runner."""

import os
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from autotune.algorithms.run.budget import Budget
from autotune.catalog.space import Params
from autotune.execution.instances import ListedInstance
from autotune.execution.solver import run_solver
from autotune.tuning.study.irace_study import read_irace_study

from .target import FIRST_TEST_SEED, Target

FILES = Path(__file__).with_name("files")
PROGRAMS = ("pyvrp", "highs", "cadical")
TRAIN, TEST = range(1, 21), range(101, 131)  # the seeds from which a runner makes its instances


class Program(Target):
    shares = (1 / 2, 1)

    def __init__(self, name: str, folder: Path) -> None:
        super().__init__(name, folder)
        shutil.copytree(FILES, folder, dirs_exist_ok=True)
        for kind in "parameters", "defaults":
            shutil.copy(FILES / f"{name}-{kind}.txt", folder / f"{kind}.txt")
        self.train, self.options = TRAIN, tomllib.loads((FILES / f"{name}.txt").read_text())
        self.write_scenario()
        (self.card,) = read_irace_study(folder / "scenario.txt", {})[1]["solvers"]

    @contextmanager
    def serving(self) -> Iterator[None]:
        for pipe in "requests", "replies":
            os.mkfifo(self.folder / pipe)
        with subprocess.Popen(
            [sys.executable, f"run_{self.name}.py"], cwd=self.folder, stdin=subprocess.PIPE
        ):
            yield

    def cost(self, params: Params, instance: int, seed: int) -> float:
        """It is never capped. For running time, that is the seconds with the scenario's penalty."""
        bound = self.options.get("boundMax")
        listed = ListedInstance(str(instance), (str(instance),), instance, None)
        budget = Budget(time=bound) if bound else Budget(iterations=1)
        return -run_solver(self.card, listed, params, budget, seed).value

    def test_costs(self, params: Params) -> list[float]:
        return [self.cost(params, instance, FIRST_TEST_SEED + instance) for instance in TEST]

    def arguments(self) -> dict[str, Any]:
        return {"irace": self.folder / "scenario.txt"}

    def spent(self) -> tuple[int, float]:
        log = self.folder / "calls.log"
        seconds = list(map(float, log.read_text().split())) if log.exists() else []
        return len(seconds), sum(seconds)
