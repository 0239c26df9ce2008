"""The compiled generations and max-min moves, against values that are computed afresh."""

import numpy as np
import pytest

from autotune.algorithms import brkga, genetic
from autotune.algorithms.operators.max_min_search import MaxMinSearch
from autotune.algorithms.operators.max_sum_search import MaxSumSearch
from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.record import Record
from autotune.algorithms.run.run import Run
from autotune.kernels import bit_strings, farthest, random_keys
from autotune.problem.generators import generate


def new_run(family, n, m):
    instance = generate(family, n, m)
    return Run(instance, None, np.random.default_rng(0), Record(instance, Budget(1e9), 1, lambda: False))


@pytest.mark.parametrize(("n", "m"), [(64, 2), (150, 40), (129, 128)])
def test_random_keys_decode_to_the_smallest_and_are_valued_truly(n, m):
    run = new_run("mdg-b", n, m)
    population = brkga.KeyPopulation(search := MaxSumSearch(run), 40)
    population.evolve(random_keys.BrkgaRule(n, m, 0, 40, 0.0))
    for _ in range(30):
        elite = population.now.keys[population.ranking[:8]]
        population.evolve(random_keys.BrkgaRule(n, m, 8, 8, 0.75))
        keys, chosen, _, values = population.now
        assert (keys[:8] == elite).all()
        for own, bits, value in zip(keys, chosen, values, strict=True):
            subset = np.sort(own[:n].argsort()[:m])
            assert (np.flatnonzero(np.unpackbits(bits.view(np.uint8), bitorder="little")) == subset).all()
            assert search.value(value) == pytest.approx(run.instance.value(subset))
    assert run.record.iterations == [40 + 30 * 32]


def test_a_child_takes_keys_from_its_elite_parent_with_the_bias():
    population = brkga.KeyPopulation(MaxSumSearch(new_run("mdg-b", 640, 30)), 50)
    population.evolve(random_keys.BrkgaRule(640, 30, 0, 50, 0.0))
    population.evolve(random_keys.BrkgaRule(640, 30, 1, 10, 0.75))
    inherited = population.now.keys == population.now.keys[0]
    assert inherited[1:11].mean() < 0.001 and inherited[11:].mean() == pytest.approx(0.75, abs=0.01)


@pytest.mark.parametrize(("family", "n", "m"), [("geo", 64, 2), ("ran", 150, 30), ("geo", 129, 128)])
def test_bit_strings_are_repaired_and_valued_truly(family, n, m):
    run = new_run(family, n, m)
    population, best = genetic.BitPopulation(run, 21), -np.inf
    population.evolve(bit_strings.GaRule(n, m, 0, 1.0, 0.0, m / n))
    for _ in range(40):
        population.evolve(bit_strings.GaRule(n, m, 1, 2.5, 0.85, 1 / n))
        for bits, value in zip(population.now.bits, population.now.value, strict=True):
            subset = np.flatnonzero(np.unpackbits(bits.view(np.uint8), bitorder="little"))
            assert len(subset) == m and subset[-1] < n and value == run.instance.value(subset)
        assert best <= (best := population.now.value.max())


def test_a_tournament_of_mean_size_2_5_picks_the_best_as_often_as_it_should():
    population, won = genetic.BitPopulation(new_run("geo", 60, 6), 4), 0
    population.evolve(bit_strings.GaRule(60, 6, 0, 1.0, 0.0, 0.1))
    initial = [array.copy() for array in population.now]
    assert len(set(initial[1])) == 4
    for _ in range(2000):
        population.now = bit_strings.BitStrings(*map(np.copy, initial))
        population.evolve(bit_strings.GaRule(60, 6, 0, 2.5, 0.0, 1e-12))
        won += (population.now.value == initial[1].max()).sum()
    assert won / 8000 == pytest.approx(1 - (0.75**2 + 0.75**3) / 2, abs=0.02)


@pytest.mark.parametrize("family", ["geo", "ran"])
def test_max_min_drops_the_oldest_and_adds_the_farthest(family):
    run = new_run(family, 80, 9)
    search, d = MaxMinSearch(run), run.instance.matrix
    search.begin()
    queue, dropped = search.walk.queue.tolist(), []
    for move in range(200):
        farthest.rotate(search.walk, 3, 0.0, 10**9, None, 1)
        dropped.append(queue.pop(0))
        merit = {
            i: (d[i, queue].min(), d[i, queue].sum()) for i in range(80) if i not in queue + dropped[-4:]
        }
        queue.append(search.walk.queue[move % 9])
        assert merit[queue[-1]] == pytest.approx(max(merit.values()))
    assert search.walk.value[0] == run.instance.value(search.walk.best)
