"""Factorisations of a symmetric matrix, of which only the lower triangle is read, in slices.

LAPACK's cannot be interrupted, and its threads wait for each other for seconds on a busy machine.
"""

import math

import numpy as np

from autotune.kernels.jit import SLICE, inline, kernel, reordered


@kernel
def tridiagonalise(matrix: np.ndarray, size: int, mirror: np.ndarray, image: np.ndarray) -> int:
    """Householder's reduction, from the last row up. Returns the `size` of the block that is left.

    The block is reflected so that `mirror` comes to lie on its last axis; its last row is the next `mirror`.
    """
    work = 0
    while size > 0 and work < SLICE:
        last = size - 1
        length = math.copysign(math.sqrt(_dot(mirror, mirror, size)), mirror[last])
        if size < len(matrix):
            matrix[size, last] = length
        if abs(length) > 1e-100:
            mirror[last] += length
            _reflect(matrix, size, mirror, image, 1 / (length * mirror[last]))
        for j in range(last):
            mirror[j] = matrix[last, j]
        size, work = last, work + size * size // 4
    return size


@inline
def _reflect(matrix: np.ndarray, size: int, mirror: np.ndarray, image: np.ndarray, scale: float) -> None:
    for i in range(size):
        row, own = matrix[i], mirror[i]
        for j in range(i):
            image[j] += own * row[j]
        image[i] = _dot(row, mirror, i + 1)
    along = scale * _dot(image, mirror, size) / 2
    for i in range(size):
        image[i] = scale * (image[i] - along * mirror[i])
        row, own, other = matrix[i], mirror[i], image[i]
        for j in range(i + 1):
            row[j] -= own * image[j] + other * mirror[j]


@kernel
def cholesky(matrix: np.ndarray, first: int, size: int) -> int:
    """Factor the leading block in place. Returns the next row, or -1 if it is not positive definite."""
    last = min(first + 8, size)  # rows that share each pass over the earlier ones
    for j in range(last):
        for i in range(max(first, j), last):
            rest = matrix[i, j] - _dot(matrix[i], matrix[j], j)
            if i == j and not rest > 0:
                return -1
            matrix[i, j] = math.sqrt(rest) if i == j else rest / matrix[j, j]
    return last


@reordered
def _dot(a: np.ndarray, b: np.ndarray, count: int) -> float:
    total = 0.0
    for k in range(count):
        total += a[k] * b[k]
    return total
