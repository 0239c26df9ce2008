"""What a solver of any problem gives, and how its runs are scored."""

import re
from typing import Any

from autotune.errors import InputError

OUTPUTS = ("cost", "time")  # in place of an objective; the instances of such a solver are not read
DEFAULT_SCORES = {"cost": "rank", "time": "par10"}
PENALISED = re.compile(r"par([1-9]\d{0,5}(?:\.\d+)?)")  # a timeout counts as so many cutoffs
SIGNS = {"minimize": 1, "minimise": 1, "maximize": -1, "maximise": -1}
COLUMNS = (
    "solver",
    "instance",
    "seed",
    "status",
    "configuration",
    "race",
    "final",
    "runs",
    "confirmed",
    "compromise",
)


def check_costs(output: str, costs: list[Any] | dict[str, Any] | None, place: object) -> dict[str, int]:
    """Each cost's name, with the sign that makes it one to minimise."""
    if costs is None:
        return {}
    if output != "cost":
        raise InputError(f'{place}: costs needs output = "cost". For a running time, name a cost "time".')
    if not (costs and all(isinstance(x, str) and x for x in costs) and len(set(costs)) == len(costs)):
        raise InputError(
            f'{place}: costs is {costs!r:.60}. Give distinct names, such as ["error", "memory"].'
        )
    directions = costs if isinstance(costs, dict) else dict.fromkeys(costs, "minimize")
    for name, direction in directions.items():
        if name in COLUMNS:
            raise InputError(f'{place}: "{name}" is a column of every study. Give that cost another name.')
        if str(direction) not in SIGNS:
            raise InputError(
                f'{place}: the cost "{name}" has {direction!r:.60}. Give "minimize" or "maximize".'
            )
    return {name: SIGNS[direction] for name, direction in directions.items()}


def described(costs: dict[str, int]) -> str:
    return ", ".join(name + " (maximised)" * (sign < 0) for name, sign in costs.items()) or "one cost"


def check_score(output: str, score: str | None, costs: int, place: object) -> str:
    if costs > 1:
        if score not in (None, "mean"):
            raise InputError(f"{place}: several costs are compared by their means. Remove score.")
        return "mean"
    if score is None:
        return DEFAULT_SCORES.get(output, "")
    if output not in OUTPUTS:
        raise InputError(f'{place}: score needs output = "cost" or "time". Remove it.')
    if output == "cost" and score not in ("rank", "mean"):
        raise InputError(f'{place}: score is {score!r}. For a cost, give "rank" or "mean".')
    if (
        output == "time"
        and score not in ("mean", "geometric-mean")
        and not PENALISED.fullmatch(score.lower())
    ):
        raise InputError(
            f'{place}: score is {score!r}. For a time, give "par10" or its like, "mean" or "geometric-mean".'
        )
    return score.lower()


def penalty(score: str) -> float:
    """How many cutoffs a timeout counts as."""
    return float(found[1]) if (found := PENALISED.fullmatch(score)) else 1.0
