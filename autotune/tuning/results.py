"""The portfolio of a study: each arm's winner, and how it scored on each training instance."""

import numpy as np

from autotune.selection.portfolio import Member, Portfolio, Scores
from autotune.tuning.study.history import DEFAULTS, Arm, History


def build_portfolio(history: History, winners: dict[Arm, int]) -> Portfolio:
    """An arm that has not run yet keeps the paper's settings. One whose runs all failed has no member."""
    members = []
    for budget in history.setup.budgets:
        rivals = history.rivals(budget)
        for arm, scores in zip(rivals, history.losses(*rivals), strict=True):
            if arm in winners or not arm.count:
                members.append(_member(history, arm, winners.get(arm, DEFAULTS), scores))
    return Portfolio(history.count, tuple(members), tuple(history.setup.train))


def _member(history: History, arm: Arm, winner: int, scores: np.ndarray) -> Member:
    time, iterations, runs = arm.budget.time, arm.budget.iterations, arm.runs
    own = runs["configuration"] == winner
    # The run that made a challenger an elite was a lucky one, so it counts only where there is no other.
    unbiased = own & (np.cumsum(own) > (winner != DEFAULTS))
    instances, counted = tuple(np.unique(runs["instance"][own]).tolist()), []
    for instance in instances:
        here = runs["instance"] == instance
        counted.append(scores[here & (unbiased if (here & unbiased).any() else own)])
    means = tuple(round(float(each.mean()), 6) for each in counted)
    return Member(
        solver=arm.solver.name,
        card=arm.solver.digest if arm.solver.own else None,
        objective=history.setup.objective,
        time=time,
        iterations=iterations,
        source="paper" if winner == DEFAULTS else "tuned",
        params=arm.configurations[winner],
        scores=(Scores(time, iterations, instances, means, tuple(map(len, counted))),),
    )
