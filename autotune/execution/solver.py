"""The protocol that all solvers follow, and the one call through which every layer runs a card."""

from dataclasses import dataclass
from functools import partial
from pkgutil import resolve_name
from typing import Protocol

from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.options import NO_OPTIONS, SearchOptions
from autotune.algorithms.run.result import Outcome
from autotune.catalog.card import Card
from autotune.catalog.space import Params
from autotune.execution.external import command, function
from autotune.execution.external.overruns import ExternalSolver
from autotune.execution.instances import AnyInstance
from autotune.problem.instance import Instance


class SolverProtocol(Protocol):
    def run(self, instance: AnyInstance, params: Params, budget: Budget, seed: int) -> Outcome:
        """Run once, from the calling thread. A run that fails raises SolverError.

        On Ctrl-C, give the best so far with `stopped = "interrupted"`, or else raise KeyboardInterrupt.
        """


@dataclass(frozen=True)
class BuiltInSolver:
    card: Card
    options: SearchOptions

    def run(self, instance: AnyInstance, params: Params, budget: Budget, seed: int) -> Outcome:
        from autotune.algorithms.solving.driver import drive  # loads numba

        assert isinstance(instance, Instance) and self.card.search
        search = partial(resolve_name(self.card.search), **params)
        return drive(search, instance, budget, seed, self.options, self.card.supports)


def solver_for(card: Card, options: SearchOptions = NO_OPTIONS) -> SolverProtocol:
    """`options` are for built-in solvers only."""
    if card.built_in:
        return BuiltInSolver(card, options)
    return ExternalSolver(card, function.attempt if card.function else command.attempt)


def run_solver(
    card: Card,
    instance: AnyInstance,
    params: Params,
    budget: Budget,
    seed: int,
    options: SearchOptions = NO_OPTIONS,
) -> Outcome:
    return solver_for(card, options).run(instance, params, budget, int(seed))
