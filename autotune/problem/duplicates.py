"""Items that are the same point, and the constraints under which they count as one."""

from dataclasses import replace

import numpy as np

from autotune.problem.bits import Bits, is_binary
from autotune.problem.constraints import Constraints
from autotune.problem.distances import Distances, Matrix, row_slices
from autotune.problem.points import Points
from autotune.problem.quotas import Quotas

HASHED_COLUMNS = 64
HASHED_ITEMS = 5_000  # among fewer, one column mostly shows that there are no twins


def first_twins(distances: Distances) -> np.ndarray:
    """For each item, the first that is identical to it. In a graph, 0 means no edge, so none are."""
    twins = np.arange(distances.n)
    if not isinstance(distances, Bits | Points | Matrix):
        return twins
    rows = distances.words if isinstance(distances, Bits) else distances.values
    if distances.n <= HASHED_ITEMS and len(np.unique(rows[:, 0])) == distances.n:
        return twins
    items = _alike(rows[:, :: -(-rows.shape[1] // HASHED_COLUMNS)])
    if len(items) and not (isinstance(distances, Matrix) and is_binary(rows)):
        whole = _canonical(rows[items]).view(f"V{rows[0].nbytes}").ravel()
        _, firsts, classes = np.unique(whole, return_index=True, return_inverse=True)
        twins[items] = items[firsts[classes]]
    return twins


def without_duplicates(limits: Constraints, distances: Distances) -> Constraints:
    """So that no point is chosen twice, or beside its fixed twin, while another remains."""
    twins = first_twins(distances)
    if limits.m == 0 or np.array_equal(twins, np.arange(len(twins))):
        return limits
    new = np.flatnonzero(~np.isin(twins[limits.free], twins[limits.fixed]))  # places among the free
    if limits.bonus is not None:
        new = new[np.argsort(-limits.bonus[limits.free[new]], kind="stable")]
    cells = limits.quotas.cell[new] if limits.quotas else 0
    kept = np.sort(new[np.unique(twins[limits.free[new]] + cells * len(twins), return_index=True)[1]])
    if limits.quotas:
        quotas = (
            _one_of_each(limits.quotas, kept, twins[limits.free[kept]]) if len(kept) >= limits.m else None
        )
        return limits if quotas is None else replace(limits, free=limits.free[kept], quotas=quotas)
    if len(kept) >= limits.m:
        return replace(limits, free=limits.free[kept])
    forced = np.union1d(limits.forced, limits.free[kept])
    return replace(limits, forced=forced, free=np.delete(limits.free, kept), m=limits.m - len(kept))


def _one_of_each(quotas: Quotas, items: np.ndarray, twins: np.ndarray) -> Quotas | None:
    """The quotas on these items, with at most one of twins in different groups; None if that cannot be."""
    groups, (classes, own) = quotas.groups[quotas.cell[items]], np.unique(twins, return_inverse=True)
    count = len(quotas.low) - 1
    groups = np.column_stack([np.where(groups == count, -1, groups), own + count])
    low, high = (np.append(quotas.low[:-1], 0 * classes), np.append(quotas.high[:-1], 0 * classes + 1))
    found = Quotas.of(groups, low, high, quotas.m)
    return None if found.feasible_counts is None else found


def _alike(rows: np.ndarray) -> np.ndarray:
    """The rows whose hash another has too."""
    factors = np.random.default_rng(0).integers(0, 1 << 63, rows.shape[1], np.uint64) * 2 + 1
    hashes = np.empty(len(rows), np.uint64)
    for part in row_slices(*rows.shape):
        bits = _canonical(rows[part]).view(f"u{rows.itemsize}").astype(np.uint64, copy=False)
        hashes[part] = (bits ^ (bits >> 29)) @ factors
    ordered = np.sort(hashes)
    return np.flatnonzero(np.isin(hashes, ordered[1:][ordered[1:] == ordered[:-1]]))


def _canonical(rows: np.ndarray) -> np.ndarray:
    """With one pattern of bits for 0, and one for NaN."""
    return np.ascontiguousarray(
        np.where(np.isnan(rows), np.inf, rows + 0) if rows.dtype.kind == "f" else rows
    )
