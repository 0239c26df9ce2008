"""Tabu search guided by a clustered estimation of distribution (Wang, Zhou, Cai and Yin 2012)."""

import numpy as np

from autotune.algorithms.operators.crossover import fill_greedily
from autotune.algorithms.operators.max_sum_search import MaxSumSearch
from autotune.algorithms.operators.pool import populate
from autotune.algorithms.operators.tabu_search import FlipTabu
from autotune.algorithms.run.run import Run, Solution


class ClusteredModel:
    """A population in clusters, by sequential k-means. A cluster's centre is its probability vector."""

    def __init__(self, members: list[Solution], clusters: int) -> None:
        """The first members found the clusters, and the others join them."""
        self.members, self.labels = members, list(range(min(clusters, len(members))))
        self.counts = np.array([each.chosen for each in members[:clusters]], dtype=float)
        self.sizes = np.ones((len(self.counts), 1))
        self.labels += [self._join(each) for each in members[clusters:]]

    def offer(self, newcomer: Solution) -> None:
        """A new subset replaces the worst member, if it is no worse."""
        worst = min(range(len(self.members)), key=lambda place: self.members[place].value)
        equals = (each for each in self.members if each.value == newcomer.value)
        if newcomer.value < self.members[worst].value or any(
            (e.chosen == newcomer.chosen).all() for e in equals
        ):
            return
        self.counts[self.labels[worst]] -= self.members[worst].chosen
        self.sizes[self.labels[worst]] -= 1
        self.members[worst], self.labels[worst] = newcomer, self._join(newcomer)

    def centre(self, cluster: int) -> np.ndarray:
        return self.counts[cluster] / self.sizes[cluster]

    def combined(self, first: int, second: int) -> np.ndarray:
        """An item's chance, from the cluster that tells more of it: without which its entropy is lower."""
        total, size = self.counts.sum(axis=0), len(self.members)
        without = [(total - self.counts[each]) / (size - self.sizes[each]) for each in (first, second)]
        # The entropy of a flag falls as its chance moves away from a half.
        first_tells_more = np.abs(without[0] - 0.5) >= np.abs(without[1] - 0.5)
        return np.where(first_tells_more, self.centre(first), self.centre(second))

    def _join(self, solution: Solution) -> int:
        """Put a subset in an empty cluster, or else in that of the nearest centre."""
        if self.sizes.all():
            cluster = int(np.square(self.counts / self.sizes - solution.chosen).sum(axis=1).argmin())
        else:
            cluster = int(self.sizes.argmin())
        self.counts[cluster] += solution.chosen
        self.sizes[cluster] += 1
        return cluster


def lts_eda(
    run: Run,
    *,
    population: int,
    clusters: int,
    combination_rate: float,
    noise: float,
    fast_tenure: float,
    fast_depth: float,
) -> None:
    search, rng, everything = MaxSumSearch(run), run.rng, np.arange(run.n)[None]
    improve = FlipTabu(search, fast_tenure, fast_depth)
    model = ClusteredModel(populate(run, population, lambda: improve(run.random_subset())), clusters)
    while True:
        first, second = rng.permutation(len(model.sizes))[:2]
        chances = model.combined(first, second) if rng.random() < combination_rate else model.centre(first)
        drawn = np.flatnonzero(rng.random(run.n) < (1 - noise) * chances + noise * run.m / run.n)
        start = fill_greedily(search, run.flags(rng.permutation(drawn)[: run.m]), everything)
        model.offer(improve(start))
