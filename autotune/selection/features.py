"""The table of features: n, m, density and the budget, then traits of the distances; or the user's own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from autotune.algorithms.run.budget import Budget
from autotune.formats.cells.words import MISSING, NO_NUMBER
from autotune.problem.distances import Distances
from autotune.problem.instance import Instance
from autotune.problem.metrics import COORDINATE_TERMS
from autotune.problem.points import Points
from autotune.problem.sparse import Sparse
from autotune.schema import Finite

Value = float | str | None  # None is a missing one
Row = dict[str, Value]

SIZES = ("n", "m", "m / n", "density")
BUDGETS = ("time", "iterations")
TRAITS = ("skew", "ties", "structure", "clustering", "dimensions", "quotas")
# How far past its trained range a feature still counts as trained: by a factor, and then by a sum.
SLACK = {"n": (1.5, 0), "m": (3, 0), "m / n": (2, 0), "density": (1.5, 0.005)}
SLACK |= {"time": (2, 0), "iterations": (2, 0), "dimensions": (2, 0)}
SLACK |= {"skew": (1.5, 1), "ties": (3, 0.005), "structure": (1, 0.3), "clustering": (1, 0.3)}

SAMPLE = 200  # the items whose distances are looked at
DENSE = 0.5  # below this density a few items may have most of the distances, and a sample can miss them
CENTRES, NEIGHBOURS = 25, 10  # the items whose neighbours are looked at, and how many of those
MOVE_SECONDS, MOVE_ITEMS = 0.4e-9, 250  # a move takes about this long for each item, and for so many more
NO_TEXT = (*MISSING, "?", "null")  # "none" and "-" may be categories
HUGE = 1e99  # what a larger number, or an infinite one, is taken as


@dataclass(frozen=True)
class Features:
    """A file that was passed on unread has no size, and an instance that is only described has no traits."""

    name: str
    fingerprint: str
    n: int | None
    m: int | None
    density: float | None
    skew: float | None = None  # of the distances that are not zero
    ties: float | None = None  # the chance that two of those are equal
    structure: float | None = None  # the correlation of two items' distances: 0 at random, 0.6 in a plane
    dimensions: int | None = None  # where the items have coordinates
    quotas: bool = False
    clustering: float | None = None  # how much likelier two neighbours of an item are joined than any two

    def row(self, budget: Budget) -> Row:
        """Each kind of budget stands in for the other by the usual cost of a move, so no clock is read."""
        time, iterations = budget.time, budget.iterations and min(budget.iterations, HUGE)
        if self.n is None or self.m is None:
            return {"time": time, "iterations": iterations}
        move = (self.n + MOVE_ITEMS) * MOVE_SECONDS
        seconds = min(time or math.inf, (iterations or math.inf) * move)
        sizes = self.n, max(min(self.m, self.n - self.m), 1), self.m / self.n, self.density
        traits = self.skew, self.ties, self.structure, self.clustering, self.dimensions, self.quotas
        values = *sizes, seconds, iterations or seconds / move, *traits
        names = *SIZES, *BUDGETS, *TRAITS
        return {name: None if x is None else float(x) for name, x in zip(names, values, strict=True)}


UNREAD = Features("", "", None, None, None)


@dataclass(frozen=True)
class Range:
    """The values of a feature that training stands for: numbers between two ends, or some texts."""

    name: str
    low: Finite | None = None
    high: Finite | None = None
    texts: tuple[str, ...] = ()

    def covers(self, value: float | str) -> bool:
        if self.low is None or self.high is None or isinstance(value, str):
            return value in self.texts
        return self.low <= value <= self.high

    def widened(self) -> "Range":
        """For a built-in feature. Budgets that were trained over a wide range reach further."""
        if self.low is None or self.high is None:
            return self
        factor, margin = SLACK.get(self.name, (1, 0))
        if self.name in BUDGETS:
            factor = max(factor, math.sqrt(self.high / self.low))
        low, high = min(self.low / factor, self.low * factor), max(self.high / factor, self.high * factor)
        return replace(self, low=low - margin, high=high + margin)


def ranges_in(rows: Sequence[Row]) -> tuple[Range, ...]:
    ranges = []
    for name in rows[0] if rows else ():
        numbers = [value for row in rows if isinstance(value := row[name], int | float)]
        texts = sorted({value for row in rows if isinstance(value := row[name], str)})
        ranges.append(Range(name, min(numbers, default=None), max(numbers, default=None), tuple(texts)))
    return tuple(ranges)


def middle_of(rows: Sequence[Row]) -> Row:
    """The median of each numeric feature that most instances have."""
    numbers = {name: [x for row in rows if isinstance(x := row[name], int | float)] for name in rows[0]}
    return {name: float(np.median(own)) for name, own in numbers.items() if 2 * len(own) > len(rows)}


def trained_ranges(runs: Sequence[tuple[Features, Budget]]) -> tuple[Range, ...]:
    """What runs on some instances and budgets stand for. Seconds say nothing sure of iterations.

    A trait that an earlier release did not measure sets no limit. To have no dimensions is a measurement.
    """
    unused = {name for name in BUDGETS if not any(getattr(budget, name) for _, budget in runs)}
    unused |= {x for x in TRAITS if x != "dimensions" and all(getattr(each, x) is None for each, _ in runs)}
    ranges = ranges_in([features.row(budget) for features, budget in runs])
    return tuple(each.widened() for each in ranges if each.name not in unused)


def as_value(cell: Any, text: bool = False) -> Value:
    """A finite number if it is one, unless its feature is a `text`."""
    if cell is None or (word := str(cell).strip()).lower() in (NO_TEXT if text else NO_NUMBER):
        return None
    if word.lower() in ("true", "false"):
        return word.lower()
    try:
        number = float(cell if isinstance(cell, Real) else word)
    except (ValueError, OverflowError):
        return word
    return word if text or math.isnan(number) else min(max(number, -HUGE), HUGE)


def sample_features(instance: Instance) -> Features:
    """Features from a fixed sample of the items. Only a sparse matrix is passed over whole."""
    items = np.sort(np.random.default_rng(0).choice(instance.n, min(instance.n, SAMPLE), replace=False))
    block = instance.distances.block(items, items)
    pairs = block[np.triu_indices(len(items), 1)]
    present = pairs[pairs != 0]
    scale = np.abs(present).max() if len(present) else 1.0  # so that no power overflows
    traits = _skew(present / scale), _ties(present), _structure(block / scale)
    sampled = len(present) / len(pairs)
    density = sampled if sampled >= DENSE else instance.density
    skew, ties, structure = (round(x, 4) for x in traits)
    sizes = instance.n, instance.m, density
    clustering = round(_clustering(instance.distances, items, density), 4) if density < DENSE else 0.0
    return Features(
        instance.name, "", *sizes, skew, ties, structure, _dimensions(instance), False, clustering
    )


def describe(instance: Instance) -> Features:
    """The features of a training instance, with its fingerprint and its exact density."""
    return replace(sample_features(instance), fingerprint=instance.fingerprint, density=instance.density)


def _skew(distances: np.ndarray) -> float:
    if len(distances) < 2 or (spread := distances.std()) < 1e-12:
        return 0.0
    standard = (distances - distances.mean()) / spread
    return float(np.mean(standard * standard * standard))


def _ties(distances: np.ndarray) -> float:
    counts, total = np.unique(distances, return_counts=True)[1], len(distances)
    return float((counts * (counts - 1)).sum() / (total * (total - 1))) if total > 1 else 1.0


def _structure(block: np.ndarray) -> float:
    """The root mean square of the correlation between pairs of rows, less what chance gives."""
    others = ~np.eye(len(block), dtype=bool)
    rows = (block - block.sum(axis=1, keepdims=True) / (len(block) - 1)) * others
    lengths = np.sqrt((rows * rows).sum(axis=1, keepdims=True))
    rows = np.divide(rows, lengths, out=np.zeros_like(rows), where=lengths > 1e-12)
    steps = range(1, len(block), math.ceil(len(block) / 5))  # far apart too, since a table may be sorted
    correlations = np.array([(rows * np.roll(rows, step, axis=0)).sum(axis=1) for step in steps])
    return math.sqrt(max(0.0, np.mean(correlations**2) - 1 / len(block)))


def _clustering(distances: Distances, items: np.ndarray, density: float) -> float:
    """A graph with many triangles has many dense regions, and a search can settle in the wrong one."""
    rng, centres = np.random.default_rng(0), items[:: math.ceil(len(items) / CENTRES)]
    if isinstance(distances, Sparse):
        starts = distances.graph.indptr
        neighbours = [distances.graph.indices[starts[k] : starts[k + 1]] for k in centres]
    else:
        neighbours = [np.flatnonzero(row) for row in distances.block(centres, np.arange(distances.n))]
    some = [rng.choice(own, min(len(own), NEIGHBOURS), replace=False) for own in neighbours]
    owners, near = np.repeat(centres, list(map(len, some))), np.concatenate(some)
    if not (pairs := np.triu(owners[:, None] == owners, 1)).any():
        return 0.0
    return max(0.0, float(np.mean(distances.block(near, near)[pairs] != 0)) - density)


def _dimensions(instance: Instance) -> int | None:
    """Of the space in which the items lie, if they have coordinates. A sphere has one fewer than its rows."""
    points = instance.distances
    if not isinstance(points, Points) or points.metric.term not in COORDINATE_TERMS:
        return None
    return points.shape[1] - (points.metric.name in ("cosine", "haversine", "GEO"))
