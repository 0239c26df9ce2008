"""An upper bound for max-sum on a graph."""

import numpy as np

from autotune.problem.sparse import SparseProblem


def degree_bound(problem: SparseProblem, m: int) -> float:
    """No chosen item has more than all its positive edges inside, nor more than m - 1 times its heaviest."""
    positive = problem.graph if problem.graph.data.min(initial=0) >= 0 else problem.graph.maximum(0)
    shares = (
        np.minimum(positive.sum(axis=1), (m - 1) * positive.max(axis=1).toarray().ravel()) / 2 + problem.bonus
    )
    return float(np.partition(shares, -m)[-m:].sum())
