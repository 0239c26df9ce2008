"""A run's gap to the best value, at the end of its budget and on the way there. Lower is better."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from autotune.algorithms.run.budget import Budget

SHARES = np.array([1 / 8, 1 / 4, 1 / 2, 1])
FLOOR = 1e-4
ROUNDING = 1e-9

Trace = Sequence[Sequence[float]] | np.ndarray  # rows of (seconds, iterations, value)


def gap(value: ArrayLike, reference: ArrayLike, random_value: ArrayLike) -> np.ndarray:
    """0 at the reference, and 1 at a random subset's mean value; 0 where those two are the same."""
    shortfall, span = np.subtract(reference, value), np.subtract(reference, random_value)
    return np.where(span > 0, shortfall / np.where(span > 0, span, 1), 0.0)[()]


def shortfalls(values: np.ndarray, references: ArrayLike, random_values: ArrayLike) -> np.ndarray:
    """What tuning minimises the mean of: the final gap, from rows of checkpoints.

    Where all runs end at one value, the sooner is the better, by less than any gap that matters.
    """
    late = (gap(values.T, references, random_values) > ROUNDING).mean(axis=0)
    return np.maximum(gap(values[:, -1], references, random_values), 0) + FLOOR * late


def checkpoints(trace: Trace, budget: Budget, anytime: bool = True) -> np.ndarray:
    """The best value at each of `SHARES` of the budget; minus infinity before there is any."""
    seconds, iterations, values = np.asarray(trace, dtype=float).T
    if not anytime:
        return np.full(len(SHARES), values[-1])
    spent = np.maximum(seconds / (budget.time or np.inf), iterations / (budget.iterations or np.inf))
    reached = np.append(-np.inf, values)[np.searchsorted(spent, SHARES, side="right")]
    reached[-1] = values[-1]  # the last slice of work may end just past the budget
    return reached
