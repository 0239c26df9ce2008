"""How some members of a portfolio did against each other, on each training instance, at about one budget."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from autotune.algorithms.run.budget import Budget
from autotune.selection.features import AXES, Features
from autotune.selection.portfolio import Member

MISSING_PENALTY = 1e-3  # where a member did not run, it counts as this far behind all that did
SIZE_SLACK = 1.5
SLACK = 2.0  # the factor by which a budget may lie outside the trained range
MOVE_SECONDS, MOVE_ITEMS = 0.4e-9, 250  # a move takes about this long for each item, and for so many more
BUDGET_WIDTH = 1.0  # the log of the ratio of budgets at which a score counts 1 / e as much


@dataclass(frozen=True)
class Evidence:
    budget: Budget
    members: list[Member]
    instances: list[Features]
    positions: np.ndarray  # instances by AXES
    regrets: np.ndarray  # instances by members: how far each one's score is behind the best there


def budgets_of(member: Member) -> set[Budget]:
    return {each.budget for each in member.scores} | {member.budget}


def comparable(trained: Collection[Budget], asked: Budget, n: int) -> Budget:
    """The asked budget, with iterations as seconds if that is all that was trained. No clock is read."""
    if asked.time is None and asked.iterations and not any(each.iterations for each in trained):
        return Budget(as_seconds(asked, n))
    return asked


def as_seconds(budget: Budget, n: int) -> float:
    """About how long a run of a built-in solver takes."""
    moves = min(budget.iterations or 10**30, 10**30) * (n + MOVE_ITEMS) * MOVE_SECONDS
    return min(budget.time or moves, moves)


def covers(trained: Collection[Budget], asked: Budget) -> bool:
    for limit in ("time", "iterations"):
        value, known = getattr(asked, limit), [bound for each in trained if (bound := getattr(each, limit))]
        if value and known and min(known) / SLACK <= value <= max(known) * SLACK:
            return True
    return False


def relevant(member: Member, instances: Sequence[Features], n: int) -> Member:
    """The member without the budgets at which it ran on far larger instances only, if it has others."""
    rows = [
        row for row in member.scores if any((instances[k].n or 0) <= SIZE_SLACK * n for k in row.instances)
    ]
    return replace(member, scores=tuple(rows)) if 0 < len(rows) < len(member.scores) else member


def gather(members: Sequence[Member], instances: Sequence[Features], asked: Budget) -> Evidence:
    """The members that ran at the nearest budget. Other budgets at which all of them ran count less."""
    budget = asked.nearest(set().union(*map(budgets_of, members)))
    rivals = [member for member in members if budget in budgets_of(member)]
    total, weight = np.zeros((len(instances), len(rivals))), np.zeros((len(instances), 1))
    for shared in sorted(set.intersection(*map(budgets_of, rivals))):
        apart = min(shared.distance(budget) / BUDGET_WIDTH, 10)
        scores = _table(rivals, len(instances), shared)
        run = ~np.isnan(scores).all(axis=1)
        worst = np.nanmax(scores[run], axis=1, keepdims=True)
        total[run] += np.exp(-(apart**2)) * np.where(
            np.isnan(scores[run]), worst + MISSING_PENALTY, scores[run]
        )
        weight[run] += np.exp(-(apart**2))
    known = np.flatnonzero(weight)
    scores, trained = total[known] / weight[known], [instances[k] for k in known.tolist()]
    positions = np.array([each.position for each in trained]).reshape(-1, len(AXES))
    return Evidence(budget, rivals, trained, positions, scores - scores.min(axis=1, keepdims=True))


def _table(members: Sequence[Member], count: int, budget: Budget) -> np.ndarray:
    table = np.full((count, len(members)), np.nan)
    for column, member in enumerate(members):
        for row in member.scores:
            if row.budget == budget:
                table[list(row.instances), column] = row.means
    return table
