"""Which configurations are to blame for their crashes, and which only met a stray one."""

import numpy as np

from autotune.errors import uninterrupted

OWN_LEVEL = 0.005  # the p-value below which a configuration crashes more often than the others
REGION_LEVEL = 0.02  # the same for the worst of all regions, once their number is allowed for
CUTS = np.linspace(0, 1, 12)[1:-1]  # the quantiles of a parameter at which regions end


def failure_rates(points: np.ndarray, runs: np.ndarray, deterministic: bool) -> np.ndarray:
    """Each configuration's share of crashed runs where that is held against it, and else 0.

    It is held against one that never gave a result or that its solver rejected, and where crashes are
    significantly more frequent for it, or for a range of one parameter that it lies in, than for the rest.
    A race that all its entrants failed is blamed on its instance or its seed.
    """
    size = len(points)
    if runs["failed"].any():
        runs = runs[(np.bincount(runs["race"], ~runs["failed"]) > 0)[runs["race"]]]
    tried, crashed, failed, rejected = (
        np.bincount(runs["configuration"], each, size)
        for each in (None, runs["crashed"], runs["failed"], runs["rejected"])
    )
    blamed = (failed == tried) | (rejected > 0) | (deterministic & (failed > 0))
    if (faults := crashed - rejected).sum() > 1:
        rest = np.ones(size, bool)
        while (region := _worst_region(points, tried * rest, faults * rest)) is not None:
            rest &= ~region
        suspects = np.flatnonzero(rest & (faults > 1))
        p = _p_value(tried[suspects], faults[suspects], tried[rest].sum(), faults[rest].sum())
        blamed[suspects[p < OWN_LEVEL]] = True
        blamed |= ~rest
    return np.where(tried > 0, blamed * crashed / np.maximum(tried, 1), 1.0)


def _worst_region(points: np.ndarray, tried: np.ndarray, crashed: np.ndarray) -> np.ndarray | None:
    """The configurations up to, from, or at some value of one parameter, if they crash significantly more."""
    if crashed.sum() < 2 or not points.size:
        return None
    regions = []
    for column in points.T:
        cuts = np.unique(np.quantile(column[crashed > 0], [0, *CUTS, 1], method="nearest"))[:, None]
        regions += [column <= cuts, column >= cuts, column == cuts]
    inside = np.vstack(regions) & (tried > 0)
    inside = inside[np.unique(inside @ np.random.default_rng(0).random(len(points)), return_index=True)[1]]
    runs, crashes, total = inside @ tried, inside @ crashed, tried.sum()
    excess = (crashes - runs * crashed.sum() / total) / np.sqrt(np.maximum(runs * (total - runs), 1))
    worst = np.argsort(-np.where(crashes > 1, excess, -np.inf))[:5]
    p = np.where(crashes[worst] > 1, _p_value(runs[worst], crashes[worst], total, crashed.sum()), 1)
    return inside[worst[p.argmin()]] if p.min() * len(inside) < REGION_LEVEL else None


def _p_value(runs: np.ndarray, crashes: np.ndarray, all_runs: float, all_crashes: float) -> np.ndarray:
    """Fisher's exact test, one-sided."""
    with uninterrupted():
        from scipy.stats import hypergeom  # slow to load, and most studies have no crash

    return hypergeom.sf(crashes - 1, all_runs, all_crashes, runs)
