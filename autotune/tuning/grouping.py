"""Splitting the training instances, by the user's features, into groups that want different settings.

A split is kept if a model for each side explains the runs far better than one for both, as in Bayesian
treed regression (Chipman, George and McCulloch 2002). The model is linear in the parameters' own effects.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.linalg import block_diag, solve_triangular

from autotune.selection.feature_selector import Row, Split
from autotune.tuning.model.encoding import UnitEncoder
from autotune.tuning.study.history import Arm, History, ranks_within

FIRST_LOOK = 40  # runs of an arm
LOOK_GROWTH = 1.2
MAX_DEPTH = 3
MIN_RUNS = 20  # on each side of a split
ALL_SPLITS = 300  # that are tried for a group, unless that leaves a feature fewer than the next
MIN_SPLITS = 7
MIN_LOG_ODDS = 5.0  # for a split, beyond what the number of those tried explains
PRIOR_VARIANCES = (0.1, 1.0)  # of an effect, in units of the noise's; the likelier one counts


@dataclass(frozen=True)
class Group:
    instances: tuple[int, ...]
    split: Split | None = None
    parts: tuple["Group", ...] = ()  # the instances that pass the split, and those that fail it

    def leaves(self, rule: tuple[str, ...] = ()) -> Iterator[tuple["Group", str]]:
        """The groups that are not split further, each with its rule in words."""
        if not self.split:
            yield self, " and ".join(rule)
            return
        for part, passed in zip(self.parts, (True, False), strict=True):
            yield from part.leaves((*rule, self.split.worded(passed)))


class Grouper:
    """Gives a study's groups. They follow from the runs of the search, at ever rarer looks."""

    def __init__(self, history: History) -> None:
        self._history = history
        self._root = Group(tuple(range(len(history.setup.train))))
        self._counts = [0] * len(history.arms)

    def root(self) -> Group:
        history = self._history
        if history.setup.features:
            rows = [_search_rows(arm) for arm in history.arms]
            if (counts := list(map(len, rows))) != self._counts:
                self._root, self._counts = _Splitter(history, rows).grown(self._root.instances), counts
        return self._root

    def groups(self) -> list[tuple[int, ...]]:
        return [group.instances for group, _ in self.root().leaves()]


def _search_rows(arm: Arm) -> np.ndarray:
    rows = np.flatnonzero(np.isin(arm.runs["race"], [race.number for race in arm.races if not race.final]))
    count, following = 0, FIRST_LOOK
    while following <= len(rows):
        count, following = following, int(following * LOOK_GROWTH)
    return rows[:count]


class _Splitter:
    def __init__(self, history: History, rows: list[np.ndarray]) -> None:
        self._features: list[Row] = [history.setup.features[each.fingerprint] for each in history.setup.train]
        runs = np.concatenate([arm.runs[own] for arm, own in zip(history.arms, rows, strict=True)])
        self._instances = runs["instance"]
        # A run's final value is enough here, and unlike its score it does not move with later runs.
        ranks = ranks_within(-runs["values"][:, -1], self._instances)
        blocks = [_design(arm, own) for arm, own in zip(history.arms, rows, strict=True)]
        self._data = np.column_stack([block_diag(*blocks), ranks])
        for instance in np.unique(self._instances):
            self._data[self._instances == instance] -= self._data[self._instances == instance].mean(axis=0)

    def grown(self, instances: tuple[int, ...], depth: int = 0) -> Group:
        inside = np.isin(self._instances, instances)
        if depth == MAX_DEPTH or inside.sum() < 2 * MIN_RUNS:
            return Group(instances)
        whole, tried = self._products(inside), {}
        for split in self._splits([each for each in instances if each in self._instances]):
            passing = np.array([split.passes(row) for row in self._features])[self._instances] & inside
            if MIN_RUNS <= passing.sum() <= inside.sum() - MIN_RUNS and passing.tobytes() not in tried:
                part = self._products(passing)
                tried[passing.tobytes()] = _log_evidence([part, whole - part], inside.sum()), split
        if not tried:
            return Group(instances)
        evidence, split = max(tried.values(), key=lambda each: each[0])
        if evidence - _log_evidence([whole], inside.sum()) < MIN_LOG_ODDS + math.log(len(tried)):
            return Group(instances)
        sides = ([k for k in instances if split.passes(self._features[k]) == side] for side in (True, False))
        return Group(instances, split, tuple(self.grown(tuple(side), depth + 1) for side in sides))

    def _products(self, rows: np.ndarray) -> np.ndarray:
        return self._data[rows].T @ self._data[rows]

    def _splits(self, instances: list[int]) -> Iterator[Split]:
        """A missing value goes with the larger side."""
        most = max(MIN_SPLITS, ALL_SPLITS // len(self._features[0]))
        for name in self._features[0]:
            known = [value for k in instances if (value := self._features[k].get(name)) is not None]
            numbers = sorted({each for each in known if not isinstance(each, str)})
            values: list[float | str] = [_between(*pair) for pair in pairwise(numbers)]
            values += sorted({each for each in known if isinstance(each, str)})
            for value in values[:: math.ceil(len(values) / most) or 1]:
                passing = sum(Split(name, value, True).passes({name: each}) for each in known)
                yield Split(name, value, 2 * passing >= len(known))


def _between(low: float, high: float) -> float:
    """Sizes and their like vary by factors."""
    return math.sqrt(low) * math.sqrt(high) if low > 0 else low / 2 + high / 2


def _design(arm: Arm, rows: np.ndarray) -> np.ndarray:
    encoder = UnitEncoder(arm.space, arm.solver.defaults)
    numbers, places = np.unique(arm.runs["configuration"][rows], return_inverse=True)
    effects = encoder.effects(encoder.encode([arm.configurations[number] for number in numbers]))
    return np.column_stack([effects[places], np.ones(len(rows))])


def _log_evidence(parts: list[np.ndarray], runs: int) -> float:
    """Each part has its own effects, and all have one noise. Its last row and column are of the ranks."""

    def given(variance: float) -> float:
        complexity, residual = 0.0, 1e-9
        for products in parts:
            factor = np.linalg.cholesky(np.eye(len(products) - 1) + variance * products[:-1, :-1])
            explained = solve_triangular(factor, products[:-1, -1], lower=True, check_finite=False)
            complexity += np.log(np.diag(factor)).sum()
            residual += max(0.0, products[-1, -1] - variance * explained @ explained)
        return -complexity - runs / 2 * math.log(residual)

    return max(map(given, PRIOR_VARIANCES))
