"""A subset of a graph's items, and the two greedy ways to make one."""

from collections.abc import Generator

import numpy as np

from autotune.algorithms.operators.sparse_weights import SparseWeights, weigh_graph
from autotune.algorithms.run.record import Record
from autotune.kernels.graph_starts import flip_best
from autotune.kernels.keys import CHOSEN, OUTSIDER, potential_limit
from autotune.kernels.lanes import BLOCK, aligned, padded
from autotune.kernels.sparse_walk import SparseWalk
from autotune.kernels.walk import AnyWalk, new_buffers


def new_sparse_walk(weights: SparseWeights, rng: np.random.Generator) -> SparseWalk:
    """With no chosen items."""
    n, kind = len(weights.bonus), weights.bonus.dtype
    blocks = padded(padded(n) // BLOCK)
    walk = SparseWalk(
        weights.graph,
        np.zeros(n, np.int8),
        **new_buffers(n, kind, rng),
        block_bounds=aligned((4, blocks), kind),
        top_bounds=aligned((4, padded(blocks // BLOCK)), kind),
        journal=np.zeros(n // 8 + 1, np.uint32),
    )
    walk.block_bounds[:] = walk.top_bounds[:] = np.iinfo(kind).min
    set_subset(walk, weights, np.zeros(n, np.bool_))
    return walk


def set_subset(walk: SparseWalk, weights: SparseWeights, chosen: np.ndarray) -> None:
    """Make this the subset, with nothing tabu."""
    n, unit, graph = len(chosen), potential_limit(walk.key.dtype) + 2, weights.as_csr()
    inner = graph.sum(axis=1) if chosen.all() else graph[np.flatnonzero(chosen)].sum(axis=0)
    walk.key[:n] = inner + weights.bonus + np.where(chosen, CHOSEN, OUTSIDER) * unit
    walk.chosen[:] = chosen
    blocks = padded(n) // BLOCK
    walk.block_bounds[:, :blocks] = walk.top_bounds[:, : padded(blocks) // BLOCK] = unit
    walk.state["value"] = int(inner[chosen].sum()) // 2 + int(weights.bonus[chosen].sum())
    walk.state["done"], walk.state["flipped"] = True, len(walk.journal)


def potentials(walk: AnyWalk) -> np.ndarray:
    unit = potential_limit(walk.key.dtype) + 2
    return (walk.key[: len(walk.chosen)] & 2 * unit - 1) - unit


def build(walk: SparseWalk, weights: SparseWeights, m: int, peel: bool) -> Generator[None, None, None]:
    """Peel all items down to m; or grow to m from the heaviest edge, or from the bonuses if there are any."""
    chosen, graph = np.full(len(walk.chosen), peel), weights.graph
    if not peel and len(graph.weights) and not weights.bonus.any():
        chosen[graph.neighbours[graph.weights.argmax()]] = True
    set_subset(walk, weights, chosen)
    change = m - int(np.count_nonzero(chosen))
    while True:
        flip_best(walk, change, 0)
        if walk.state["done"]:
            return
        yield


def graph_start(record: Record, seed: int) -> tuple[np.ndarray, bool]:
    """The better of greedy growth and peeling, offered to the record; and whether both ended in time."""
    instance, weights = record.instance, weigh_graph(record.instance)
    walk, value = new_sparse_walk(weights, np.random.default_rng(seed)), weights.value(instance.m)
    for peel in False, True:
        if late := any(record.over() for _ in build(walk, weights, instance.m, peel)):
            settled = ~walk.chosen if peel else walk.chosen  # dropped for good, or added
            merit = np.where(settled, -np.inf if peel else np.inf, potentials(walk))
            subset = np.argpartition(-merit, instance.m - 1)[: instance.m]
            record.offer(subset, instance.value(subset))
            break
        record.offer(np.flatnonzero(walk.chosen), value(int(walk.state["value"])))
    assert record.indices is not None
    return record.indices, not late
