"""What the surrogate says of the parameters: which matter, how, which act together, and which want more room.

Scores are in the surrogate's units, in which the runs on an instance have a spread of about 1.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from typing import Any

import numpy as np

from autotune.catalog.space import Forbidden, Parameter, Params
from autotune.tuning.model.surrogate import Surrogate
from autotune.tuning.study.encoding import UnitEncoder, place_of, value_at

SAMPLES = 512
AVERAGED = 24  # settings of the other parameters, over which an effect is averaged
LINE_STEPS, GRID_STEPS = 21, 9
PAIRED = 6  # the most important parameters, among which interactions are sought
LEAST_INTERACTION = 0.01  # of the variance
MATTERS = 0.05  # of the importance; less in a space where the average share is less
AT_END, NEAR_END = 0.03, 0.15  # of a range


@dataclass(frozen=True)
class Effect:
    """The expected score at each value of a parameter, less its mean."""

    parameter: Parameter
    values: list[Any]
    scores: np.ndarray
    errors: np.ndarray


@dataclass(frozen=True)
class Interaction:
    """The expected score at each pair of values of two parameters, less its mean."""

    parameters: tuple[str, str]
    share: float  # of the variance of the expected score
    values: tuple[list[Any], list[Any]]
    scores: np.ndarray


class Effects:
    """Averages over the whole space, and over the instances, whose `features` are given."""

    def __init__(self, encoder: UnitEncoder, surrogate: Surrogate, features: np.ndarray) -> None:
        self._encoder, self._surrogate = encoder, surrogate
        self._columns = {axis.name: column for column, axis in enumerate(encoder.axes)}
        self._points, self._others = np.random.default_rng(0).random((2, SAMPLES, len(encoder.axes)))
        self._features = np.resize(features, (SAMPLES, features.shape[1]))

    @cached_property
    def importance(self) -> dict[str, float]:
        """Total-effect indices (Jansen 1999), scaled to sum to 1. The largest comes first."""
        before = self._redrawn()
        changes = {name: float(np.mean((self._redrawn(name) - before) ** 2)) for name in self._columns}
        if (total := sum(changes.values())) < 1e-12:
            return {}
        return {name: changes[name] / total for name in sorted(changes, key=lambda name: -changes[name])}

    def effect(self, name: str) -> Effect:
        places, values = self._steps(name, LINE_STEPS)
        sets = self._averaged({name: places})
        centring = np.eye(len(sets)) - 1 / len(sets)
        variances = np.diag(centring @ self._surrogate.covariance(sets) @ centring)
        axis = self._encoder.space.parameters[name]
        return Effect(axis, values, self._centred(sets), np.sqrt(np.maximum(variances, 0)))

    def interactions(self, most: int) -> list[Interaction]:
        """The strongest pairs, by their total interaction index (Liu and Owen 2006)."""
        before, alone = (
            self._redrawn(),
            {name: self._redrawn(name) for name in list(self.importance)[:PAIRED]},
        )
        shares = {
            (a, b): float(
                np.mean((self._redrawn(a, b) - alone[a] - alone[b] + before) ** 2) / 4 / before.var()
            )
            for a, b in combinations(alone, 2)
        }
        strongest = sorted(shares, key=lambda pair: -shares[pair])[:most]
        return [
            self._interaction(*pair, shares[pair]) for pair in strongest if shares[pair] >= LEAST_INTERACTION
        ]

    def at_limit(self, params: Params) -> list[str]:
        """Those that matter and lie at an end of their range, or near one at which the best is expected."""
        least, point = min(MATTERS, 1 / max(1, len(self._columns))), self._encoder.encode([params])[0]

        def limited(name: str) -> bool:
            axis, column = self._encoder.space.parameters[name], self._columns[name]
            places, _ = self._steps(name, LINE_STEPS)
            if len(places) < 3 or (axis.type == "choice" and not axis.ordered):
                return False
            with suppress(Forbidden):
                axis = axis.given(params)
            ends = (axis.values[0], axis.values[-1]) if axis.type == "choice" else (axis.low, axis.high)
            distances = [abs(place_of(axis, end) - point[column]) for end in ends]
            line = np.tile(np.append(point, self._features.mean(axis=0)), (len(places), 1))
            line[:, column] = places
            end = 0 if distances[0] < distances[1] else len(places) - 1
            return min(distances) <= (NEAR_END if self._surrogate.expect(line).argmin() == end else AT_END)

        return [
            name for name, x in self.importance.items() if x >= least and name in params and limited(name)
        ]

    def _interaction(self, first: str, second: str, share: float) -> Interaction:
        (rows, firsts), (columns, seconds) = (self._steps(name, GRID_STEPS) for name in (first, second))
        scores = self._centred(self._averaged({first: rows, second: columns}))
        return Interaction((first, second), share, (firsts, seconds), scores.reshape(len(rows), -1))

    def _redrawn(self, *names: str) -> np.ndarray:
        """The expected score at each sample, with some parameters drawn anew."""
        points, columns = self._points.copy(), [self._columns[name] for name in names]
        points[:, columns] = self._others[:, columns]
        return self._surrogate.expect(np.hstack([self._encoder.snap(points), self._features]))

    def _steps(self, name: str, count: int) -> tuple[np.ndarray, list[Any]]:
        """Places along an axis, and their values. Where others set its bounds, the values are the places."""
        axis, places = self._encoder.space.parameters[name], np.linspace(0, 1, count)
        if axis.bounded_by:
            return places, places.tolist()
        values = list(dict.fromkeys(value_at(axis, place) for place in places))
        return np.array([place_of(axis, value) for value in values]), values

    def _averaged(self, places: dict[str, np.ndarray]) -> list[np.ndarray]:
        """For each combination of places, the same samples of the rest: those that leave these active."""
        columns, snap = [self._columns[name] for name in places], self._encoder.snap
        mirrored = self._points.copy()
        mirrored[:, columns] = 1 - mirrored[:, columns]
        active = (self._snapped != snap(mirrored))[:, columns]
        rows = np.argsort(-active.sum(axis=1), kind="stable")[:AVERAGED]
        combined = list(product(*places.values()))
        points = np.tile(self._points[rows], (len(combined), 1))
        points[:, columns] = np.repeat(combined, AVERAGED, axis=0)
        features = np.tile(self._features[rows], (len(combined), 1))
        return np.split(np.hstack([snap(points), features]), len(combined))

    @cached_property
    def _snapped(self) -> np.ndarray:
        return self._encoder.snap(self._points)

    def _centred(self, sets: list[np.ndarray]) -> np.ndarray:
        means = self._surrogate.expect(np.vstack(sets)).reshape(len(sets), -1).mean(axis=1)
        return means - means.mean()
