"""A selector on the user's own features: decision trees, whose leaves hold each choice's expected cost.

It is plain data. `tune --features` makes one tree, and `learn` a forest, whose costs are averaged.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from autotune.catalog.space import Params
from autotune.errors import InputError, suggest
from autotune.schema import Finite
from autotune.text import listed

Value = float | str | None  # None is a missing one
Row = dict[str, Value]

MISSING = ("", "na", "n/a", "nan", "?", "null", "none", "<na>")
LEAF = -1
HUGE = 1e99  # what a larger number, or an infinite one, is taken as


@dataclass(frozen=True)
class Feature:
    """What training saw of a feature: a range of numbers, or some texts."""

    name: str
    low: Finite | None = None
    high: Finite | None = None
    texts: tuple[str, ...] = ()

    def covers(self, value: float | str) -> bool:
        if self.low is None or self.high is None or isinstance(value, str):
            return value in self.texts
        return self.low <= value <= self.high


@dataclass(frozen=True)
class Split:
    """A number passes if it is at most `value`, and a text if it equals it."""

    feature: str
    value: Finite | str
    missing_passes: bool

    def passes(self, row: Row) -> bool:
        if (own := row.get(self.feature)) is None:
            return self.missing_passes
        return own == self.value if isinstance(own, str) or isinstance(self.value, str) else own <= self.value

    def worded(self, passed: bool) -> str:
        if isinstance(self.value, str):
            return f"{self.feature} {'is' if passed else 'is not'} {self.value}"
        return f"{self.feature} {'<=' if passed else '>'} {self.value:.6g}"


@dataclass(frozen=True)
class Tree:
    """Each list has an entry for each node. The root is first, and a split's passing child follows it."""

    features: tuple[int, ...]  # the place of a split's feature, or LEAF
    values: tuple[Finite | str, ...]
    missing_passes: tuple[int, ...]  # 1 or 0
    targets: tuple[int, ...]  # a split's failing child, or a leaf's place in the selector's `leaves`


@dataclass(frozen=True)
class Validation:
    """Mean costs on instances that were held out, and the share of the gap that the selector closes."""

    instances: int
    folds: int
    single_best: str
    single_best_cost: float
    selector_cost: float
    virtual_best_cost: float
    gap_closed: float
    gap_closed_low: float
    gap_closed_high: float


@dataclass(frozen=True)
class Choice:
    solver: str
    params: Params
    source: str  # tuned, paper or learned


@dataclass(frozen=True)
class FeatureSelector:
    features: tuple[Feature, ...]
    choices: tuple[Choice, ...]
    trees: tuple[Tree, ...]
    leaves: tuple[tuple[Finite, ...], ...]  # the cost of each choice; lower is better
    validation: Validation | None = None

    def select(self, given: Mapping[str, Any]) -> tuple[Choice, bool, str]:
        """The choice, whether training covered such features, and the reason."""
        row = self._row(given)
        paths = [self._descend(tree, row)[1] for tree in self.trees]
        choice, splits = self.choices[self.best(row)], paths[0]
        if len(paths) > 1:
            reason = f"{choice.solver} is expected to do best of {len(self.choices)} solvers."
        elif splits:
            rule = " and ".join(split.worded(split.passes(row)) for split in splits)
            reason = f"These settings of {choice.solver} did best on the training instances where {rule}."
        else:
            reason = (
                f"No feature was seen to change what works, so these settings of {choice.solver} serve all."
            )
        if lacking := sorted(
            {each.feature for path in paths for each in path if row.get(each.feature) is None}
        ):
            reason += f" The choice was made without {listed(lacking)}."
        if outside := [
            x.name for x in self.features if (v := row.get(x.name)) is not None and not x.covers(v)
        ]:
            reason += f" Outside what the portfolio was trained on: {listed(outside)}."
        return choice, not (lacking or outside), reason

    def best(self, row: Row) -> int:
        """The place of the choice with the least cost."""
        totals = self.costs(row)
        return totals.index(min(totals))

    def costs(self, row: Row) -> list[float]:
        """Of each choice, summed over the trees."""
        leaves = (self.leaves[self._descend(tree, row)[0]] for tree in self.trees)
        return [sum(costs) for costs in zip(*leaves, strict=True)]

    def check(self) -> None:
        if not (self.choices and self.trees) or any(len(each) != len(self.choices) for each in self.leaves):
            raise InputError("selector: it needs choices, trees, and leaves with a cost for each choice")
        for number, tree in enumerate(self.trees, 1):
            if not (size := len(tree.features)) > 0 or {len(each) for each in vars(tree).values()} != {size}:
                raise InputError(f"selector, tree {number}: its lists are empty, or differ in length")
            for node, (feature, target) in enumerate(zip(tree.features, tree.targets, strict=True)):
                is_leaf = feature == LEAF and 0 <= target < len(self.leaves)
                if not (is_leaf or (0 <= feature < len(self.features) and node + 1 < target < size)):
                    raise InputError(f"selector, tree {number}: node {node} is neither a split nor a leaf")

    def _descend(self, tree: Tree, row: Row) -> tuple[int, list[Split]]:
        node, splits = 0, []
        while (feature := tree.features[node]) != LEAF:
            split = Split(self.features[feature].name, tree.values[node], bool(tree.missing_passes[node]))
            node = node + 1 if split.passes(row) else tree.targets[node]
            splits.append(split)
        return tree.targets[node], splits

    def _row(self, given: Mapping[str, Any]) -> Row:
        known, row = {each.name: each for each in self.features}, {}
        for name, value in given.items():
            if (feature := known.get(str(name))) is None:
                raise InputError(f'The portfolio has no feature "{name}". {suggest(name, known)}')
            row[feature.name] = as_value(value, text=bool(feature.texts))
            if isinstance(row[feature.name], str) and not feature.texts:
                raise InputError(f"The feature {name} is {value!r}. Give a finite number, as in training.")
        return row


def as_value(cell: Any, text: bool = False) -> Value:
    """A finite number if it is one, unless its feature is a `text`."""
    if (word := str(cell).strip()).lower() in MISSING:
        return None
    if word.lower() in ("true", "false"):
        return word.lower()
    try:
        number = float(cell if isinstance(cell, Real) else word)
    except (ValueError, OverflowError):
        return word
    return word if text or math.isnan(number) else min(max(number, -HUGE), HUGE)


def features_in(rows: Sequence[Row]) -> tuple[Feature, ...]:
    features = []
    for name in rows[0]:
        numbers = [value for row in rows if isinstance(value := row[name], float)]
        texts = sorted({value for row in rows if isinstance(value := row[name], str)})
        features.append(Feature(name, min(numbers, default=None), max(numbers, default=None), tuple(texts)))
    return tuple(features)
