"""The start of `solve` on a graph."""

import numpy as np

from autotune.algorithms.operators.graph_search import build, new_sparse_walk, potentials
from autotune.algorithms.operators.sparse_weights import weigh_graph
from autotune.algorithms.run.record import Record


def graph_start(record: Record, seed: int) -> tuple[np.ndarray, bool]:
    """The better of greedy growth and peeling, offered to the record; and whether both ended in time."""
    instance, weights = record.instance, weigh_graph(record.instance)
    walk, value = new_sparse_walk(weights, np.random.default_rng(seed)), weights.value(instance.m)
    for peel in False, True:
        if late := any(record.over() for _ in build(walk, weights, instance.m, peel)):
            settled = ~walk.chosen if peel else walk.chosen  # dropped for good, or added
            merit = np.where(settled, -np.inf if peel else np.inf, potentials(walk))
            subset = np.argpartition(-merit, instance.m - 1)[: instance.m]
            record.offer(subset, instance.value(subset))
            break
        record.offer(np.flatnonzero(walk.chosen), value(int(walk.state["value"])))
    assert record.indices is not None
    return record.indices, not late
