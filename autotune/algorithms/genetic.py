"""A genetic algorithm for max-min on bit strings, with or without fuzzy control of its mutation rate."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np

from autotune.algorithms.operators.fuzzy import Controller, diversity_difference
from autotune.algorithms.run.run import Run
from autotune.kernels.bit_strings import BitStrings, GaRule, breed
from autotune.kernels.lanes import BLOCK, padded
from autotune.kernels.state import new_state

Control = Callable[[int, np.ndarray, float], float]  # a generation's number, values and rate → the next rate


class BitPopulation:
    def __init__(self, run: Run, size: int) -> None:
        self.run, self.state = run, new_state(run.rng)
        self.now, self.next = self._blank(size), self._blank(size)
        self.scratch = np.zeros(3, np.int64), np.zeros(run.n, np.uint32)
        self.best_value = -np.inf

    def evolve(self, rule: GaRule) -> None:
        arguments = self.now, self.next, rule, *self.scratch, self.state
        self.run.advance(breed, self.state, self._report, self.run.instance.matrix, *arguments)
        self.now, self.next = self.next, self.now

    def _blank(self, size: int) -> BitStrings:
        bits = np.zeros((size, padded(self.run.n) // BLOCK), np.int64)
        return BitStrings(bits, np.zeros(size), np.zeros((size, 2), np.int64))

    def _report(self) -> None:
        best = self.next.value[: self.state["move"]].argmax()
        if self.next.value[best] > self.best_value:
            self.best_value = float(self.next.value[best])
            flags = np.unpackbits(self.next.bits[best].view(np.uint8), bitorder="little")
            self.run.offer(np.flatnonzero(flags), self.best_value)


def ga(
    run: Run,
    *,
    population: int,
    tournament: float,
    crossover_rate: float,
    mutation_rate: float,
    elitism: bool,
    generations: int,
    chromosome_patience: int,
    value_patience: int,
    control: Control | None = None,
) -> None:
    individuals = BitPopulation(run, population)
    run.population_built = 0.0
    individuals.evolve(GaRule(run.n, run.m, 0, 1.0, 0.0, run.m / run.n))
    run.population_built = 1.0
    chromosome, chromosome_since, value, value_since = b"", 0, -np.inf, 0
    for generation in range(1, generations + 1):
        chance = min(mutation_rate / run.n, 0.5)
        individuals.evolve(GaRule(run.n, run.m, int(elitism), tournament, crossover_rate, chance))
        bits, values, _ = individuals.now
        best = population - 1 - values[::-1].argmax()  # of equals, a child and not the kept elite
        if chromosome != (chromosome := bits[best].tobytes()):
            chromosome_since = generation
        if value != (value := values[best]):
            value_since = generation
        if generation - chromosome_since >= chromosome_patience or generation - value_since >= value_patience:
            return
        if control:
            mutation_rate = control(generation, values, mutation_rate)


class FuzzyControl:
    """Applies the rule every `period` generations, to the change since the generation before."""

    def __init__(self, controller: Controller, period: int, first_rate: float) -> None:
        self.controller, self.period, self.first_rate = controller, period, first_rate
        self.difference = 0.0

    def __call__(self, generation: int, values: np.ndarray, rate: float) -> float:
        if (generation + 1) % self.period > 1:
            return rate
        before, self.difference = self.difference, diversity_difference(values)
        if generation % self.period:
            return rate
        rise = self.controller.rise(before - self.difference, rate / self.first_rate - 1)
        return min(rate * (1 + rise), self.first_rate * (1 + self.controller.small_width))


def fuzzy_ga(run: Run, *, period: int, **params: Any) -> None:
    controller = Controller(**{field.name: params.pop(field.name) for field in fields(Controller)})
    ga(run, control=FuzzyControl(controller, period, params["mutation_rate"]), **params)
