"""What a portfolio knows of a solver, as the settings that enter a study's opening races."""

from contextlib import suppress

import numpy as np

from autotune.catalog.space import Params
from autotune.errors import InputError
from autotune.selection.evidence import as_seconds
from autotune.selection.portfolio import Portfolio
from autotune.selection.rules import as_row, inputs
from autotune.tuning.study.history import Arm
from autotune.tuning.study.setup import Setup

MAX_WARM_STARTS = 4  # for each arm


def warm_starts(portfolio: Portfolio, arm: Arm, setup: Setup) -> list[Params]:
    """The solver's rules and then its members, as far as their settings lie in its present space."""
    members = [
        each
        for each in portfolio.members
        if (each.solver, each.objective) == (arm.solver.name, setup.objective)
    ]
    members.sort(key=lambda each: each.budget.label != arm.budget.label)
    starts = []
    for known in [*_by_rules(portfolio, arm, setup), *(each.params for each in members)][:MAX_WARM_STARTS]:
        params = dict(arm.solver.defaults)
        for name in arm.space.parameters.keys() & known.keys():
            with suppress(InputError):
                params[name] = arm.space.parameters[name].check(known[name], arm.name)
        with suppress(InputError):
            starts.append(arm.space.check(params, arm.name))
    return starts


def _by_rules(portfolio: Portfolio, arm: Arm, setup: Setup) -> list[Params]:
    """For the middle of the training instances, the most promising rule first."""
    if (rule_set := portfolio.rule_set(setup.objective)) is None:
        return []
    points = [inputs(each, as_seconds(arm.budget, each.n or 0), quotas=False) for each in setup.train]
    point = rule_set.bounded(np.median(points, axis=0))
    ranked = (rule_set.rules[k] for k in np.argsort(rule_set.selector.costs(as_row(point))))
    own = [rule for rule in ranked if rule.solver == arm.solver.name]
    return [rule.settings(point) for rule in own if any(rule.suits(x, True, False) for x in setup.train)]
