"""The built-in solvers on generated instances. The cost is the shortfall that `tune` minimises."""

import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock

from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.result import Outcome
from autotune.catalog.card import Card
from autotune.catalog.lookup import find_card
from autotune.catalog.space import Params
from autotune.execution.score import checkpoints, shortfalls
from autotune.execution.solver import run_solver
from autotune.files import write_atomically
from autotune.problem.generators import generate
from autotune.problem.instance import Instance

from .target import FIRST_TEST_SEED, ServedTarget

BUDGET = Budget(time=0.05, cpu=True)
TRAIN, TEST = range(8), range(8, 20)
FIRST_INSTANCE_SEED = 77_000  # far from the seeds that the shipped studies use
TEST_ROUNDS, REFERENCE_RUNS = 4, 2


class Family(NamedTuple):
    solver: str
    generator: tuple[Any, ...]
    reference_solver: str = "mamdp"
    reference_seconds: float = 2.0


FAMILIES = {
    "dense": Family("mamdp", ("mdg-a", 2000, 200, None)),
    "sparse": Family("dmamdp", ("bqp", 2500, 1000, 0.1)),
    "brkga": Family("brkga", ("mdg-b", 500, 50, None), reference_seconds=0.5),
    "fuzzy-ga": Family("fuzzy-ga", ("geo", 250, 25, None), "threshold", 0.5),
}


class Diversity(ServedTarget):
    """The rivals cannot rescore old runs, so they get a fixed reference value. autotune is not told it."""

    shares = (1 / 2, 1)

    def __init__(self, name: str, folder: Path) -> None:
        super().__init__(name, folder)
        self.card, self.train = find_card(FAMILIES[name].solver), TRAIN
        # With 16 parameters irace would keep 6 survivors, and then refuse a budget under 504 runs.
        survivors = min(5, 1 + len(self.card.space.parameters).bit_length())
        self.options = {"maxExperiments": 500, "testType": "t-test", "minNbSurvival": survivors}
        with FileLock(folder.with_name("references.lock")):
            if not (path := folder.with_name("references.txt")).exists():
                write_atomically(path, json.dumps([_reference(name, each) for each in (*TRAIN, *TEST)]))
        self._references = json.loads(path.read_text())
        self.measure(self.card.paper, 0, 0)  # so that no tuner is charged for compiling

    def measure(self, params: Params, instance: int, seed: int) -> float:
        problem = _instance(self.name, instance)
        values = checkpoints(_run(self.card, problem, params, BUDGET, seed).trace, BUDGET)
        return float(shortfalls(values[None], self._references[instance], problem.random_value)[0])

    def test_costs(self, params: Params) -> list[float]:
        seeds = range(FIRST_TEST_SEED, FIRST_TEST_SEED + TEST_ROUNDS)
        return [self.measure(params, instance, seed) for instance in TEST for seed in seeds]

    def arguments(self) -> dict[str, Any]:
        data = [_instance(self.name, each) for each in TRAIN]
        return {"data": data, "solvers": self.card.name, "time": BUDGET.time}


@cache
def _instance(name: str, number: int) -> Instance:
    return generate(*FAMILIES[name].generator, FIRST_INSTANCE_SEED + number)


def _reference(name: str, number: int) -> float:
    card, seconds = find_card(FAMILIES[name].reference_solver), FAMILIES[name].reference_seconds
    problem, budget = _instance(name, number), Budget(time=seconds / REFERENCE_RUNS, cpu=True)
    return max(_run(card, problem, card.paper, budget, seed).value for seed in range(REFERENCE_RUNS))


def _run(card: Card, problem: Instance, params: Params, budget: Budget, seed: int) -> Outcome:
    if (outcome := run_solver(card, problem, params, budget, seed)).stopped == "interrupted":
        raise KeyboardInterrupt
    return outcome
