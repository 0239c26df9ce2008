"""Whether a graph has a clique of a given size: branch and bound on bit sets, with a greedy colouring.

After Tomita and Seki (2003), and San Segundo, Rodríguez-Losada and Jiménez (2011).
"""

from typing import NamedTuple

import numpy as np

from autotune.kernels.jit import SLICE, inline, kernel
from autotune.kernels.lanes import lowest, ones

OPEN, FOUND, REFUTED = range(3)


class CliqueSearch(NamedTuple):
    edges: np.ndarray  # a row of bits for each vertex
    candidates: np.ndarray  # a row of bits for each depth
    branches: np.ndarray  # for each depth, the vertices that are left to try
    left: np.ndarray  # how many those are, or -1 before they are listed
    depth: np.ndarray  # alone in the array
    scratch: np.ndarray  # two rows of bits


@kernel
def discard_vertices(search: CliqueSearch, first: int) -> int:
    """Drop those with too few neighbours, or whose neighbours another has too. Returns where to go on."""
    alive, edges, work = search.candidates[0], search.edges, 0
    for vertex in range(first, len(edges)):
        if work > SLICE:
            return vertex
        if not alive[vertex >> 6] >> (vertex & 63) & 1:
            continue
        own, degree = search.scratch[0], 0
        for word in range(len(alive)):
            own[word] = edges[vertex, word] & alive[word]
            degree += ones(own[word])
        if degree < len(search.left) - 1 or _is_dominated(search, vertex, own):
            alive[vertex >> 6] &= ~(1 << (vertex & 63))
        work += 4 * (len(edges) - degree)
    return len(edges)


@inline
def _is_dominated(search: CliqueSearch, vertex: int, own: np.ndarray) -> bool:
    alive = search.candidates[0]
    for word in range(len(alive)):
        bits = alive[word] & ~own[word]
        while bits:
            other, bits, k = 64 * word + lowest(bits), bits & bits - 1, 0
            while k < len(own) and own[k] & ~search.edges[other, k] == 0:
                k += 1
            if k == len(own) and other != vertex:
                return True
    return False


@kernel
def find_clique(search: CliqueSearch) -> int:
    """Search for one slice. The size is the number of depths."""
    depth, size, work = search.depth[0], len(search.left), 0
    while depth >= 0 and work < SLICE:
        if search.left[depth] < 0:
            work += _list_branches(search, depth, size - depth)
        if search.left[depth] == 0:
            depth -= 1
            continue
        if depth == size - 1:
            return FOUND
        search.left[depth] -= 1
        vertex = search.branches[depth, search.left[depth]]
        search.candidates[depth, vertex >> 6] &= ~(1 << (vertex & 63))
        for word in range(search.edges.shape[1]):
            search.candidates[depth + 1, word] = search.candidates[depth, word] & search.edges[vertex, word]
        depth += 1
        search.left[depth] = -1
    search.depth[0] = depth
    return REFUTED if depth < 0 else OPEN


@inline
def _list_branches(search: CliqueSearch, depth: int, needed: int) -> int:
    """A clique has at most one vertex of a colour, so it needs one past the first `needed - 1` colours."""
    uncoloured, free, words = search.scratch[0], search.scratch[1], search.edges.shape[1]
    remaining = 0
    for word in range(words):
        uncoloured[word] = search.candidates[depth, word]
        remaining += ones(uncoloured[word])
    colour, count, work = 0, 0, 20 + remaining * (5 + words // 2)
    while remaining and colour + remaining >= needed:
        colour += 1
        for word in range(words):
            free[word] = uncoloured[word]
        for word in range(words):
            while free[word]:
                bit = lowest(free[word])
                vertex, remaining = 64 * word + bit, remaining - 1
                uncoloured[word] &= ~(1 << bit)
                free[word] &= ~(1 << bit)
                for later in range(word, words):
                    free[later] &= ~search.edges[vertex, later]
                if colour >= needed:
                    search.branches[depth, count], count = vertex, count + 1
    search.left[depth] = count
    return work
