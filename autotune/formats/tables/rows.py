"""A table with one row per item: which columns are measured, and by what metric."""

from dataclasses import replace

import numpy as np

from autotune.errors import InputError
from autotune.formats.arrays.measures import Measures, are_fingerprints, measure
from autotune.formats.arrays.missing_codes import with_gaps
from autotune.formats.cells.names import AXIS, COMPONENT, LATITUDE, LONGITUDE, words_of
from autotune.formats.cells.table import Table, are_positions
from autotune.formats.items import Items, abridged
from autotune.formats.options import ReadOptions, find_columns
from autotune.formats.tables.columns import NO_NUMBER_HERE, Column, Kind
from autotune.formats.tables.genotypes import allele_pairs, allele_points
from autotune.formats.tables.molecules import molecule_points
from autotune.formats.tables.roles import FEW_ROWS, find_label_column, labels_of
from autotune.problem.distances import check_point_bytes
from autotune.problem.points import MetricSpace
from autotune.text import counted, quoted

TAKES_CATEGORIES = (None, "gower", "hamming")
LIKE_RANGES = 3  # columns whose ranges lie within this factor are taken to share a unit
DESCRIPTORS = 32  # beside molecules, so many numbers were computed to be measured


def read_rows(table: Table, columns: list[Column], options: ReadOptions) -> Items:
    label_column = find_label_column(table, columns, options)
    name = None if label_column is None else table.names[label_column]
    measured = [column.position for column in columns if column.kind is Kind.NUMBER]
    table = replace(table, measured=measured, labelled_by=name, labels=labels_of(table, label_column))
    points, words, used = _points(table, columns, label_column, options)
    taken = {label_column, *(column.position for column in used)}
    left_out = abridged([_left_out(column) for column in columns if column.position not in taken])
    by = "the index" if name is None else quoted(name) if name else "the unnamed column"
    items = f"{points.n} items" + (f", labelled by {by}" if table.labels else "")
    reading = "; ".join([items, words, f"left out: {left_out or 'nothing'}", *table.notes])
    return Items(points, reading, table.labels, table)


def _points(
    table: Table, columns: list[Column], label_column: int | None, options: ReadOptions
) -> tuple[MetricSpace, str, list[Column]]:
    """The points, the words that say how they are measured, and the columns that they come from."""
    dropped = set(find_columns(options.drop, table.names, table.place))
    named = [columns[at] for at in find_columns(options.columns, table.names, table.place)]
    offered = [column for column in named or columns if column.position not in dropped]
    others = offered if named else [column for column in offered if column.position != label_column]
    used = others if named else [column for column in others if _suits(column, options.metric)]
    if molecule := _molecules(offered, used, options):
        return *molecule_points(table, molecule, options), [molecule]
    if pairs := allele_pairs(table, columns, others, options):
        words = f"{counted(len(pairs), 'marker')} of two alleles; the share of alleles not in common"
        return allele_points(table, pairs, options), words, [column for pair in pairs for column in pair]
    if not used:
        found = abridged([_left_out(column) for column in columns])
        raise InputError(f"{table.place}: no columns to measure among {found}. Name them with --columns.")
    if table.has_header and len(used) > 1 and not (named or table.labels):
        _refuse_serial_numbers(table, used[0])
    metric = options.metric
    if coordinates := _coordinates(used, options):
        used, metric = coordinates, "haversine"
    elif metric is None and are_fingerprints([column.numbers for column in used], options):
        metric = "jaccard"
    measures = with_gaps(_measures(table, used, metric, options), metric, options)
    if metric is None:
        gappy = measures.has_gaps and options.scale in (None, "range")
        metric = "gower" if measures.nominal or table.types or gappy else "euclidean"
    scale = options.scale or (None if options.metric or metric != "euclidean" else _scale(table, measures))
    return *measure(measures, metric, scale, table.place), used


def _suits(column: Column, metric: str | None) -> bool:
    if column.kind is Kind.TEXT:
        return metric in ("gower", "hamming") and column.table.height <= FEW_ROWS
    if column.kind is Kind.CATEGORY and metric not in TAKES_CATEGORIES:
        return column.numbers is not None and bool(np.isin(column.numbers, (0, 1)).all())
    return column.kind in (Kind.NUMBER, Kind.CATEGORY)


def _molecules(offered: list[Column], used: list[Column], options: ReadOptions) -> Column | None:
    """The column of structures, unless numbers are asked for or were plainly computed in its place."""
    found = [column for column in offered if column.kind is Kind.MOLECULE]
    numbers = sum(each.numbers[0].size for each in used if each.numbers is not None and each not in found)
    asks_numbers = options.columns or options.scale or options.metric not in (None, "jaccard")
    if not found or numbers >= (1 if asks_numbers else DESCRIPTORS):
        return None
    return min(found, key=lambda column: column.numbers is None)  # fingerprints that are there already


def _refuse_serial_numbers(table: Table, column: Column) -> None:
    """A first column of long whole numbers that all differ, in a table that has no other labels."""
    if column.position or column.has_fractions or not column.is_scalar or table.height < 10:
        return
    numbers, name = np.asarray(column.numbers), quoted(column.name)
    alike = numbers.min() >= 1e5 and np.ptp(np.floor(np.log10(numbers))) <= 1
    if alike and column.distinct == table.height and not AXIS.fullmatch(words_of(column.name)):
        raise InputError(
            f"{table.place}: column {name} is ambiguous. If it holds IDs, give --id {name}; "
            "if it is a measure, name the measures with --columns."
        )


def _coordinates(used: list[Column], options: ReadOptions) -> list[Column]:
    """Latitude and longitude: for haversine, or unasked where they are the only numbers."""
    numeric = [column for column in used if column.numbers is not None and column.kind is not Kind.CATEGORY]
    if options.metric != "haversine" and (options.metric or options.scale or len(numeric) > 2):
        return []
    found = [[each for each in numeric if name.fullmatch(each.name)] for name in (LATITUDE, LONGITUDE)]
    if [len(matches) for matches in found] != [1, 1] or (options.columns and len(used) > 2):
        return []
    degrees = np.column_stack([np.asarray(column.numbers) for (column,) in found])
    in_range = degrees.shape[1] == 2 and not (np.abs(degrees) > (90, 360)).any()
    return [*found[0], *found[1]] if options.metric or in_range else []


def _measures(table: Table, columns: list[Column], metric: str | None, options: ReadOptions) -> Measures:
    names, parts, nominal = list[str](), list[np.ndarray](), list[int]()
    block, codes = None, np.empty(0)
    for column in columns:
        if column.fault and column.kind is not Kind.CATEGORY:
            stray = column.fault[1].endswith(NO_NUMBER_HERE)
            hint = " If it marks a missing value, name it with --missing." if stray else ""
            column.refuse_fault(table, f", or leave it out with --drop {quoted(column.name)}.{hint}")
        if metric in TAKES_CATEGORIES and (column.numbers is None or column.kind is Kind.CATEGORY):
            if column.written is not block:
                block, codes = column.written, column.written.codes(options)
            nominal.append(len(names))
            parts.append(codes[column.at])
        elif column.numbers is None:
            raise InputError(
                f"{table.place}, column {quoted(column.name)}: text, which {metric} cannot measure. "
                "Leave it out, or use --metric gower."
            )
        else:
            parts.append(column.numbers)
        wide = parts[-1].ndim > 1
        names += [f"{column.name}[{at}]" for at in range(parts[-1].shape[1])] if wide else [column.name]
    check_point_bytes(table.height, len(names), max(part.itemsize for part in parts), table.place)
    if all(part.ndim == 1 for part in parts):
        values = np.array(parts).T  # many times quicker than to write each column across the rows
    else:
        values = parts[0] if len(parts) == 1 else np.column_stack(parts)
    return Measures(values, names, table.row_place, nominal)


def _scale(table: Table, measures: Measures) -> str | None:
    """Named columns of unlike ranges have unlike units, and the widest would decide alone.

    The components of an embedding or of a principal component analysis share one.
    """
    names = list(measures.names)
    if not table.has_header or are_positions(names) or all(map(COMPONENT.fullmatch, names)):
        return None
    with np.errstate(invalid="ignore", over="ignore"):
        ranges = measures.values.max(axis=0).astype(np.float64) - measures.values.min(axis=0)
    ranges = ranges[ranges > 0]
    return "standard" if len(ranges) and ranges.max() > LIKE_RANGES * ranges.min() else None


def _left_out(column: Column) -> str:
    name = column.name or "unnamed"
    return name if column.kind is Kind.NUMBER else f"{name} ({column.kind.value})"
