"""The one call through which every layer runs a card."""

from functools import partial
from pkgutil import resolve_name

from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.options import NO_OPTIONS, SearchOptions
from autotune.algorithms.run.result import Outcome
from autotune.catalog.card import Card
from autotune.catalog.space import Params
from autotune.execution.external import command, function
from autotune.execution.external.overruns import ExternalSolver
from autotune.execution.instances import AnyInstance
from autotune.problem.instance import Instance


def run_solver(
    card: Card,
    instance: AnyInstance,
    params: Params,
    budget: Budget,
    seed: int,
    options: SearchOptions = NO_OPTIONS,
) -> Outcome:
    """Run once, from the calling thread. A run that fails raises SolverError.

    Ctrl-C gives the best so far with `stopped = "interrupted"`, or else raises KeyboardInterrupt.
    `options` are for built-in solvers only.
    """
    if not card.search:
        attempt = function.attempt if card.function else command.attempt
        return ExternalSolver(card, attempt).run(instance, params, budget, int(seed))
    from autotune.algorithms.solving.driver import drive  # loads numba

    assert isinstance(instance, Instance)
    search = partial(resolve_name(card.search), **params)
    return drive(search, instance, budget, int(seed), options, card.supports)
