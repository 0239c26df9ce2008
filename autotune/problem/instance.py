"""An instance: n items, their distances, a subset size and an objective."""

from __future__ import annotations

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from autotune.errors import InputError
from autotune.formats.arrays.fingerprints import read_bits
from autotune.formats.items import Items
from autotune.formats.options import ReadOptions
from autotune.formats.reading import read
from autotune.problem.distances import Distances
from autotune.problem.metrics import PRECOMPUTED
from autotune.problem.objectives import DEFAULT_OBJECTIVE, OBJECTIVES, find_objective
from autotune.problem.points import Points
from autotune.problem.sparse import Sparse

if TYPE_CHECKING:
    import pandas as pd

    from autotune.formats.cells.table import Table


@dataclass(frozen=True, eq=False)
class Instance:
    """Choose `m` of the items so that the sum, or the smallest, of their pairwise distances is largest.

    Make one with `load`, `from_matrix`, `from_points` or `from_bits`.

    Attributes
    ----------
    n, m : int
        How many items there are, and how many to choose.
    objective : {"max-sum", "max-min"}
    name : str
    labels : sequence or None
        One for each item, if the input has any.
    table : DataFrame or None
        The input's rows, if it was a table.
    reading : str
        One line on how the input was understood.
    warnings : tuple
        Always empty: input whose reading is in doubt is refused.

    Examples
    --------
    >>> instance = autotune.load([[0, 0], [3, 4], [6, 8]], m=3)
    >>> instance.n, instance.value([0, 1, 2])
    (3, 20.0)
    """

    distances: Distances = field(repr=False)
    m: int
    objective: str = DEFAULT_OBJECTIVE
    name: str = "instance"
    labels: Sequence[Any] | None = field(default=None, repr=False)
    rows: Table | None = field(default=None, repr=False)
    reading: str = field(default="", repr=False)  # one line on how the input was understood
    objective_named: bool = field(default=True, repr=False)  # or else `solve` counts identical points as one
    digest: str | None = field(default=None, repr=False)  # of the distances, where a stored study has its own

    warnings = ()

    def __post_init__(self) -> None:
        find_objective(self.objective)
        number = isinstance(self.m, int | float | np.integer | np.floating)
        if not (number and 2 <= self.m <= self.n and self.m == int(self.m)):
            shown = str(self.m).removesuffix(".0") if number else repr(self.m)
            remedy = f"Give a whole m from 2 to {self.n}." if self.n > 1 else "Give at least 2 items."
            raise InputError(f"{self.name}: m = {shown} with n = {self.n} items. {remedy}")
        object.__setattr__(self, "m", int(self.m))

    @classmethod
    def from_matrix(cls, d: Any, m: int, objective: str | None = None, *, name: str = "matrix") -> Instance:
        """Make an instance from distances.

        Parameters
        ----------
        d : array, sparse matrix or DataFrame
            Square, triangular or condensed. A clean float64 matrix is shared, not copied, so leave it
            unchanged while the instance is in use.
        m : int
            How many items to choose.
        objective : {"max-sum", "max-min"}, default "max-sum"
        name : str, default "matrix"
            What messages call the instance.

        Returns
        -------
        Instance

        Examples
        --------
        >>> autotune.Instance.from_matrix([[0, 2, 7], [2, 0, 4], [7, 4, 0]], 2).value([0, 2])
        7.0
        """
        return assemble(read(d, ReadOptions.of(metric=PRECOMPUTED), name), m, objective, name)

    @classmethod
    def from_points(
        cls,
        x: Any,
        m: int,
        objective: str | None = None,
        *,
        metric: str = "euclidean",
        scale: str | None = None,
        name: str = "points",
    ) -> Instance:
        """Make an instance from points.

        Parameters
        ----------
        x : array or DataFrame
            A row for each item.
        m : int
            How many items to choose.
        objective : {"max-sum", "max-min"}, default "max-sum"
        metric : str, default "euclidean"
            Or "manhattan", "cosine", "jaccard" or "tanimoto", "hamming", "gower" or "haversine".
        scale : {"none", "standard", "range"}, optional
            How to scale the columns.
        name : str, default "points"
            What messages call the instance.

        Returns
        -------
        Instance

        Examples
        --------
        >>> autotune.Instance.from_points([[1, 0], [0, 2], [1, 1]], 2, metric="cosine").value([0, 1])
        1.0
        """
        return assemble(read(x, ReadOptions.of(metric=metric, scale=scale), name), m, objective, name)

    @classmethod
    def from_bits(
        cls,
        packed: Any,
        m: int,
        objective: str | None = None,
        *,
        metric: str = "tanimoto",
        bits: int | None = None,
        name: str = "fingerprints",
    ) -> Instance:
        """Make an instance from binary fingerprints, which stay packed.

        Parameters
        ----------
        packed : array of shape (n, bytes), or sequence of RDKit bit vectors
            Unsigned integers, as ``np.packbits(bits, axis=1)`` gives them, or one boolean for each bit.
            A packed array may be shared, not copied, so leave it unchanged while the instance is in use.
        m : int
            How many items to choose.
        objective : {"max-sum", "max-min"}, default "max-sum"
        metric : {"tanimoto", "jaccard", "hamming", "cosine", "euclidean", "manhattan"}, default "tanimoto"
        bits : int, optional
            The length of a fingerprint, if packing has padded it. Only Hamming's distance depends on it.
        name : str, default "fingerprints"
            What messages call the instance.

        Returns
        -------
        Instance

        Examples
        --------
        >>> import numpy as np
        >>> packed = np.packbits([[1, 1, 0, 0], [0, 1, 1, 1], [1, 1, 0, 1]], axis=1)
        >>> autotune.Instance.from_bits(packed, 2).value([0, 1])
        0.75
        """
        return assemble(read_bits(packed, ReadOptions.of(metric=metric), name, bits), m, objective, name)

    @property
    def n(self) -> int:
        """The number of items."""
        return self.distances.n

    @cached_property
    def table(self) -> pd.DataFrame | None:
        """The input's rows, if it was a table."""
        return None if self.rows is None else self.rows.frame()

    @property
    def matrix(self) -> np.ndarray:
        """All n × n distances, read-only."""
        return self.distances.matrix()

    def value(self, indices: Sequence[int] | np.ndarray) -> float:
        """The objective of a subset, from the original distances.

        Parameters
        ----------
        indices : sequence of int
            The 0-based positions of two or more items.

        Returns
        -------
        float

        Examples
        --------
        >>> autotune.load([[0, 0], [3, 4], [6, 8]], 2, "max-min").value([0, 1, 2])
        5.0
        """
        subset = np.sort(np.asarray(indices, dtype=np.intp))
        if len(subset) and not 0 <= subset[0] <= subset[-1] < self.n:
            wrong = subset[0] if subset[0] < 0 else subset[-1]
            raise InputError(f"{self.name}: no item is at {wrong}. Give positions from 0 to {self.n - 1}.")
        return OBJECTIVES[self.objective].value(self.distances, subset)

    @cached_property
    def density(self) -> float:
        """The share of pairs whose distance is not zero; from a sample where there is no matrix."""
        if isinstance(self.distances, Sparse):
            return self.distances.graph.nnz / (self.n * (self.n - 1))
        if not self.distances.lazy:
            return int(np.count_nonzero(self.matrix)) / (self.n * (self.n - 1))
        items = np.random.default_rng(0).choice(self.n, min(self.n, 500), replace=False)
        return int(np.count_nonzero(self.distances.block(items, items))) / (len(items) * (len(items) - 1))

    @cached_property
    def random_value(self) -> float:
        """A random subset's mean value, which scales a gap. Exact for max-sum on a matrix, else sampled."""
        if (mean := OBJECTIVES[self.objective].mean_value(self.distances, self.m)) is not None:
            return mean
        rng = np.random.default_rng(0)
        return float(np.mean([self.value(rng.choice(self.n, self.m, replace=False)) for _ in range(32)]))

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the distances, m and objective: the same under any name and on any CPU."""
        content = f"{self.digest or self.distances.digest()} {self.m} {self.objective}"
        return hashlib.sha256(content.encode()).hexdigest()[:24]


def as_computed(instance: Instance) -> Instance:
    """With the fingerprint of the distances as this machine computes them, which a saved matrix has."""
    if not isinstance(instance.distances, Points):
        return instance
    return replace(instance, digest=instance.distances.computed_digest())


def as_recorded(instance: Any, fingerprints: Collection[str]) -> Any:
    """With its fingerprint among these, which up to version 0.2.0 hashed the computed distances."""
    if not (fingerprints and isinstance(instance, Instance)) or instance.fingerprint in fingerprints:
        return instance
    return former if (former := as_computed(instance)).fingerprint in fingerprints else instance


def assemble(items: Items, m: Any, objective: str | None, name: str) -> Instance:
    """The instance of the items that a reader found. An `m` that is given overrides the input's own."""
    if m is None and items.m is None:
        n = items.distances.n
        raise InputError(f"{name}: how many of its n = {n} items should be chosen? Give m with -m.")
    size: Any = items.m if m is None else m
    named = DEFAULT_OBJECTIVE if objective is None else objective
    return Instance(
        items.distances, size, named, name, items.labels, items.rows, items.reading, objective is not None
    )
