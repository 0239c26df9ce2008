"""What each objective has around its solvers. One that is not listed is solved on a matrix, with no bound."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from autotune.algorithms.bounds.max_min import max_min_bound
from autotune.algorithms.bounds.max_sum import max_sum_bound
from autotune.algorithms.bounds.schedule import Bound
from autotune.algorithms.operators.greedy import NewPicker, Start
from autotune.algorithms.operators.pickers import FarthestPicker, PlainPicker
from autotune.algorithms.operators.weights import weigh
from autotune.algorithms.run.run import Run, Search
from autotune.algorithms.solving.max_min_rounds import max_min_rounds
from autotune.algorithms.solving.max_sum_rounds import max_sum_rounds
from autotune.problem.instance import Instance
from autotune.problem.oracle import DistanceOracle


@dataclass(frozen=True)
class Methods:
    convert: Callable[[Instance], object]  # makes what the solvers read, before the clock starts
    picker: NewPicker  # where there is no matrix
    rounds: Callable[[Search, DistanceOracle, Start, Run], None]
    rounds_above: float  # points, past which `solve` does better in rounds than on their matrix
    bound: Bound
    on_graphs: bool = False  # whether its solvers can leave out the pairs at distance 0


METHODS = {
    "max-sum": Methods(weigh, PlainPicker, max_sum_rounds, 2_000, max_sum_bound, on_graphs=True),
    "max-min": Methods(
        lambda instance: instance.matrix, FarthestPicker, max_min_rounds, np.inf, max_min_bound
    ),
}
