"""Recommending where the instance is not read: from the user's features, or else from all of training."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from autotune.algorithms.run.budget import Budget
from autotune.catalog.outputs import OUTPUTS
from autotune.errors import InputError
from autotune.selection.portfolio import Portfolio
from autotune.selection.selector import Recommendation


def is_for_any_problem(portfolio: Portfolio) -> bool:
    members = portfolio.members
    return bool(members or portfolio.selector) and all(each.objective in OUTPUTS for each in members)


def by_features(portfolios: Sequence[Portfolio], features: Mapping[str, Any]) -> Recommendation:
    """The answer of the first selector that was trained on such features, or else of the first."""
    answers = [each.selector.select(features) for each in portfolios if each.selector]
    if not answers:
        raise InputError(
            "The portfolio was not trained on features. Give --portfolio the folder of `autotune learn`, "
            "or of a study that was tuned with --features FILE; or leave --feature out."
        )
    choice, in_range, reason = max(answers, key=lambda answer: answer[1])
    return Recommendation(choice.solver, dict(choice.params), choice.source, in_range, reason)


def for_all_instances(portfolio: Portfolio, asked: Budget) -> Recommendation:
    """The member with the best mean score at the nearest budget, on the instances that all members ran."""
    names = ", ".join(each.name for each in portfolio.selector.features[:8]) if portfolio.selector else ""
    if not portfolio.members:
        raise InputError(f"The portfolio chooses by features. Give --feature KEY=VALUE for {names}.")
    budget = asked.nearest(member.budget for member in portfolio.members)
    members = [each for each in portfolio.members if each.budget == budget]
    scores = [
        {k: x for row in each.scores for k, x in zip(row.instances, row.means, strict=True)}
        for each in members
    ]
    shared = set.intersection(*(set(each) for each in scores if each)) if any(scores) else set()
    means = [float(np.mean([each[k] for k in shared or each])) if each else np.inf for each in scores]
    member = members[int(np.argmin(means))]
    reason = f"The portfolio is for a solver's own {member.objective}, so no instance is read. "
    reason += f"These settings of {member.solver} did best over all of its training instances. "
    if names:
        reason += f"For settings that suit one instance, give --feature KEY=VALUE for {names}."
    else:
        reason += "For settings that suit one instance, tune with --features FILE, and ask with --feature."
    return Recommendation(member.solver, dict(member.params), member.source, False, reason)
