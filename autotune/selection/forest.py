"""Fitting a selector to the costs of some solvers: forests that predict each solver's regret."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.ensemble import ExtraTreesRegressor, RandomForestRegressor

from autotune.schema import LARGEST
from autotune.selection.feature_selector import LEAF, Choice, FeatureSelector, Row, Tree, features_in

TREES = 50  # of each of the three kinds
LOG_OFFSET = 0.01  # of the mean regret, added before a logarithm
FEATURE_SHARE = 0.33  # that compete at a split
MAX_LEAVES = 2000  # about; larger tables get larger leaves, which keeps the stored selector small
MAX_TEXTS = 30  # of a feature; the rarer ones are not told apart
MISSING_RANK = -1.0


class Forest:
    """A number is replaced by its rank, so that random cuts fall where the instances are."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.features = features_in(rows)
        # What each of the model's columns holds: a feature's place, and its sorted numbers or one text.
        self._columns: list[tuple[int, np.ndarray | str]] = []
        for place, feature in enumerate(self.features):
            known = [value for row in rows if (value := row[feature.name]) is not None]
            if feature.texts:
                self._columns += [(place, str(text)) for text, _ in Counter(known).most_common(MAX_TEXTS)]
            else:
                self._columns.append((place, np.unique(known)))
        self._table = self._encoded(rows)
        self._has_missing = (self._table == MISSING_RANK).any(axis=0)
        self._trees: list[Any] = []

    def grow(
        self, targets: np.ndarray, trees: int, seed: int, leaf_size: int = 1, bagged: bool = False
    ) -> Self:
        """Add extremely randomised trees (Geurts et al. 2006), or those of a random forest (Breiman 2001).

        The targets are brought to one spread, so that trees on different scales count alike.
        """
        model = (RandomForestRegressor if bagged else ExtraTreesRegressor)(
            trees,
            max_features=FEATURE_SHARE,
            min_samples_leaf=leaf_size + len(targets) // MAX_LEAVES,
            random_state=seed,
        )
        self._trees += model.fit(self._table, (targets / (targets.std() or 1)).squeeze()).estimators_
        return self

    def selector(self, solvers: Sequence[str]) -> FeatureSelector:
        """The forest as plain data, in the features' own units."""
        leaves: dict[tuple[float, ...], int] = {}
        trees = tuple(self._plain(each.tree_, leaves) for each in self._trees)
        choices = tuple(Choice(name, {}, "learned") for name in solvers)
        return FeatureSelector(self.features, choices, trees, tuple(leaves))

    def _encoded(self, rows: Sequence[Row]) -> np.ndarray:
        columns = []
        for place, known in self._columns:
            values = [row[self.features[place].name] for row in rows]
            if isinstance(known, str):
                columns.append(np.array([value != known for value in values], float))
            else:
                numbers = np.array(values, float)
                columns.append(np.where(np.isnan(numbers), MISSING_RANK, np.searchsorted(known, numbers)))
        return np.column_stack(columns)

    def _plain(self, tree: Any, leaves: dict[tuple[float, ...], int]) -> Tree:
        """scikit-learn also puts a split's left child right after it."""
        nodes: list[tuple[int, float | str, int, int]] = []
        sizes, costs = tree.n_node_samples.tolist(), tree.value[:, :, 0].round(4).tolist()
        splits = zip(
            tree.feature.tolist(), tree.threshold.tolist(), tree.children_right.tolist(), strict=True
        )
        for node, (column, rank, right) in enumerate(splits):
            if right < 0:
                nodes.append((LEAF, 0, 0, leaves.setdefault(tuple(costs[node]), len(leaves))))
                continue
            place, known = self._columns[column]
            if isinstance(known, str):
                nodes.append((place, known, 0, right))
            else:
                missing_passes = self._has_missing[column] or sizes[node + 1] >= sizes[right]
                nodes.append((place, _threshold(known, rank), int(missing_passes), right))
        return Tree(*zip(*nodes, strict=True))


def forest_for_costs(rows: Sequence[Row], costs: np.ndarray, seed: int) -> Forest:
    """Trees on the square roots of the regrets, and on their logarithms.

    Plain regrets let a few timeouts decide every split. Logarithms alone care too little for the timeouts,
    which make most of a mean cost.
    """
    regrets = costs - costs.min(axis=1, keepdims=True)
    regrets = regrets / (regrets.mean() or 1)
    logs = np.log1p(regrets / LOG_OFFSET)
    forest = Forest(rows).grow(np.sqrt(regrets), TREES, seed)
    return forest.grow(logs, TREES, seed ^ 1).grow(logs, TREES, seed, bagged=True)


def _threshold(known: np.ndarray, rank: float) -> float:
    """A short number that has the same known values on each side as the rank has."""
    if rank < 0:
        return -LARGEST  # only a missing value passes
    low, high = known[int(rank) : int(rank) + 2].tolist()
    exact = low + rank % 1 * (high - low)
    return next(
        (short for digits in (4, 8, 17) if low <= (short := float(f"{exact:.{digits}g}")) < high), low
    )
