"""The plain instance that is left once some items are forced in and others are excluded.

The objective folds the fixed items, and any bonus, into the distances between the free ones, so no solver
sees them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from autotune.problem.constraints import Constraints
from autotune.problem.distances import BLOCK_CELLS, LAZY_ABOVE, BuiltOnce, Matrix, full_matrix
from autotune.problem.instance import Instance
from autotune.problem.objectives import OBJECTIVES, Objective
from autotune.problem.sparse import SparseProblem, sparse_problem


@dataclass(frozen=True, eq=False)
class Remainder:
    """The distances between the free items."""

    whole: Instance
    constraints: Constraints

    @cached_property
    def instance(self) -> Instance:
        """What a solver is given, where at least two items are left to choose."""
        if self.n == self.whole.n and not self.constraints.folds:
            return self.whole
        return Instance(self, self.constraints.m, self.whole.objective, self.whole.name)

    def subset(self, indices: list[int]) -> list[int]:
        """The whole instance's subset for one of the remainder."""
        return sorted([*self.constraints.forced.tolist(), *self.constraints.free[indices].tolist()])

    def value(self, subset: Sequence[int] | np.ndarray) -> float:
        """Of a subset of the whole: each pair with an item of it counts, and so do their bonuses."""
        items, objective, bonus = np.asarray(subset, np.int64), self._objective, self.constraints.bonus
        value = self.whole.value(items) if len(items) > 1 else objective.empty
        if len(existing := self.constraints.existing):
            value = objective.combine.reduce(self._against(items, existing), initial=value)
        return float(value if bonus is None else value + math.fsum(bonus[items]))

    def whole_value(self, value: float) -> float:
        if not self.constraints.folds:
            return value
        return self._objective.unfold(value, self._among_forced, self.constraints.m)

    def own_value(self, whole_value: float) -> float | None:
        if not self.constraints.folds:
            return whole_value
        return self._objective.folded(whole_value, self._among_forced, self.constraints.m)

    @cached_property
    def scores(self) -> np.ndarray:
        """Each free item's own: its total or smallest distance to the fixed ones, and its bonus."""
        return self._own_scores(self.constraints.free)

    @property
    def n(self) -> int:
        return len(self.constraints.free)

    @property
    def lazy(self) -> bool:
        return self.whole.distances.lazy and self.n > LAZY_ABOVE

    @cached_property
    def sparse(self) -> SparseProblem | None:
        """Folding would fill a graph in. A sum can take the forced items as a bonus instead."""
        whole, free = sparse_problem(self.whole.distances), self.constraints.free
        if whole is None or self._objective.combine is not np.add:
            return None
        graph, factor = whole.graph[free][:, free], self.constraints.m - 1 if self.constraints.folds else 1
        graph.data *= factor
        return SparseProblem(graph, self.scores * factor)

    def matrix(self) -> np.ndarray:
        return self._stored.values

    def block(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        block = self.whole.distances.block(self.constraints.free[rows], self.constraints.free[columns])
        if self.constraints.folds:
            first, second = self._scores(rows)[:, None], self._scores(columns)
            block = self._objective.fold(block, first, second, self.constraints.m)
            block[rows[:, None] == columns] = 0
        return block

    def digest(self) -> str:
        return self._stored.digest()

    def _scores(self, items: np.ndarray) -> np.ndarray:
        """`scores`, which among many points is computed only for the items that are asked for."""
        if not self.lazy:
            return self.scores[items]
        scores = self._known_scores
        if len(new := items[np.isnan(scores[items])]):
            scores[new] = self._own_scores(self.constraints.free[new])
        return scores[items]

    def _own_scores(self, items: np.ndarray) -> np.ndarray:
        scores, bonus = self._against(items, self.constraints.fixed), self.constraints.bonus
        return scores if bonus is None else scores + bonus[items]

    def _against(self, items: np.ndarray, others: np.ndarray) -> np.ndarray:
        """Each item's distances to the others, combined as the objective does."""
        distances, objective = self.whole.distances, self._objective
        if (problem := sparse_problem(distances)) and objective.combine is np.add:
            return problem.graph[others].sum(axis=0)[items]
        scores, step = np.full(len(items), objective.empty), BLOCK_CELLS // min(max(len(others), 64), 1024)
        for top in range(0, len(items), step):
            for left in range(0, len(others), 1024):
                block = distances.block(items[top : top + step], others[left : left + 1024])
                own = scores[top : top + step]
                objective.combine(own, objective.combine.reduce(block, axis=1), out=own)
        return scores

    @cached_property
    def _known_scores(self) -> np.ndarray:
        return np.full(self.n, np.nan)

    @property
    def _objective(self) -> Objective:
        return OBJECTIVES[self.whole.objective]

    @cached_property
    def _among_forced(self) -> float:
        return self.value(self.constraints.forced)

    @BuiltOnce
    def _stored(self) -> Matrix:
        return full_matrix(self, max(1, BLOCK_CELLS // self.n), self.whole.name)
