"""Comparing the budget that is asked for with those at which a portfolio was scored."""

import math
from collections.abc import Collection

SLACK = 2.0  # the factor by which a budget may lie outside the trained range
MOVE_SECONDS, MOVE_ITEMS = 0.4e-9, 250  # a move takes about this long for each item, and for so many more

Limit = tuple[float | None, int | None]  # a time and an iteration count


def describe_limit(time: float | None, iterations: int | None) -> str:
    parts = [f"{time:g} s"] if time else []
    return " or ".join(parts + ([f"{iterations:,} iterations"] if iterations else []))


def budget_distance(first: Limit, second: Limit) -> float:
    """The log of the ratio of two budgets. Seconds and iterations do not compare."""
    ratios = (abs(math.log(a) - math.log(b)) for a, b in zip(first, second, strict=True) if a and b)
    return min(ratios, default=math.inf)


def nearest_limit(trained: Collection[Limit], asked: Limit) -> Limit:
    """Of equally near ones, the longest."""
    return min(trained, key=lambda each: (budget_distance(each, asked), -(each[0] or 0), -(each[1] or 0)))


def comparable(trained: Collection[Limit], asked: Limit, n: int) -> Limit:
    """The asked budget, with iterations as seconds if that is all that was trained. No clock is read."""
    if asked[0] is None and asked[1] and not any(iterations for _, iterations in trained):
        return min(asked[1], 10**30) * (n + MOVE_ITEMS) * MOVE_SECONDS, None
    return asked


def covers(trained: Collection[Limit], asked: Limit) -> bool:
    for kind, value in enumerate(asked):
        known = [each for limit in trained if (each := limit[kind])]
        if value and known and min(known) / SLACK <= value <= max(known) * SLACK:
            return True
    return False
