"""Filling the cache of compiled kernels, by short searches on each kind of input."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from autotune.api.solving import solve
from autotune.catalog.card import Card
from autotune.catalog.lookup import built_in_names, find_card
from autotune.formats.loading import load
from autotune.problem.instance import Instance

ITERATIONS, DRAWS = 10_000, 6
N, M = 300, 20
# Largest distances that give max-sum's weights and their sums each pair of widths. None is for doubles.
SCALES = 10, 250, 300, 60_000, 10**6, 10**9, None


def compile_kernels(solvers: Sequence[str]) -> Iterator[str]:
    """For these solvers, or else for all of them and all that is around them. Names each step before it."""
    rng, cards = np.random.default_rng(0), [find_card(name) for name in solvers or built_in_names()]
    for card in cards:
        yield card.name
        for data in _inputs(card, rng):
            for objective in card.objectives:
                _search(card, load(data, M, objective), rng)
    if not solvers:
        yield "starts, bounds and --apart"
        _around_solvers(rng)


def _inputs(card: Card, rng: np.random.Generator) -> Iterator[Any]:
    for scale in SCALES if "max-sum" in card.objectives else SCALES[-1:]:
        pairs = rng.random(N * (N - 1) // 2)
        yield pairs[: 100 * 99 // 2] if scale is None else np.rint(pairs * scale)
    if "coordinates" in card.supports:
        yield rng.random((N, 2))
    if {"lazy", "graph"} & set(card.supports) and "max-sum" in card.objectives:
        yield from _graphs(rng)


def _graphs(rng: np.random.Generator) -> list[Any]:
    edges = sparse.triu(sparse.random(8_000, 8_000, 1e-3, rng=rng), 1)
    return [edges.sign(), edges]


def _search(card: Card, instance: Instance, rng: np.random.Generator) -> None:
    """Settings decide which kernels a solver reaches, so several are tried."""
    quota: dict[str, Any] = {"groups": {"half": np.arange(instance.n) % 2}, "quota": {"half": {0: (5, 10)}}}
    if instance.objective == "max-min" and instance.n > N:
        return
    for params in {}, *(card.space.draw(rng) for _ in range(DRAWS)):
        for more in ({}, quota) if "quota" in card.supports else ({},):
            solve(
                instance, solver=card.name, paper=True, params=params, iterations=ITERATIONS, time=0.1, **more
            )


def _around_solvers(rng: np.random.Generator) -> None:
    for n in N, 7_000:
        wide = rng.random((n, 40))
        for points in wide[:, :3], wide, wide.astype(np.float32), wide < 0.3:
            for objective in "max-sum", "max-min":
                solve(points, M, objective)
                solve(points, M, objective, iterations=ITERATIONS)
            solve(points, apart=0.5, iterations=ITERATIONS)
    for graph in _graphs(rng):
        solve(graph, M, iterations=ITERATIONS)
    matrix = load(rng.random((1_200, 3)), M).matrix
    solve(matrix, M)
    solve(matrix[:N, :N], apart=0.3, iterations=10 * ITERATIONS)
