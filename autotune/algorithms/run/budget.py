"""What ends a run."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from autotune.errors import InputError

ROUNDING = 1e-14  # the share by which a sum of distances may miss its true value


@dataclass(frozen=True)
class Budget:
    """A time, an iteration count or a target value; the first one reached ends the run.

    With `cpu`, time is the running thread's CPU time, so that other work on the machine does not count.
    """

    time: float | None = None
    iterations: int | None = None
    target: float | None = None
    cpu: bool = False
    cap: float | None = None  # the tuner gives up a run that is still below this value at half its budget

    def __post_init__(self) -> None:
        if self.time is None and self.iterations is None:
            raise InputError("A run needs an end. Give a time or a number of iterations.")
        if self.time is not None and not (_finite(self.time) and self.time > 0):
            raise InputError(f"time is {self.time!r}. Give a number of seconds above 0.")
        if self.target is not None and not _finite(self.target):
            raise InputError(f"target is {self.target!r}. Give a finite number.")
        if (count := self.iterations) is not None:
            if not (_whole(count) and count >= 1):
                raise InputError(f"iterations is {count!r}. Give a whole number of at least 1.")
            object.__setattr__(self, "iterations", int(count))

    def reached(self, value: float) -> bool:
        """Whether a value meets the target, but for the rounding of its sum."""
        return self.target is not None and value >= self.target - ROUNDING * abs(self.target)

    @property
    def label(self) -> str:
        parts = [f"{self.time:g} s"] if self.time else []
        return " or ".join(parts + ([f"{self.iterations:,} iterations"] if self.iterations else []))

    @property
    def extent(self) -> tuple[str, float]:
        """The column of a trace that the budget bounds, and its bound."""
        return ("iterations", self.iterations) if self.iterations else ("seconds", self.time or 0.0)

    def __lt__(self, other: "Budget") -> bool:
        """Budgets sort by time, and then by iterations."""
        return (self.time or 0, self.iterations or 0) < (other.time or 0, other.iterations or 0)

    def scaled(self, factor: float) -> "Budget":
        iterations = self.iterations and math.ceil(self.iterations * factor)
        return replace(self, time=self.time and self.time * factor, iterations=iterations)

    def distance(self, other: "Budget") -> float:
        """The log ratios of the limits that both have, summed. Seconds and iterations do not compare."""
        limits = (self.time, other.time), (self.iterations, other.iterations)
        ratios = [abs(math.log(ours) - math.log(theirs)) for ours, theirs in limits if ours and theirs]
        return sum(ratios) if ratios else math.inf

    def nearest(self, budgets: Iterable["Budget"]) -> "Budget":
        """Of equally near ones, the longest."""
        return min(sorted(budgets, reverse=True), key=self.distance)


def budget_grid(time: Any, iterations: Any) -> list[Budget]:
    """Each of one or several times with each iteration count, in CPU time and in rising order."""
    times, counts = (
        each if isinstance(each, list | tuple | np.ndarray) else [each] for each in (time, iterations)
    )
    checked = [Budget(seconds, count) for seconds in times for count in counts]
    return sorted({Budget(each.time and float(each.time), each.iterations, cpu=True) for each in checked})


def _finite(number: object) -> bool:
    return isinstance(number, Real) and not isinstance(number, bool) and math.isfinite(number)


def _whole(number: Any) -> bool:
    return (
        not isinstance(number, bool) and (isinstance(number, Integral) or _finite(number)) and number % 1 == 0
    )
