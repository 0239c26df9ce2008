"""The description of one run, which an executor takes to wherever it is made."""

from dataclasses import dataclass
from typing import Any

from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.options import NO_OPTIONS, SearchOptions
from autotune.algorithms.run.result import Outcome
from autotune.catalog.card import Card
from autotune.catalog.space import Params
from autotune.errors import SolverError
from autotune.execution.instances import AnyInstance
from autotune.execution.solver import run_solver


@dataclass(frozen=True, eq=False)
class RunSpec:
    card: Card
    instance: AnyInstance
    params: Params
    budget: Budget
    seed: int
    key: str = ""  # names the run in a store
    tag: Any = None  # the caller's own; it stays on this machine
    options: SearchOptions = NO_OPTIONS

    def attempt(self) -> Outcome | SolverError:
        try:
            return run_solver(self.card, self.instance, self.params, self.budget, self.seed, self.options)
        except SolverError as failure:
            return failure


Finished = tuple[RunSpec, Outcome | SolverError]
