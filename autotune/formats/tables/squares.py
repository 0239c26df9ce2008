"""Distance matrices in tables: square, labelled or condensed."""

from dataclasses import replace
from typing import Any

import numpy as np

from autotune.errors import InputError
from autotune.formats.arrays.dense import read_condensed, read_square
from autotune.formats.arrays.diagonal import holds_distances, refuse_identities
from autotune.formats.cells.names import DISTANCE, ID_NAME, PLAIN_DISTANCE
from autotune.formats.cells.table import Table, are_positions
from autotune.formats.cells.words import is_numeral
from autotune.formats.items import Items
from autotune.formats.options import ReadOptions
from autotune.formats.tables.columns import Column, Kind
from autotune.formats.tables.roles import find_label_column, labels_of
from autotune.problem.matrices import condensed_size, has_zero_diagonal, is_symmetric

LABEL_COLUMNS = 2  # the most that precede a matrix: an ID and a name
Block = tuple[list[int], list[Any] | None]  # the positions of a matrix's columns, and its labels


def read_matrix(table: Table, columns: list[Column], options: ReadOptions) -> Items | None:
    """n columns of numbers, in n rows: those that bear the rows' labels, or else all but the labels."""
    if options.columns or options.drop or not 2 <= table.height <= len(columns):
        return None
    found = [
        (_stacked([columns[at] for at in block]), block, labels)
        for block, labels in (_labelled_block(table, columns), _last_block(table, columns))
        if block and all(columns[at].is_scalar for at in block)
    ]
    if not found:
        _refuse_cut_off(table, columns)
        return None
    matrix, block, labels = max(found, key=lambda candidate: has_zero_diagonal(candidate[0]))
    named = [str(label).strip() for label in labels or ()] == [table.names[at] for at in block]
    mirrored = named and (len(block) < len(columns) or table.has_index)
    if not holds_distances(matrix, options, table.place, mirrored and not is_numeral(table.names[block[0]])):
        return None
    others = sorted(set(range(len(columns))) - set(block))
    if options.id is not None:
        labels = labels_of(table, find_label_column(table, columns, options))
    labelled = replace(table, labels=labels)
    for at in block:
        columns[at].refuse_fault(labelled)
    items = read_square(matrix, replace(options, id=None), table.place, labels)
    if not (others and table.has_header):
        return items
    return replace(items, rows=Table.of_frame(table.frame(columns=others), table.place, is_file=False))


def _labelled_block(table: Table, columns: list[Column]) -> Block:
    n, others = table.height, [at for at, column in enumerate(columns) if column.kind is not Kind.NUMBER]
    if len(columns) - len(others) > n + 1 or sum(column.is_scalar for column in columns) < n:
        return [], None
    position = {name: at for at, name in enumerate(table.names)}
    for at in (None, 0, *others):
        labels = labels_of(table, at) or []
        block = [position.get(str(label).strip(), -1) for label in labels]
        if len(taken := set(block) - {-1, at}) == table.height and table.has_header:
            rest = [column for other, column in enumerate(columns) if other != at and other not in taken]
            if all(column.kind is not Kind.NUMBER for column in rest):
                return block, labels
    return [], None


def _last_block(table: Table, columns: list[Column]) -> Block:
    lead = len(columns) - table.height
    numbers_before = any(_is_measure(column, table) for column in columns[:lead])
    if lead > LABEL_COLUMNS or numbers_before or (table.has_header and ID_NAME.fullmatch(table.names[lead])):
        return [], None
    labels = labels_of(table, 0 if lead and not table.has_index else None)
    blank = not labels or (lead > 0 and columns[0].kind is Kind.EMPTY and not table.has_index)
    if blank:
        headed = table.has_header and not are_positions(table.names)
        labels = table.frame([0]).columns.tolist()[lead:] if headed else None
    return list(range(lead, len(columns))), labels


def _is_measure(column: Column, table: Table) -> bool:
    """With no header to say so, whole numbers that all differ may be labels."""
    may_label = not table.has_header and not column.has_fractions and column.distinct == table.height > 2
    return column.kind is Kind.NUMBER and not may_label


def _stacked(columns: list[Column]) -> np.ndarray:
    return np.column_stack([np.asarray(column.numbers, np.float64) for column in columns])


def _refuse_cut_off(table: Table, columns: list[Column]) -> None:
    """The first rows of a distance matrix would otherwise pass for points."""
    n = table.height
    for lead in range(min(LABEL_COLUMNS + 1, len(columns) - n)) if n >= 3 else ():
        if all(column.is_scalar for column in columns[lead:]):
            corner = _stacked(columns[lead : lead + n])
            filled = np.count_nonzero(corner) > n * (n - 1) / 2
            if filled and not corner.diagonal().any() and is_symmetric(corner):
                raise InputError(
                    f"{table.place}: a distance matrix of {len(columns) - lead} columns is cut off after {n} "
                    "rows. Supply the rest, or read the rows as points with --metric euclidean."
                )


def read_condensed_column(table: Table, columns: list[Column], options: ReadOptions) -> Items | None:
    """One column of n(n-1)/2 numbers. Bare, it is a condensed matrix; under a header it may be items."""
    if table.height == 1 and not table.has_header and all(column.is_scalar for column in columns):
        return read_condensed(_stacked(columns)[0], options, table.place)
    rest = [column for column in columns if column.kind is not Kind.COUNTER]
    if len(rest) != 1 or not rest[0].is_scalar or rest[0].fault:
        return None
    vector, n = np.asarray(rest[0].numbers, np.float64), condensed_size(table.height)
    if options.wants_distances or (table.is_file and not table.has_header and len(columns) == 1):
        refuse_identities(vector, options, table.place)
        return read_condensed(vector, options, table.place)
    name = rest[0].name.lower()
    like_rs = name in ("x", "v1", "0", "") and (table.is_file or len(columns) > 1)  # as R writes a dist
    doubtful = (like_rs or DISTANCE.fullmatch(name) or PLAIN_DISTANCE.fullmatch(name)) and not options.columns
    if doubtful and n and n > 3 and not table.has_index and vector.min() >= 0:
        raise InputError(
            f"{table.place}: one column of {len(vector)} numbers is ambiguous. For the condensed distances "
            f"of {n} items give --metric precomputed; for {len(vector)} items, --metric euclidean."
        )
    return None
