"""The search for a number of items of which no two conflict: an independent set of a given size."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from autotune.algorithms.run.run import UNLIMITED, Run
from autotune.kernels.conflicts import COUNTERS, HEAVIEST, Selection, penalised_plateaus, weighted_swaps
from autotune.kernels.lanes import aligned, padded
from autotune.kernels.state import new_state

STEP_PAIRS = 1 << 19  # that are compared between two looks at the clock
FIRST_ROUND, LONGEST_ROUND = 10, 2_000  # moves for each chosen item; rounds double from the one to the other


class Turns(NamedTuple):
    """The settings that `spaces/clique.toml` explains."""

    weight_period: int
    heaviest: int
    penalty_share: float
    penalised: float
    plateau: float


class ConflictSearch:
    """Two searches take turns: one under growing pair weights, and one under penalties on the items.

    `conflicts` gives some rows of a symmetric matrix of flags. The items in `start` are tried first.
    """

    def __init__(
        self, run: Run, conflicts: Callable[[slice], np.ndarray], size: int, start: np.ndarray, turns: Turns
    ) -> None:
        self.run, self.size, self.penalty_share, self.rounds = run, size, turns.penalty_share, 0
        n, degree, step = run.n, 0, STEP_PAIRS // run.n + 1
        weights = aligned((n + 1, padded(n + 1)), np.int8)
        for top in range(0, n, step):
            run.check()
            rows = slice(top, min(top + step, n))
            weights[rows, :n] = conflicts(rows)
            np.fill_diagonal(weights[rows, rows], 0)
            degree = max(degree, int(weights[rows].sum(axis=1, dtype=np.int32).max()))
        cost_type = np.int16 if (min(size, degree) + 2) * HEAVIEST < 1 << 14 else np.int32
        self.by_weights = self.by_penalties = _new_selection(weights, cost_type, start, run.rng)
        pairs = np.zeros(((size + 1) * min(size, degree) // 2 + 1, 2), np.int32)
        self.weighting = weighted_swaps, pairs, turns.weight_period, turns.heaviest
        if turns.penalty_share:
            self.by_penalties = _new_selection(weights * HEAVIEST, cost_type, start, run.rng)
        penalty = np.zeros(n, cost_type)
        self.penalising = penalised_plateaus, penalty, int(turns.penalised * n), int(turns.plateau * size)
        self.fewest, self.best = UNLIMITED, np.zeros(0, np.int64)  # conflicts, and the subset with so few

    def round(self, found: Callable[[np.ndarray], None]) -> int:
        """Give `found` each subset with fewer conflicts than all before. Returns the round's length."""
        moves = min(FIRST_ROUND << self.rounds, LONGEST_ROUND) * self.size
        self.rounds += 1
        penalised = int(self.penalty_share * moves)
        self._turn(self.by_weights, moves - penalised, found, *self.weighting)
        self._turn(self.by_penalties, penalised, found, *self.penalising)
        return moves

    def _turn(
        self,
        selection: Selection,
        moves: int,
        found: Callable[[np.ndarray], None],
        kernel: Callable[..., int],
        *rule: Any,
    ) -> None:
        if moves and self.fewest:
            report, end = partial(self._report, selection, found), int(selection.state["move"]) + moves
            self.run.advance(kernel, selection.state, report, selection, *rule, self.size, end)

    def _report(self, selection: Selection, found: Callable[[np.ndarray], None]) -> None:
        if selection.state["best"] < self.fewest:
            self.fewest = int(selection.state["best"])
            self.best = np.flatnonzero(np.unpackbits(selection.best.view(np.uint8), bitorder="little"))
            found(self.best)


def _new_selection(
    weights: np.ndarray, cost_type: Any, start: np.ndarray, rng: np.random.Generator
) -> Selection:
    n, barrier = len(weights) - 1, np.iinfo(cost_type).max // 2 + 1
    cost, moved_at = aligned(weights.shape[1:], cost_type), -1 - rng.permutation(n)
    cost[n:] = barrier
    moved_at[start] -= n
    conflicts = np.packbits(weights, axis=1, bitorder="little").view(np.int64)
    chosen, best, marks = np.zeros((3, conflicts.shape[1]), np.int64)
    counters, state = np.zeros(1, COUNTERS)[0], new_state(rng)
    counters["barred"], state["best"] = n, UNLIMITED
    return Selection(weights, cost, barrier, conflicts, chosen, best, moved_at, marks, counters, state)
