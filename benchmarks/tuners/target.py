"""The persistent worker that makes and scores the rivals' runs."""

import json
import os
import subprocess
from collections.abc import Callable
from pathlib import Path

from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.result import Outcome
from autotune.catalog.card import Card
from autotune.catalog.lookup import find_card
from autotune.catalog.space import Params
from autotune.execution.solver import run_solver
from autotune.files import write_atomically
from autotune.problem.instance import Instance

from .scenarios import BUDGET, TEST, TRAINING, Scenario, Study, instance
from .score import score

REFERENCE_RUNS = 2


def run(card: Card, problem: Instance, params: Params, budget: Budget, seed: int) -> Outcome:
    outcome = run_solver(card, problem, card.configure(params), budget, seed)
    if outcome.stopped == "interrupted":
        raise KeyboardInterrupt
    return outcome


def find_references(scenario: Scenario, out: Path) -> None:
    """Store, for each instance, a strong solver's best value and a random subset's mean value."""
    path = out / scenario.name / "references.json"
    if path.exists():
        return
    card = find_card(scenario.reference_solver)
    budget = Budget(time=scenario.reference_seconds / REFERENCE_RUNS, cpu=True)
    rows = []
    for problem in (instance(scenario, number) for number in (*TRAINING, *TEST)):
        best = max(run(card, problem, {}, budget, seed).value for seed in range(REFERENCE_RUNS))
        rows.append([best, problem.random_value])
    write_atomically(path, json.dumps(rows))


def read_references(scenario: Scenario, out: Path) -> list[list[float]]:
    return json.loads((out / scenario.name / "references.json").read_text())


class Target:
    """The cost of a configuration on a training instance. It counts the runs, and refuses one too many."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.runs = 0
        self._references = read_references(study.scenario, study.out)
        self._card = study.scenario.card

    def cost(self, params: Params, number: int, seed: int) -> float:
        if self.runs == self.study.runs or number not in TRAINING:
            raise RuntimeError(f"{self.study.tuner} asked for run {self.runs + 1}, on instance {number}")
        self.runs += 1
        outcome = run(self._card, instance(self.study.scenario, number), params, BUDGET, seed)
        reference, random_value = self._references[number]
        return score(outcome.trace, BUDGET, reference, random_value)

    def serve(self, command: Callable[[str, str], list[str]]) -> None:
        """Answer a program until it exits.

        `command` is given the paths of two pipes. The program writes `SEED INSTANCE name=value...` to the
        first, and reads the cost from the second. Nothing here has a timeout, so a pause does no harm.
        """
        (asked, asking), (answered, answering) = os.pipe(), os.pipe()
        log = self.study.folder / "output.txt"
        with log.open("w") as output:
            process = subprocess.Popen(
                command(f"/dev/fd/{asking}", f"/dev/fd/{answered}"),
                cwd=self.study.folder,
                pass_fds=(asking, answered),
                stdout=output,
                stderr=output,
            )
        os.close(asking)
        os.close(answered)
        with process, os.fdopen(asked) as requests, os.fdopen(answering, "w") as replies:
            for seed, number, *settings in map(str.split, requests):
                params = dict(setting.split("=", 1) for setting in settings)
                print(self.cost(params, int(number), int(seed)), file=replies, flush=True)
        if process.returncode:
            raise RuntimeError(f"{self.study.tuner} exited with code {process.returncode}: see {log}")
