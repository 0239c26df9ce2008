"""Optimal answers where they are quicker than a search. Nothing here needs compiling."""

import itertools
import math

import numpy as np

from autotune.problem.instance import Instance
from autotune.problem.objectives import OBJECTIVES
from autotune.problem.quotas import Quotas

LONGEST = 0.2  # seconds, by the estimate below, that an enumeration may take
CHUNK_CELLS = 1 << 18


def optimum(instance: Instance, quotas: Quotas | None, time: float | None) -> np.ndarray | None:
    """A best subset, if it can be proved within half of `time`."""
    n, m, seconds = instance.n, instance.m, (time or math.inf) / 2
    if m == n:
        return np.arange(n)
    if instance.distances.lazy:
        return None
    if quotas is None and n * 5e-6 <= seconds and _all_equal(instance):
        return np.arange(m)
    if quotas is None and m == 2 and n * n * 2e-9 <= seconds:
        return _farthest_pair(instance.matrix)
    if min(m, n - m) <= 20 and math.comb(n, m) * (25e-9 * m + 2e-9 * m * m) <= min(LONGEST, seconds):
        return _enumerate(instance, quotas)
    return None


def _all_equal(instance: Instance) -> bool:
    if np.ptp(instance.distances.block(np.arange(1), np.arange(1, min(instance.n, 8)))):
        return False  # which spares most instances their matrix
    d = instance.matrix
    return all((d[i, i + 1 :] == d[0, 1]).all() for i in range(len(d)))


def _farthest_pair(d: np.ndarray) -> np.ndarray:
    first = int(np.argmax([d[i, i + 1 :].max() for i in range(len(d) - 1)]))
    return np.array([first, first + 1 + d[first, first + 1 :].argmax()])


def _enumerate(instance: Instance, quotas: Quotas | None) -> np.ndarray | None:
    everything = itertools.combinations(range(instance.n), instance.m)
    size = CHUNK_CELLS // math.comb(instance.m, 2) + 1
    best, best_value = None, -np.inf
    while chunk := list(itertools.chain.from_iterable(itertools.islice(everything, size))):
        subsets = np.array(chunk).reshape(-1, instance.m)
        if quotas is not None:
            subsets = subsets[quotas.met_by_each(subsets)]
        values = OBJECTIVES[instance.objective].values(instance.matrix, subsets)
        if values.max(initial=-np.inf) > best_value:
            best, best_value = subsets[values.argmax()], values.max()
    return best
