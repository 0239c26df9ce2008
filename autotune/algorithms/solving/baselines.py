"""What a subset's value can be held against: the greedy pick's, and an upper bound."""

import numpy as np

from autotune.algorithms.bounds.exact import optimum
from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.options import SearchOptions
from autotune.algorithms.run.record import Record
from autotune.algorithms.solving.strategy import Strategy
from autotune.problem.instance import Instance


def greedy_and_bound(instance: Instance, subset: np.ndarray, value: float) -> tuple[float, float | None]:
    """The start and the bound of `solve`, with the given subset in place of a search."""
    record = Record(instance, Budget(iterations=1), 1, lambda: False)
    strategy = Strategy(instance, SearchOptions(start_and_bound=True), ("lazy", "graph", "coordinates"), 0)
    with strategy.around(lambda run: None, record):
        greedy = value if record.indices is None else instance.value(record.indices)
        record.offer(subset, value)
    if (best := optimum(instance, None, None)) is not None:
        return greedy, instance.value(best)
    return greedy, record.outcome(lambda: subset, 1.0).bound
