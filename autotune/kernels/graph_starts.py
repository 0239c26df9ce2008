"""Greedy growth and peeling (Asahiro et al. 2000) on a graph. They count no iterations."""

from autotune.kernels.jit import SLICE, kernel
from autotune.kernels.keys import CHOSEN, OUTSIDER, potential, reach
from autotune.kernels.sparse_walk import SparseWalk, best_score, forget_bounds, gather, raise_bounds
from autotune.kernels.state import begins


@kernel
def flip_best(walk: SparseWalk, change: int, allowance: int) -> int:
    """Add `change` times the outsider with the highest potential, or drop as often the weakest item."""
    state, graph, sign = walk.state, walk.weights, 1 if change > 0 else -1
    band = OUTSIDER if change > 0 else CHOSEN
    if begins(state):
        forget_bounds(walk)
    while state.move < abs(change) and state.work < SLICE:
        wanted = sign * best_score(walk, band)
        gather(walk, band, wanted, wanted, 0, 1)
        item = walk.items[0]
        state.value += sign * potential(walk.key, item)
        walk.chosen[item] = change > 0
        walk.key[item] = potential(walk.key, item) - band * reach(walk.key)
        for edge in range(graph.starts[item], graph.starts[item + 1]):
            walk.key[graph.neighbours[edge]] += sign * graph.weights[edge]
            raise_bounds(walk, graph.neighbours[edge])
        state.work += 200 + 8 * (graph.starts[item + 1] - graph.starts[item])
        state.move += 1
    state.done = state.move == abs(change)
    return 0
