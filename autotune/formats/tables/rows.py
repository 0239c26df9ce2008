"""A table with one row per item: which columns are measured, and by what metric."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from autotune.errors import InputError
from autotune.formats.arrays.fingerprints import is_bit_vector
from autotune.formats.arrays.measures import FeatureTable, measure
from autotune.formats.arrays.missing_codes import missing_numbers
from autotune.formats.cells.names import LATITUDE, LONGITUDE
from autotune.formats.cells.table import Table
from autotune.formats.items import MEASURED, Choices, Items, find_columns, listed
from autotune.formats.tables.columns import Column, Kind, category_codes
from autotune.formats.tables.genotypes import about_columns
from autotune.formats.tables.labels import FEW_ROWS, find_label_column, labels_of
from autotune.problem.bits import is_binary
from autotune.problem.distances import check_point_bytes
from autotune.text import quoted

TAKES_CATEGORIES = (None, "gower", "hamming")
LIKE_RANGES = 3  # columns whose ranges lie within this factor are taken to share a unit
GAPPY_ROWS = 3  # gaps in this many rows of a file belong to the data; fewer are more likely slips
FINGERPRINT_BITS = 32


def read_rows(table: Table, columns: list[Column], choices: Choices) -> Items:
    label_column = find_label_column(table, columns, choices)
    labels = labels_of(table, columns, label_column)
    used = _used(table, columns, choices, label_column)
    place = _coordinates(table, columns, used, choices)
    used = place or used
    measured = [columns[at] for at in used]
    features = _features(table, measured, labels, choices)
    molecules = all(is_bit_vector(column.cells.iloc[0]) for column in measured)
    metric = choices.metric or (
        "haversine" if place else "jaccard" if molecules else _metric(table, features, choices)
    )
    scale = choices.scale or (None if choices.metric else _scale(table, features, metric))
    points, words = measure(features, metric, scale, table.place)
    taken = {*used, label_column}
    left_out = [_left_out(column) for at, column in enumerate(columns) if at not in taken]
    parts = [f"{points.n} items", words, f"left out: {listed(left_out) or 'nothing'}", *table.notes]
    if labels is not None:
        parts[0] += f", labelled by {'the index' if label_column is None else _shown(columns[label_column])}"
    table.frame.attrs[MEASURED] = [at for at, column in enumerate(columns) if column.kind is Kind.NUMBER]
    doubts = (*missing_numbers(features), *about_columns(table, columns, measured, choices))
    return Items(points, "; ".join(parts), labels, table.frame, warnings=doubts)


def _used(table: Table, columns: list[Column], choices: Choices, label_column: int | None) -> list[int]:
    dropped = set(find_columns(choices.drop, table.names, table.place))
    if choices.columns:
        used = find_columns(choices.columns, table.names, table.place)
    else:
        used = [
            at for at, column in enumerate(columns) if at != label_column and _suits(column, choices.metric)
        ]
    if used := [at for at in used if at not in dropped]:
        return used
    found = listed([_left_out(column) for column in columns])
    raise InputError(f"{table.place}: no columns to measure among {found}. Name them with --columns.")


def _suits(column: Column, metric: str | None) -> bool:
    if column.kind is Kind.TEXT:
        return metric in ("gower", "hamming") and column.table.height <= FEW_ROWS
    if column.kind is Kind.CATEGORY:
        return metric in TAKES_CATEGORIES or (
            column.numbers is not None and bool(np.isin(column.numbers, (0, 1)).all())
        )
    return column.kind is Kind.NUMBER


def _coordinates(table: Table, columns: list[Column], used: list[int], choices: Choices) -> list[int] | None:
    """Latitude and longitude: for haversine, or unasked where they are a file's only numbers."""
    numeric = [at for at in used if columns[at].numbers is not None]
    if choices.metric != "haversine" and (
        choices.metric or choices.scale or not table.is_file or len(numeric) > 2
    ):
        return None
    found = [[at for at in numeric if name.fullmatch(columns[at].name)] for name in (LATITUDE, LONGITUDE)]
    if [len(matches) for matches in found] != [1, 1] or (choices.columns and len(used) > 2):
        return None
    place = [found[0][0], found[1][0]]
    if choices.metric:
        return place
    degrees = np.column_stack([np.asarray(columns[at].numbers) for at in place])
    return place if degrees.shape[1] == 2 and not (np.abs(degrees) > (90, 360)).any() else None


def _features(
    table: Table, columns: list[Column], labels: Sequence[Any] | None, choices: Choices
) -> FeatureTable:
    def row_place(row: int) -> str:
        return table.row_place(row, None if labels is None else labels[row])

    names: list[str] = []
    parts, nominal, metric = [], [], choices.metric
    categories = [
        column
        for column in columns
        if metric in TAKES_CATEGORIES and (column.numbers is None or column.kind is Kind.CATEGORY)
    ]
    codes = dict(zip(categories, category_codes(categories, choices.missing), strict=True))
    for column in columns:
        if column.fault:
            row, fault = column.fault
            shown = quoted(column.name)
            hint = " If it marks a missing value, name it with --missing." * fault.endswith("Correct it")
            raise InputError(
                f"{row_place(row)}, column {shown}: {fault}, or leave it out with --drop {shown}.{hint}"
            )
        if column in codes:
            nominal.append(len(names))
            parts.append(codes[column])
        elif column.numbers is None:
            raise InputError(
                f"{table.place}, column {quoted(column.name)}: text, which {metric} cannot measure. "
                "Leave it out, or use --metric gower."
            )
        else:
            parts.append(column.numbers)
        wide = parts[-1].ndim > 1
        names += [f"{column.name}[{at}]" for at in range(parts[-1].shape[1])] if wide else [column.name]
    check_point_bytes(len(table.frame), len(names), max(part.itemsize for part in parts), table.place)
    return FeatureTable(_side_by_side(parts), names, row_place, nominal).without(choices.missing)


def _side_by_side(parts: list[np.ndarray]) -> np.ndarray:
    if all(part.ndim == 1 for part in parts):
        return np.array(parts).T  # many times quicker than to write each column across the rows
    return parts[0] if len(parts) == 1 else np.column_stack(parts)


def _metric(table: Table, features: FeatureTable, choices: Choices) -> str:
    values = features.values
    expected = features.gappy_rows >= (1 if choices.missing else GAPPY_ROWS if table.is_file else np.inf)
    if len(features.nominal) or table.types or expected:
        return "gower"
    bits = values.shape[1] >= FINGERPRINT_BITS and is_binary(values)
    return "jaccard" if bits and table.is_file and table.has_header else "euclidean"


def _scale(table: Table, features: FeatureTable, metric: str) -> str | None:
    """Named columns of unlike ranges have unlike units, and the widest would decide alone."""
    if metric != "euclidean" or not (table.is_file and table.has_header):
        return None
    embedded = all(name.endswith("]") for name in features.names) and "[0]" in features.names[0]
    with np.errstate(invalid="ignore", over="ignore"):
        ranges = features.values.max(axis=0).astype(np.float64) - features.values.min(axis=0)
    ranges = ranges[ranges > 0]
    return "standard" if len(ranges) and not embedded and ranges.max() > LIKE_RANGES * ranges.min() else None


def _shown(column: Column) -> str:
    return quoted(column.name) if column.name else "the unnamed column"


def _left_out(column: Column) -> str:
    name = column.name or "unnamed"
    return name if column.kind is Kind.NUMBER else f"{name} ({column.kind.value})"
