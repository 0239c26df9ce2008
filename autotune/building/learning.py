"""Learning how much each feature matters to the choice of a member."""

from collections.abc import Mapping

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from autotune.selection.evidence import gather, limits_of
from autotune.selection.model import WIDTHS, likeness
from autotune.selection.portfolio import Model, Portfolio

SOFTNESS = 0.1  # of the choice among expected regrets, which makes the loss smooth
PRIOR = 0.01  # the loss for a width that is e times its default


def learn(portfolio: Portfolio, objective: str, families: Mapping[int, str]) -> Model:
    """The widths under which the other families' instances lead to the best choices on each family's.

    `families` gives each instance's family by its position in the portfolio.
    """
    members = [each for each in portfolio.members if each.objective == objective]
    family_of = {portfolio.instances[place]: family for place, family in families.items()}
    cases = []
    for limit in sorted(set().union(*map(limits_of, members))):
        evidence = gather(members, portfolio.instances, limit)
        kinds = np.array([family_of[each] for each in evidence.instances])
        differences = evidence.positions[:, None] - evidence.positions
        cases.append((differences, kinds[:, None] != kinds, evidence.regrets))

    def loss(stretch: np.ndarray) -> float:
        means = []
        for differences, strangers, regrets in cases:
            weights = likeness(differences, np.exp(stretch) * WIDTHS) * strangers + 1e-100
            expected = weights @ regrets / weights.sum(axis=1, keepdims=True)
            means.append((softmax(-expected / SOFTNESS, axis=1) * regrets).sum(axis=1).mean())
        return float(np.mean(means) + PRIOR * (stretch**2).sum())

    stretch = minimize(loss, np.zeros(len(WIDTHS)), method="L-BFGS-B", bounds=[(-3, 3)] * len(WIDTHS)).x
    return Model(objective, tuple((np.exp(stretch) * WIDTHS).round(3).tolist()))
