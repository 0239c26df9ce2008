import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from autotune.kernels.small_swaps import NEVER, SmallWalk, small_swaps
from autotune.kernels.state import new_state


@pytest.mark.parametrize(("n", "m", "columns"), [(12, 2, 2), (40, 8, 3), (70, 30, 50)])
def test_each_move_is_the_best_free_swap(n, m, columns):
    rng = np.random.default_rng(n)
    distances, own = squareform(pdist(rng.random((n, columns)))), rng.random(n)
    floor, subset = np.sort(distances)[:, 1].copy(), rng.permutation(n)[:m]
    free_at, held_until, state = np.zeros(n, np.int64), np.zeros(m, np.int64), new_state(rng)
    free_at[subset], state["done"] = NEVER, False
    arrays = own + distances[subset].sum(axis=0), subset, subset.copy(), free_at, held_until
    walk = SmallWalk(distances, floor, *arrays, np.zeros(1), np.empty(n), state)

    def value(items):
        return distances[np.ix_(items, items)].sum() / 2 + own[items].sum()

    values = [value(subset)]
    for move in range(40):
        places, items = np.flatnonzero(held_until <= move), np.flatnonzero(free_at <= move)
        values.append(max(value(np.append(np.delete(subset, k), i)) for k in places for i in items))
        assert small_swaps(walk, 3, m // 3, 1) == 1
        assert value(subset) == pytest.approx(values[-1], rel=1e-12)
    assert value(walk.best) == pytest.approx(max(values), rel=1e-12)
