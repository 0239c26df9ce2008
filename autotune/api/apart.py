"""`solve` with `apart`: the search for the most items, between its constraints and its outcome."""

import math
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from autotune.algorithms.apart import most_apart
from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.result import Improvement, Outcome
from autotune.errors import InputError
from autotune.problem.constraints import Constraints
from autotune.problem.instance import Instance
from autotune.problem.neighbours import nearest, smallest_distance
from autotune.problem.remainder import Remainder

SOLVER = "independent-set"  # in a result, in place of a card's name


def check_apart(distance: Any, objective: str | None, given: dict[str, Any]) -> None:
    """`given` says for each flag that does not go with a distance whether it was used."""
    if isinstance(distance, bool) or not (isinstance(distance, Real) and 0 < float(distance) < math.inf):
        raise InputError(f"apart is {distance!r}. Give a distance above 0.")
    for flag, used in (given | {f"--objective {objective}": objective not in (None, "max-min")}).items():
        if used:
            raise InputError(f"--apart has a search of its own, so {flag} does not apply. Leave it out.")


def solve_apart(
    instance: Instance, distance: float, limits: Constraints, budget: Budget, seed: int, open_ended: bool
) -> Outcome:
    distances, forced = instance.distances, limits.forced
    others, gaps = nearest(distances, forced, limits.fixed)
    for k in np.flatnonzero(gaps < distance)[:1]:
        first, second = (
            item if instance.labels is None else instance.labels[item] for item in (forced[k], others[k])
        )
        raise InputError(
            f'{instance.name}: "{first}" is included, but is only {gaps[k]:g} from "{second}". '
            "Leave it out, or lower --apart."
        )
    free = limits.free[nearest(distances, limits.free, limits.fixed)[1] >= distance]
    found = Outcome([0] * len(free), len(free), 0, 0.0, 0.0, "optimal", [Improvement(0.0, 0, 0.0)], 1.0)
    if len(free) > 1:
        rest = Remainder(replace(instance, m=2), Constraints(free[:0], free[:0], free, 2))
        found = most_apart(rest.instance, distance, budget, seed, open_ended)
    subset, value = _checked(instance, free[found.indices], limits, distance)
    if value == math.inf:
        what, how = ("item", "from those to extend") if len(limits.existing) else ("two items", "apart")
        found.warnings.append(
            f"{instance.name}: found no {what} at least {distance:g} {how}. Check the unit of --apart."
        )
    return replace(found, indices=subset.tolist(), value=value, trace=[found.trace[0]._replace(value=value)])


def _checked(
    instance: Instance, picks: np.ndarray, limits: Constraints, distance: float
) -> tuple[np.ndarray, float]:
    """The subset and its smallest distance. Of a pair that a kernel's rounding let pass, the later goes."""
    distances = instance.distances
    while (value := smallest_distance(distances, subset := np.union1d(picks, limits.forced))) < distance:
        others, gaps = nearest(distances, picks, picks)
        picks = np.setdiff1d(
            picks, np.maximum(picks, others)[gaps <= max(gaps.min(), np.nextafter(distance, 0))]
        )
    return subset, float(nearest(distances, subset, limits.existing)[1].min(initial=value))
