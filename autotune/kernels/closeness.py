"""Weights for a max-min threshold: -1 for a pair that is too close, and 0 for the others.

A row is made when its item first enters, since most are never needed before the threshold moves.
"""

from typing import NamedTuple

import numpy as np

from autotune.kernels.jit import inline, kernel
from autotune.kernels.walk import Walk


class Closeness(NamedTuple):
    distances: np.ndarray
    threshold: float  # a pair at this distance, or less, is too close
    made: np.ndarray  # whether each row of weights is made


@inline
def make_row(walk: Walk, closeness: Closeness, item: int) -> None:
    if not closeness.made[item]:
        distances, row = closeness.distances[item], walk.weights[item]
        for i in range(len(distances)):
            row[i] = -1 if distances[i] <= closeness.threshold else 0
        row[item], closeness.made[item] = 0, True
        walk.state.work += len(distances)


@kernel
def smallest_distance(distances: np.ndarray, items: np.ndarray, first: int) -> float:
    """Among the pairs of items whose later one is at `first` or after it."""
    smallest = np.inf
    for a in range(first, len(items)):
        row = distances[items[a]]
        for b in range(a):
            if row[items[b]] < smallest:
                smallest = row[items[b]]
    return smallest
