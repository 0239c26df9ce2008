"""Simulated annealing for max-sum on a graph, with a schedule that fits the budget."""

import math

import numpy as np

from autotune.algorithms.operators.graph_search import build, new_sparse_walk, potentials, set_subset
from autotune.algorithms.operators.sparse_weights import weigh_graph
from autotune.algorithms.run.run import Run
from autotune.kernels.annealing import CHAIN, DRIFT, AnnealingRule, anneal
from autotune.kernels.keys import NOTHING

LEVELS = 40  # temperatures in one cooling; a last stretch at none follows
FIRST_LENGTH = 100  # iterations for each chosen item
GROWTH = 5  # of the length, from one cooling to the next
MARGIN = 0.98  # of the time that is left, which the last cooling plans to take


class Annealer:
    def __init__(self, run: Run, start: str) -> None:
        self.run, self.weights = run, weigh_graph(run.instance)
        self.walk, self.value = new_sparse_walk(self.weights, run.rng), self.weights.value(run.m)
        if start == "random" or run.start is not None:
            set_subset(self.walk, self.weights, run.random_subset())
        else:
            run.complete(build(self.walk, self.weights, run.m, peel=start == "peeling"))
        self.best, self.record = self.walk.chosen.copy(), NOTHING
        self.walk.best[:], self.walk.state["best"] = self.best, self.walk.state["value"]
        self.rate = 0.0  # iterations a second
        self._report()

    def cool(self, length: float, seconds: float, heat: float, cooling: float, stiffness: float) -> None:
        """From the best subset, within `length` iterations and `seconds`."""
        run, walk, chain = self.run, self.walk, np.zeros(1, CHAIN)[0]
        set_subset(walk, self.weights, self.best)
        chain["price"], scale = self._price_and_scale()
        unit = max(scale, abs(float(chain["price"])))
        deadline = run.record.seconds + seconds
        for level in range(LEVELS + 1):
            started = run.record.seconds
            timely = self.rate * (deadline - started) / (LEVELS + 1 - level) if self.rate else math.inf
            count = int(max(min(length / (LEVELS + 1), timely), 1))
            temperature = scale * heat * cooling ** (level / (LEVELS - 1)) * (level < LEVELS)
            rule = AnnealingRule(count, temperature, stiffness * unit / run.m, DRIFT)
            run.advance(anneal, walk.state, self._report, walk, chain, rule)
            self.rate = count / max(run.record.seconds - started, 1e-6)

    def _price_and_scale(self) -> tuple[float, float]:
        """The potential at which the subset would shrink or grow, and how much a chosen item's would vary."""
        own, chosen, graph = potentials(self.walk), self.walk.chosen, self.weights.as_csr()
        rows = graph[np.flatnonzero(chosen)]
        squares = rows.data.astype(np.float64) ** 2
        scale = math.sqrt(
            max(squares[chosen[rows.indices]].sum() / self.run.m, squares.mean() if rows.nnz else 0)
        )
        price = (float(own[chosen].min()) + float(own[~chosen].max())) / 2
        return price, scale or float(np.ptp(own)) or 1.0

    def _report(self) -> None:
        if (total := int(self.walk.state["best"])) > self.record:
            self.best, self.record = self.walk.best.copy(), total
            self.run.offer(np.flatnonzero(self.best), self.value(total))


def annealing(
    run: Run, *, start: str, heat: float, heat_spread: float, cooling: float, stiffness: float, longest: int
) -> None:
    """Ever longer coolings, so that a run can end at any time. The last one takes all that is left."""
    annealer, record = Annealer(run, start), run.record
    length, most = float(FIRST_LENGTH * run.m), longest * run.m
    while True:
        seconds = MARGIN * (record.time_limit - record.seconds)
        left = min(run.allowance, annealer.rate * seconds if annealer.rate else math.inf)
        length = min(left if left < 2 * GROWTH * length else length, most)
        own = heat * heat_spread ** run.rng.uniform(-1, 1) if length < left else heat
        annealer.cool(max(length, 10 * LEVELS), seconds, own, cooling, stiffness)
        length *= GROWTH
