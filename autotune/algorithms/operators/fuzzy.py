"""A fuzzy controller for a genetic algorithm's mutation rate.

Its one rule: if the difference between two measures of diversity has shrunk, and the rate is small, then
the rate rises slightly. "Small" is measured against the starting rate, so the rule acts from any start.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

POINTS = 201  # at which a term is sampled


@dataclass(frozen=True)
class Term:
    """A fuzzy set that is full at `peak`. At half height, a Gaussian one is as wide as the triangle."""

    shape: str
    start: float
    peak: float
    end: float

    def degree(self, x: Any) -> Any:
        if self.shape == "triangular":
            return np.interp(x, (self.start, self.peak, self.end), (0, 1, 0))
        side = np.where(x < self.peak, self.peak - self.start, self.end - self.peak)
        return 0.5 ** (2 * (x - self.peak) / side) ** 2

    def curve(self) -> tuple[np.ndarray, np.ndarray]:
        """Points from 0 to where a Gaussian's tail has died out, and the degree at each."""
        x = np.linspace(0, self.end + 0.5 * (self.end - self.peak), POINTS)
        return x, self.degree(x)


@dataclass(frozen=True)
class Controller:
    """Breakpoints are a peak and the widths of its sides, so that every setting keeps them in order."""

    shape: str
    rule: str
    shrunk_peak: float
    shrunk_tail: float
    small_width: float
    rise_peak: float
    rise_width: float

    @cached_property
    def shrunk(self) -> Term:
        return Term(self.shape, 0, self.shrunk_peak, self.shrunk_peak + self.shrunk_tail)

    @cached_property
    def small(self) -> Term:
        return Term(self.shape, -self.small_width, 0, self.small_width)

    @cached_property
    def slight(self) -> Term:
        """Lopsided, since the centroid of a symmetric term would not depend on its width."""
        return Term(self.shape, 0, self.rise_peak, self.rise_peak * (1 + self.rise_width))

    @cached_property
    def _output(self) -> tuple[np.ndarray, np.ndarray]:
        return self.slight.curve()

    def rise(self, shrinkage: float, excess: float) -> float:
        """The share by which the rate rises: the output's centroid, weighted by how well the rule holds.

        `excess` is how far the rate is above the starting one, as a multiple of that.
        """
        if shrinkage <= 0:
            return 0.0
        combine = np.multiply if self.rule == "product" else np.minimum
        holds = combine(self.shrunk.degree(shrinkage), self.small.degree(excess))
        rises, slight = self._output
        output = combine(holds, slight)
        # A centroid alone would ignore `holds`, as the rule has no rival. Ours is "else no rise".
        return float(output @ rises / (output.sum() + (1 - holds) * slight.sum()))


def diversity_difference(values: np.ndarray) -> float:
    """How far apart mean / best and worst / mean are. Both lie in 0..1, and reach 1 at convergence."""
    best, mean, worst = values.max(), values.mean(), values.min()
    if best == worst:
        return 0.0
    shift = 0.0 if worst > 0 else (best - worst) - worst
    return float(abs((mean + shift) / (best + shift) - (worst + shift) / (mean + shift)))


def membership_terms(params: dict[str, Any]) -> dict[tuple[str, str], Term]:
    """The term of each variable of the rule, by the names of both."""
    controller = Controller(**{field.name: params[field.name] for field in fields(Controller)})
    return {
        ("Shrinkage of the diversity difference", "shrunk"): controller.shrunk,
        ("Mutation rate above its start, in multiples of it", "small"): controller.small,
        ("Rise, as a share of the rate", "slight"): controller.slight,
    }
