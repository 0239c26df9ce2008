"""The chosen items in an order in which each prefix is a good pick."""

from collections.abc import Callable

import numpy as np

from autotune.problem.constraints import Constraints
from autotune.problem.distances import Distances
from autotune.problem.instance import Instance
from autotune.problem.objectives import OBJECTIVES
from autotune.problem.points import MetricSpace
from autotune.problem.remainder import Remainder
from autotune.problem.sparse import Sparse

HELD = 300  # items, up to which the distances among the chosen are held, and the farthest pair comes first
ROW_COST = 15_000  # nanoseconds for each item that is placed, beside its distances


def ranked(instance: Instance, indices: list[int], limits: Constraints, seconds: float) -> list[int]:
    """The included items, and then always the best next one by the objective (Kennard and Stone 1969).

    Those that about so many seconds do not reach follow in a fixed random order, which spreads them too.
    """
    items, combine = np.array(indices, np.int64), OBJECTIVES[instance.objective].combine
    if len(items) < 2:
        return indices
    row, cost = _rows(instance.distances, items)
    scores = Remainder(
        instance, Constraints(items[:0], limits.existing, items, 0, bonus=limits.bonus)
    ).scores.copy()
    included, left = np.isin(items, limits.forced), np.ones(len(items), np.bool_)
    order: list[int] = []
    for _ in range(min(len(items), int(seconds * 1e9 / (ROW_COST + cost)) + 2)):
        candidates = left & included if len(order) < len(limits.forced) else left
        merits = scores if order or len(limits.existing) else _as_first(row, scores, combine, candidates)
        order.append(best := int(np.where(candidates, merits, -np.inf).argmax()))
        left[best] = False
        combine(scores, row(best), out=scores)
    if left.any():
        rest = np.random.default_rng(0).permutation(np.flatnonzero(left))
        order.extend(rest[np.argsort(~included[rest], kind="stable")])
    return items[order].tolist()


def _as_first(
    row: Callable[[int], np.ndarray], scores: np.ndarray, combine: np.ufunc, candidates: np.ndarray
) -> np.ndarray:
    """The value of the best pair that each item is in; among many, of its pair with one of them."""
    if len(scores) > HELD:
        return combine(scores, row(0))
    pairs = combine(combine.outer(scores, scores), [row(place) for place in range(len(scores))])
    np.fill_diagonal(pairs, -np.finfo(float).max)
    merits = pairs[:, candidates].max(axis=1)
    return np.where(merits == merits[candidates].max(), scores, -np.inf)


def _rows(distances: Distances, items: np.ndarray) -> tuple[Callable[[int], np.ndarray], float]:
    """An item's distances to all of them, by its place; and about the nanoseconds that they take."""
    if len(items) <= HELD:
        return distances.block(items, items).__getitem__, 0.0
    if isinstance(distances, Sparse):
        graph = distances.graph[items][:, items]
        return lambda place: graph[place : place + 1].toarray()[0], 3 * ROW_COST + 4 * len(items)
    if isinstance(distances, MetricSpace):
        kernel, finish = distances.compiled, distances.metric.finish
        targets = kernel.targets(items)
        return lambda place: kernel.block(items[[place]], targets, finish)[0], (4 + kernel.cost) * len(items)
    return lambda place: distances.block(items[[place]], items)[0], 8 * len(items)
