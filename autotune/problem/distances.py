"""Where an instance's distances come from: a stored matrix, or points and a metric."""

import hashlib
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from autotune.errors import InputError

MATRIX_LIMIT = 20_000  # the most items for which a full matrix is built: 3.2 GB
LAZY_ABOVE = 6_000  # past this many points, solvers that can do so work without the full matrix
POINT_LIMIT = 2_000_000  # the most points, and the most rows of a table
POINT_BYTE_LIMIT = 3_200_000_000  # the most that points may take as they are stored
CELL_LIMIT = 100_000_000  # the most cells that are parsed from text, or held as doubles on their way in
BLOCK_CELLS = 1 << 20  # distances held at once where there is no matrix
LARGEST = 1e150  # past this, squares and sums of numbers overflow

Built = TypeVar("Built")
_locks: WeakKeyDictionary[Any, Any] = WeakKeyDictionary()


class Distances(Protocol):
    """Finite, symmetric distances between n items, zero from an item to itself."""

    @property
    def n(self) -> int: ...

    @property
    def lazy(self) -> bool:
        """Whether `matrix` is too costly to call without need."""

    def matrix(self) -> np.ndarray:
        """All n × n distances: float64, C-ordered, read-only, and built at most once."""

    def block(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """A new float64 array of the distances from each of `rows` to each of `columns`."""

    def digest(self) -> str:
        """A hash of the content."""


@dataclass(frozen=True, eq=False)
class Matrix:
    """Distances held in full. The array is trusted here: `Instance.from_matrix` checks it."""

    values: np.ndarray

    def __post_init__(self) -> None:
        view = np.ascontiguousarray(self.values, dtype=np.float64).view()
        view.flags.writeable = False
        object.__setattr__(self, "values", view)

    @property
    def n(self) -> int:
        return len(self.values)

    @property
    def lazy(self) -> bool:
        return False

    def matrix(self) -> np.ndarray:
        return self.values

    def block(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return self.values.take(np.asarray(rows, np.intp)[:, None] * self.n + columns)  # quicker than np.ix_

    def digest(self) -> str:
        content = hashlib.sha256()
        for row in self.values:
            content.update((row + 0.0).data)  # adding 0 turns -0.0 into 0.0
        return content.hexdigest()

    def __reduce__(self) -> tuple[type, tuple[np.ndarray]]:
        """Unpickle through the constructor, which makes the array read-only again."""
        return Matrix, (self.values,)


class BuiltOnce(Generic[Built]):
    """A `cached_property` for which threads wait only if they ask the same object."""

    def __init__(self, build: Callable[[Any], Built]) -> None:
        self.build = build

    def __get__(self, owner: Any, kind: type) -> Built:
        own, name = vars(owner), self.build.__name__
        with _locks.setdefault(owner, threading.RLock()):
            if name not in own:
                own[name] = self.build(owner)
        return own[name]


def full_matrix(distances: Distances, step: int, place: str) -> Matrix:
    """One triangle is computed, `step` rows at a time."""
    matrix, items = zero_matrix(distances.n, place), np.arange(distances.n)
    for top in range(0, len(items), step):
        strip = distances.block(items[top : top + step], items[top:])
        matrix[top : top + step, top:], matrix[top:, top : top + step] = strip, strip.T
    return Matrix(matrix)


def pair_distances(distances: Distances, items: np.ndarray) -> Iterator[np.ndarray]:
    """The distance of each pair of `items`, once, in pieces."""
    height = 256 if distances.lazy else 64  # low strips waste little below the diagonal
    step = min(height, max(1, BLOCK_CELLS // len(items)))
    for start in range(0, len(items) - 1, step):
        block = distances.block(items[start : start + step], items[start:])
        yield np.concatenate([row[place + 1 :] for place, row in enumerate(block)])


def subset_pairs(matrix: np.ndarray, subsets: np.ndarray) -> np.ndarray:
    """The distances within each row of `subsets`, as a column."""
    first, second = np.triu_indices(subsets.shape[1], 1)
    return matrix.take(subsets.T[first] * len(matrix) + subsets.T[second])


def check_matrix_size(n: int, place: str) -> None:
    if n > MATRIX_LIMIT:
        raise InputError(
            f"{place}: n = {n} items are past the limit of {MATRIX_LIMIT:,} for a full distance matrix. "
            "Use fewer items, or points with a solver that needs no matrix."
        )


def check_point_size(n: int, columns: int, place: str) -> None:
    if n > POINT_LIMIT or n * columns > CELL_LIMIT:
        raise InputError(
            f"{place}: n = {n} rows of {columns} columns are past the limit of {POINT_LIMIT:,} rows and "
            f"{CELL_LIMIT:,} cells. Use a sample of the rows, or fewer columns."
        )


def check_point_bytes(n: int, columns: int, cell_bytes: float, place: str) -> None:
    if n > POINT_LIMIT or n * columns * cell_bytes > POINT_BYTE_LIMIT:
        raise InputError(
            f"{place}: n = {n} rows of {columns} columns, {n * columns * cell_bytes / 1e9:.1f} GB, are past "
            f"the limit of {POINT_LIMIT:,} rows and {POINT_BYTE_LIMIT / 1e9:g} GB. "
            "Use a sample of the rows, or fewer columns."
        )


def row_slices(n: int, columns: int) -> Iterator[slice]:
    """The rows of an array in pieces, whose temporaries stay in the cache."""
    step = max(1, BLOCK_CELLS // 8 // max(columns, 1))
    return (slice(top, top + step) for top in range(0, n, step))


def zero_matrix(n: int, place: str) -> np.ndarray:
    check_matrix_size(n, place)
    return np.zeros((n, n))
