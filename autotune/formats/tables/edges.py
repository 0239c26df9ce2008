"""Edge lists: a row for each pair, with its two ends and perhaps their distance."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from autotune.errors import InputError
from autotune.formats.arrays.diagonal import refuse_identities, refuse_unknown_distances
from autotune.formats.arrays.pair_lists import from_pairs
from autotune.formats.cells.names import PLAIN_DISTANCE
from autotune.formats.cells.table import Table
from autotune.formats.items import Items, numbered
from autotune.formats.options import ReadOptions
from autotune.formats.tables.columns import Column
from autotune.problem.distances import LARGEST
from autotune.problem.matrices import fault_of
from autotune.problem.sparse import check_graph_size
from autotune.text import quoted


@dataclass(frozen=True)
class Edges:
    i: np.ndarray  # positions in `names`
    j: np.ndarray
    names: np.ndarray  # sorted whole numbers, or text in order of appearance
    distances: Column | None = None  # None where each pair is a distance of 1

    @property
    def are_numbered(self) -> bool:
        return self.names.dtype.kind == "i"

    @property
    def values(self) -> np.ndarray:
        return np.asarray(self.distances.numbers if self.distances else self.i != self.j, np.float64)

    @property
    def name(self) -> str:
        """Of the column of distances."""
        return self.distances.name if self.distances else ""

    @cached_property
    def repeats(self) -> bool:
        """Whether a pair comes twice in the same direction."""
        return len(pd.unique(self.i * len(self.names) + self.j)) < len(self.i)

    @cached_property
    def shared(self) -> int:
        """How many items stand in both columns."""
        first, second = (np.bincount(end, minlength=len(self.names)) > 0 for end in (self.i, self.j))
        return int(np.count_nonzero(first & second))

    @cached_property
    def coverage(self) -> float:
        """The share of all pairs that are listed."""
        i, j, n = self.i, self.j, len(self.names)
        return len(pd.unique((np.minimum(i, j) * n + np.maximum(i, j))[i != j])) / max(math.comb(n, 2), 1)

    @property
    def complete(self) -> bool:
        """Whether all pairs are listed, with enough rows that chance is ruled out."""
        n, rows = len(self.names), len(self.i)
        sizes = math.comb(n, 2), math.comb(n + 1, 2), n * (n - 1), n * n
        return rows >= 6 and rows in sizes and self.coverage == 1

    @property
    def closed(self) -> bool:
        """Whether both columns draw on the same items, of which there are too many for that to be chance."""
        n = len(self.names)
        return 3 * self.shared >= n and (self.complete or (n >= 5 and len(self.i) >= 6))

    @property
    def one_way(self) -> bool:
        """Whether the pairs all lie in one triangle."""
        return bool((self.i < self.j).all() or (self.i > self.j).all())


def read_edges(table: Table, edges: Edges, options: ReadOptions) -> Items:
    replace(options, columns=(), drop=()).refuse_for_distances(table.place)
    i, j, n, labels = _items(edges, table.place)
    values, own = edges.values, edges.values[edges.i == edges.j]
    ignored = options.declares_distances and len(own) > 1 and bool((own == own[0]).all() and own[0])
    if ignored:
        values = np.where(i == j, 0, values)

    def error(row: int, message: str) -> InputError:
        return InputError(f"{table.row_place(row)}: {message}")

    if labels and "" in labels:
        row = ((i == labels.index("")) | (j == labels.index(""))).argmax()
        raise error(int(row), "an end is empty, or no number like the rest. Correct it.")
    if edges.distances is None:  # as in a crawled graph, a pair may come again, or join an item to itself
        _, rows = np.unique(i.astype(np.int64) * n + j, return_index=True)
        i, j, values = i[rows], j[rows], values[rows]
    elif fault := edges.distances.fault:
        raise error(fault[0], f"{fault[1]}.")
    for row in np.flatnonzero(~(np.abs(values) <= LARGEST))[:1]:
        raise error(row, f"column {quoted(edges.name)}: {fault_of(values[row])}. Give a finite distance.")
    refuse_unknown_distances(values, options, table.place)
    if not (PLAIN_DISTANCE.fullmatch(edges.name.lower()) or (len(own) and not own.any())):
        refuse_identities(values, options, table.place)
    distances, count = from_pairs(i, j, values, labels or range(n), error)
    absent = math.comb(n, 2) - count
    reading = f"{n} items; an edge list of {count} pairs" + ", each a distance of 1" * (not edges.distances)
    reading += f"; the other {absent} have distance 0" * bool(absent)
    reading += f"; column {quoted(edges.name)} is the distance" * bool(edges.name and len(table.names) > 3)
    reading += "; the diagonal is left out" * ignored
    return Items(distances, reading, labels)


def edges_of(ends: list[Column]) -> Edges | None:
    """If these are two columns that can name items."""
    if len(ends) != 2:
        return None
    if any(end.numbers is not None and (end.has_fractions or not end.is_scalar) for end in ends):
        return None
    if numeric := all(end.numbers is not None and (np.abs(end.numbers) < 2.0**53).all() for end in ends):
        cells = np.column_stack([np.asarray(end.numbers) for end in ends]).astype(np.int64)
    else:
        cells = np.column_stack([end.spellings for end in ends])
        if all(end.numbers is not None for end in ends):  # but for a gap or a stray word
            cells[~np.isfinite(np.column_stack([np.asarray(end.numbers) for end in ends]))] = ""
    codes, names = pd.factorize(cells.ravel(), sort=numeric)
    return Edges(codes[0::2], codes[1::2], names)


def _items(edges: Edges, place: str) -> tuple[np.ndarray, np.ndarray, int, list[str] | None]:
    """The ends, n and the labels. Items numbered from 0 or 1 exist even if they have no edge."""
    names = edges.names
    if not (edges.are_numbered and names[0] in (0, 1) and names[-1] < 2 * len(names)):
        check_graph_size(len(names), place)
        return edges.i, edges.j, len(names), [str(name) for name in names]
    n = int(names[-1] - names[0]) + 1
    check_graph_size(n, place)
    return names[edges.i] - names[0], names[edges.j] - names[0], n, numbered(n) if names[0] else None
