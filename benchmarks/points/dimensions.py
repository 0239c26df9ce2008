"""Where `packing` beats the shipped portfolio's pick for a matrix, for max-min."""

import numpy as np

import autotune

from ..published import print_table

SECONDS = 1.0
SIZES = (1000, 10), (1000, 50), (1000, 100), (5000, 25), (5000, 100), (5000, 400)
SIZES += (50_000, 25), (50_000, 50), (50_000, 100), (50_000, 400), (1_000_000, 25)
COLUMNS = 2, 3, 4, 6


def draw(n: int, columns: int, clustered: bool) -> np.ndarray:
    rng = np.random.default_rng([n, columns])
    if not clustered:
        return rng.random((n, columns))
    cluster = rng.integers(20, size=n)
    return (
        rng.random((20, columns))[cluster]
        + rng.normal(size=(n, columns)) * rng.uniform(0.02, 0.12, (20, 1))[cluster]
    )


def where_packing_wins() -> None:
    """The mean lead on uniform and on clustered points. In bold where the selector picks `packing`."""

    def lead(n: int, m: int, columns: int) -> str:
        rival = autotune.recommend(n=n, m=m, density=1, objective="max-min", time=SECONDS)
        leads = []
        for clustered in False, True:
            instance = autotune.load(draw(n, columns, clustered), m, "max-min")
            ours = autotune.solve(instance, solver="packing", time=SECONDS)
            theirs = autotune.solve(instance, solver=rival.solver, params=rival.params, time=SECONDS)
            leads.append(ours.value / theirs.value - 1)
        return (
            "**{:+.1%}**" if autotune.recommend(instance, time=SECONDS).solver == "packing" else "{:+.1%}"
        ).format(np.mean(leads))

    rows = ((f"{n:,}", m, *(lead(n, m, columns) for columns in COLUMNS)) for n, m in SIZES)
    print_table(("n", "m", *(f"{columns} columns" for columns in COLUMNS)), rows)
