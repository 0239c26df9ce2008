"""Tabu search for m items of which no two are within a distance, and the climb of that distance."""

import numpy as np

from autotune.algorithms.operators.flips import bounded, counts
from autotune.algorithms.run.run import UNLIMITED, Run, Solution, Stop
from autotune.kernels.building import move_to
from autotune.kernels.closeness import Closeness, smallest_distance
from autotune.kernels.drop_add import FlipRule, drop_add
from autotune.kernels.walk import empty, new_walk, potential_limit, row_length

STEP_PAIRS = 1 << 19  # pairs that are measured between two looks at the clock


class ThresholdSearch:
    """Tabu search on the number of chosen pairs that are too close."""

    def __init__(self, run: Run, *, wait: int, stay: int, jitter: float, patience: int) -> None:
        self.run = run
        self.rule = FlipRule(run.m, UNLIMITED, bounded(run, patience), 0, wait, stay, jitter, False)
        self.value = -np.inf  # of the last subset that had no pair too close
        key_type = np.int16 if run.m < potential_limit(np.int16) else np.int32
        weights = np.zeros((run.n + 1, row_length(run.n)), np.int8)  # a row takes memory only once it is made
        self.walk = new_walk(weights, np.full(run.n, -1), 0, key_type, run.rng)
        self.closeness = Closeness(run.instance.matrix, np.nan, np.zeros(run.n, np.bool_))

    def climb(self, start: np.ndarray, best: Solution) -> tuple[np.ndarray, Solution]:
        """Beat `best` until a search fails. Returns where that one came nearest, and the new best."""
        stride = 0.0
        if shared := self.run.better_elsewhere(best.value):  # a lower threshold would be wasted work
            start, best = shared.chosen, shared
        while True:
            start = self._separate(start, best.value + stride)
            if self.walk.state["best"] == 0:
                # A new threshold costs about m moves. While searches are shorter, take longer strides.
                quick = self.walk.state["move"] < self.run.m
                stride = (self.value - best.value) * (1.5 if quick else 0.25) if quick or stride else 0.0
                best = Solution(start, self.value)
            elif stride:
                stride = 0.0
            else:
                return start, best

    def _separate(self, start: np.ndarray, threshold: float) -> np.ndarray:
        """The subset with the fewest pairs at `threshold` or closer."""
        walk, run = self.walk, self.run
        if threshold != self.closeness.threshold:
            self.closeness = self.closeness._replace(threshold=threshold)
            self.closeness.made[:] = False
            empty(walk)
        run.advance(move_to, walk.state, lambda: None, walk, start, self.closeness)
        run.advance(drop_add, walk.state, self._report, walk, self.rule, counts(run, start), self.closeness)
        return walk.best.copy()

    def _report(self) -> None:
        if self.walk.state["best"] == 0:
            items, value, step = np.flatnonzero(self.walk.best), np.inf, STEP_PAIRS // self.run.m + 1
            for first in range(0, len(items), step):
                if first and self.run.record.over():
                    raise Stop
                value = min(value, smallest_distance(self.closeness.distances, items[: first + step], first))
            self.value = value
            self.run.offer(items, value)
