"""The numbers that a kernel keeps between slices, its random state among them.

Every kernel that makes moves follows one protocol. It takes the number of iterations that it may make,
works for one slice at most, and returns the number that it made. It sets `done` when its operation is
complete, and a call that finds `done` set starts a new one. Where slices end never changes the search.
"""

from typing import Any

import numpy as np

from autotune.kernels.jit import SLICE, inline

SearchState = Any  # a NumPy record: `state.value` in a kernel, `state["value"]` in Python

_FIELDS = (
    "random",  # the generator's state
    "done",
    "work",  # in this slice
    "move",  # moves made in this operation
    "improved_at",  # the move that gave `best`
    "value",  # of the present subset
    "best",  # the best value in this operation
    "low",  # the lowest potential of a chosen item that is free to leave
    "high",  # the highest potential of an outsider that is free to enter
    "held_low",  # bounds on the same two among tabu items, which `measure_tabu` makes exact
    "barred_high",
    "least",  # the smallest weight
    "spread",  # on a matrix: the most by which a sweep changes a potential
    "flipped",  # on a graph: items that have changed sides since `best`
    "tested",  # neighbours tested in this operation
    "descending",  # whether a pair tabu search is in its descent
)
_WINDOW = ("window", np.float64)  # how far from the extreme potentials the search for a swap first looks
_STATE = np.dtype([*((name, np.int64) for name in _FIELDS), _WINDOW], align=True)


def new_state(rng: np.random.Generator) -> SearchState:
    state = np.zeros(1, _STATE)[0]
    state["random"], state["done"] = rng.integers(1 << 63), True
    return state


@inline
def begins(state: SearchState) -> bool:
    """Start a slice. Returns whether a new operation starts too."""
    fresh, state.work = state.done != 0, 0
    if fresh:
        state.done = state.move = state.improved_at = state.tested = state.descending = 0
    return fresh


@inline
def may_go_on(state: SearchState, made: int, allowance: int) -> bool:
    return not state.done and made < allowance and state.work < SLICE


@inline
def draw(state: SearchState) -> int:
    """32 random bits: the upper half of Knuth's 64-bit linear congruential generator."""
    state.random = state.random * 6364136223846793005 + 1442695040888963407
    return (state.random >> 32) & 0xFFFFFFFF


@inline
def below(state: SearchState, bound: int) -> int:
    return draw(state) * bound >> 32


@inline
def uniform(state: SearchState) -> float:
    """A number strictly between 0 and 1."""
    return (draw(state) + 0.5) / (1 << 32)
