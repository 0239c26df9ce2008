"""Moving items two at a time. Where a few distances dwarf the rest, single swaps separate no such couple."""

from autotune.kernels.jit import by_class, inline, kernel, signed
from autotune.kernels.sparse_walk import SparseWalk
from autotune.kernels.state import begins, below, may_go_on
from autotune.kernels.walk import NOTHING, Walk, flip, potential


@kernel
def swap_couples(walk: Walk, count: int, sample: int, allowance: int) -> int:
    """`count` times: drop a couple that costs little, and add one that brings much."""
    state, made = walk.state, 0
    if begins(state):
        state.best = NOTHING
    while may_go_on(state, made, allowance):
        for adding in (False, True):
            first, second = _best_couple(walk, adding, sample)
            flip(walk, first)
            flip(walk, second)
        state.move += 1
        made += 1
        state.done = state.move >= count
    return made


def _couple_in_matrix(walk: Walk, adding: bool, sample: int) -> tuple[int, int]:
    """The best pair of outsiders, or of chosen items, of which one is among `sample` random ones."""
    items, gains, size = walk.items, walk.listed, 0
    for item in range(len(walk.chosen)):
        items[size], gains[size] = item, potential(walk.key, item) * (1 if adding else -1)
        size += walk.chosen[item] != adding
    top, first, second = NOTHING, 0, 0
    for _ in range(sample):
        own = below(walk.state, size)
        row, base = walk.weights[items[own]], gains[own]
        for other in range(size):
            gain = base + gains[other] + row[items[other]]
            if gain > top and other != own:
                top, first, second = gain, own, other
    walk.state.work += 2 * (len(walk.chosen) + sample * size)
    return int(items[first]), int(items[second])


def _couple_in_graph(walk: SparseWalk, adding: bool, sample: int) -> tuple[int, int]:
    """The same, where the partner is a neighbour or one more random item."""
    graph, sign, top, first, second = walk.weights, 1 if adding else -1, NOTHING, 0, 0
    for _ in range(sample):
        own = _random_item(walk, adding, -1)
        for edge in range(graph.starts[own] - 1, graph.starts[own + 1]):
            linked = edge >= graph.starts[own]
            other = signed(graph.neighbours[edge]) if linked else _random_item(walk, adding, own)
            gain = sign * (potential(walk.key, own) + potential(walk.key, other))
            gain += graph.weights[edge] if linked else 0
            if gain > top and walk.chosen[other] != adding:
                top, first, second = gain, own, other
            walk.state.work += 10
    return first, second


@inline
def _random_item(walk: SparseWalk, outside: bool, other_than: int) -> int:
    item = below(walk.state, len(walk.chosen))
    while walk.chosen[item] == outside or item == other_than:
        item = item + 1 if item + 1 < len(walk.chosen) else 0
        walk.state.work += 1
    return item


_best_couple = by_class({Walk: _couple_in_matrix, SparseWalk: _couple_in_graph})
