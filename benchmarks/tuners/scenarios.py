"""The scenarios, and the terms on which every tuner works."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from autotune.algorithms.run.budget import Budget
from autotune.catalog.card import Card
from autotune.catalog.lookup import find_card
from autotune.catalog.space import Params
from autotune.problem.generators import generate
from autotune.problem.instance import Instance

SECONDS = 0.05
BUDGET = Budget(time=SECONDS, cpu=True)
TRAINING, TEST = range(8), range(8, 20)  # the numbers of a scenario's instances
FIRST_INSTANCE_SEED = 77_000  # far from the seeds that the shipped studies use

Incumbents = list[tuple[int, Params]]  # a tuner's answer after so many runs, whenever it changes


@dataclass(frozen=True)
class Scenario:
    name: str
    solver: str
    family: str
    n: int
    m: int
    density: float | None = None
    reference_solver: str = "mamdp"
    reference_seconds: float = 2.0

    @property
    def card(self) -> Card:
        return find_card(self.solver)


SCENARIOS = {
    scenario.name: scenario
    for scenario in (
        Scenario("dense", "mamdp", "mdg-a", 2000, 200),
        Scenario("sparse", "dmamdp", "bqp", 2500, 1000, density=0.1),
        Scenario("brkga", "brkga", "mdg-b", 500, 50, reference_seconds=0.5),
        Scenario("fuzzy-ga", "fuzzy-ga", "geo", 250, 25, reference_solver="threshold", reference_seconds=0.5),
    )
}


@dataclass(frozen=True)
class Study:
    """One tuner on one scenario with one seed."""

    scenario: Scenario
    tuner: str
    seed: int
    runs: int
    out: Path
    rscript: str = "Rscript"
    smac_python: str = "python"

    @property
    def folder(self) -> Path:
        """Where the tuner keeps its own files."""
        return self.out / self.scenario.name / f"{self.tuner}-{self.seed}"

    @property
    def result(self) -> Path:
        return self.folder.with_suffix(".json")


@cache
def instance(scenario: Scenario, number: int) -> Instance:
    return generate(scenario.family, scenario.n, scenario.m, scenario.density, FIRST_INSTANCE_SEED + number)
