"""The shift that makes max-sum's relaxation concave, in steps of about a millisecond.

It is the largest eigenvalue of the distances as a quadratic form on the vectors that sum to 0. Distances of
negative type need no shift, and those of most metrics are of that type (Deza and Laurent 1997).
"""

from collections.abc import Generator

import numpy as np

from autotune.kernels.spectrum import cholesky, tridiagonalise
from autotune.problem.distances import row_slices
from autotune.problem.oracle import DistanceOracle

EIGENVALUE_SECONDS, CHOLESKY_SECONDS = 1e-10, 2.5e-11  # times the cube of n
SHIFTED_UP_TO = 300  # items; past this, the shift that tightens a known negative type gains little
SAMPLE = 100  # items, on which most matrices already show that they are not of negative type
TOLERANCE = 0.01  # of the mean distance: covers distances rounded to a few digits, and costs the bound little
HALVINGS = 44


def concave_shift(
    oracle: DistanceOracle, seconds: float
) -> Generator[None, None, tuple[float | None, float]]:
    """The shift, if one is known or can be found in these seconds; and an allowance for rounding."""
    points, n = oracle.points, oracle.n
    rounding = points.metric.rounding if points and points.complete else None
    exact = points is None or points.precision < 1e-10
    if exact and EIGENVALUE_SECONDS * n**3 <= seconds and (rounding != 0 or n <= SHIFTED_UP_TO):
        return (yield from largest_eigenvalue((yield from oracle.matrix(np.arange(n))))), 0.0
    if rounding is not None:
        return 0.0, 2 * rounding * oracle.m**2  # two choices of shares differ by at most 2 m in all
    if exact and CHOLESKY_SECONDS * n**3 + 1e-8 * n**2 <= seconds:
        sample = yield from oracle.matrix(np.arange(0, n, max(n // SAMPLE, 1)))
        shift = TOLERANCE * float(np.abs(sample).mean())
        if (yield from largest_eigenvalue(sample)) <= shift:
            matrix = yield from oracle.matrix(np.arange(n))
            return (1.01 * shift if (yield from is_below(matrix, shift)) else None), 0.0
    return None, 0.0


def largest_eigenvalue(matrix: np.ndarray) -> Generator[None, None, float]:
    """Rounded up. The matrix is overwritten."""
    size, unit = len(matrix), max(matrix.max(), -matrix.min()) or 1.0
    matrix /= unit  # so that no square overflows
    mirror, image = np.ones(size), np.zeros(size)  # the first reflection sets the vector of ones aside
    while size := tridiagonalise(matrix, size, mirror, image):
        yield
    diagonal, beside = matrix.diagonal()[:-1], np.append(0, matrix.diagonal(-1)[:-1])
    low, high = float(diagonal.max()), float(diagonal.max() + 2 * np.abs(beside).max())
    rows = list(zip(diagonal.tolist(), (beside**2).tolist(), strict=True))
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if _is_above(middle, rows) else (middle, high)
        if len(rows) > SHIFTED_UP_TO:
            yield
    return (high + 1e-14 * len(matrix) ** 2) * unit


def _is_above(bound: float, rows: list[tuple[float, float]]) -> bool:
    """Above every eigenvalue of a tridiagonal matrix, by the signs of its pivots."""
    pivot = 1.0
    for diagonal, square in rows:
        pivot = bound - diagonal - square / pivot
        if pivot <= 0:
            return False
    return True


def is_below(matrix: np.ndarray, shift: float) -> Generator[None, None, bool]:
    """Whether every eigenvalue is. The matrix is overwritten."""
    n, done = len(matrix), 0
    last = matrix[-1] + shift
    for rows in row_slices(n, n):  # shift less the form, in the basis of each item less the last
        matrix[rows] = last[rows, None] + (last - shift) - matrix[rows]
        yield
    matrix[np.diag_indices(n)] += shift
    while 0 <= done < n - 1:
        done = cholesky(matrix, done, n - 1)
        yield
    return done > 0
