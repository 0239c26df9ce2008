"""Fitting the selector to a table of features and costs: forests that predict each candidate's regret."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import stdtrit
from sklearn.ensemble import ExtraTreesRegressor, RandomForestRegressor
from sklearn.impute import KNNImputer

from autotune.schema import LARGEST
from autotune.selection.features import Row, ranges_in
from autotune.selection.selector import LEAF, Selector, Tree

TREES = 50  # of each kind
LOG_OFFSET = 0.01  # of the mean regret, added before a logarithm
FEATURE_SHARE = 0.33  # that compete at a split,
LEAST_FEATURES = 5  # unless that leaves fewer
MAX_LEAVES = 2000  # about; larger tables get larger leaves, which keeps the stored selector small
MAX_TEXTS = 30  # of a feature; the rarer ones are not told apart
MISSING_RANK = -1.0
MIN_INSTANCES = 4  # fewer cannot show that a feature matters
CONFIDENCE = 0.95
NEIGHBOURS = 15


def fit_selector(rows: Sequence[Row], costs: np.ndarray, seed: int = 0, noisy: bool = False) -> Selector:
    """`costs` has a row for each instance and a column for each candidate, with NaN where one did not run.

    The forest is drawn towards each candidate's mean regret, as far as its predictions fail on instances
    that it has not seen. Without evidence that they hold, no tree is kept, and the robust choice stands.
    `noisy` costs come from a few runs each.
    """
    table = RankedFeatures(rows)
    costs = _completed(costs, table.ranks)
    regrets = costs - costs.min(axis=1, keepdims=True)
    overall = tuple(float(f"{each:.6g}") for each in regrets.mean(axis=0))
    robust = Selector(tuple(range(len(overall))), overall, table.ranges)
    if len(rows) < MIN_INSTANCES or not table.ranks.size or np.ptp(regrets, axis=0).max() == 0:
        return robust
    leaf_size = int(math.sqrt(len(rows)) / 4.5) if noisy else 1 + len(rows) // MAX_LEAVES
    options = {"min_samples_leaf": max(1, leaf_size), "max_features": table.competing}
    *others, targets = _targets(regrets / regrets.mean(), noisy)
    bagged = RandomForestRegressor(TREES, oob_score=True, random_state=seed, **options)
    bagged.fit(table.ranks, targets)
    if not (trust := _trust(targets, bagged.oob_prediction_)):
        return robust
    forests = [(bagged, targets)] + [
        (ExtraTreesRegressor(TREES, random_state=seed ^ k, **options).fit(table.ranks, each), each)
        for k, each in enumerate(others)
    ]
    leaves: dict[tuple[float, ...], int] = {}
    trees = tuple(
        table.plain(each.tree_, trust * each.tree_.value[:, :, 0] + (1 - trust) * own.mean(axis=0), leaves)
        for forest, own in forests
        for each in forest.estimators_
    )
    return Selector(robust.candidates, overall, table.ranges, trees, tuple(leaves))


def _targets(regrets: np.ndarray, noisy: bool) -> list[np.ndarray]:
    """For extremely randomised trees (Geurts et al. 2006), and the last for a random forest (Breiman 2001).

    Among exact costs a few timeouts would decide every split, and logarithms alone care too little for
    them. Among noisy ones, either warp would favour what often wins a little and sometimes loses much.
    """
    logs = np.log1p(regrets / LOG_OFFSET)
    return [each / each.std() for each in ([regrets] if noisy else [np.sqrt(regrets), logs, logs])]


def _trust(actual: np.ndarray, predicted: np.ndarray) -> float:
    """A lower bound on the slope of the candidates' leads against their out-of-bag predictions."""

    def leads(table: np.ndarray) -> np.ndarray:
        table = table - table.mean(axis=0)
        return table - table.mean(axis=1, keepdims=True)

    actual, predicted, count = leads(actual), leads(predicted), len(actual)
    if (squares := (predicted**2).sum()) < 1e-12:
        return 0.0
    slope = (actual * predicted).sum() / squares
    errors = ((actual - slope * predicted) * predicted).sum(axis=1)  # an instance's are not independent
    error = math.sqrt((errors**2).sum() * count / (count - 2)) / squares
    return float(np.clip(slope - stdtrit(count - 2, CONFIDENCE) * error, 0, 1))


def _completed(costs: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    """A candidate that did not run gets the lead that it had on the most similar instances where it did.

    Any fixed penalty would count against it on its own ground too, wherever a leaf reaches past that.
    """
    if not (missing := np.isnan(costs)).any():
        return costs
    fullest = np.nanargmin(np.where(missing, np.nan, missing.sum(axis=0)), axis=1)
    leads = costs - costs[np.arange(len(costs)), fullest, None]
    leads[:, missing.all(axis=0)] = np.nanmax(leads) + 1
    places = np.column_stack([ranks / np.maximum(ranks.std(axis=0), 1e-9), np.zeros(len(leads))])
    imputer = KNNImputer(n_neighbors=NEIGHBOURS)
    return np.column_stack([imputer.fit_transform(np.column_stack([places, x]))[:, -1] for x in leads.T])


class RankedFeatures:
    """A number is replaced by its rank, so that random cuts fall where the instances are."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.ranges = ranges_in(rows)
        # What each column holds: a feature's place, and its sorted numbers or one text.
        self._columns: list[tuple[int, np.ndarray | str]] = []
        columns = [np.empty((len(rows), 0))]
        for place, feature in enumerate(self.ranges):
            values = [row[feature.name] for row in rows]
            known = [value for value in values if value is not None]
            if len(set(values)) < 2:
                continue
            if feature.texts:
                for text, _ in Counter(known).most_common(MAX_TEXTS):
                    self._columns.append((place, str(text)))
                    columns.append(np.array([value != text for value in values], float))
            else:
                self._columns.append((place, levels := np.unique(known)))
                numbers = np.array(values, float)
                columns.append(np.where(np.isnan(numbers), MISSING_RANK, np.searchsorted(levels, numbers)))
        self.ranks = np.column_stack(columns)
        self._has_missing = (self.ranks == MISSING_RANK).any(axis=0)
        count = len(self._columns)
        self.competing = min(count, max(LEAST_FEATURES, int(FEATURE_SHARE * count)))

    def plain(self, tree: Any, regrets: np.ndarray, leaves: dict[tuple[float, ...], int]) -> Tree:
        """A tree in the features' own units. scikit-learn also puts a split's left child right after it."""
        nodes: list[tuple[int, float | str, float, int]] = []
        sizes, costs = tree.weighted_n_node_samples.tolist(), regrets.round(3).tolist()
        splits = zip(
            tree.feature.tolist(), tree.threshold.tolist(), tree.children_right.tolist(), strict=True
        )
        for node, (column, rank, right) in enumerate(splits):
            if right < 0:
                nodes.append((LEAF, 0, 0, leaves.setdefault(tuple(costs[node]), len(leaves))))
                continue
            (place, known), share = self._columns[column], round(sizes[node + 1] / sizes[node], 2)
            if isinstance(known, str):
                nodes.append((place, known, share, right))
            else:
                nodes.append(
                    (place, _threshold(known, rank), 1 if self._has_missing[column] else share, right)
                )
        return Tree(*zip(*nodes, strict=True))


def _threshold(known: np.ndarray, rank: float) -> float:
    """A short number that has the same known values on each side as the rank has."""
    if rank < 0:
        return -LARGEST  # only a missing value passes
    low, high = known[int(rank) : int(rank) + 2].tolist()
    exact = low + rank % 1 * (high - low)
    return next(
        (short for digits in (4, 8, 17) if low <= (short := float(f"{exact:.{digits}g}")) < high), low
    )
