"""Distances between points from the vector kernels. Importing this module loads numba."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from autotune.kernels.distances import TERMS, Narrow, Packed, Space, Stored, Targets, Wide, fill_block
from autotune.problem.metrics import COORDINATE_TERMS

Finish = Callable[[np.ndarray], np.ndarray]

TILE_BYTES = 1 << 15  # of the targets that are measured together


@dataclass(frozen=True, eq=False)
class CompiledDistances:
    """Raw distances, which the metric's `finish` turns into true ones."""

    space: Space
    cost: float  # roughly the nanoseconds that one takes

    @classmethod
    def of_rows(cls, rows: np.ndarray, term: str, narrow: bool) -> "CompiledDistances":
        if narrow and term in COORDINATE_TERMS:
            return cls(Narrow(_read_only(rows), TERMS.index(term)), 0.5 + 0.15 * rows.shape[1])
        scales = np.zeros(0)
        if term == "cosine":
            scales = np.einsum("ij,ij->i", rows, rows, dtype=np.float64) ** -0.5
        return cls(Wide(_read_only(rows), scales, TERMS.index(term)), 5 + rows[0].nbytes / 80)

    @classmethod
    def of_bits(cls, words: np.ndarray, counts: np.ndarray, width: int, term: str) -> "CompiledDistances":
        space = Packed(_read_only(words.view(np.int64)), counts, width, TERMS.index(term))
        return cls(space, 3 + 0.35 * words.shape[1])

    @classmethod
    def of_matrix(cls, matrix: np.ndarray) -> "CompiledDistances":
        return cls(Stored(_read_only(matrix)), 1.5)

    @property
    def narrow(self) -> bool:
        return isinstance(self.space, Narrow)

    def scratch(self) -> np.ndarray:
        """Room for the distances that a kernel takes between two chances to give an item up."""
        return np.zeros(128 if self.narrow else 8)

    def targets(self, items: np.ndarray) -> Targets:
        items = np.array(items, np.int64)
        rows = self.space.rows.take(items, axis=0) if isinstance(self.space, Narrow) else np.zeros((0, 0))
        return Targets(items, np.ascontiguousarray(rows.T))

    def block(self, items: np.ndarray, targets: Targets, finish: Finish = np.asarray) -> np.ndarray:
        """Raw distances, or with a metric's `finish` true ones."""
        out, root = np.empty((len(items), len(targets.items))), finish is np.sqrt
        tile = min(max(TILE_BYTES // self.space[0][0].nbytes, 160 if self.narrow else 8), 1024)
        fill_block(self.space, np.array(items, np.int64), targets, tile, root, out)
        return out if root else finish(out)


def _read_only(array: np.ndarray) -> np.ndarray:
    """numba compiles anew for a read-only array, so all are made so."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view
