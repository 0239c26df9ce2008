"""Configurations as points of the unit cube, where the surrogate and the sampler work."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from autotune.catalog.space import Forbidden, Parameter, Params, Space

BASIS_CENTRES = np.linspace(0, 1, 7)  # the centres of the curves from which a parameter's own effect is built
BASIS_WIDTH = 0.2
BASIS_HEIGHT, CHOICE_HEIGHT = 0.7, 0.6
TREND_CENTRES, TREND_WIDTH = np.linspace(0, 1, 5), 0.3  # smoother ones, for how features change that effect


class UnitEncoder:
    """One axis for each parameter, on the parameter's scale. Each value of a choice has an equal stretch.

    Where other parameters set the bounds, the axis runs between whatever those are.

    A number on a linear scale often acts by its distance from an end, as a rate near 0 or 1 does. If the
    encoder `stretches`, the surrogate and the sampler see such an axis by its arcsine, which widens the ends.
    """

    def __init__(self, space: Space, defaults: Params, stretches: bool = False) -> None:
        self.space = space
        self.axes = list(space.parameters.values())
        self.choices = np.array([_unordered(axis) for axis in self.axes], dtype=bool)
        self._stretched = np.array([stretches and x.type != "choice" and not x.log for x in self.axes], bool)
        self._sizes = np.array([len(axis.values) for axis in self.axes], dtype=int)
        self.default_point = np.array([_place_in(axis, defaults) for axis in self.axes])
        self.coordinate_axes, self.effect_axes = self._owners(1), self._owners(len(BASIS_CENTRES))
        self.trend_axes = self._owners(len(TREND_CENTRES))

    def encode(self, configurations: Sequence[Params]) -> np.ndarray:
        """An inactive parameter lies at its default, so that it makes no difference."""
        points = np.tile(self.default_point, (len(configurations), 1))
        for row, params in enumerate(configurations):
            for column, axis in enumerate(self.axes):
                if axis.name in params:
                    points[row, column] = _place_in(axis, params)
        return points

    def decode(self, point: np.ndarray) -> Params:
        """It raises Forbidden for a point that the space rules out."""
        places = dict(zip(self.space.parameters, point, strict=True))
        return self.space.build(lambda axis: value_at(axis, places[axis.name]))

    def values(self, point: np.ndarray) -> Params:
        """Of every parameter whose range is its own, active or not."""
        pairs = zip(self.axes, point, strict=True)
        return {axis.name: value_at(axis, place) for axis, place in pairs if not axis.bounded_by}

    def snap(self, points: np.ndarray) -> np.ndarray:
        """The points of the configurations that `points` decode to."""
        points = np.clip(points, 0, 1)
        active = self._active_by_expressions(points) if self.space.has_expressions else {}
        columns = {axis.name: (axis, points[:, column]) for column, axis in enumerate(self.axes)}
        for (axis, column), default_point in zip(columns.values(), self.default_point, strict=True):
            if axis.type != "float" and not axis.bounded_by:
                column[:] = _scaled(axis, _unscaled(axis, column))
            if axis.name not in active:
                active[axis.name] = np.ones(len(points), dtype=bool)
                for name, values in axis.when.items():
                    parent, places = columns[name]
                    wanted = [place_of(parent, value) for value in values]
                    active[axis.name] &= active[name] & (abs(places[:, None] - wanted) < 1e-12).any(axis=1)
            column[~active[axis.name]] = default_point
        return points

    def _active_by_expressions(self, points: np.ndarray) -> dict[str, np.ndarray]:
        """Point by point, which is slow. So only the parameters that others depend on are decoded."""
        needed = {name for axis in self.axes for name in axis.needs}
        rows: list[Params] = [{} for _ in points]
        active = {}
        for axis, column in zip(self.axes, points.T, strict=True):
            active[axis.name] = np.array([not axis.conditional or axis.active(row) for row in rows], bool)
            for row in np.flatnonzero(active[axis.name]) if axis.name in needed else ():
                with suppress(Forbidden):
                    rows[row][axis.name] = value_at(axis.given(rows[row]), column[row])
        return active

    def stretch(self, points: np.ndarray) -> np.ndarray:
        return np.where(self._stretched, np.arccos(1 - 2 * np.clip(points, 0, 1)) / np.pi, points)

    def unstretch(self, points: np.ndarray) -> np.ndarray:
        return np.where(self._stretched, (1 - np.cos(np.pi * np.clip(points, 0, 1))) / 2, points)

    def coordinates(self, points: np.ndarray) -> np.ndarray:
        """Columns in which any two values of a choice are half a range apart."""
        return self._expand(points, self.coordinate_axes, lambda places, _: places, np.sqrt(0.5) / 2)

    def effects(self, points: np.ndarray) -> np.ndarray:
        """Columns whose weighted sums are the smooth functions of one parameter."""
        return self._expand(points, self.effect_axes, partial(_curve, BASIS_CENTRES, BASIS_WIDTH))

    def trends(self, points: np.ndarray) -> np.ndarray:
        """The same for smoother functions."""
        return self._expand(points, self.trend_axes, partial(_curve, TREND_CENTRES, TREND_WIDTH))

    def _expand(
        self,
        points: np.ndarray,
        owners: np.ndarray,
        numeric: Callable[..., np.ndarray],
        height: float = CHOICE_HEIGHT,
    ) -> np.ndarray:
        """A choice has a column for each value. `numeric` gets places, and the columns' numbers."""
        numbers, choice = np.arange(len(owners)) - np.searchsorted(owners, owners), self.choices[owners]
        taken = np.clip(np.rint(points * self._sizes - 0.5), 0, self._sizes - 1)
        columns = np.empty((len(points), len(owners)))
        columns[:, choice] = height * (taken[:, owners[choice]] == numbers[choice])
        columns[:, ~choice] = numeric(self.stretch(points)[:, owners[~choice]], numbers[~choice])
        return columns

    def _owners(self, numeric_width: int) -> np.ndarray:
        """The axis of each column of an expansion."""
        return np.repeat(np.arange(len(self.axes)), np.where(self.choices, self._sizes, numeric_width))


def _unordered(axis: Parameter) -> bool:
    return axis.type == "choice" and not axis.ordered


def _curve(centres: np.ndarray, width: float, places: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    return BASIS_HEIGHT * np.exp(-0.5 * ((places - centres[numbers]) / width) ** 2)


def ends_of(axis: Parameter) -> tuple[float, float]:
    """Of an axis, on its parameter's scale. A whole number owns the stretch within a half of it."""
    if axis.type == "choice":
        return -0.5, len(axis.values) - 0.5
    margin = 0.5 * (axis.type == "int")
    low, high = axis.low - margin, axis.high + margin
    return (np.log(low), np.log(high)) if axis.log else (low, high)


def _scaled(axis: Parameter, number: Any) -> Any:
    low, high = ends_of(axis)
    return ((np.log(number) if axis.log else number) - low) / ((high - low) or 1)


def _unscaled(axis: Parameter, place: Any) -> Any:
    low, high = ends_of(axis)
    number = low + place * (high - low)
    number = np.exp(number) if axis.log else number
    limits = (0, len(axis.values) - 1) if axis.type == "choice" else (axis.low, axis.high)
    return np.minimum(np.maximum(number if axis.type == "float" else np.rint(number), limits[0]), limits[1])


def _place_in(axis: Parameter, params: Params) -> float:
    with suppress(Forbidden):  # the default of an inactive parameter may have no range
        if axis.name in params:
            return place_of(axis.given(params), params[axis.name])
    return 0.5


def place_of(axis: Parameter, value: Any) -> float:
    return float(_scaled(axis, axis.values.index(value) if axis.type == "choice" else float(value)))


def value_at(axis: Parameter, place: float) -> Any:
    if axis.type == "choice":
        return axis.values[min(max(round(place * len(axis.values) - 0.5), 0), len(axis.values) - 1)]
    number = _unscaled(axis, place)
    if axis.type == "float":
        # Digits finer than a millionth of the range are below any noise, and only make settings hard to read.
        step = abs(_unscaled(axis, place + 1e-6) - _unscaled(axis, place - 1e-6))
        number = round(float(number), 1 - int(np.floor(np.log10(step)))) if step else number
    kind = int if axis.type == "int" else float
    return axis.to_digits(kind(min(max(kind(number), axis.low), axis.high)))
