"""Maximising the concave relaxation of max-sum, in which an item may be chosen in part."""

import numpy as np

from autotune.kernels.jit import kernel


@kernel
def ascend(distances: np.ndarray, shift: float, shares: np.ndarray, gradient: np.ndarray, steps: int) -> bool:
    """Move weight between two items at a time, by the rule of Fan, Chen and Lin (2005) for choosing them.

    The quadratic form is `distances` with `-shift` on its diagonal. Returns whether no step is left.
    """
    for _ in range(steps):
        up, top = -1, -np.inf
        for i in range(len(shares)):
            if gradient[i] > top and shares[i] < 1:
                up, top = i, gradient[i]
        if up < 0:
            return True
        down, gain, amount, row = -1, 0.0, 0.0, distances[up]
        for j in range(len(shares)):
            slope = top - gradient[j]
            if shares[j] > 0 and slope > 1e-13 * abs(top):
                curvature = max(2 * (row[j] + shift), 1e-9 * slope)
                if slope * slope > gain * curvature:
                    down, gain, amount = j, slope * slope / curvature, slope / curvature
        if down < 0:
            return True
        amount = min(min(amount, 1 - shares[up]), shares[down])
        shares[up] = 1 if amount == 1 - shares[up] else shares[up] + amount
        shares[down] -= amount
        for j in range(len(shares)):
            gradient[j] += amount * (row[j] - distances[down, j])
        gradient[up] -= amount * shift
        gradient[down] += amount * shift
    return False
