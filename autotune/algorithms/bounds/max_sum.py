"""An upper bound for max-sum, from the relaxation in which an item may be chosen in part.

Let x hold the items' shares, which sum to m. For a large enough shift s, the function

    f(x) = x'Dx / 2 + s × Σ x (1 − x) / 2

is concave there, and on subsets it is their value. So no subset beats the tangent plane at any x, whose best
subset has the m largest entries of the gradient.
"""

from collections.abc import Iterator

import numpy as np

from autotune.algorithms.bounds.concavity import concave_shift
from autotune.algorithms.operators.greedy import Start
from autotune.algorithms.run.record import Record
from autotune.kernels.relaxation import ascend
from autotune.problem.oracle import DistanceOracle
from autotune.problem.sparse import SparseProblem

FEWEST_MOVED, MOST_MOVED = 16, 400  # items whose shares change between two updates of the whole gradient
CONVERGED = 0.02  # the share of the gap to the best subset that further steps could still close


def max_sum_bound(oracle: DistanceOracle, start: Start, record: Record, seconds: float) -> Iterator[None]:
    if len(start.items) < oracle.n:
        return
    shift, slack = yield from concave_shift(oracle, seconds)
    if shift is None:
        return
    everything, m = start.items, oracle.m
    shares = np.zeros(oracle.n)
    shares[start.subset] = 1
    gradient, height = start.scores + shift * (0.5 - shares), start.value / oracle.folded(1.0)
    count = int(np.clip(seconds * 1e9 / (4 * oracle.n * oracle.kernel.cost), FEWEST_MOVED, MOST_MOVED))
    while True:
        best = np.partition(gradient, -m)[-m:]
        rise = max(float(best.sum() - (gradient * shares).sum()), 0.0)  # `@` would wake BLAS's threads
        record.tighten(oracle.folded(height + rise + slack + _error(oracle, best)))
        if rise <= CONVERGED * (height - record.value / oracle.folded(1.0)) or rise <= 1e-12 * abs(height):
            return
        moved = _most_promising(shares, gradient, count)
        matrix = yield from oracle.matrix(moved)
        new_shares, slopes = shares[moved], gradient[moved]
        for _ in range(4):
            if ascend(matrix, shift, new_shares, slopes, 200_000 // len(moved) // 2):
                break
            yield
        change = new_shares - shares[moved]
        if not (changed := change != 0).any():
            return
        before = gradient[moved]
        yield from oracle.weighted_sums(moved[changed], change[changed], everything, gradient)
        gradient[moved] -= shift * change
        shares[moved], height = new_shares, height + float(((before + gradient[moved]) * change).sum()) / 2


def _most_promising(shares: np.ndarray, gradient: np.ndarray, count: int) -> np.ndarray:
    if len(shares) <= count:
        return np.arange(len(shares))
    rising, falling = np.where(shares < 1, -gradient, np.inf), np.where(shares > 0, gradient, np.inf)
    return np.union1d(*(np.argpartition(each, count // 2)[: count // 2] for each in (rising, falling)))


def _error(oracle: DistanceOracle, best: np.ndarray) -> float:
    """The most that the kernel's rounding can have taken off the bound."""
    if (points := oracle.points) is None:
        return 0.0
    total = oracle.m * (oracle.m + len(oracle.forced)) if points.metric.name == "cosine" else abs(best.sum())
    return 3 * points.precision * float(total)


def degree_bound(problem: SparseProblem, m: int) -> float:
    """On a graph: no chosen item has more than its positive edges inside, nor m - 1 times its heaviest."""
    positive = problem.graph if problem.graph.data.min(initial=0) >= 0 else problem.graph.maximum(0)
    shares = (
        np.minimum(positive.sum(axis=1), (m - 1) * positive.max(axis=1).toarray().ravel()) / 2 + problem.bonus
    )
    return float(np.partition(shares, -m)[-m:].sum())
