"""Distances computed on demand from points."""

from __future__ import annotations

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from autotune.problem.distances import LAZY_ABOVE, BuiltOnce, Matrix, full_matrix, row_slices
from autotune.problem.metrics import ColumnSum, Metric, numpy_sum, scipy_sum

if TYPE_CHECKING:
    from autotune.problem.compiled import CompiledDistances

TILE_CELLS = 1 << 16  # distances computed at once: their temporaries stay in the cache
NUMPY_TERMS = 20_000_000  # up to this many terms in the whole matrix, numpy is done before scipy is imported
KERNEL_PAIRS, KERNEL_TERMS = 1 << 16, 1 << 20  # a block of fewer is not worth loading a kernel for
NARROW_COLUMNS = 24  # up to this many, rows are doubles and the kernel runs across points
SINGLE_RANGE = 1e-12, 1e12  # sizes of rows whose squares single precision can sum


class MetricSpace(ABC):
    """Items that have a row each, and a metric between rows."""

    metric: Metric

    @property
    @abstractmethod
    def shape(self) -> tuple[int, int]:
        """The numbers of items and of columns."""

    @property
    @abstractmethod
    def compiled(self) -> CompiledDistances:
        """The vector kernel of the raw distances."""

    @abstractmethod
    def rows(self, items: np.ndarray | slice) -> np.ndarray:
        """As doubles, and as `metric.prepare` leaves them."""

    @abstractmethod
    def block(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray: ...

    @property
    def n(self) -> int:
        return self.shape[0]

    @property
    def lazy(self) -> bool:
        return self.n > LAZY_ABOVE

    @property
    def complete(self) -> bool:
        """Whether no value is missing. Gower's distance with gaps is no metric."""
        return True

    @property
    def precision(self) -> float:
        """The most by which a kernel's raw distance is off, as a share of it, or for the cosine of 2."""
        return (self.shape[1] + 8) * 2.0**-53

    def matrix(self) -> np.ndarray:
        return self._stored.values

    @property
    def built(self) -> Matrix | None:
        """The matrix, if it has been asked for."""
        return vars(self).get("_stored")

    def digest(self) -> str:
        """The same for the same numbers, however they are stored, and on every kind of CPU."""
        return self.computed_digest()

    def computed_digest(self) -> str:
        """Of the distances as this machine computes them, or of the rows where those are too many."""
        return self._rows_digest(self.rows) if self.lazy else Matrix(self.matrix()).digest()

    def _rows_digest(self, rows: Callable[[slice], np.ndarray]) -> str:
        content = hashlib.sha256(f"{self.metric.name} {self.shape}".encode())
        for part in row_slices(*self.shape):
            content.update(np.ascontiguousarray(rows(part) + 0.0).data)
        return content.hexdigest()

    @BuiltOnce
    def _stored(self) -> Matrix:
        return full_matrix(self, 256, "These points")


@dataclass(frozen=True, eq=False)
class Points(MetricSpace):
    """One row of numbers per item. The rows are trusted here: `measure` checks them.

    Doubles are held as `metric.prepare` leaves them. Single-precision rows are held as they came, since
    preparing would round them. Searches then work in single precision, and `block` in double.
    """

    values: np.ndarray
    metric: Metric
    degrees: np.ndarray | None = None  # the latitudes and longitudes from which `values` were prepared

    @classmethod
    def of(cls, values: np.ndarray, metric: Metric) -> Points:
        """From a copy of the rows: in single precision where they are long and that loses nothing."""
        if values.shape[1] > NARROW_COLUMNS and all(
            _fits_single(values[part]) for part in row_slices(*values.shape)
        ):
            return cls(np.array(values, np.float32, order="C"), metric)
        doubles = np.array(values, np.float64, order="C")
        return cls(metric.prepare(doubles), metric, doubles if metric.name == "haversine" else None)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.values), self.values.shape[1]

    @cached_property
    def compiled(self) -> CompiledDistances:
        from autotune.problem.compiled import CompiledDistances

        term = "cosine" if self._single and self.metric.name == "cosine" else self.metric.term
        rows = self.metric.embed(self.values) if self.metric.embed else self.values
        return CompiledDistances.of_rows(rows, term, self.shape[1] <= NARROW_COLUMNS)

    @cached_property
    def complete(self) -> bool:
        return self.metric.term != "gower" or not np.isnan(self.values.max())

    @property
    def precision(self) -> float:
        return super().precision * (2.0**29 if self._single else 1)

    def rows(self, items: np.ndarray | slice) -> np.ndarray:
        rows = self.values[items]
        return self.metric.prepare(rows.astype(np.float64)) if self._single else rows

    def block(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        if self.built:
            return self.built.block(rows, columns)
        a = self.rows(rows)
        b = a if np.array_equal(rows, columns) else self.rows(columns)
        if self.lazy and len(a) * len(b) >= KERNEL_PAIRS and not self.metric.embed:
            kernel, own = Points(np.concatenate([a, b]), self.metric).compiled, np.arange(len(a) + len(b))
            return kernel.block(own[: len(a)], kernel.targets(own[len(a) :]), self.metric.finish)
        block = np.empty((len(a), len(b)))
        height = max(256, TILE_CELLS // max(len(b), 1))
        width = TILE_CELLS // max(min(len(a), height), 1)
        for top in range(0, len(a), height):
            for left in range(0, len(b), width):
                tile = self.metric.between(a[top : top + height], b[left : left + width], self._summed)
                block[top : top + height, left : left + width] = tile
        return block

    def digest(self) -> str:
        """Sines differ by CPU in their last bit, and so do SciPy's sums where it fuses them with products."""
        if self.degrees is not None:
            return self._rows_digest(self.degrees.__getitem__)
        fused = self.metric.term == "sqeuclidean" and self._summed is scipy_sum
        if self.lazy or self.metric.embed or (fused and self.shape[1] > NARROW_COLUMNS):
            return self._rows_digest(self.rows)
        if not fused:
            return self.computed_digest()
        content = hashlib.sha256()  # that of the matrix, so that a file of these distances is recognised
        for part in row_slices(self.n, self.n):
            content.update(self.metric.between(self.values[part], self.values, numpy_sum).data)
        return content.hexdigest()

    def __reduce__(self) -> tuple[Any, ...]:
        """Travel to a worker without the matrix."""
        return Points, (self.values, self.metric, self.degrees)

    @property
    def _single(self) -> bool:
        return bool(self.values.dtype == np.float32)

    @property
    def _summed(self) -> ColumnSum:
        """One way to sum for all blocks of a matrix, so that they agree to the last bit."""
        if self.n * self.values.size > NUMPY_TERMS:
            return scipy_sum
        return _sum_long_rows if self.shape[1] > NARROW_COLUMNS else numpy_sum


def _sum_long_rows(a: np.ndarray, b: np.ndarray, term: str) -> np.ndarray:
    """As `numpy_sum` to the last bit, and for all but small blocks ten times as fast."""
    if len(a) * b.size < KERNEL_TERMS:
        return numpy_sum(a, b, term)
    from autotune.problem.compiled import CompiledDistances

    kernel, own = CompiledDistances.of_rows(np.concatenate([a, b]), term, True), np.arange(len(a) + len(b))
    return kernel.block(own[: len(a)], kernel.targets(own[len(a) :]))


def _fits_single(rows: np.ndarray) -> bool:
    sizes = np.fmax.reduce(np.abs(rows), axis=1).astype(np.float64)
    if ((sizes > SINGLE_RANGE[1]) | ((sizes > 0) & (sizes < SINGLE_RANGE[0]))).any():
        return False
    return np.can_cast(rows.dtype, np.float32) or np.array_equal(
        rows, rows.astype(np.float32), equal_nan=True
    )
