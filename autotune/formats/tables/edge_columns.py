"""Whether the rows of a table are pairs of items, and which of its columns is their distance."""

import re
from dataclasses import replace
from enum import Enum, auto
from itertools import combinations

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from autotune.errors import InputError
from autotune.formats.cells.names import AXIS, DISTANCE, END, PLAIN_DISTANCE, SIMILARITY, START
from autotune.formats.cells.table import Table
from autotune.formats.options import ReadOptions, find_columns
from autotune.formats.tables.columns import Column, Kind
from autotune.formats.tables.edges import Edges, edges_of
from autotune.text import quoted

MOST_COLUMNS = 64  # a wider table is not taken for a list of pairs unasked
END_COLUMNS = 6  # the two ends are among so many first columns
GRAPH = re.compile(r"(?i)\b(nodes|edges|graph|network|unweighted)\b|NodeId")  # in a file's comments


class Pairs(Enum):
    """Whether rows are pairs."""

    NO = auto()
    PERHAPS = auto()
    YES = auto()


def find_edges(table: Table, columns: list[Column], options: ReadOptions) -> Edges | None:
    """Unless distances are asked for, --columns and --drop pick measures."""
    asked, narrowed = options.wants_distances, bool(options.columns or options.drop)
    if len(columns) > MOST_COLUMNS and not asked:
        return None
    named = [columns[at] for at in find_columns(options.columns * asked, table.names, table.place)]
    dropped = find_columns(options.drop * asked, table.names, table.place)
    columns = [each for each in columns if each.kind is not Kind.EMPTY and each.position not in dropped]
    ends = named[:2] if named[1:] else _find_ends(columns, asked)
    if (edges := edges_of(ends)) is None:
        return None
    measures = [column for column in named or columns if column.is_scalar and column not in ends]
    measures = [column for column in measures if named or column.kind is Kind.NUMBER]
    if not measures and options.format != "edges" and asked:
        return None
    distance = _distance_column(edges, measures, mash := _is_mash(table, columns))
    verdict = Pairs.YES if asked else _verdict(table, edges, ends, measures, mash)
    if narrowed and not asked:
        doubtful = measures and verdict is Pairs.YES and edges.complete and not edges.are_numbered
        verdict = Pairs.PERHAPS if doubtful else Pairs.NO
    if verdict is Pairs.NO:
        return None
    for column in [distance] if distance else measures:
        _refuse_similarities(table, replace(edges, distances=column), options)
    if verdict is Pairs.PERHAPS or (measures and distance is None):
        more = " --columns DISTANCE" * (len(measures) > 1 and not distance)
        more += ", and absent pairs have distance 0" * (edges.coverage < 1)
        raise InputError(
            f"{table.place}: ambiguous, as columns {quoted(ends[0].name)} and {quoted(ends[1].name)} may "
            f"list pairs of the same items. To choose among those items give --format edges{more}; to "
            "choose among the rows, --format table."
        )
    if not measures:
        _check_first_row(table, edges, ends)
    return replace(edges, distances=distance)


def _find_ends(columns: list[Column], asked: bool) -> list[Column]:
    """By their names; else two columns of text that alone draw on the same items; else the first two."""
    if named := _named_ends(columns):
        return named
    lead = [column for column in columns[:END_COLUMNS] if column.kind is not Kind.COUNTER or len(columns) < 4]
    texts = [column for column in lead if column.numbers is None and column.kind is not Kind.DATE]
    sharing = [list(pair) for pair in combinations(texts, 2) if _share(*pair)]
    if sharing:  # of several, as among genotypes, only the one with the most items could be
        best = max(sharing, key=lambda pair: pair[0].distinct * pair[1].distinct)
        return best if asked or best[0].distinct * best[1].distinct >= best[0].table.height else []
    return lead[:2] if asked or all(column.is_scalar for column in lead[:2]) else []


def _named_ends(columns: list[Column]) -> list[Column]:
    starts, ends = ([each for each in columns if name.fullmatch(each.name.lower())] for name in (START, END))
    return starts + ends if len(starts) == len(ends) == 1 else []


def _share(one: Column, other: Column) -> bool:
    return bool(pc.any(pc.is_in(one.text.unique(), other.text.unique())).as_py())


def _verdict(table: Table, edges: Edges, ends: list[Column], measures: list[Column], mash: bool) -> Pairs:
    """By the header, or else by the shape: both ends draw on the same items, and no pair comes twice."""
    i, j, named = edges.i, edges.j, _named_ends(ends) != []
    on_a_grid = ends[0].name.lower() in ("row", "i", "u") and (i == j).any()
    if len(measures) == 1 and named and DISTANCE.fullmatch(measures[0].name.lower()):
        return Pairs.YES
    if edges.are_numbered and (edges.names[0] < 0 or AXIS.fullmatch(ends[0].name.lower())):
        return Pairs.NO
    declared = (named and not on_a_grid) or (not table.has_header and GRAPH.search(table.preamble))
    if declared and not measures:
        return Pairs.YES
    if edges.repeats:  # a sorted list is one all the same, and gets its error
        ordered = len(measures) == 1 and not table.has_header and len(i) >= 10 and (i < j).all()
        return Pairs.YES if ordered else Pairs.NO
    if not (mash or edges.shared):
        return Pairs.NO
    if measures and not any(_is_mutual(replace(edges, distances=column)) for column in measures):
        doubtful = edges.complete if len(measures) > 1 else edges.closed
        return Pairs.PERHAPS if doubtful and not edges.are_numbered else Pairs.NO
    if edges.complete and measures:
        return Pairs.YES
    if len(measures) == 1 and len(table.names) <= 4 and (named or not edges.are_numbered):
        closed = 3 * edges.shared >= len(edges.names)
        weighted = not table.has_header or DISTANCE.fullmatch(measures[0].name.lower())
        return Pairs.YES if named or closed or weighted else Pairs.NO
    if named or not edges.are_numbered:
        plain = not measures and not table.has_header and len(table.names) == 2
        return Pairs.NO if not (mash or edges.closed) else Pairs.YES if plain else Pairs.PERHAPS
    if not measures:
        return _bare_pairs(edges, table.has_header)
    return _bare_triples(edges, measures[0]) if len(table.names) == 3 and not table.has_header else Pairs.NO


def _bare_triples(edges: Edges, third: Column) -> Pairs:
    """Two columns of whole numbers and one more, which may as well be points in space."""
    i, j = edges.i, edges.j
    if edges.names[-1] >= 2 * len(edges.names) or np.nan_to_num(np.asarray(third.numbers)[i == j]).any():
        return Pairs.NO
    return Pairs.YES if edges.coverage == 1 or edges.one_way or third.has_fractions else Pairs.PERHAPS


def _bare_pairs(edges: Edges, headed: bool) -> Pairs:
    """Two columns of whole numbers. Among points in the plane, some would repeat or lie on the diagonal."""
    i, j, n = edges.i, edges.j, len(edges.names)
    if not edges.closed or len(i) < max(10, n - 1):
        return Pairs.NO
    if edges.one_way:
        return Pairs.PERHAPS if headed else Pairs.YES
    by_chance = len(i) / n + len(i) ** 2 / (2 * n * n)
    unlike_points = by_chance > 2.5 if not (i == j).any() else by_chance > 10 and edges.coverage < 0.5
    return Pairs.PERHAPS if unlike_points and not 1.1 * n < edges.names[-1] < 3 * n else Pairs.NO


def _check_first_row(table: Table, edges: Edges, ends: list[Column]) -> None:
    """With no column of distances, little tells a header or a line of counts from an edge."""
    if table.has_header and not _named_ends(ends) and {end.name for end in ends} & set(edges.names):
        raise InputError(f"{table.place}: its first row seems to be an edge. If it is, give --no-header.")
    alone = np.count_nonzero(edges.i == edges.j[0]) + np.count_nonzero(edges.j == edges.j[0]) == 1
    if not table.has_header and alone and edges.names[edges.j[0]] == table.height - 1 > len(edges.names):
        raise InputError(f"{table.place}: its first row seems to count the edges. To skip it, give --header.")


def _is_mash(table: Table, columns: list[Column]) -> bool:
    """Reference, query, distance, p-value, and shared hashes such as 456/1000."""
    if [column.is_scalar for column in columns] != [False, False, True, True, False]:
        return False
    named = not table.has_header or PLAIN_DISTANCE.fullmatch(columns[2].name.lower())
    return bool(named and columns[4].written.matching(r"\d+/\d+")[columns[4].at].all())


def _is_mutual(edges: Edges) -> bool:
    """Whether the values belong to the pairs, unlike the yield of a plot or the score of a match.

    Those are about the same both ways, and the same for each item with itself.
    """
    n, values = len(edges.names), np.nan_to_num(edges.values)
    own = values[edges.i == edges.j]
    other_way = pd.Index(edges.i * n + edges.j).get_indexer(pd.Index(edges.j * n + edges.i))
    both = (other_way >= 0) & (edges.i != edges.j)
    with np.errstate(over="ignore"):
        alike = np.isclose(values[both], values[other_way[both]], rtol=0.05, atol=0)
        steady = np.isclose(own, own[-1:], rtol=0.01, atol=1e-6 * np.abs(values).max())
    return bool(steady.sum() >= 0.8 * len(own) and np.count_nonzero(~alike) <= max(2, 0.1 * len(alike)))


def _distance_column(edges: Edges, measures: list[Column], mash: bool) -> Column | None:
    """The only one, the one that is named so, or the first if it alone is 0 for an item with itself."""
    if len(measures) == 1 or (mash and measures):
        return measures[0]
    for name in PLAIN_DISTANCE, DISTANCE:
        if named := [column for column in measures if name.fullmatch(column.name.lower())]:
            return named[0] if len(named) == 1 else None
    own = edges.i == edges.j
    zero = [column for column in measures if own.any() and not np.asarray(column.numbers)[own].any()]
    return zero[0] if zero and zero == measures[:1] else None


def _refuse_similarities(table: Table, edges: Edges, options: ReadOptions) -> None:
    name, own = edges.name, edges.values[edges.i == edges.j]
    named = SIMILARITY.fullmatch(name.lower()) and not PLAIN_DISTANCE.fullmatch(name.lower())
    peaks_on_itself = len(own) > 1 and own.min() >= 0.99 * np.fmax.reduce(edges.values) > 0
    if not options.declares_distances and (named or peaks_on_itself):
        sign = "by its name" if named else "as it is not zero for an item with itself"
        raise InputError(
            f"{table.place}: a list of pairs whose column {quoted(name)} may hold similarities, {sign}. Turn "
            f"those into distances first. For distances give --metric precomputed --columns {quoted(name)}; "
            "for a row for each item, --format table."
        )
