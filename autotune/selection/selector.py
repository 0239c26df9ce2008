"""The selector: decision trees on the features, whose leaves hold each candidate's expected regret.

It is plain data, and is asked without scikit-learn.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from msgspec import Meta

from autotune.errors import InputError
from autotune.schema import Finite
from autotune.selection.features import Range, Row

LEAF = -1
Share = Annotated[float, Meta(ge=0, le=1, description="a share from 0 to 1")]


@dataclass(frozen=True)
class Tree:
    """Each list has an entry for each node. The root is first, and a split's passing child follows it."""

    features: tuple[int, ...]  # the place of a split's feature, or LEAF
    values: tuple[Finite | str, ...]  # a number passes if it is at most this, and a text if it equals it
    missing_passes: tuple[Share, ...]  # the weight of the passing side, where the feature is missing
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
class Selector:
    candidates: tuple[int, ...]  # positions in Portfolio.members
    overall: tuple[Finite, ...]  # each one's mean regret. The least is the robust choice
    features: tuple[Range, ...] = ()
    trees: tuple[Tree, ...] = ()  # none, unless the features were seen to tell who does best
    leaves: tuple[tuple[Finite, ...], ...] = ()
    validation: Validation | None = None

    def regrets(self, row: Row) -> tuple[np.ndarray, set[str]]:
        """What is expected of each candidate, and the features that were wanted for that and are missing."""
        values, lacking = [row.get(each.name) for each in self.features], set()
        if not self.trees or all(value is None for value in values):
            return np.array(self.overall), {each.name for each in self.features if self.trees}
        leaves, weights = [], []
        waiting = [(tree, 0, 1 / len(self.trees)) for tree in self.trees]
        while waiting:
            tree, node, weight = waiting.pop()
            while (feature := tree.features[node]) != LEAF:
                if (value := values[feature]) is not None:
                    passes = _passes(value, tree.values[node])
                else:
                    lacking.add(self.features[feature].name)
                    if (passes := (share := tree.missing_passes[node]) > 0) and share < 1:
                        waiting.append((tree, tree.targets[node], weight * (1 - share)))
                        weight *= share
                node = node + 1 if passes else tree.targets[node]
            leaves.append(self.leaves[tree.targets[node]])
            weights.append(weight)
        return np.array(weights) @ np.array(leaves), lacking

    def check(self, members: int) -> None:
        if not self.candidates or not all(0 <= each < members for each in self.candidates):
            raise InputError("selector: it has no candidates, or one that is not listed")
        if any(len(each) != len(self.candidates) for each in (self.overall, *self.leaves)):
            raise InputError("selector: each leaf needs a regret for each candidate")
        for number, tree in enumerate(self.trees, 1):
            if not (size := len(tree.features)) > 0 or {len(each) for each in vars(tree).values()} != {size}:
                raise InputError(f"selector, tree {number}: its lists are empty, or differ in length")
            children = [0]
            for node, (feature, target) in enumerate(zip(tree.features, tree.targets, strict=True)):
                if 0 <= feature < len(self.features) and node + 1 < target < size:
                    children += [node + 1, target]
                elif feature != LEAF or not 0 <= target < len(self.leaves):
                    raise InputError(f"selector, tree {number}: node {node} is neither a split nor a leaf")
            if len(set(children)) < len(children):
                raise InputError(f"selector, tree {number}: two splits share a child")


def _passes(value: float | str, split: float | str) -> bool:
    return value == split if isinstance(value, str) or isinstance(split, str) else value <= split
