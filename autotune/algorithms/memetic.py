"""The three memetic solvers for max-sum: tabu search on the children of a small pool."""

from typing import Any

from autotune.algorithms.operators.crossover import greedy_crossover, opposite
from autotune.algorithms.operators.max_sum_search import MaxSumSearch
from autotune.algorithms.operators.pool import Pool, WorstOutPool, by_rank, populate
from autotune.algorithms.operators.tabu_search import SwapTabu
from autotune.algorithms.run.run import Run, Solution


def mamdp(
    run: Run,
    *,
    population: int,
    oversampling: int,
    pool_update: str = "distance",
    quality_weight: float = 1.0,
    **tabu: Any,
) -> None:
    """Wu and Hao (2013). `quality_weight` is for the update by quality and distance alone."""
    search = MaxSumSearch(run)
    improve = SwapTabu(search, **tabu)
    optima = populate(run, oversampling * population, lambda: improve(run.random_subset()), distinct=True)
    members = optima[:population]
    pool = WorstOutPool(members) if pool_update == "worst" else Pool(members, quality_weight)
    while True:
        pool.offer(improve(greedy_crossover(search, *pool.pick_two(run.rng))))


def dmamdp(run: Run, *, population: int, fresh_rate: float, quality_weight: float, **tabu: Any) -> None:
    """Lai et al. (2018): MAMDP that keeps mating its pool with fresh local optima."""
    search = MaxSumSearch(run)
    improve = SwapTabu(search, **tabu)
    pool = Pool(populate(run, population, lambda: improve(run.random_subset())), quality_weight)
    while True:
        if run.rng.random() < fresh_rate:
            pool.offer(fresh := improve(run.random_subset()))
            parents = pool.pick(run.rng), fresh
        else:
            parents = pool.pick_two(run.rng)
        pool.offer(improve(greedy_crossover(search, *parents)))


def obma(run: Run, *, population: int, quality_weight: float, **tabu: Any) -> None:
    """Zhou, Hao and Duval (2017): MAMDP that also searches from the opposite of every start."""
    search = MaxSumSearch(run)
    improve = SwapTabu(search, **tabu)

    def better_of_opposites() -> Solution:
        start = run.random_subset()
        return max(improve(start), improve(opposite(run, start)), key=lambda solution: solution.value)

    pool = Pool(populate(run, population, better_of_opposites, distinct=True), quality_weight, by_rank)
    while True:
        child = greedy_crossover(search, *pool.pick_two(run.rng))
        pool.offer(improve(child))
        pool.offer(improve(opposite(run, child)))
