"""A memetic search whose parts are parameters, so that tuning it designs an algorithm."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from autotune.algorithms.operators.annealed_starts import AnnealedStarts, Schedule
from autotune.algorithms.operators.by_objective import OPERATORS, MaxSumOperators, Operators, Tenures
from autotune.algorithms.operators.crossover import opposite, random_crossover
from autotune.algorithms.operators.pool import Pool, by_range, by_rank, populate
from autotune.algorithms.run.run import Run, Solution


@dataclass
class Breeder:
    """Makes the subsets from which the local search starts."""

    run: Run
    operators: Operators
    start: str
    fresh_rate: float
    crossover: str
    perturbation: str
    strength: float
    adaptive: bool
    crossover_rate: float = 0.0  # one member has none
    fresh_depth: float = 1.0
    annealed: AnnealedStarts | None = None
    failures: int = 0  # generations since the best of this population improved

    def initial_solution(self) -> Solution:
        if self.annealed:
            subset = self.annealed.make()
        elif self.start != "random" and self.run.start is None:
            subset = self.operators.construct()
        else:
            subset = self.run.random_subset()
        return self.operators.improve(subset, self.fresh_depth)

    def child(self, pool: Pool) -> np.ndarray:
        rng = self.run.rng
        if rng.random() < self.fresh_rate:
            pool.offer(fresh := self.initial_solution())
            return self._cross(pool.pick(rng), fresh)
        if len(pool.members) > 1 and rng.random() < self.crossover_rate:
            return self._cross(*pool.pick_two(rng))
        return self._perturb(pool.pick(rng))

    def _cross(self, first: Solution, second: Solution) -> np.ndarray:
        if self.crossover == "greedy":
            return self.operators.cross(first, second)
        return random_crossover(self.run, first, second)

    def _perturb(self, parent: Solution) -> np.ndarray:
        most = math.ceil(self.strength * min(self.run.m, self.run.n - self.run.m))
        swaps = 1 + (self.failures % most if self.adaptive else int(self.run.rng.integers(most)))
        if self.perturbation == "greedy":
            return self.operators.perturb(parent, swaps)
        if self.perturbation == "couples":
            return self.operators.perturb_pairs(parent, swaps)
        return self.run.redraw(parent.chosen, swaps)


def hybrid(
    run: Run,
    *,
    move: str,
    depth: float,
    tenure: int,
    entry_share: float,
    tenure_growth: float,
    tenure_spread: float,
    population: int,
    opposite_rate: float,
    restart_after: int,
    replacement: str = "range",
    quality_weight: float = 1.0,  # of two subsets, neither is the more distant
    pruning: float = 0.0,  # comes with the move `pairs`
    annealing_share: float = 0.0,  # these four come with the annealed start
    heat: float = 0.0,
    cooling: float = 0.0,
    stiffness: float = 0.0,
    **breeding: Any,
) -> None:
    tenures = Tenures(tenure, entry_share, tenure_growth, tenure_spread)
    operators = OPERATORS[run.instance.objective](run, move, math.ceil(depth * run.n), tenures, pruning)
    annealed = None
    if breeding["start"] == "annealed" and isinstance(operators, MaxSumOperators) and run.quotas is None:
        annealed = AnnealedStarts(
            operators.search, Schedule(annealing_share / population, heat, cooling, stiffness)
        )
    while True:
        breeder = Breeder(run, operators, annealed=annealed, **breeding)
        initial = populate(run, population, breeder.initial_solution)
        pool = Pool(initial, quality_weight, by_rank if replacement == "rank" else by_range)
        best = initial[0].value
        while breeder.failures < restart_after:
            pool.offer(operators.improve(child := breeder.child(pool)))
            if run.rng.random() < opposite_rate:
                pool.offer(operators.improve(opposite(run, child)))
            leader = max(member.value for member in pool.members)
            breeder.failures = 0 if leader > best else breeder.failures + 1
            best = max(best, leader)
