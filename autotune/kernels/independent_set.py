"""A large set of items of which no two are too close: an independent set of the graph of close pairs.

An outsider that is close to no chosen item joins. Otherwise a random one that is close to just one takes its
place, which often frees another; Andrade, Resende and Werneck (2012) look for such moves directly. Where that
stalls, any outsider is forced in. An item's neighbours are listed when it first moves.

Rounding may make a pair close in one direction only. Nothing here relies on symmetry.
"""

from typing import Any, NamedTuple

import numpy as np

from autotune.kernels.distances import Space, Targets, any_below, measure
from autotune.kernels.jit import SLICE, inline, kernel
from autotune.kernels.state import SearchState, below

LEAF, FANOUT = 128, 32  # items in a small box, and small boxes in a large one
PATIENCE = 3  # swaps without growth, for each one that is open, before an item is forced in
COUNTERS = np.dtype(
    [(name, np.int64) for name in ("placed", "size", "stalled", "listed", "kept")], align=True
)
Counters = Any  # a record of COUNTERS


class CloseGraph(NamedTuple):
    """Vertices are places in `targets`."""

    targets: Targets
    threshold: float  # the raw distance below which two are close
    cost: float  # of a distance, in nanoseconds
    boxes: np.ndarray  # two corners for each LEAF vertices, outside which none has a neighbour
    large_boxes: np.ndarray  # neither has any columns where the items have no coordinates
    spans: np.ndarray  # where each vertex's neighbours begin and end in `edges`, or -1
    edges: np.ndarray  # when it is full, all but the first `kept` are forgotten
    scratch: np.ndarray


class IndependentSet(NamedTuple):
    order: np.ndarray  # in which the vertices are first tried
    chosen: np.ndarray
    best: np.ndarray  # the chosen items when there were `state.best`
    close: np.ndarray  # each vertex's number of close chosen items
    lists: np.ndarray  # the outsiders with no close chosen item, and those with one
    lengths: np.ndarray
    place: np.ndarray  # of each in its list
    counters: Counters
    state: SearchState


@kernel
def grow(space: Space, graph: CloseGraph, current: IndependentSet, allowance: int) -> int:
    """The first pass over `order` counts no iterations."""
    state, counters, made, entering = current.state, current.counters, 0, -1
    state.work, vertex = 0, -1
    while entering >= 0 or (state.work < SLICE and made < allowance):
        if entering < 0:
            made += counters.placed == len(current.order)
            entering = vertex = _next_to_enter(current)
            if entering < 0:
                continue
        first, last = _neighbours(space, graph, current, vertex)
        state.work += 30 + 3 * (last - first)
        if current.close[vertex] and vertex == entering:
            while first < last and not current.chosen[graph.edges[first]]:
                first += 1
            entering, vertex = (entering, graph.edges[first]) if first < last else (-1, -1)
        else:
            _flip(current, vertex, graph.edges[first:last])
            entering = vertex = -1 if vertex == entering else entering
    return made


@inline
def _next_to_enter(current: IndependentSet) -> int:
    state, counters, lengths = current.state, current.counters, current.lengths
    state.work += 5
    if counters.placed < len(current.order):
        vertex = current.order[counters.placed]
        counters.placed += 1
        return -1 if current.chosen[vertex] or current.close[vertex] else vertex
    if lengths[0]:
        counters.stalled = 0
        return current.lists[0, below(state, lengths[0])]
    counters.stalled += 1
    if counters.stalled <= PATIENCE * lengths[1] << min(max(state.best - counters.size, 0), 4):
        return current.lists[1, below(state, lengths[1])]
    if counters.size > state.best:
        state.best = counters.size
        for vertex in range(len(current.chosen)):
            current.best[vertex] = current.chosen[vertex]
    counters.stalled, vertex = 0, below(state, len(current.chosen))
    return -1 if current.chosen[vertex] else vertex


@inline
def _flip(current: IndependentSet, vertex: int, neighbours: np.ndarray) -> None:
    change = -1 if current.chosen[vertex] else 1
    current.chosen[vertex] = change > 0
    current.counters.size += change
    if change > 0:
        _unlist(current, vertex, 0)
    elif current.close[vertex] < 2:
        _list(current, vertex, current.close[vertex])
    for other in neighbours:
        count = current.close[other]
        current.close[other] = count + change
        if count < 2 and not current.chosen[other]:
            _unlist(current, other, count)
        if count + change < 2 and not current.chosen[other]:
            _list(current, other, count + change)


@inline
def _list(current: IndependentSet, vertex: int, count: int) -> None:
    current.lists[count, current.lengths[count]], current.place[vertex] = vertex, current.lengths[count]
    current.lengths[count] += 1


@inline
def _unlist(current: IndependentSet, vertex: int, count: int) -> None:
    current.lengths[count] -= 1
    last = current.lists[count, current.lengths[count]]
    current.lists[count, current.place[vertex]], current.place[last] = last, current.place[vertex]


@inline
def _neighbours(space: Space, graph: CloseGraph, current: IndependentSet, vertex: int) -> tuple[int, int]:
    spans, n, end = graph.spans, len(graph.spans), current.counters.listed
    if spans[vertex, 0] < 0:
        if end + n > len(graph.edges):
            end = current.counters.kept
            for other in range(n):
                spans[other, 0] = -1 if spans[other, 1] > end else spans[other, 0]
        spans[vertex, 0], leaf = end, 0
        while leaf * LEAF < n:
            if leaf % FANOUT == 0 and not _inside(graph, vertex, graph.large_boxes, leaf // FANOUT):
                leaf += FANOUT - 1
            elif _inside(graph, vertex, graph.boxes, leaf):
                out = graph.scratch[: n - leaf * LEAF]
                measure(space, graph.targets.items[vertex], graph.targets, leaf * LEAF, out)
                for j in range(len(out) if any_below(out, graph.threshold) else 0):
                    graph.edges[end] = leaf * LEAF + j
                    end += (out[j] < graph.threshold) & (leaf * LEAF + j != vertex)
                current.state.work += int(LEAF * graph.cost)
            leaf += 1
        spans[vertex, 1] = current.counters.listed = end
    return spans[vertex, 0], spans[vertex, 1]


@inline
def _inside(graph: CloseGraph, vertex: int, boxes: np.ndarray, box: int) -> bool:
    inside = True
    for c in range(boxes.shape[2]):
        inside &= (boxes[box, 0, c] <= graph.targets.columns[c, vertex]) & (
            graph.targets.columns[c, vertex] <= boxes[box, 1, c]
        )
    return inside
