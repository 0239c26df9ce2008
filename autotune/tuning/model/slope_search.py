"""The settings, as functions of the features, of which the surrogate expects the least mean score."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from autotune.catalog.space import Parameter, Params
from autotune.selection.slopes import Line, Slopes, Term
from autotune.tuning.model.surrogate import Surrogate
from autotune.tuning.study.context import Context
from autotune.tuning.study.encoding import UnitEncoder, ends_of, place_of

SWEEPS = 2
GRID, FINE = np.linspace(0, 1, 11), np.linspace(0, 1, 101)  # where the surrogate is asked, and is read off
PULL = 0.03  # towards the start, which decides where a parameter makes no difference
STEEPNESS = (0.6, 1.0, 1.6, 3.0)  # multiples of the least-squares slopes; steep lines level off, as steps
SHIFTS = np.linspace(-0.15, 0.15, 13)
MIN_GAIN = 0.005  # of a further term, in the spread of the scores,
MIN_GAIN_SHARE = 0.1  # and as a share of the earlier terms' gain
MIN_CERTAINTY = 1.0  # the gain of a parameter's line, in its own standard deviations
INSTANCES_PER_TERM, MAX_TERMS = 3, 6


class _Fit(NamedTuple):
    loss: float
    places: np.ndarray  # on the parameter's axis, for each instance
    lines: tuple[Line, ...] = ()


def best_slopes(
    encoder: UnitEncoder, surrogate: Surrogate, context: Context, start: np.ndarray, given: Slopes | None
) -> tuple[Params, Slopes] | None:
    """Parameter by parameter, from a point for each of the context's sample. None if no setting varies.

    With `given` slopes, each parameter stays as it is at those points, unless a change is surely better.
    It raises
    Forbidden if the space rules out the middle of the result.
    """
    points, features = start.copy(), context.values[context.sample]
    lines = {axis.name: _lines_of(axis, given) for axis in encoder.axes}
    most = int(np.clip(len(np.unique(context.kinds)) // INSTANCES_PER_TERM, 1, MAX_TERMS))

    def moved(column: int, places: np.ndarray) -> np.ndarray:
        """Instances by `places`, which has a row for each instance or one for all."""
        many = np.repeat(points[:, None], places.shape[1], axis=1)
        many[:, :, column] = places
        snapped = encoder.snap(many.reshape(-1, len(encoder.axes)))
        return np.hstack([snapped, np.repeat(features, places.shape[1], axis=0)])

    def surely_better(column: int, new: _Fit, old: _Fit) -> bool:
        pair = [moved(column, each.places[:, None]) for each in (new, old)]
        (own, shared), (_, other) = surrogate.covariance(pair)
        return old.loss - new.loss > MIN_CERTAINTY * np.sqrt(max(own + other - 2 * shared, 0)) + MIN_GAIN

    for column, axis in list(enumerate(encoder.axes)) * SWEEPS:
        if axis.bounded_by:
            continue
        grid = np.array([place_of(axis, x) for x in axis.values]) if axis.type == "choice" else GRID
        table = surrogate.expect(moved(column, grid[None])).reshape(len(points), -1)
        if axis.type != "choice":
            table, grid = CubicSpline(GRID, table, axis=1)(FINE), FINE
        table += PULL * (grid - start[:, column, None]) ** 2
        means = table.mean(axis=0)
        best = _Fit(means.min(), np.full(len(points), grid[means.argmin()]))
        line = partial(
            _choice if axis.type == "choice" else _number, axis, table, grid, features, context.terms
        )
        if (sloped := _with_terms(line, best, len(context.terms), most)).lines:
            best = sloped if surely_better(column, sloped, best) else best
        if given:
            old = _Fit(_loss(table, grid, start[:, column]), start[:, column], _lines_of(axis, given))
            best = best if surely_better(column, best, old) else old
        points[:, column], lines[axis.name] = best.places, best.lines
    if not any(lines.values()):
        return None
    middle = points.mean(axis=0)
    for column in np.flatnonzero(encoder.choices).tolist():
        values, counts = np.unique(points[:, column], return_counts=True)
        middle[column] = values[counts.argmax()]
    params = encoder.decode(middle)
    inactive = {name: x for name, x in encoder.values(middle).items() if name not in params}
    return params, Slopes(tuple(line for own in lines.values() for line in own), inactive)


def _lines_of(axis: Parameter, slopes: Slopes | None) -> tuple[Line, ...]:
    return tuple(line for line in (slopes.lines if slopes else ()) if line.parameter == axis.name)


def _with_terms(fit: Callable[[list[int]], _Fit], flat: _Fit, count: int, most: int) -> _Fit:
    """Forward selection of the features."""
    best, chosen = flat, list[int]()
    while len(chosen) < min(most, count):
        fits = {k: fit([*chosen, k]) for k in range(count) if k not in chosen}
        term = min(fits, key=lambda k: fits[k].loss)
        if best.loss - fits[term].loss < max(MIN_GAIN, MIN_GAIN_SHARE * (flat.loss - best.loss)):
            break
        best, chosen = fits[term], [*chosen, term]
    return best


def _number(
    axis: Parameter, table: np.ndarray, grid: np.ndarray, z: np.ndarray, terms: list[Term], used: list[int]
) -> _Fit:
    """A line through each instance's best value, at the steepness and height that lose least."""
    targets, weights = grid[table.argmin(axis=1)], np.sqrt(np.ptp(table, axis=1))
    design = np.column_stack([np.ones(len(z)), z[:, used]])
    intercept, *slopes = np.linalg.lstsq(design * weights[:, None], targets * weights, rcond=0.05)[0]
    options = []
    for steepness in STEEPNESS:
        limits = (targets.min(), targets.max()) if steepness > 1 else (0.0, 1.0)
        places = np.clip(intercept + SHIFTS[:, None] + steepness * z[:, used] @ slopes, *limits)
        losses = table[np.arange(len(z)), np.rint(places * (len(grid) - 1)).astype(int)].mean(axis=1)
        losses += MIN_GAIN * (steepness > 1)
        k = int(losses.argmin())
        options.append((losses[k], places[k], intercept + SHIFTS[k], steepness * np.array(slopes), limits))
    loss, places, intercept, scaled, limits = min(options, key=lambda each: each[0])
    start, end = ends_of(axis)
    height, low, high = (float(start + place * (end - start)) for place in (intercept, *limits))
    return _Fit(
        loss, places, (Line(axis.name, height, _sloped(terms, used, scaled * (end - start)), low, high),)
    )


def _choice(
    axis: Parameter, table: np.ndarray, grid: np.ndarray, z: np.ndarray, terms: list[Term], used: list[int]
) -> _Fit:
    """A line through each value's scores."""
    design = np.column_stack([np.ones(len(z)), z[:, used]])
    coefficients = np.linalg.lstsq(design, table - table.mean(axis=1, keepdims=True), rcond=0.05)[0]
    places = grid[taken := (design @ coefficients).argmin(axis=1)]
    lines = tuple(
        Line(axis.name, float(own[0]), _sloped(terms, used, own[1:]), choice=axis.values[k])
        for k, own in enumerate(coefficients.T)
        if k in taken
    )
    return _Fit(_loss(table, grid, places), places, lines)


def _loss(table: np.ndarray, grid: np.ndarray, places: np.ndarray) -> float:
    return float(table[np.arange(len(table)), np.abs(grid - places[:, None]).argmin(axis=1)].mean())


def _sloped(terms: list[Term], used: list[int], slopes: np.ndarray) -> tuple[Term, ...]:
    own = zip(used, slopes.tolist(), strict=True)
    return tuple(replace(terms[k], slope=float(f"{slope * terms[k].slope:.5g}")) for k, slope in own)
