"""Whether numbers are distances. Those have zeros on the diagonal, and similarities their largest value."""

import numpy as np

from autotune.errors import InputError
from autotune.formats.arrays.missing_codes import distance_code
from autotune.formats.options import ReadOptions
from autotune.problem.distances import check_matrix_size
from autotune.problem.matrices import has_zero_diagonal, is_symmetric

FEWEST_PEAKS = 5  # in fewer rows, each may peak on the diagonal by chance
IDENTITIES = 70, 100  # percentages, as tools for average nucleotide identity report them
PRECOMPUTED = "give --metric precomputed, which leaves the diagonal out"


def holds_distances(array: np.ndarray, options: ReadOptions, place: str, labelled: bool = False) -> bool:
    """A square array with a zero diagonal does. `labelled` says that its columns bear its rows' names."""
    rows, columns = array.shape
    if options.wants_distances and rows != columns:
        raise InputError(
            f"{place}: {rows} × {columns} is not a square matrix of distances. "
            "Give all rows and columns, or name a --metric for points."
        )
    if options.metric or options.wants_points or rows != columns or rows < 2:
        return options.wants_distances
    check_matrix_size(rows, place)
    if has_zero_diagonal(array):
        return True
    if options.wants_distances or np.isinf(array.diagonal()).all():
        raise diagonal_error(array, place)
    if labelled or is_symmetric(array) or has_similarities(array):
        raise diagonal_error(array, place, "; for points, --metric euclidean")
    return False


def diagonal_error(matrix: np.ndarray, place: str, other_remedy: str = "") -> InputError:
    if len(rows := np.flatnonzero(np.isinf(matrix.diagonal()))):
        return InputError(
            f"{place}: an infinity on the diagonal, first in row {rows[0]}. Set it to 0, or {PRECOMPUTED}."
        )
    return InputError(
        f"{place}: ambiguous, as the diagonal is not zero, so these may be similarities. Turn those into "
        f"distances first. If they are distances, {PRECOMPUTED}{other_remedy}."
    )


def has_similarities(matrix: np.ndarray) -> bool:
    """Whether the diagonal is the one largest value, as 1 or 100 is, or stands out in nearly every row."""
    n, diagonal = len(matrix), matrix.diagonal().astype(np.float64)
    peaks = np.fmax.reduce(matrix, axis=1)
    positive = n >= 3 and np.isfinite(diagonal).all() and diagonal.min() > 0
    if not positive or np.mean(diagonal >= 0.999 * peaks) < 0.9:
        return False
    ties = np.count_nonzero(matrix >= 0.999 * diagonal[:, None]) - n
    binary = np.count_nonzero(np.nan_to_num(matrix)) == ties + n
    constant = np.ptp(diagonal) <= 1e-3 * diagonal.max()
    return bool(not binary and ties <= n * (n - 1) / 2 and (constant or (n >= FEWEST_PEAKS and ties < n / 4)))


def refuse_identities(values: np.ndarray, options: ReadOptions, place: str) -> None:
    """Similarities that have no diagonal to give them away."""
    (low, high), most = IDENTITIES, np.fmax.reduce(values, axis=None, initial=0)
    if low < most <= high and not options.declares_distances and not ((values != 0) & (values < low)).any():
        raise InputError(
            f"{place}: ambiguous, as all values lie between {low} and {high}, like percent identities. "
            "Subtract such similarities from 100 first. For distances, give --metric precomputed."
        )


def refuse_unknown_distances(values: np.ndarray, options: ReadOptions, place: str) -> None:
    """Among small whole numbers, -1 is rather a weight than a code."""
    code = None if options.declares_distances else distance_code(values)
    if code and not (code == -1 and np.nanmax(values) < 10 and not (values % 1 > 0).any()):
        raise InputError(
            f"{place}: {code:g} is the only negative distance, so it may mark one that is unknown. "
            "Fill that in, or remove one of its two items. If it is a distance, give --metric precomputed."
        )
