"""Numbers such as -9 and -999 that stand for a missing value."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from autotune.errors import InputError
from autotune.formats.arrays.measures import Measures
from autotune.formats.cells.words import as_number
from autotune.formats.options import NO_CODE, ReadOptions
from autotune.problem.distances import row_slices
from autotune.text import counted, quoted

CODE = re.compile(r"(-9+|99+)(\.9+)?|-32768")
GENOTYPE_CODES = (-1, 3, 5, 9)  # ordinary numbers anywhere but among 0, 1 and 2
FEWEST_MARKERS = 5
FAR = 3  # a code lies this many times its column's range outside that range


class Finding(NamedTuple):
    code: float
    columns: np.ndarray  # in which it lies apart from all other values
    cells: int
    plain: bool  # or else it may as well be a value


def with_gaps(measures: Measures, metric: str | None, options: ReadOptions, bare: bool = False) -> Measures:
    """With NaN for the codes that are named, and for those that are plainly codes. A doubtful one is refused.

    In a `bare` array, only a code among genotypes is plain.
    """
    numeric = np.delete(np.arange(len(measures.names)), measures.nominal)
    for code in map(as_number, options.codes):
        measures = measures if code is None else _without(measures, code, numeric)
    while options.finds_codes and (found := _find_code(measures.values, numeric, metric, bare)):
        if not found.plain or metric not in (None, "gower"):
            column, shown = found.columns[0], f"{found.code:g}"
            row = int((measures.values[:, column] == found.code).argmax())
            gower = " and --metric gower" * (metric not in (None, "gower"))
            raise InputError(
                f"{measures.row_place(row)}, column {quoted(measures.names[column])}: {shown}, in "
                f"{counted(found.cells, 'cell')}, lies apart from all other values. If it stands for a "
                f"missing one, give --missing={shown}{gower}; if it is a value, --missing={NO_CODE}."
            )
        measures = _without(measures, found.code, found.columns)
    return measures


def distance_code(distances: np.ndarray) -> float | None:
    """The one negative value among distances, if it is a code such as -1."""
    least = float(np.fmin.reduce(distances, axis=None, initial=0))
    if least != -1 and not CODE.fullmatch(f"{least:g}"):
        return None
    return least if np.count_nonzero(distances < 0) == np.count_nonzero(distances == least) else None


def _without(measures: Measures, code: float, columns: np.ndarray) -> Measures:
    with np.errstate(over="ignore"):
        gaps = (measures.values == code) & np.isin(np.arange(len(measures.names)), columns)
    if not gaps.any():
        return measures
    values = np.where(gaps, np.float32("nan"), measures.values)
    return replace(measures, values=values, codes=(*measures.codes, f"{code:g}"))


def _find_code(values: np.ndarray, numeric: np.ndarray, metric: str | None, bare: bool) -> Finding | None:
    """The farthest code that is the least or the largest value of some columns, and lies apart in them."""
    if not values.size or values.dtype.kind == "b":
        return None
    least, most = np.fmin.reduce(values)[numeric], np.fmax.reduce(values)[numeric]
    ends = np.unique(np.append(least[least <= -1], most[most >= 3]).astype(np.float64))
    for extreme in sorted(ends[(np.abs(ends) >= 9) | (ends.round(3) == ends.round())], key=abs)[::-1]:
        code = float(f"{extreme:.7g}")
        if not (code in GENOTYPE_CODES or CODE.fullmatch(f"{code:.7g}")) or abs(code - extreme) > 1e-3:
            continue
        columns = numeric[(least if code < 0 else most) == extreme]
        counts, low, high = _besides(values, columns, extreme)
        dosages, share = (low >= 0) & (high <= 2), counts.mean() / len(values)
        markers = np.count_nonzero((least >= 0) & (most <= 2)) + np.count_nonzero(dosages)
        whole = not (values[:, columns[:64]] % 1 > 0).any()
        genotypes = whole and markers >= max(FEWEST_MARKERS, 0.8 * values.shape[1]) and dosages.mean() >= 0.9
        if code in GENOTYPE_CODES:
            diploid = code == 9 or 2 in high or 2 in most
            counted_up = code == 3 and (share >= 0.1 or metric is not None or (most > 3).any())
            apart = dosages & (genotypes and diploid and not counted_up)
        else:
            gap = low - code if code < 0 else code - high
            apart = (gap > FAR * np.maximum(high - low, 1)) | ((code < 0) & (low >= 0))
        cells = int(counts[apart].sum())
        if cells > 1 or (cells and (genotypes or code <= -99 or (code >= 999 and len(values) >= 10))):
            plain = code != 3 and (code != -1 or share < 0.2) if genotypes else code <= -999 and not bare
            return Finding(float(extreme), columns[apart], cells, bool(plain))
    return None


def _besides(
    values: np.ndarray, columns: np.ndarray, code: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each of the columns: how often it has the code, and its least and largest other value."""
    counts, (low, high) = np.zeros(len(columns), np.int64), np.full((2, len(columns)), np.nan)
    for part in row_slices(len(columns), len(values)):
        cells = values[:, columns[part]].astype(np.float64)
        coded = cells == code
        cells[coded] = np.nan
        counts[part], low[part], high[part] = coded.sum(axis=0), np.fmin.reduce(cells), np.fmax.reduce(cells)
    return counts, low, high
