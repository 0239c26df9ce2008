"""The score by which the tuners are judged: a run's log gap over time. Lower is better.

It is the mean of log(gap + 1e-4) at 1/8, 1/4, 1/2 and all of the budget, weighted 1:2:4:8.
"""

import numpy as np
from numpy.typing import ArrayLike

from autotune.algorithms.run.budget import Budget
from autotune.execution.score import FLOOR, Trace, checkpoints, gap

WEIGHTS = np.array([1, 2, 4, 8]) / 15


def score(trace: Trace, budget: Budget, reference: float, random_value: float, anytime: bool = True) -> float:
    """The score of one run. Without `anytime`, as for a user's solver, its final value alone counts."""
    return float(score_checkpoints(checkpoints(trace, budget, anytime), reference, random_value))


def score_checkpoints(values: np.ndarray, reference: ArrayLike, random_value: ArrayLike) -> np.ndarray:
    """Scores from checkpoints, which lie along the last axis. No answer yet counts as a random one."""
    gaps = gap(np.where(values == -np.inf, random_value, values), reference, random_value)
    return np.log(np.maximum(gaps, 0) + FLOOR) @ WEIGHTS
