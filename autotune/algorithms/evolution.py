"""Memetic self-adaptive evolution strategies (Freitas et al. 2014). Line numbers are their Figure 1's."""

from dataclasses import dataclass
from typing import Any

from autotune.algorithms.operators.crossover import random_crossover
from autotune.algorithms.operators.local_search import PairTabu, descend, most_swaps, perturb, shake
from autotune.algorithms.operators.max_sum_search import MaxSumSearch
from autotune.algorithms.operators.pool import populate
from autotune.algorithms.operators.tabu_search import FlipTabu
from autotune.algorithms.run.run import Run, Solution


@dataclass
class Individual:
    solution: Solution
    strength: int = 1  # how many swaps its mutation makes


class EvolutionStrategy:
    def __init__(
        self,
        run: Run,
        *,
        parents: int,
        children: int,
        strength_share: float,
        fast_tenure: float,
        fast_depth: float,
        crossover_rate: float = 0.0,  # one parent has none
    ) -> None:
        self.run, self.search = run, MaxSumSearch(run)
        self.size, self.children, self.crossover_rate = parents, children, crossover_rate
        self.most_strength = max(1, round(strength_share * most_swaps(self.search)))
        self.fast_tabu = FlipTabu(self.search, fast_tenure, fast_depth)
        self.parents = [Individual(solution) for solution in populate(run, parents, self._initial_individual)]

    def generation(self) -> None:
        """Lines 7 to 33."""
        everyone = [self._child() for _ in range(self.children)]
        unique = {each.solution.chosen.tobytes(): each for each in (*everyone, *self.parents)}
        self.parents = sorted(unique.values(), key=lambda each: -each.solution.value)[: self.size]

    def pick(self) -> Individual:
        return self.parents[self.run.rng.integers(len(self.parents))]

    def _initial_individual(self) -> Solution:
        self.search.move_to(self.run.random_subset())
        return descend(self.search)

    def _child(self) -> Individual:
        rng, record = self.run.rng, self.search.record
        if len(self.parents) > 1 and rng.random() < self.crossover_rate:
            first, second = (self.parents[k] for k in rng.permutation(len(self.parents))[:2])
            self.search.move_to(random_crossover(self.run, first.solution, second.solution))
            child = self._mutant((first.strength + second.strength + 1) // 2)
            if child.solution.value > min(first.solution.value, second.solution.value):
                child.strength = 1
        else:
            parent = self.pick()
            self.search.move_to(parent.solution.chosen)
            child = self._mutant(parent.strength)
            if child.solution.value > parent.solution.value:
                child.strength = 1
            else:
                child.strength = parent.strength = parent.strength % self.most_strength + 1
        if child.solution.value > record:
            child.solution = self.fast_tabu(child.solution.chosen)
        return child

    def _mutant(self, strength: int) -> Individual:
        shake(self.search, strength)
        return Individual(descend(self.search), strength)


def mses1(run: Run, **settings: Any) -> None:
    strategy = EvolutionStrategy(run, **settings)
    while True:
        strategy.generation()


def mses2(
    run: Run,
    *,
    perturbation: int,
    candidates: int,
    neighbours: int,
    intensive_tenure: float = 0.25,  # the paper's, where the search is too short for it to be tuned
    polish: bool = False,
    **settings: Any,
) -> None:
    """MSES1 with lines 34 to 36: after each generation, one parent is perturbed and searched intensively."""
    strategy = EvolutionStrategy(run, **settings)
    search, most_change = strategy.search, max(1, min(perturbation, run.n // 10))
    intensive = PairTabu(search, round(intensive_tenure * run.n), neighbours, eager=True)
    while True:
        strategy.generation()
        parent, record = strategy.pick(), search.record
        search.move_to(parent.solution.chosen)
        perturb(search, int(run.rng.integers(1, most_change + 1)), candidates)
        parent.solution = intensive()
        if polish and parent.solution.value > record:
            parent.solution = strategy.fast_tabu(parent.solution.chosen)


def mses3(run: Run, **settings: Any) -> None:
    """MSES2 with a fast tabu search after each intensive one that sets a record."""
    mses2(run, polish=True, **settings)
