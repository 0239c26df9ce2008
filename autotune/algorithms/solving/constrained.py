"""Solving what its constraints leave of an instance, and giving the answer in the whole one's terms."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from autotune.algorithms.bounds.exact import optimum
from autotune.algorithms.run.budget import ROUNDING, Budget
from autotune.algorithms.run.result import Improvement, Outcome, ending_at
from autotune.problem.instance import Instance
from autotune.problem.remainder import Remainder


def solve_exactly(rest: Remainder, budget: Budget) -> Outcome | None:
    """The optimum, where it is quick to prove."""
    started, quotas = time.perf_counter(), rest.constraints.quotas
    if rest.constraints.m == 0:
        best = np.zeros(0, np.int64)
    elif rest.constraints.m == 1:
        items = np.arange(rest.n)
        allowed = items if quotas is None else items[quotas.met_by_each(items[:, None])]
        best = allowed[[rest.scores[allowed].argmax()]]
    elif (found := optimum(rest.instance, quotas, budget.time)) is not None:
        best = found
    else:
        return None
    indices, seconds = rest.subset(best.tolist()), time.perf_counter() - started
    value = rest.value(indices)
    trace = [Improvement(seconds, 0, value)]
    return Outcome(indices, value, 0, seconds, seconds, "optimal", trace, 1.0, bound=value)


def solve_remainder(
    rest: Remainder, budget: Budget, solver: Callable[[Instance, Budget], Outcome]
) -> Outcome:
    if rest.constraints.m < 2 and (outcome := solve_exactly(rest, budget)):  # there is no pair to search for
        return outcome
    if budget.target is not None and rest.instance is not rest.whole:
        budget = replace(budget, target=rest.own_value(budget.target - ROUNDING * abs(budget.target)))
    outcome = solver(rest.instance, budget)
    if rest.instance is rest.whole:
        return outcome
    indices = rest.subset(outcome.indices)
    value = rest.value(indices)
    firsts = {rest.whole_value(row.value): row for row in reversed(outcome.trace)}  # forced items may cap it
    trace = ending_at([row._replace(value=whole) for whole, row in sorted(firsts.items())], value)
    bound = None if outcome.bound is None else max(value, rest.whole_value(outcome.bound))
    return replace(
        outcome,
        indices=indices,
        value=value,
        time_to_best=trace[-1].seconds,
        trace=trace,
        bound=value if outcome.bound == outcome.value else bound,
    )
