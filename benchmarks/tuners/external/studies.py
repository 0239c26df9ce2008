"""One study: a tuner on a copy of a scenario, and the judging of its answer on the test instances."""

import json
import shutil
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock

from autotune.algorithms.run.budget import Budget
from autotune.catalog.irace.options import read_options
from autotune.catalog.irace.runner import configuration_id
from autotune.catalog.space import Params
from autotune.execution.solver import run_solver
from autotune.files import write_atomically
from autotune.tuning.study.irace_study import read_irace_study

FILES = Path(__file__).with_name("scenarios")
SCENARIOS = ("pyvrp", "highs", "cadical")
FIRST_TEST_SEED = 1_000_000
# Too small to mean anything. irace refuses such budgets unless its races are made small too.
TRIAL = """
instances = 1:3
testInstances = 101:102
{budget}
nbIterations = 1
minNbSurvival = 1
mu = 2
firstTest = 2
"""


@dataclass(frozen=True)
class Study:
    scenario: str
    tuner: str
    seed: int
    out: Path
    trial: bool = False
    rscript: str = "Rscript"

    @property
    def folder(self) -> Path:
        return self.out / self.scenario / f"{self.tuner}-{self.seed}"

    @property
    def file(self) -> Path:
        return self.folder / f"{self.scenario}.txt"

    @property
    def result(self) -> Path:
        return self.folder.with_suffix(".json")

    def prepare(self) -> None:
        """A study that was cut short starts again. All tuners get the same file for the same seed."""
        shutil.rmtree(self.folder, ignore_errors=True)
        shutil.copytree(FILES, self.folder)
        budget = "maxTime = 15" if read_options(self.file).number("maxTime") else "maxExperiments = 16"
        with self.file.open("a") as file:
            file.write(f"seed = {self.seed + 1}\n" + TRIAL.format(budget=budget) * self.trial)

    def spending(self) -> tuple[int, float]:
        """The runs so far and their seconds, as the runner has logged them."""
        log = self.folder / "calls.log"
        seconds = list(map(float, log.read_text().split())) if log.exists() else []
        return len(seconds), sum(seconds)


class Target:
    """A scenario's runner, called as autotune and irace call it, and never capped."""

    def __init__(self, study: Study) -> None:
        self.train, self.settings, _ = read_irace_study(study.file, {})
        (self.card,) = self.settings["solvers"]
        self._budget = Budget(time=self.settings["time"]) if "time" in self.settings else Budget(iterations=1)

    def cost(self, params: Params, instance: object, seed: int) -> float:
        """For running time, that is the seconds with the scenario's penalty."""
        return -run_solver(self.card, instance, params, self._budget, seed).value


def judge(study: Study, params: Params) -> float:
    """The mean cost on the test instances. Equal configurations share their runs, and so tie."""
    target = Target(study)
    params = target.card.configure(params)
    path = study.folder.with_name(f"judged{configuration_id(params)}.json")
    with FileLock(path.with_suffix(".lock")):
        if not path.exists():
            tests = target.settings["test"]
            costs = [target.cost(params, each, FIRST_TEST_SEED + each.number) for each in tests]
            write_atomically(path, json.dumps({"params": params, "costs": costs}))
    costs = json.loads(path.read_text())["costs"]
    return sum(costs) / len(costs)
