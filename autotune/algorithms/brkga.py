"""A biased random-key genetic algorithm with local search (Silva et al. 2023)."""

import itertools

import numpy as np

from autotune.algorithms.operators.local_search import descend
from autotune.algorithms.operators.max_sum_search import MaxSumSearch
from autotune.algorithms.run.run import UNLIMITED, Run
from autotune.kernels.lanes import BLOCK, padded
from autotune.kernels.random_keys import TOP, BrkgaRule, RandomKeys, breed
from autotune.kernels.state import new_state

MIGRANTS = 2  # the best individuals that each population sends to every other


class KeyPopulation:
    def __init__(self, search: MaxSumSearch, size: int) -> None:
        self.search, self.run, self.state = search, search.run, new_state(search.run.rng)
        self.now, self.next = self._blank(size), self._blank(size)
        self.ranking = np.arange(size)  # best first
        self.items = np.zeros(self.run.n, np.uint32)

    @property
    def best_value(self) -> int:
        return int(self.now.value[self.ranking[0]])

    def best_subset(self) -> np.ndarray:
        return self._chosen(self.now, self.ranking[0])

    def evolve(self, rule: BrkgaRule) -> None:
        arguments = self.now, self.ranking, self.next, rule, self.items, self.state
        self.run.advance(breed, self.state, self._report, self.search.walk.weights, *arguments)
        self.now, self.next = self.next, self.now
        self.rank()

    def rank(self) -> None:
        self.ranking = np.argsort(-self.now.value, kind="stable")

    def _blank(self, size: int) -> RandomKeys:
        keys = np.empty((size, padded(self.run.n)), np.int32)
        keys[:, self.run.n :] = TOP
        chosen = np.zeros((size, keys.shape[1] // BLOCK), np.int64)
        return RandomKeys(keys, chosen, np.zeros(size, np.int64), np.zeros(size, np.int64))

    def _chosen(self, generation: RandomKeys, individual: int) -> np.ndarray:
        return generation.keys[individual, : self.run.n] <= generation.cut[individual]

    def _report(self) -> None:
        best = int(self.next.value[: self.state["move"]].argmax())
        if self.next.value[best] > self.search.record:
            self.search.offer(self._chosen(self.next, best), int(self.next.value[best]))


def brkga(
    run: Run,
    *,
    population: int,
    populations: int,
    elite_fraction: float,
    mutant_fraction: float,
    elite_bias: float,
    patience: int,
    exchange_period: int = UNLIMITED,  # one population has none
) -> None:
    search, islands = MaxSumSearch(run, dense=True), []
    for built in range(populations):
        run.population_built = built / populations
        islands.append(KeyPopulation(search, population))
        islands[-1].evolve(BrkgaRule(run.n, run.m, 0, population, 0.0))
    run.population_built = 1.0
    elite = max(1, int(elite_fraction * population))
    rule = BrkgaRule(run.n, run.m, elite, int(mutant_fraction * population), elite_bias)
    best, improved_at = None, 0
    for generation in itertools.count(1):
        for island in islands:
            island.evolve(rule)
        if generation % exchange_period == 0:
            _exchange(islands)
        leader = max(islands, key=lambda island: island.best_value)
        search.move_to(leader.best_subset())
        descend(search)  # the run keeps the result; the populations never see it
        if best != (best := (leader.best_value, search.record)):
            improved_at = generation
        if generation - improved_at >= patience:
            return


def _exchange(islands: list[KeyPopulation]) -> None:
    """The best of each population replace the worst of the others, in at most half of their places."""
    for home in islands:
        migrants = [(away.now, k) for away in islands if away is not home for k in away.ranking[:MIGRANTS]]
        for (origin, k), place in zip(migrants, home.ranking[: len(home.ranking) // 2 : -1], strict=False):
            for theirs, ours in zip(origin, home.now, strict=True):
                ours[place] = theirs[k]
    for island in islands:
        island.rank()
