"""Which column of a table, or its index, labels the items."""

from enum import IntEnum, auto
from typing import Any

import numpy as np
import pandas as pd

from autotune.formats.cells.table import Table
from autotune.formats.items import Choices, find_columns
from autotune.formats.tables.columns import Column, Kind, category_codes

FEW_ROWS = 12  # in so few, the categories of a column need not repeat


class LabelRank(IntEnum):
    """Which column labels the items: the first of these, and of equals the leftmost."""

    UNIQUE_NAME = auto()
    COUNTING_ID = auto()
    NAME = auto()
    TEXT = auto()
    ROW_NUMBER = auto()
    OFTEN_REPEATED = auto()


def find_label_column(table: Table, columns: list[Column], choices: Choices) -> int | None:
    """A DataFrame's index, else a name or an ID, else text that tells most rows apart, else a row number."""
    if choices.id is not None:
        if choices.id not in table.names and choices.id in table.frame.index.names:
            return None
        return find_columns([choices.id], table.names, table.place)[0] if choices.id.strip(", ") else 0
    if has_index(table.frame):
        return None
    ranks = {at: rank for at, column in enumerate(columns) if (rank := _label_rank(column)) is not None}
    if choices.metric in ("gower", "hamming") and len(table.frame) <= FEW_ROWS:
        ranks = {at: rank for at, rank in ranks.items() if at == 0 or rank != LabelRank.TEXT}
    return min(ranks, key=ranks.__getitem__, default=None)


def _label_rank(column: Column) -> LabelRank | None:
    if column.kind is Kind.COUNTER:
        return LabelRank.COUNTING_ID if column.name.lower().endswith("id") else LabelRank.ROW_NUMBER
    if column.kind not in (Kind.ID, Kind.TEXT) or column.holds_dates:
        return None
    n, distinct = column.table.height, column.distinct
    if distinct < 0.95 * n:
        return LabelRank.OFTEN_REPEATED if 2 * distinct > n else None
    if column.kind is Kind.TEXT and "name" not in column.name.lower():
        return LabelRank.TEXT
    complete = distinct == n and not np.isnan(next(category_codes([column]))).any()
    return LabelRank.UNIQUE_NAME if complete else LabelRank.NAME


def has_index(frame: pd.DataFrame) -> bool:
    return not frame.index.equals(pd.RangeIndex(len(frame)))


def labels_of(table: Table, columns: list[Column], label_column: int | None) -> list[Any] | None:
    if label_column is None:
        return table.frame.index.tolist() if has_index(table.frame) else None
    cells = columns[label_column].cells
    labels = cells.astype(object).where(cells.notna(), "").tolist()
    return [str(label) for label in labels] if table.is_file else labels
