"""Numbers such as -9 that are measured, but probably stand for a missing value."""

import numpy as np

from autotune.formats.arrays.measures import FeatureTable
from autotune.problem.distances import row_slices
from autotune.text import quoted

CODES = (-9999, -999, -99, -9, 99, 999, 9999)
GENOTYPE_CODES = (-1, 3, 5, 9)  # ordinary numbers anywhere but among 0, 1 and 2
FEWEST_MARKERS = 5


def missing_numbers(features: FeatureTable) -> tuple[str, ...]:
    """A warning for each code that lies apart from all other values of its columns."""
    values, doubts = features.values, []
    least, most = np.fmin.reduce(values).astype(np.float64), np.fmax.reduce(values).astype(np.float64)
    least[list(features.nominal)] = most[list(features.nominal)] = np.nan
    for code in (*CODES, *GENOTYPE_CODES):
        found = np.flatnonzero((least if code < 0 else most) == code)
        if not len(found):
            continue
        counts, low, high = _besides(values, found, code)
        genotypes = (low >= (0 if code == -1 else -1)) & (high <= 2)
        if code in GENOTYPE_CODES:
            markers = np.count_nonzero((least >= 0) & (most <= 2)) + np.count_nonzero(genotypes)
            dosages = np.fmax.reduce(high) == 2 or (most == 2).any() or code == 9
            usual = markers >= max(FEWEST_MARKERS, 0.8 * values.shape[1]) and genotypes.mean() >= 0.9
            apart = genotypes & usual & dosages & (code != 3 or np.mean(counts / len(values)) < 0.1)
        else:
            apart = low >= -1 if code < 0 else code - high > 3 * np.maximum(high - low, 1)
        count = int(counts[apart].sum())
        if count > 1 or (count and (code < -9 or genotypes[apart].all())):
            doubts.append(code_warning(str(code), count, features.names[found[apart][0]]))
    return tuple(doubts)


def code_warning(code: str, count: int, column: str) -> str:
    return (
        f"{quoted(code)} is measured as data in {count} cell{'s' * (count > 1)}, first in column "
        f"{quoted(column)}. If it stands for a missing value, give --missing={code}."
    )


def _besides(values: np.ndarray, columns: np.ndarray, code: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each of the columns: how often it has the code, and its least and largest other value."""
    counts, (low, high) = np.zeros(len(columns), np.int64), np.full((2, len(columns)), np.nan)
    for part in row_slices(len(columns), len(values)):
        cells = values[:, columns[part]].astype(np.float64)
        coded = cells == code
        cells[coded] = np.nan
        counts[part], low[part], high[part] = coded.sum(axis=0), np.fmin.reduce(cells), np.fmax.reduce(cells)
    return counts, low, high


def distance_code(distances: np.ndarray) -> float | None:
    """The one negative value among distances, if it is a code such as -1."""
    least = float(np.fmin.reduce(distances, axis=None, initial=0))
    if least not in (-1, *CODES):
        return None
    return least if np.count_nonzero(distances < 0) == np.count_nonzero(distances == least) else None


def missing_distances(distances: np.ndarray) -> tuple[str, ...]:
    """Among small whole numbers, -1 is as likely a weight."""
    code = distance_code(distances)
    if code is None or (code == -1 and np.nanmax(distances) < 10 and not (distances % 1 > 0).any()):
        return ()
    return (
        f"{code:g} is the only negative distance, and is used as it is. If it marks a distance that could "
        "not be computed, fill that in, or remove one of its two items.",
    )
