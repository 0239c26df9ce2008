"""How some members of a portfolio did against each other, on each training instance, at about one budget."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from autotune.selection.budgets import Limit, budget_distance, nearest_limit
from autotune.selection.features import AXES, Features
from autotune.selection.portfolio import Member

BEHIND = 1e-3  # where a member did not run, it counts as this far behind all that did
LARGER = 1.5
BLUR = 1.0  # the log of the ratio of budgets at which a score counts 1 / e as much


@dataclass(frozen=True)
class Evidence:
    limit: Limit
    members: list[Member]
    instances: list[Features]
    positions: np.ndarray  # instances by AXES
    regrets: np.ndarray  # instances by members: how far each one's score is behind the best there


def limits_of(member: Member) -> set[Limit]:
    return {(each.time, each.iterations) for each in member.scores} | {(member.time, member.iterations)}


def relevant(member: Member, instances: Sequence[Features], n: int) -> Member:
    """The member without the budgets at which it ran on far larger instances only, if it has others."""
    rows = [row for row in member.scores if any((instances[k].n or 0) <= LARGER * n for k in row.instances)]
    return replace(member, scores=tuple(rows)) if 0 < len(rows) < len(member.scores) else member


def gather(members: Sequence[Member], instances: Sequence[Features], asked: Limit) -> Evidence:
    """The members that ran at the nearest budget. Other budgets at which all of them ran count less."""
    limit = nearest_limit(set().union(*map(limits_of, members)), asked)
    rivals = [member for member in members if limit in limits_of(member)]
    total, weight = np.zeros((len(instances), len(rivals))), np.zeros((len(instances), 1))
    for shared in sorted(set.intersection(*map(limits_of, rivals)), key=repr):
        apart = min(budget_distance(shared, limit) / BLUR, 10)
        scores = _table(rivals, len(instances), shared)
        run = ~np.isnan(scores).all(axis=1)
        worst = np.nanmax(scores[run], axis=1, keepdims=True)
        total[run] += np.exp(-(apart**2)) * np.where(np.isnan(scores[run]), worst + BEHIND, scores[run])
        weight[run] += np.exp(-(apart**2))
    known = np.flatnonzero(weight)
    scores, trained = total[known] / weight[known], [instances[k] for k in known.tolist()]
    positions = np.array([each.position for each in trained]).reshape(-1, len(AXES))
    return Evidence(limit, rivals, trained, positions, scores - scores.min(axis=1, keepdims=True))


def _table(members: Sequence[Member], count: int, limit: Limit) -> np.ndarray:
    table = np.full((count, len(members)), np.nan)
    for column, member in enumerate(members):
        for row in member.scores:
            if (row.time, row.iterations) == limit:
                table[list(row.instances), column] = row.means
    return table
