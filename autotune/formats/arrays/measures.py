"""From the columns that describe the items to checked, scaled points."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from autotune.errors import InputError
from autotune.formats.items import abridged
from autotune.formats.options import ReadOptions
from autotune.problem.bits import compact_points, is_binary
from autotune.problem.distances import LARGEST, check_point_bytes
from autotune.problem.matrices import fault_of
from autotune.problem.points import MetricSpace
from autotune.text import counted, quoted

FINGERPRINT_BITS = 32
SCALED_BY_THEMSELVES = ("gower", "hamming", "haversine", "jaccard")
SCALINGS = {"none": "unscaled", "standard": "scaled to unit standard deviation", "range": "scaled to 0..1"}


@dataclass(frozen=True)
class Measures:
    values: np.ndarray  # real numbers, one row per item; never changed, since it may be the user's own array
    names: Sequence[str]
    row_place: Callable[[int], str]  # how a message names a row, with its file and its label
    nominal: Sequence[int] = ()  # the columns that hold the codes of categories
    codes: tuple[str, ...] = ()  # the numbers that were taken for gaps

    @property
    def has_gaps(self) -> bool:
        return self.values.dtype.kind == "f" and bool(np.isnan(self.values).any())

    def refuse(self, cells: np.ndarray, message: Callable[[float, str], str]) -> None:
        """Raise for the first of the marked cells, with the message for its value and its column."""
        if cells.any():
            row, column = divmod(int(cells.argmax()), cells.shape[1])
            name = self.names[column]
            text = message(float(self.values[row, column]), name)
            raise InputError(f"{self.row_place(row)}, column {quoted(name)}: {text}")


def measure(measures: Measures, metric: str, scale: str | None, place: str) -> tuple[MetricSpace, str]:
    """The points, and the words that say how they are measured."""
    _check(measures, metric, place)
    if metric in SCALED_BY_THEMSELVES and scale not in (None, "range" if metric == "gower" else "none"):
        raise InputError(f"{place}: --scale {scale} does not go with the {metric} metric. Leave it out.")
    scale = "range" if metric == "gower" else scale or "none"
    values = _scaled(measures, scale, place)
    for row in np.flatnonzero(~values.any(axis=1))[:1] if metric == "cosine" else ():
        raise InputError(
            f"{measures.row_place(row)}: all zeros, so it has no cosine. Drop it, or use another --metric."
        )
    count = len(measures.names)
    words = f"{count} column{'s' * (count > 1)} ({abridged(measures.names)}); {metric}"
    words += " in km" if metric == "haversine" else ""
    words += f", {SCALINGS[scale]}"
    words += f", {len(measures.nominal)} as categories" if len(measures.nominal) else ""
    if metric == "gower" and (missing := np.count_nonzero(np.isnan(values))):
        words += f", skipping {counted(int(missing), 'missing value')}"
        words += f" (written {', '.join(measures.codes)})" * bool(measures.codes)
    return compact_points(values, metric, place), words


def are_fingerprints(parts: Sequence[np.ndarray | None], options: ReadOptions) -> bool:
    """Whether these columns, or arrays of them, are many and hold only 0 and 1."""
    if options.scale not in (None, "none") or any(part is None or not part.size for part in parts):
        return False
    arrays = [np.reshape(part, (len(part), -1)) for part in parts if part is not None]
    return sum(array.shape[1] for array in arrays) >= FINGERPRINT_BITS and all(map(is_binary, arrays))


def _check(measures: Measures, metric: str, place: str) -> None:
    values = measures.values
    if not values.size:
        raise InputError(f"{place}: no {'columns to measure' if len(values) else 'items'}. Check the input.")
    least, most = float(values.min()), float(values.max())
    if not -LARGEST <= least <= most <= LARGEST:
        unbounded = (values > np.float64(LARGEST)) | (values < np.float64(-LARGEST))
        measures.refuse(unbounded if metric == "gower" else unbounded | np.isnan(values), _bad_cell)
    gaps = np.isnan(values) if np.isnan(least) else np.zeros((1, 1), bool)
    if (empty := gaps.all(axis=1)).any() and not gaps[~empty].any():  # rather a heading than an item
        row = measures.row_place(int(empty.argmax()))
        raise InputError(f"{row}: all its measures are empty. Fill them, or drop the row.")
    if metric == "jaccard" and least < 0:
        measures.refuse(values < 0, lambda value, _: f"{value:g} is negative. Jaccard takes bits or counts.")
    if metric == "haversine":
        if values.shape[1] != 2:
            raise InputError(
                f"{place}: haversine takes 2 columns, not {values.shape[1]}. Name them: --columns LAT,LON."
            )
        measures.refuse(
            np.abs(values.astype(np.float64)) > (90, 360),
            lambda value, _: f"{value:g} is out of range. Give latitude, then longitude, in degrees.",
        )


def _bad_cell(value: float, column: str) -> str:
    remedy = f"Fill it, drop the row, or leave the column out with --drop {quoted(column)}"
    return f"{fault_of(value)}. {remedy}{'; --metric gower allows missing values' * bool(np.isnan(value))}."


def _scaled(measures: Measures, scale: str, place: str) -> np.ndarray:
    values = measures.values
    if scale == "none":
        return values
    check_point_bytes(len(values), values.shape[1], 8, place)
    values = np.array(values, np.float64, order="C")
    if scale == "standard":
        origin, unit = values.mean(axis=0), values.std(axis=0) * (np.ptp(values, axis=0) > 0)
    else:
        origin = np.fmin.reduce(values, axis=0)
        unit = np.fmax.reduce(values, axis=0) - origin
    origin[list(measures.nominal)], unit[list(measures.nominal)] = 0, 1
    values -= origin
    values /= np.where(unit > 0, unit, 1)
    return values
