"""The present subset of a max-min search that adds farthest items."""

from collections.abc import Callable
from typing import Any

import numpy as np

from autotune.algorithms.run.run import Run, Solution
from autotune.kernels.farthest import MaxMinWalk, fill
from autotune.kernels.state import new_state


class MaxMinSearch:
    def __init__(self, run: Run) -> None:
        self.run, self.record = run, -np.inf
        self.walk = MaxMinWalk(
            run.instance.matrix,
            queue=np.zeros(run.m, np.int64),
            chosen=np.zeros(run.n, np.bool_),
            nearest=np.zeros(run.n),
            total=np.zeros(run.n),
            free_at=np.zeros(run.n, np.int64),
            best=np.zeros(run.m, np.int64),
            value=np.zeros(1),
            state=new_state(run.rng),
        )

    def begin(self) -> Solution:
        """Farthest-point picking from a random item, unless the run has a start or quotas to respect."""
        free = self.run.start is None and self.run.quotas is None
        return self.move_to(self.run.random_subset(), 1 if free else self.run.m)

    def move_to(self, chosen: np.ndarray, kept: int) -> Solution:
        """Take `kept` random ones of these items, and fill up with farthest items."""
        self.walk.queue[:kept] = self.run.rng.permutation(np.flatnonzero(chosen))[:kept]
        return self.improve(fill, kept)

    def improve(self, kernel: Callable[..., int], *args: Any) -> Solution:
        """The best subset since the last `move_to`."""
        self.run.advance(kernel, self.walk.state, self._report, self.walk, *args)
        return Solution(self.run.flags(self.walk.best), float(self.walk.value[0]))

    def _report(self) -> None:
        if self.walk.value[0] > self.record and self.run.allows(self.walk.best):
            self.record = float(self.walk.value[0])
            self.run.offer(self.walk.best.copy(), self.record)
