"""Working sets for max-sum: the chosen items of lowest potential, and the outsiders of highest."""

import numpy as np

from autotune.algorithms.operators.greedy import Start
from autotune.algorithms.run.run import Run, Search
from autotune.algorithms.solving.working_set import (
    FIRST_CANDIDATES,
    MOST_CANDIDATES,
    WorkingSet,
    draw_by_cell,
    draw_by_rank,
    solve_working_set,
)
from autotune.problem.oracle import DistanceOracle

ITERATIONS_PER_ITEM = 10
MOST_FREED = 1_500


def max_sum_rounds(search: Search, oracle: DistanceOracle, start: Start, run: Run) -> None:
    """Every item's potential is kept up to date. A working set grows once a round has gained little."""
    items, potentials, value = start.items, start.scores.copy(), start.value
    chosen, count, largest_gain = run.flags(start.subset)[items], FIRST_CANDIDATES, 0.0
    while True:
        inside, outside = np.flatnonzero(chosen), np.flatnonzero(~chosen)
        freed = inside[_freed(run, items[inside], potentials[inside], min(count, MOST_FREED))]
        drawn = np.union1d(
            draw_by_rank(run.rng, potentials[outside], count),
            draw_by_cell(run, items[freed], items[outside], potentials[outside], count // 2),
        )
        places, size = np.concatenate([freed, outside[drawn]]), len(freed)
        matrix = _folded_matrix(run, oracle, items[places], potentials[places], size)
        before, unit = matrix[:size, :size].sum() / 2, oracle.folded(1.0) / (size - 1)

        def whole_value(own: float, offset: float = value - before * unit, unit: float = unit) -> float:
            return offset + own * unit

        fixed = items[np.setdiff1d(inside, freed, assume_unique=True)]
        working = WorkingSet(fixed, items[places], matrix, whole_value, ITERATIONS_PER_ITEM * len(places))
        best = np.sort(solve_working_set(search, run, working))
        gain = (matrix[np.ix_(best, best)].sum() / 2 - before) * unit
        if gain > 0 and len(changed := np.setxor1d(freed, places[best])):
            signs = np.where(chosen[changed], -1.0, 1.0)
            run.complete(oracle.weighted_sums(items[changed], signs, items, potentials))
            chosen[changed], value = ~chosen[changed], value + gain
        largest_gain = max(largest_gain, gain)
        if gain <= largest_gain / 10:
            count = min(count * 3 // 2, MOST_CANDIDATES)


def _freed(run: Run, subset: np.ndarray, potentials: np.ndarray, count: int) -> np.ndarray:
    """Places among the chosen items. Under quotas every cell has its share, whatever its potentials."""
    weakest = draw_by_rank(run.rng, -potentials, count)
    return np.union1d(weakest, draw_by_cell(run, subset, subset, -potentials, count // 2))


def _folded_matrix(
    run: Run, oracle: DistanceOracle, items: np.ndarray, potentials: np.ndarray, size: int
) -> np.ndarray:
    matrix = run.complete(oracle.matrix(items))
    to_fixed = potentials - matrix[:size].sum(axis=0)
    to_fixed -= np.median(to_fixed)  # an offset changes no comparison
    for top in range(0, len(items), 64):
        run.check()
        rows = slice(top, top + 64)
        matrix[rows] = oracle.objective.fold(matrix[rows], to_fixed[rows, None], to_fixed, size)
    np.fill_diagonal(matrix, 0)
    return matrix
