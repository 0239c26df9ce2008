"""Whether the rows of a table are pairs of items, and which of its columns is their distance."""

import re
from dataclasses import replace
from itertools import combinations
from typing import NoReturn

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from autotune.errors import InputError
from autotune.formats.cells.names import DISTANCE, END, PLAIN_DISTANCE, SIMILARITY, START
from autotune.formats.cells.table import Table
from autotune.formats.options import ReadOptions, find_columns
from autotune.formats.tables.columns import Column, Kind
from autotune.formats.tables.edges import Edges, edges_of
from autotune.text import quoted

MOST_COLUMNS = 64  # a wider table is not taken for a list of pairs unasked
END_COLUMNS = 6  # the two ends are among so many first columns
GRAPH = re.compile(
    r"\b(nodes|edges|graph|network|unweighted)\b|NodeId", re.IGNORECASE
)  # in a file's comments


def find_edges(table: Table, columns: list[Column], options: ReadOptions) -> Edges | None:
    if len(columns) > MOST_COLUMNS and not options.wants_distances:
        return None
    columns = [column for column in columns if column.kind is not Kind.EMPTY]
    if options.columns or options.drop:
        return _selected(table, columns, options)
    if len(ends := _without_counter(columns, 2)) == 2 and (len(columns) == 2 or _named_ends(ends)):
        return _unweighted(table, ends, options)
    named = _named_columns(columns, options)
    if len(three := named or _without_counter(columns, 3)) != 3:
        return _among_more(table, columns, options)
    if (edges := edges_of(three)) is None:
        return _unweighted(table, ends, options) if (ends := _named_ends(columns)) else None
    if not (options.wants_distances or _is_edge_list(table, edges, bool(named))):
        if not edges.are_numbered and not edges.repeats and _is_closed(edges):
            _refuse(table, three)
        return None
    _refuse_similarities(table, edges, options)
    return edges


def _unweighted(table: Table, ends: list[Column], options: ReadOptions) -> Edges | None:
    """Two columns, which may as well be points in the plane, or a name and a category."""
    if (edges := edges_of(ends)) is None or (edges.are_numbered and edges.names[0] < 0):
        return None
    i, j, n, asked = edges.i, edges.j, len(edges.names), options.format == "edges"
    if (
        table.has_header
        and not _named_ends(ends)
        and {end.name for end in ends} & set(edges.names) - {"0", "1"}
    ):
        raise InputError(
            f"{table.place}: its first row seems to be an edge. Give --no-header, or add a header."
        )
    if asked or GRAPH.search(table.preamble * (not table.has_header)):
        return edges
    if _named_ends(ends) and (edges.shared or not edges.are_numbered):  # but not a plot's row and column
        return None if ends[0].name.lower() in ("row", "i", "u") and (i == j).any() else edges
    if edges.repeats or not _is_closed(edges) or (table.has_header and edges.are_numbered):
        return None
    if not edges.are_numbered:
        return edges if not table.has_header else _refuse(table, ends)
    if edges.names[-1] > 1.1 * n or len(i) < max(10, n - 1):
        return None
    if (i < j).all() or (i > j).all():
        return edges
    by_chance = len(i) ** 2 / (2 * n * n)  # so many repeats would there be among points
    return _refuse(table, ends) if not (i == j).any() or (by_chance > 5 and edges.coverage < 0.5) else None


def _selected(table: Table, columns: list[Column], options: ReadOptions) -> Edges | None:
    """With --columns or --drop, which pick features unless distances are asked for."""
    if not options.wants_distances:
        found = _find_ends(columns)
        if found and not found[0].are_numbered and _is_complete(found[0]) and _is_mutual(found[0]):
            _refuse(table, found[1], " --columns DISTANCE")
        return None
    by_position = {column.position: column for column in columns}
    wanted, dropped = (
        find_columns(names, table.names, table.place) for names in (options.columns, options.drop)
    )
    kept = [by_position[at] for at in wanted or by_position if at in by_position and at not in dropped]
    if not wanted:
        return find_edges(table, kept, replace(options, drop=()))
    if len(kept) == 1:
        found = _find_ends(columns)
        kept = [*(found[1] if found else _named_ends(columns) or columns[:2]), *kept]
    if edges := edges_of(kept):
        _refuse_similarities(table, edges, options)
    return edges


def _named_ends(columns: list[Column]) -> list[Column]:
    starts, ends = ([each for each in columns if name.fullmatch(each.name.lower())] for name in (START, END))
    return starts + ends if len(starts) == len(ends) == 1 else []


def _named_columns(columns: list[Column], options: ReadOptions) -> list[Column]:
    """Both ends and the distance, where the header names the ends and leaves no doubt about the rest."""
    if not (ends := _named_ends(columns)):
        return []
    distances = [column for column in columns if DISTANCE.fullmatch(column.name.lower())]
    numbers = [column for column in columns if column.kind is Kind.NUMBER and column not in ends]
    if len(distances) == 1 and (options.wants_distances or set(numbers) <= set(distances)):
        return ends + distances
    return ends + numbers if len(numbers) == 1 and len(_without_counter(columns, 3)) == 3 else []


def _without_counter(columns: list[Column], count: int) -> list[Column]:
    return columns[1:] if len(columns) == count + 1 and columns[0].kind is Kind.COUNTER else columns


def _is_edge_list(table: Table, edges: Edges, named: bool) -> bool:
    """By its header, or else by its shape: both columns draw on the same items, and no pair comes twice."""
    i, j, n = edges.i, edges.j, len(edges.names)
    says_distance = DISTANCE.fullmatch(edges.name.lower())
    if named and says_distance:
        return True
    if edges.are_numbered and edges.names[0] < 0:
        return False
    if np.nan_to_num(edges.values[i == j]).any():
        known = not edges.repeats and (not edges.are_numbered or _is_complete(edges))
        return known and _peaks_on_itself(edges) and _is_mutual(edges)
    if edges.repeats:  # a sorted list is one all the same, and gets its error
        return not table.has_header and len(i) >= 10 and bool((i < j).all())
    if named or not edges.shared:
        return edges.shared > 0
    if not edges.are_numbered:
        return bool(says_distance) or not table.has_header or 3 * edges.shared >= n
    if edges.coverage == 1 and (n > 3 or not table.has_header):
        return True
    if table.has_header or edges.names[-1] >= 2 * n:
        return False
    if (i < j).all() or (i > j).all() or (edges.values % 1 > 0).any():
        return True
    raise InputError(
        f"{table.place}: three columns, of which two could number items, are ambiguous. "
        "For an edge list give --metric precomputed; for points, --metric euclidean."
    )


def _among_more(table: Table, columns: list[Column], options: ReadOptions) -> Edges | None:
    """Two ends and several other columns, as Mash, FastANI and PLINK write them."""
    mash = _is_mash(columns)
    found = None if mash else _find_ends(columns)
    if found is None and (mash or options.format == "edges"):
        ends = _named_ends(columns) or columns[:2]
        edges = edges_of([*ends, *_measures(columns, ends)[:1]])
        found = (edges, ends) if edges else None
    if found is None:
        return None
    edges, ends = found
    measures, asked = _measures(columns, ends), options.wants_distances or mash
    if not measures:
        return _unweighted(table, ends, options) if asked or _named_ends(columns) else None
    if not asked and not (not edges.repeats and _has_pair_measure(edges, measures)):
        return None if edges.are_numbered or not _is_complete(edges) else _refuse(table, ends)
    distance = measures[0] if mash else _distance_column(edges, measures)
    if not (asked or _is_complete(edges)):
        if edges.are_numbered and not _named_ends(columns):
            return None
        if table.has_header and edges.coverage < 0.5 and not (edges.i == edges.j).any():
            _refuse(table, ends)
    for column in [distance] if distance else measures:
        _refuse_similarities(table, replace(edges, distances=column), options)
    if distance is None:
        _refuse(table, ends, " --columns DISTANCE")
    if edges.coverage < 1 and not options.wants_distances:
        _refuse(table, ends, ", and absent pairs have distance 0")
    return replace(edges, distances=distance)


def _is_mash(columns: list[Column]) -> bool:
    """Reference, query, distance, p-value, and shared hashes such as 456/1000."""
    if (
        len(columns) != 5
        or columns[4].numbers is not None
        or not (columns[2].is_scalar and columns[3].is_scalar)
    ):
        return False
    return (
        bool(pc.all(pc.match_substring_regex(columns[4].text, r"^\d+/\d+$")).as_py())
        and (not columns[0].table.has_header or bool(PLAIN_DISTANCE.fullmatch(columns[2].name.lower())))
        and columns[0].numbers is None
        and columns[1].numbers is None
    )


def _measures(columns: list[Column], ends: list[Column]) -> list[Column]:
    """The columns of numbers, beginning after the ends."""
    numbers = [each for each in columns if each.kind is Kind.NUMBER and each.is_scalar and each not in ends]
    return sorted(numbers, key=lambda column: column.position < ends[-1].position)


def _find_ends(columns: list[Column]) -> tuple[Edges, list[Column]] | None:
    """Two columns that draw on the same items, and in which no pair comes twice."""
    lead = [column for column in columns[:END_COLUMNS] if column.kind is not Kind.COUNTER]
    texts = [column for column in lead if column.numbers is None and column.kind is not Kind.DATE]
    for ends in (_named_ends(columns), *map(list, combinations(texts, 2)), lead[:2]):
        if (
            len(ends) == 2
            and _may_be_ends(*ends)
            and (edges := edges_of([*ends, *_measures(columns, ends)[:1]]))
        ):
            alike = sum(_may_share(column, ends[0]) for column in texts)  # as the markers of genotypes are
            if not edges.repeats and _is_closed(edges) and (alike <= 2 or _is_complete(edges)):
                return edges, ends
    return None


def _may_be_ends(one: Column, other: Column) -> bool:
    """A quick look: each repeats its items, and the two have enough of them to tell the rows apart."""
    if any(end.has_fractions or not (end.is_scalar or end.numbers is None) for end in (one, other)):
        return False
    counts = [end.distinct if end.numbers is None else len(pd.unique(end.numbers)) for end in (one, other)]
    return max(counts) < one.table.height <= counts[0] * counts[1] and _may_share(one, other)


def _may_share(one: Column, other: Column) -> bool:
    if one.numbers is not None or other.numbers is not None:
        return one.is_scalar and other.is_scalar
    return bool(pc.any(pc.is_in(one.text.unique(), other.text.unique())).as_py())


def _is_closed(edges: Edges) -> bool:
    """Whether both columns draw on the same items, of which there are too many for that to be chance."""
    n = len(edges.names)
    return 3 * edges.shared >= n and (_is_complete(edges) or (n >= 5 and len(edges.i) >= 6))


def _is_complete(edges: Edges) -> bool:
    """With enough rows that chance is ruled out."""
    n, rows = len(edges.names), len(edges.i)
    return (
        edges.coverage == 1 and rows >= 6 and rows in (n * (n - 1) // 2, n * (n + 1) // 2, n * (n - 1), n * n)
    )


def _has_pair_measure(edges: Edges, measures: list[Column]) -> bool:
    """Whether a column belongs to the pair, unlike the yield of a plot or the score of a match."""
    return any(_is_mutual(replace(edges, distances=column)) for column in measures)


def _is_mutual(edges: Edges) -> bool:
    """Whether the values are about the same both ways, and the same for each item with itself."""
    n, values = len(edges.names), np.nan_to_num(edges.values)
    own = values[edges.i == edges.j]
    other_way = pd.Index(edges.i * n + edges.j).get_indexer(pd.Index(edges.j * n + edges.i))
    both = (other_way >= 0) & (edges.i != edges.j)
    alike = np.isclose(values[both], values[other_way[both]], rtol=0.05, atol=0)
    steady = np.allclose(own, own[:1], rtol=0.01, atol=1e-6 * np.abs(values).max())
    return bool(steady and values.min() < values.max() and alike.sum() >= 0.9 * len(alike))


def _distance_column(edges: Edges, measures: list[Column]) -> Column | None:
    """The one that is named so, or the only one, or else the only one that is 0 for each item with itself."""
    for name in PLAIN_DISTANCE, DISTANCE:
        if named := [column for column in measures if name.fullmatch(column.name.lower())]:
            return named[0] if len(named) == 1 else None
    own = edges.i == edges.j
    zero = [column for column in measures if own.any() and not np.asarray(column.numbers)[own].any()]
    return measures[0] if len(measures) == 1 or zero == measures[:1] else None


def _peaks_on_itself(edges: Edges) -> bool:
    own = edges.values[edges.i == edges.j]
    return len(own) > 1 and bool(own.min() >= 0.99 * np.fmax.reduce(edges.values) > 0)


def _refuse_similarities(table: Table, edges: Edges, options: ReadOptions) -> None:
    name = edges.name
    named = SIMILARITY.fullmatch(name.lower()) and not PLAIN_DISTANCE.fullmatch(name.lower())
    if not options.declares_distances and (named or _peaks_on_itself(edges)):
        sign = "by its name" if named else "as it is not zero for an item with itself"
        raise InputError(
            f"{table.place}: a list of pairs whose column {quoted(name)} may hold similarities, {sign}. Turn "
            f"those into distances first. For distances give --metric precomputed --columns {quoted(name)}; "
            "for a row for each item, --format table."
        )


def _refuse(table: Table, ends: list[Column], more: str = "") -> NoReturn:
    raise InputError(
        f"{table.place}: ambiguous, as columns {quoted(ends[0].name)} and {quoted(ends[1].name)} list "
        f"pairs of the same items. To choose among those items give --format edges{more}; to choose among "
        "the rows, --format table."
    )
