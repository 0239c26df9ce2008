"""Max-sum distances as the narrowest integers that keep the answer.

Every subset has the same number of pairs, so a shift and a positive scale change no comparison. Whole
numbers and decimals become integers exactly. Other distances are rounded: to 32 bits where that is much
finer than their spacing, and else to 64. A large matrix that looks random is rounded to 16 bits in any case.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from autotune.kernels.keys import potential_limit
from autotune.kernels.lanes import aligned
from autotune.kernels.walk import row_length
from autotune.problem.distances import Distances
from autotune.problem.instance import Instance

BLOCK_CELLS = 1 << 16  # a block of rows that stays in the cache
SAMPLE = 4096
SMALL = 256  # up to this many items, 64 bits cost little, and near ties are worth telling apart
CACHED = 1_000  # up to this many items, rows of 32 bits come from the cache as fast as the sweep takes them
STEPS_IN_ROUGHNESS = 4_000
REVALUED = 100  # up to this m, a best subset on 16 bits is valued from the distances, as errors cancel little
TOTAL_LIMIT = 1 << 60  # of a subset's value, so that differences of values fit 64 bits

Conversion = Callable[[np.ndarray], np.ndarray | None]  # whole numbers for a block, if it has any


@dataclass(frozen=True)
class Weights:
    rows: np.ndarray  # padded, and followed by a row of zeros
    floor: np.ndarray  # each row's smallest weight
    most: int  # the largest weight
    key_type: Any  # the narrowest type that holds every potential
    value: Callable[[int], float] | None  # the objective for a sum of weights, where the two are linear


_known: WeakKeyDictionary[Distances, tuple[int, Weights]] = WeakKeyDictionary()


def weigh(instance: Instance, pause: Callable[[], None] = lambda: None) -> Weights:
    """The instance's weights, kept for as long as its distances. `pause` is called between blocks."""
    m, weights = _known.get(instance.distances, (0, None))
    if weights is None or m != instance.m:
        scales = _Scales(instance.matrix, instance.m, pause)
        weights = (
            scales.exact(np.int16)
            or scales.coarse()
            or scales.exact(np.int64)
            or scales.narrow()
            or scales.wide()
        )
        _known[instance.distances] = instance.m, weights
    return weights


class _Scales:
    """The ways to turn one matrix into weights."""

    def __init__(self, d: np.ndarray, m: int, pause: Callable[[], None]) -> None:
        self.d, self.m, self.pairs, self.pause = d, m, math.comb(m, 2), pause
        ranges = np.array([(block.min(), block.max()) for _, block in self._blocks()])
        self.least, self.most = float(ranges.min()), float(ranges.max())
        rows, steps = np.random.default_rng(0).integers(0, [[len(d)], [len(d) - 1]], (2, SAMPLE))
        sample = np.sort(d[rows, (rows + 1 + steps) % len(d)])
        self.median = float(sample[SAMPLE // 2])
        self.distinct = np.unique([*sample, self.least, self.most])
        gaps = np.sort(np.diff(self.distinct))
        self.spacing = float(gaps[(len(gaps) - 1) // 2]) if len(gaps) else 1.0

    def exact(self, widest: Any) -> Weights | None:
        scale = next((10.0**k for k in range(13) if whole_numbers(self.distinct * 10.0**k) is not None), None)
        if scale is None:
            return None
        least, most = round(self.least * scale), round(self.most * scale)
        if (most - least) * (self.m + 1) ** 2 > TOTAL_LIMIT or most - least >= 1 << np.iinfo(widest).bits:
            return None
        kind = next(
            k for k in (np.int8, np.int16, np.int32, np.int64) if most - least < 1 << np.iinfo(k).bits
        )
        shift = min(max(round(self.median * scale), most - np.iinfo(kind).max), least - np.iinfo(kind).min)
        offset = shift * self.pairs

        def convert(block: np.ndarray) -> np.ndarray | None:
            whole = whole_numbers(block * scale)
            return None if whole is None else whole - shift

        return self._pack(convert, kind, lambda total: (total + offset) / scale)

    def coarse(self) -> Weights | None:
        """16 bits, which halve what a move reads. Only for large rough matrices, where near ties are rare."""
        middle, half = (self.least + self.most) / 2, (self.most - self.least) / 2
        levels = min(np.iinfo(np.int16).max, potential_limit(np.int32) // (self.m + 1) - 1)
        if len(self.d) <= CACHED or not 0 < STEPS_IN_ROUGHNESS * half / levels < self._roughness():
            return None
        value = self._linear(middle, half / levels) if self.m > REVALUED else None
        return self._pack(lambda block: np.rint((block - middle) / half * levels), np.int16, value)

    def _roughness(self) -> float:
        """The typical distance from a matrix of low rank. Points in few dimensions give next to none."""
        items = np.random.default_rng(0).choice(len(self.d), 128, replace=False)
        values = np.linalg.svd(self.d[np.ix_(items[:64], items[64:])] - self.median, compute_uv=False)
        return math.hypot(*values[8:]) / 64

    def narrow(self) -> Weights | None:
        middle, half = (self.least + self.most) / 2, (self.most - self.least) / 2
        levels = potential_limit(np.int32) // (self.m + 1) - 1
        if len(self.d) <= SMALL or not 0 < half / levels < self.spacing / 8:
            return None
        value = self._linear(middle, half / levels)
        return self._pack(lambda block: np.rint((block - middle) / half * levels), np.int32, value)

    def wide(self) -> Weights:
        # An outlier that would leave the rest no resolution is drawn in. It still outweighs them all.
        far = max(self.most - self.median, self.median - self.least) or 1.0
        bulk = self.spacing * len(self.distinct) * self.pairs * 16
        kept = min(far, max(self.spacing * 2.0**48, 2 * bulk))

        def shares(block: np.ndarray) -> np.ndarray:
            centred = block - self.median
            inner = centred.clip(-bulk, bulk) if kept < far else 0
            return (centred - inner) / far + inner / kept

        bounds = np.concatenate([self._bounds(shares(block)) for _, block in self._blocks()])
        levels = TOTAL_LIMIT / max(1.0, float(np.sort(bounds)[-self.m - 1 :].sum()))
        value = self._linear(self.median, far / levels) if kept == far else None
        weights = self._pack(lambda block: np.rint(shares(block) * levels), np.int64, value)
        assert weights is not None
        return weights

    def _linear(self, middle: float, unit: float) -> Callable[[int], float]:
        offset = middle * self.pairs  # the function outlives `self`, and must not keep the matrix alive
        return lambda total: total * unit + offset

    def _pack(self, convert: Conversion, kind: Any, value: Callable[[int], float] | None) -> Weights | None:
        n = len(self.d)
        rows, floor, bound = aligned((n + 1, row_length(n)), kind), np.empty(n, np.int64), 0.0
        for items, block in self._blocks():
            if (whole := convert(block)) is None:
                return None
            rows[items, :n], floor[items] = whole, whole.min(axis=1)
            bound = max(bound, self._bounds(whole).max())
        np.fill_diagonal(rows[:n], 0)
        keys = (k for k in (np.int16, np.int32) if bound <= potential_limit(k) and np.can_cast(kind, k))
        return Weights(rows, floor, int(rows.max()), next(keys, np.int64), value)

    def _bounds(self, block: np.ndarray) -> np.ndarray:
        """For each row, a size that its potential cannot pass with m + 1 chosen items."""
        sizes = np.abs(block)
        one_sign = (sizes.sum(axis=1) + np.abs(block.sum(axis=1))) / 2
        return np.minimum(sizes.max(axis=1) * (self.m + 1), one_sign)

    def _blocks(self) -> Iterator[tuple[slice, np.ndarray]]:
        """Copies of a few rows at a time, with a neighbour's distance in place of the diagonal."""
        n = len(self.d)
        step = max(1, BLOCK_CELLS // n)
        for start in range(0, n, step):
            self.pause()
            block = self.d[start : start + step].copy()
            rows = np.arange(len(block))
            block[rows, start + rows] = block[rows, start + rows - 1]
            yield slice(start, start + len(block)), block


def whole_numbers(numbers: np.ndarray) -> np.ndarray | None:
    """The numbers as whole ones, if they are that but for the rounding of a decimal to a double."""
    whole = np.rint(numbers)
    sizes = np.abs(whole)
    near = np.abs(numbers - whole) <= np.minimum(sizes * 2.0**-50, 1e-3)
    return whole if near.all() and sizes.max(initial=0) < 2.0**52 else None
