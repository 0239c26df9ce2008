"""What the jobs of one run share: the clock, the best subset, its trace, and the reason to stop."""

import math
import threading
from collections.abc import Callable

import numpy as np

from autotune.algorithms.run.budget import ROUNDING, Budget
from autotune.algorithms.run.result import Improvement, Outcome, ending_at
from autotune.kernels.jit import clock
from autotune.problem.instance import Instance

SHORT_SET_UP = 0.01  # seconds


class Record:
    def __init__(
        self, instance: Instance, budget: Budget, jobs: int, interrupted: Callable[[], bool]
    ) -> None:
        self.instance, self.budget, self.interrupted = instance, budget, interrupted
        self.iterations = [0] * jobs
        self.stopped: str | None = None
        self.indices: np.ndarray | None = None
        self.trace: list[Improvement] = []
        self.time_limit = budget.time or math.inf
        self.bound = math.inf
        self.proved = False  # whether the best subset has reached the bound
        self.ends_on_proof = self.shows_progress = False
        self.between_slices: Callable[[], None] = lambda: None
        self.warnings: list[str] = []
        self._lock = threading.Lock()
        self._started = clock(budget.cpu)

    @property
    def seconds(self) -> float:
        return clock(self.budget.cpu) - self._started

    @property
    def value(self) -> float:
        """The best so far."""
        return self.trace[-1].value if self.trace else -math.inf

    def best(self) -> tuple[np.ndarray, float]:
        with self._lock:
            assert self.indices is not None
            return self.indices, self.value

    def charge_set_up(self, called_at: float | None) -> None:
        """So that a small call as a whole keeps its time. A long set-up would leave the search nothing."""
        if called_at is not None and 0 < (set_up := self._started - called_at) < SHORT_SET_UP:
            self.time_limit = max(self.time_limit - set_up, self.time_limit / 2)

    def over(self) -> bool:
        """Whether every job must stop now."""
        if self.stopped is None:
            if self.interrupted():
                self.stopped = "interrupted"
            elif self.budget.time is not None and self.seconds >= self.time_limit:
                self.stopped = "time"
            elif self.budget.cap is not None and self._behind(self.budget.cap):
                self.stopped = "capped"
        return self.stopped is not None

    def _behind(self, cap: float) -> bool:
        if not self.trace or self.trace[-1].value >= cap:
            return False
        time, iterations = self.budget.time or np.inf, self.budget.iterations or np.inf
        return 2 * self.seconds >= time or 2 * sum(self.iterations) >= iterations

    def offer(self, indices: np.ndarray, value: float) -> None:
        """Keep a subset unless a better one is known. `value` may be off by the rounding of distances."""
        with self._lock:
            if self.trace and value < self.trace[-1].value:
                return
            self.indices = indices
            if not self.trace or value > self.trace[-1].value:
                self.trace.append(Improvement(self.seconds, sum(self.iterations), value))
        near = self.budget.reached(value + 1e-5 * abs(value))
        if near and self.budget.reached(self.instance.value(indices)):
            self.stopped = self.stopped or "target"
        self._check_proof()

    def tighten(self, bound: float) -> None:
        """Note that no subset has a value above this."""
        if bound < self.bound:
            self.bound = float(bound)
            self._check_proof()

    def _check_proof(self) -> None:
        indices, value = self.indices, self.value
        if self.proved or indices is None or value + 1e-13 * abs(value) < self.bound:
            return
        if _reaches(self.instance.value(indices), self.bound):
            self.proved = True
            if self.ends_on_proof:
                self.stopped = self.stopped or "optimal"

    def outcome(self, fallback: Callable[[], np.ndarray], population_built: float) -> Outcome:
        """End the run. `fallback` gives the subset if time ran out before any was valued."""
        seconds, iterations = self.seconds, sum(self.iterations)
        indices = fallback() if self.indices is None else self.indices
        value = self.instance.value(indices)
        trace = ending_at(self.trace or [Improvement(seconds, iterations, value)], value)
        stopped = self.stopped or ("iterations" if iterations == self.budget.iterations else "converged")
        return Outcome(
            sorted(indices.tolist()),
            value,
            iterations,
            seconds,
            trace[-1].seconds,
            stopped,
            trace,
            population_built,
            bound=value if stopped == "optimal" or _reaches(value, self.bound) else _finite(self.bound),
            warnings=self.warnings,
        )


def _reaches(value: float, bound: float) -> bool:
    return value + ROUNDING * abs(value) >= bound


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None
