"""The metrics between points.

Each sums over the columns pair by pair. A distance is then the same in both directions, and points far from
the origin lose no digits, as they would in the faster Gram-matrix form.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from autotune.errors import InputError, suggest

EARTH_RADIUS = 6371.0  # km
MARKERS = 1024  # so many columns of few levels are compared at once, by a matrix product
MOST_LEVELS = 16
FEW_PAIRS, FEW_TERMS = 500, 1 << 22  # up to so many, all terms at once cost less than a call for each column
COORDINATE_TERMS = ("sqeuclidean", "cityblock", "chebyshev")  # of the norms of a difference

# (a, b, term) -> the sum over the columns of a term, which is named as in scipy's cdist.
ColumnSum = Callable[[np.ndarray, np.ndarray, str], np.ndarray]
Formula = Callable[[np.ndarray, np.ndarray, ColumnSum], np.ndarray]


@dataclass(frozen=True)
class Metric:
    """A distance is `finish` of a raw distance, and never falls as that rises."""

    name: str
    term: str  # the kernel of the raw distance
    finish: Callable[[np.ndarray], np.ndarray] = np.asarray
    prepare: Callable[[np.ndarray], np.ndarray] = np.asarray  # applied to the points first
    formula: Formula | None = None  # the distance in NumPy, where `term` is no plain sum
    embed: Callable[[np.ndarray], np.ndarray] | None = None  # the kernel's rows, if not the prepared ones
    largest: float = np.inf  # no distance is above it
    rounding: float | None = 0.0  # how far a distance can be from one of negative type; None if unknown

    def between(self, a: np.ndarray, b: np.ndarray, summed: ColumnSum) -> np.ndarray:
        return self.formula(a, b, summed) if self.formula else self.finish(summed(a, b, self.term))


def numpy_sum(a: np.ndarray, b: np.ndarray, term: str) -> np.ndarray:
    """For few points, where importing scipy would take longer than the sums. Columns are summed in order."""
    total = np.zeros((len(a), len(b)))
    if 1 < total.size <= FEW_PAIRS and total.size * a.shape[1] <= FEW_TERMS:
        differences = np.subtract(a.T[:, :, None], b.T[:, None], order="C")
        terms = (np.square if term == "sqeuclidean" else np.abs)(differences, out=differences)
        return terms.sum(axis=0)  # NumPy sums pairwise only along the last axis
    for left, right in zip(a.T, b.T, strict=True):
        difference = np.subtract.outer(left, right)
        total += difference * difference if term == "sqeuclidean" else np.abs(difference)
    return total


def scipy_sum(a: np.ndarray, b: np.ndarray, term: str) -> np.ndarray:
    from scipy.spatial.distance import cdist

    return cdist(a, b, term)  # type: ignore[call-overload, unused-ignore]


def cosine(squares: np.ndarray) -> np.ndarray:
    """1 − cos, which for unit vectors is half the squared distance."""
    return squares / 2


def haversine(squares: np.ndarray) -> np.ndarray:
    """The great-circle distance in km, from the squared chord between unit vectors."""
    return 2 * EARTH_RADIUS * np.arcsin(np.minimum(np.sqrt(squares) / 2, 1))


def jaccard(a: np.ndarray, b: np.ndarray, summed: ColumnSum) -> np.ndarray:
    """1 − Σ min / Σ max: Jaccard's distance on bits, and Tanimoto's on counts."""
    apart = summed(a, b, "cityblock")
    union = (np.add.outer(a.sum(axis=1), b.sum(axis=1)) + apart) / 2
    return np.divide(apart, union, out=apart, where=union > 0)


def hamming(a: np.ndarray, b: np.ndarray, summed: ColumnSum) -> np.ndarray:
    """The share of columns that differ."""
    if (levels := _levels(a, b)) is not None:
        return _sum_by_level(a, b, levels, np.not_equal) / a.shape[1]
    differing = np.zeros((len(a), len(b)), dtype=np.int32)
    for left, right in zip(a.T, np.ascontiguousarray(b.T), strict=True):
        differing += np.not_equal.outer(left, right)
    return differing / a.shape[1]


def gower(a: np.ndarray, b: np.ndarray, summed: ColumnSum) -> np.ndarray:
    """Gower (1971): the mean difference over the columns that both items have, and 0 if there are none.

    Measures come scaled to 0..1 and categories as whole codes, so capping a difference at 1 serves both.
    """
    total, difference = np.zeros((2, len(a), len(b)))
    if (levels := _levels(a, b)) is not None:
        total = _sum_by_level(
            a, b, levels, lambda right, level: np.fmax(np.minimum(np.abs(right - level), 1), 0)
        )
    else:
        for left, right in zip(a.T, np.ascontiguousarray(b.T), strict=True):
            np.abs(np.subtract.outer(left, right, out=difference), out=difference)
            difference[np.isnan(left)] = difference[:, np.isnan(right)] = 0
            total += np.clip(difference, 0, 1, out=difference)
    shared = np.isfinite(a).astype(np.float32) @ np.isfinite(b).astype(np.float32).T
    return total / np.maximum(shared, 1)


def allele_sharing(kinds: int) -> Metric:
    """The share of alleles not in common, from half the counts of `kinds` alleles of each marker."""
    factor = max(kinds / 2, 1)
    return Metric(
        "alleles", "gower", partial(np.multiply, factor), formula=partial(_gower_times, factor), largest=1
    )


def _gower_times(factor: float, a: np.ndarray, b: np.ndarray, summed: ColumnSum) -> np.ndarray:
    return factor * gower(a, b, summed)


def _levels(a: np.ndarray, b: np.ndarray) -> list[float] | None:
    """The values of the rows, if those are long and hold only small multiples of 1/2, as genotypes do."""
    if a.shape[1] < MARKERS or min(len(a), len(b)) < MOST_LEVELS:
        return None
    counts = np.zeros(MOST_LEVELS + 1, np.int64)
    for row in (*a, *b):
        halves = 2 * row[~np.isnan(row)]
        if not np.array_equal(halves, steps := halves.clip(0, MOST_LEVELS).astype(np.intp)):
            return None
        counts += np.bincount(steps, minlength=len(counts))
    return (np.flatnonzero(counts) / 2).tolist()


def _sum_by_level(
    a: np.ndarray, b: np.ndarray, levels: list[float], term: Callable[..., np.ndarray]
) -> np.ndarray:
    """The sum of a term over the columns. Halves add up exactly, so their order changes no bit of it."""
    total = np.zeros((len(a), len(b)))
    for start in range(0, a.shape[1], MARKERS):
        left, right = (rows[:, start : start + MARKERS].astype(np.float32) for rows in (a, b))
        for level in levels:
            total += (left == level).astype(np.float32) @ term(right, level).astype(np.float32).T
    return total


def unit_length(points: np.ndarray) -> np.ndarray:
    points = points / np.abs(points).max(axis=1, keepdims=True)  # so that tiny values do not underflow
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def on_sphere(degrees: np.ndarray) -> np.ndarray:
    latitude, longitude = np.radians(degrees).T
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])


METRICS = {
    metric.name: metric
    for metric in (
        Metric("euclidean", "sqeuclidean", np.sqrt),
        Metric("manhattan", "cityblock"),
        Metric("cosine", "sqeuclidean", cosine, unit_length, largest=2),
        Metric("jaccard", "jaccard", formula=jaccard, largest=1),
        Metric("hamming", "hamming", formula=hamming, largest=1),
        Metric("gower", "gower", formula=gower, largest=1),
        Metric("haversine", "sqeuclidean", haversine, on_sphere),
    )
}
ALIASES = {"tanimoto": "jaccard", "cityblock": "manhattan"}
PRECOMPUTED = "precomputed"


def metric_name(name: object) -> str:
    """The usual name of a metric, or `precomputed`."""
    known, lower = [*METRICS, *ALIASES, PRECOMPUTED], str(name).lower()
    if lower not in known:
        raise InputError(f'Unknown metric "{name}". {suggest(lower, known)}')
    return ALIASES.get(lower, lower)
