"""The tests behind a verdict. Each number that comes in stands for one instance, never for one run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import stats

LEVEL = 0.05
RESAMPLES = 9999
EXACT_UP_TO = 300  # untied instances, for Wilcoxon's test
PERMUTED_UP_TO = 100  # untied instances, for Friedman's
BATCH = 1_000_000  # resampled numbers that are in memory at once
# Every order within the instances where those are few, and else a sample of them.
SHUFFLES = {"permutation_type": "samples", "n_resamples": 99_999, "batch": 1_000, "rng": 0}
DIGITS = 12  # gaps that agree to this many places differ only by the order of a sum


class Estimate(NamedTuple):
    """A mean over instances, with its 95% percentile bootstrap interval. One instance gives no interval."""

    mean: float
    low: float = math.nan
    high: float = math.nan


@dataclass(frozen=True)
class SignedRanks:
    wins: int
    ties: int
    losses: int
    p: float
    rank_biserial: float  # from -1, every instance lost, to 1, every instance won (Kerby 2014)


def estimate(values: np.ndarray) -> Estimate:
    if len(values) < 2:
        return Estimate(float(values[0]) if len(values) else math.nan)
    return Estimate(float(values.mean()), *map(float, interval(values, RESAMPLES)))


def interval(values: np.ndarray, resamples: int) -> tuple[np.ndarray, np.ndarray]:
    """Of the mean over the first axis."""
    batch = max(1, BATCH // values.size)
    # Not BCa, which has no answer when the values are all equal, as they often are here.
    found = stats.bootstrap(
        (values,), np.mean, n_resamples=resamples, batch=batch, method="percentile", rng=0
    )
    return found.confidence_interval


def tally(gains: np.ndarray) -> tuple[int, int, int]:
    """Wins, ties and losses."""
    gains = np.round(gains, DIGITS)
    return int((gains > 0).sum()), int((gains == 0).sum()), int((gains < 0).sum())


def signed_ranks(gains: np.ndarray) -> SignedRanks:
    """Wilcoxon's two-sided test that the gains lie around zero. Ties are counted, and then left out."""
    untied = np.round(gains, DIGITS)
    untied = untied[untied != 0]
    if not len(untied):
        return SignedRanks(*tally(gains), p=1.0, rank_biserial=0.0)
    signed = np.sign(untied) * stats.rankdata(np.abs(untied))
    if len(signed) > EXACT_UP_TO:
        p = stats.wilcoxon(untied).pvalue
    elif len(set(np.abs(signed))) < len(signed):  # Wilcoxon's own distribution is that of unequal ranks
        p = stats.permutation_test((signed,), np.sum, **SHUFFLES).pvalue
    else:
        p = stats.wilcoxon(untied, method="exact").pvalue
    return SignedRanks(*tally(gains), float(p), float(signed.sum() / np.abs(signed).sum()))


def holm(p_values: Sequence[float]) -> np.ndarray:
    """Holm's (1979) adjusted p-values: the chance of any false finding among them stays within the level."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)


def instances_needed(tests: int) -> int:
    """The fewest untied instances with which a clean sweep passes the first step of Holm's correction."""
    return math.floor(math.log2(2 * max(tests, 1) / LEVEL)) + 1


def verdict(p: float, rank_biserial: float, mean_gain: float) -> str:
    """Better or worse by the ranks; but "mixed" where the mean points the other way."""
    if p >= LEVEL:
        return "not distinguishable"
    return "mixed" if rank_biserial * mean_gain < 0 else "better" if rank_biserial > 0 else "worse"


def mean_ranks(gaps: np.ndarray) -> np.ndarray:
    """Each column's mean rank over the rows, which are instances. Rank 1 is the smallest gap."""
    return stats.rankdata(np.round(gaps, DIGITS), axis=1).mean(axis=0)


def friedman(gaps: np.ndarray) -> float:
    """The p-value that the columns rank alike. For two columns, Friedman's test is the sign test."""
    gaps = np.round(gaps, DIGITS)
    untied = gaps[np.ptp(gaps, axis=1) > 0]
    if len(untied) < 2:
        return 1.0
    if gaps.shape[1] == 2:
        return float(stats.binomtest(int((untied[:, 0] < untied[:, 1]).sum()), len(untied)).pvalue)
    if len(untied) > PERMUTED_UP_TO:
        return float(stats.friedmanchisquare(*untied.T).pvalue)
    ranks = tuple(stats.rankdata(untied, axis=1).T)
    return float(stats.permutation_test(ranks, _squared_sums, alternative="greater", **SHUFFLES).pvalue)


def _squared_sums(*ranks: np.ndarray, axis: int) -> np.ndarray:
    """Shuffling a row leaves its ties as they are, so these order the outcomes as χ² does."""
    return np.square([each.sum(axis) for each in ranks]).sum(axis=0)


def median_saving(a: np.ndarray, b: np.ndarray) -> float:
    """By which share `a` is less than `b` on the median instance. Negative: by which `b` is less than `a`."""
    larger = np.maximum(np.abs(a), np.abs(b))
    shares = np.where(np.round(b - a, DIGITS), b - a, 0) / np.where(larger > 0, larger, 1)
    return float(np.median(shares)) if len(shares) else math.nan
