"""From the columns that describe the items to checked, scaled points."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from autotune.errors import InputError
from autotune.formats.items import listed
from autotune.formats.named.number_lines import as_number
from autotune.problem.bits import compact_points
from autotune.problem.distances import LARGEST, check_point_bytes
from autotune.problem.matrices import fault_of
from autotune.problem.points import MetricSpace
from autotune.text import quoted

SCALED_BY_THEMSELVES = ("gower", "hamming", "haversine", "jaccard")
SCALINGS = {"none": "unscaled", "standard": "scaled to unit standard deviation", "range": "scaled to 0..1"}


@dataclass(frozen=True)
class FeatureTable:
    values: np.ndarray  # real numbers, one row per item; never changed, since it may be the user's own array
    names: Sequence[str]
    row_place: Callable[[int], str]  # how a message names a row, with its file and its label
    nominal: Sequence[int] = ()  # the columns that hold the codes of categories

    @property
    def gappy_rows(self) -> int:
        return (
            int(np.count_nonzero(np.isnan(self.values).any(axis=1))) if self.values.dtype.kind == "f" else 0
        )

    def without(self, missing: Sequence[str]) -> "FeatureTable":
        """With gaps where a measure is one of these codes."""
        codes = [code for code in map(as_number, missing) if code is not None]
        if not codes:
            return self
        with np.errstate(over="ignore"):
            gaps = np.isin(self.values, np.array(codes, np.result_type(self.values, np.float32)))
        gaps[:, list(self.nominal)] = False
        return replace(self, values=np.where(gaps, np.float32("nan"), self.values)) if gaps.any() else self

    def refuse(self, cells: np.ndarray, message: Callable[[float, str], str]) -> None:
        """Raise for the first of the marked cells, with the message for its value and its column."""
        if cells.any():
            row, column = divmod(int(cells.argmax()), cells.shape[1])
            name = self.names[column]
            text = message(float(self.values[row, column]), name)
            raise InputError(f"{self.row_place(row)}, column {quoted(name)}: {text}")


def measure(features: FeatureTable, metric: str, scale: str | None, place: str) -> tuple[MetricSpace, str]:
    """The points, and the words that say how they are measured."""
    _check(features, metric, place)
    if metric in SCALED_BY_THEMSELVES and scale not in (None, "range" if metric == "gower" else "none"):
        raise InputError(f"{place}: --scale {scale} does not go with the {metric} metric. Leave it out.")
    scale = "range" if metric == "gower" else scale or "none"
    values = _scaled(features, scale, place)
    for row in np.flatnonzero(~values.any(axis=1))[:1] if metric == "cosine" else ():
        raise InputError(
            f"{features.row_place(row)}: all zeros, so it has no cosine. Drop it, or use another --metric."
        )
    count = len(features.names)
    words = f"{count} column{'s' * (count > 1)} ({listed(features.names)}); {metric}"
    words += " in km" if metric == "haversine" else ""
    words += f", {SCALINGS[scale]}"
    words += f", {len(features.nominal)} as categories" if len(features.nominal) else ""
    if metric == "gower" and (missing := np.count_nonzero(np.isnan(values))):
        words += f", skipping {missing} missing values"
    return compact_points(values, metric, place), words


def _check(features: FeatureTable, metric: str, place: str) -> None:
    values = features.values
    if not values.size:
        raise InputError(f"{place}: no {'columns to measure' if len(values) else 'items'}. Check the input.")
    least, most = float(values.min()), float(values.max())
    if not -LARGEST <= least <= most <= LARGEST:
        unbounded = (values > np.float64(LARGEST)) | (values < np.float64(-LARGEST))
        features.refuse(unbounded if metric == "gower" else unbounded | np.isnan(values), _bad_cell)
    if metric == "jaccard" and least < 0:
        features.refuse(values < 0, lambda value, _: f"{value:g} is negative. Jaccard takes bits or counts.")
    if metric == "haversine":
        if values.shape[1] != 2:
            raise InputError(
                f"{place}: haversine takes 2 columns, not {values.shape[1]}. Name them: --columns LAT,LON."
            )
        features.refuse(
            np.abs(values.astype(np.float64)) > (90, 360),
            lambda value, _: f"{value:g} is out of range. Give latitude, then longitude, in degrees.",
        )


def _bad_cell(value: float, column: str) -> str:
    remedy = f"Fill it, drop the row, or leave the column out with --drop {quoted(column)}"
    return f"{fault_of(value)}. {remedy}{'; --metric gower allows missing values' * bool(np.isnan(value))}."


def _scaled(features: FeatureTable, scale: str, place: str) -> np.ndarray:
    values = features.values
    if scale == "none":
        return values
    check_point_bytes(len(values), values.shape[1], 8, place)
    values = np.array(values, np.float64, order="C")
    if scale == "standard":
        origin, unit = values.mean(axis=0), values.std(axis=0) * (np.ptp(values, axis=0) > 0)
    else:
        origin = np.fmin.reduce(values, axis=0)
        unit = np.fmax.reduce(values, axis=0) - origin
    origin[list(features.nominal)], unit[list(features.nominal)] = 0, 1
    values -= origin
    values /= np.where(unit > 0, unit, 1)
    return values
