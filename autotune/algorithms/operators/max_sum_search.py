"""The present subset of a max-sum search, on which the operators work in turn."""

from collections.abc import Callable
from typing import Any

import numpy as np

from autotune.algorithms.operators.graph_search import new_sparse_walk
from autotune.algorithms.operators.sparse_weights import moves_on_graph, weigh_graph
from autotune.algorithms.operators.weights import weigh
from autotune.algorithms.run.run import Run, Solution
from autotune.kernels.building import move_to
from autotune.kernels.walk import NOTHING, AnyWalk, Walk, new_walk

SAMPLE = 1000  # weights, from which a quantile is taken


class MaxSumSearch:
    """Keeps the potentials from one operator to the next, and reports each new best subset to the run."""

    def __init__(self, run: Run, dense: bool = False) -> None:
        self.run = run
        self.walk: AnyWalk
        self.value: Callable[[int], float] | None  # the objective for a sum of weights, if the two are linear
        if not dense and moves_on_graph(run.instance):
            graph = weigh_graph(run.instance)
            self.walk, self.value = new_sparse_walk(graph, run.rng), graph.value(run.m)
        else:
            weights = weigh(run.instance, run.check)
            self.walk = new_walk(weights.rows, weights.floor, weights.most, weights.key_type, run.rng)
            self.value = weights.value
        self.record = NOTHING  # the best value so far

    def prune(self, share: float) -> None:
        """Look for swaps as if no weight were below this quantile. Their gains stay exact.

        To find the best swap for sure, all items within the weights' range of the extreme potentials are
        paired. A few low weights can make that most of them, and a move a hundred times as dear.
        """
        if share and isinstance(walk := self.walk, Walk):
            rows, columns = self.run.rng.integers(self.run.n, size=(2, SAMPLE))
            least = np.sort(walk.weights[rows, columns])[int(share * SAMPLE)]
            self.walk = walk._replace(floor=np.maximum(walk.floor, least))
            walk.state["least"] = self.walk.floor.min()

    def move_to(self, chosen: np.ndarray) -> None:
        self.apply(move_to, chosen, None)

    def apply(self, kernel: Callable[..., int], *args: Any) -> None:
        self.run.advance(kernel, self.walk.state, self._report, self.walk, *args)

    def improve(self, kernel: Callable[..., int], *args: Any) -> Solution:
        """The best subset that an operator meets, the present one included. The walk ends elsewhere."""
        self.apply(kernel, *args)
        return Solution(self.walk.best.copy(), int(self.walk.state["best"]))

    def offer(self, chosen: np.ndarray, total: int) -> None:
        """Crossovers and perturbations know no quotas, so a subset may break them."""
        if total > self.record and self.run.allows(indices := np.flatnonzero(chosen)):
            self.record = total
            self.run.offer(indices, self.value(total) if self.value else self.run.instance.value(indices))

    def _report(self) -> None:
        self.offer(self.walk.best, int(self.walk.state["best"]))
