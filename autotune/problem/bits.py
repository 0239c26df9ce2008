"""Fingerprints: rows of bits, stored packed, whose distances come from population counts."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from autotune.problem.distances import CELL_LIMIT, check_point_bytes, row_slices
from autotune.problem.metrics import METRICS, Metric
from autotune.problem.points import KERNEL_PAIRS, MetricSpace, Points

if TYPE_CHECKING:
    from autotune.problem.compiled import CompiledDistances

BIT_METRICS = ("jaccard", "hamming", "euclidean", "manhattan", "cosine")


@dataclass(frozen=True, eq=False)
class Bits(MetricSpace):
    """The rows are trusted here: the readers check them."""

    words: np.ndarray  # uint64, a row per item, with the bytes of `np.packbits`
    width: int  # bits in a row
    metric: Metric

    @classmethod
    def of_bytes(cls, packed: np.ndarray, width: int, metric: Metric) -> Bits:
        """Rows that fill whole words are shared, not copied."""
        if padding := -packed.shape[1] % 8:
            packed = np.pad(packed, ((0, 0), (0, padding)))
        return cls(np.require(np.ascontiguousarray(packed).view(np.uint64), None, "A"), width, metric)

    @classmethod
    def of_table(cls, values: np.ndarray, metric: Metric) -> Bits:
        """From a column for each bit."""
        n, width = values.shape
        packed = np.empty((n, -(-width // 8)), np.uint8)
        for part in row_slices(n, width):
            packed[part] = np.packbits(values[part] != 0, axis=1)
        return cls.of_bytes(packed, width, metric)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.words), self.width

    @cached_property
    def counts(self) -> np.ndarray:
        """How many bits each row has set."""
        parts = row_slices(*self.words.shape)
        return np.concatenate([np.bitwise_count(self.words[part]).sum(1, np.int64) for part in parts])

    @cached_property
    def compiled(self) -> CompiledDistances:
        from autotune.problem.compiled import CompiledDistances

        term = "cosine" if self.metric.name == "cosine" else self.metric.term
        return CompiledDistances.of_bits(self.words, self.counts, self.width, term)

    def rows(self, items: np.ndarray | slice) -> np.ndarray:
        bits = np.unpackbits(self.words[items].view(np.uint8), axis=1, count=self.width)
        return self.metric.prepare(bits.astype(np.float64))

    def block(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        if len(rows) * len(columns) >= KERNEL_PAIRS:
            return self.compiled.block(rows, self.compiled.targets(columns), self.metric.finish)
        both = np.zeros((len(rows), len(columns)), np.int64)
        for left, right in zip(self.words[rows].T, self.words[columns].T.copy(), strict=True):
            both += np.bitwise_count(left[:, None] & right)
        own, other = self.counts[rows, None], self.counts[columns]
        differing = own + other - 2.0 * both
        match self.metric.name:
            case "jaccard":
                return differing / np.maximum(differing + both, 1)
            case "hamming":
                return differing / self.width
            case "cosine":
                return np.maximum(1 - both / np.sqrt(own * other), 0)
        return self.metric.finish(differing)

    def computed_digest(self) -> str:
        if not self.lazy or self.n * self.width <= CELL_LIMIT:
            return super().computed_digest()
        content = hashlib.sha256(f"{self.metric.name} {self.shape}".encode())
        content.update(self.words.data)  # as doubles, these would take minutes
        return content.hexdigest()

    def __reduce__(self) -> tuple[Any, ...]:
        """Travel to a worker without the matrix."""
        return Bits, (self.words, self.width, self.metric)


def compact_points(values: np.ndarray, metric: str, place: str) -> MetricSpace:
    """Checked rows, in the smallest form that loses nothing."""
    # Counts of bits round the cosine otherwise, which would change the hashes that stored studies hold.
    if metric in BIT_METRICS and metric != "cosine" and is_binary(values):
        check_point_bytes(len(values), values.shape[1], 1 / 8, place)
        return Bits.of_table(values, METRICS[metric])
    check_point_bytes(len(values), values.shape[1], max(values.itemsize, 4), place)
    return Points.of(values, METRICS[metric])


def is_binary(values: np.ndarray) -> bool:
    parts = (values[part] for part in row_slices(*values.shape))
    return values.dtype.kind == "b" or all(((part == 0) | (part == 1)).all() for part in parts)
