"""What each column of a table of items is for: a measure, a category, an identifier, or the labels."""

import re
from enum import IntEnum, auto
from typing import Any

import numpy as np
import pandas as pd

from autotune.formats.cells.names import ID_NAME, is_code, is_key
from autotune.formats.cells.table import ALL, FrameCells, Table
from autotune.formats.cells.words import MISSING, are_smiles, is_smiles
from autotune.formats.options import ReadOptions, find_columns
from autotune.formats.tables.columns import Column, Kind

COUNTER_ROWS = 5  # fewer rows may count up by chance
FEW_ROWS = 12  # in so few, the categories of a column need not repeat
FIRST_COLUMNS = 64  # in a wider table, the others hold no molecules, and no IDs but by name
LAST_YEAR = 2200
FIRST_SERIAL_DATE = 20_000  # a spreadsheet counts days from 1900
DATE_NAME = re.compile(r"(\b|_)date(\b|_)", re.IGNORECASE)
PEDIGREE = re.compile(r"#?[FI]ID|SID|PAT|MAT|SEX|PHENO(TYPE|\d*)", re.IGNORECASE)
PEDIGREE_COLUMNS = 6


class LabelRank(IntEnum):
    """Which column labels the items: the first of these, and of equals the leftmost."""

    UNIQUE_NAME = auto()
    COUNTING_ID = auto()
    NAME = auto()
    TEXT = auto()
    ROW_NUMBER = auto()
    MOLECULE_OR_DATE = auto()
    OFTEN_REPEATED = auto()


def assign_roles(table: Table, columns: list[Column]) -> None:
    leading = True  # only row numbers come before the column, which is where an ID would stand
    for column in columns:
        column.kind = _kind(column, leading, table)
        leading = leading and column.kind in (Kind.COUNTER, Kind.EMPTY)
    if len(columns) == 1 and columns[0].kind is Kind.COUNTER:
        columns[0].kind = Kind.NUMBER
    if not table.has_header and len(columns) > 1 and columns[0].kind is Kind.MOLECULE:
        columns[1].kind = columns[1].kind if columns[1].has_fractions else Kind.ID  # as in a .smi file
    for column in _pedigree(table, columns):
        individual = column.name.upper().lstrip("#") == "IID" if table.has_header else column.position == 1
        column.kind = Kind.ID if individual else Kind.PEDIGREE


def find_label_column(table: Table, columns: list[Column], options: ReadOptions) -> int | None:
    """A DataFrame's index, else a name or an ID, else text that tells most rows apart, else a row number."""
    if options.id is not None:
        if options.id not in table.names and options.id in table.index.names:
            return None
        return find_columns([options.id], table.names, table.place)[0] if options.id.strip(", ") else 0
    if table.has_index:
        return None
    ranks = {at: rank for at, column in enumerate(columns) if (rank := _label_rank(column)) is not None}
    if options.metric in ("gower", "hamming") and table.height <= FEW_ROWS:
        ranks = {at: rank for at, rank in ranks.items() if at == 0 or rank != LabelRank.TEXT}
    return min(ranks, key=ranks.__getitem__, default=None)


def labels_of(table: Table, label_column: int | None) -> list[Any] | None:
    if label_column is None:
        return table.index.tolist() if table.has_index else None
    if not isinstance(table.cells, FrameCells):
        return table.cells.text([label_column]).to_numpy(zero_copy_only=False).tolist()
    cells = table.cells.frame(ALL, [label_column]).iloc[:, 0]
    labels = cells.astype(object).where(cells.notna(), "").tolist()
    return [str(label) for label in labels] if table.is_file else labels


def is_ped(columns: list[Column]) -> bool:
    """PLINK's, with no header: founders have parents 0, sex is 0, 1 or 2, and alleles follow."""
    if len(columns) < PEDIGREE_COLUMNS + 2 or not columns[4].is_scalar or columns[1].has_fractions:
        return False
    if not np.isin(np.asarray(columns[4].numbers), (0, 1, 2)).all():
        return False
    father, mother, allele = (set(columns[at].text.unique().to_pylist()) for at in (2, 3, PEDIGREE_COLUMNS))
    identified = 2 * columns[1].distinct > max(columns[1].table.height, 8 if columns[1].is_scalar else 2)
    alleles = all(re.fullmatch(r"[ACGTID0-4]( [ACGTID0-4])?", each) for each in allele)
    return identified and alleles and "0" in father & mother


def _kind(column: Column, leading: bool, table: Table) -> Kind:
    if column.kind not in (Kind.NUMBER, Kind.TEXT) or column.is_vector:
        return column.kind
    declared, named = table.types.get(column.name), bool(ID_NAME.fullmatch(column.name))
    if declared and column.numbers is not None:
        return Kind.NUMBER if declared == "numeric" else Kind.CATEGORY
    dtype = table.cells.dtypes[column.position] if isinstance(table.cells, FrameCells) else None
    if column.numbers is not None and (named or not isinstance(dtype, pd.CategoricalDtype)):
        return _number_kind(column, column.numbers, leading, named)
    if dtype is not None and dtype.kind in "mM":
        return Kind.DATE
    if _holds_smiles(column):
        return Kind.MOLECULE
    return Kind.ID if named or column.name == "NAME" else _text_kind(column, leading)


def _number_kind(column: Column, numbers: np.ndarray, leading: bool, named: bool) -> Kind:
    n, name = len(numbers), column.name
    if named or (not name and leading):
        return Kind.COUNTER if _counts_up(numbers) else Kind.ID
    if DATE_NAME.search(name) and numbers.min() > FIRST_SERIAL_DATE:
        return Kind.DATE
    if column.has_fractions:
        return Kind.NUMBER
    padded = column.block is not None and column.block.zero_padded[column.at]
    if not (padded or column.position < FIRST_COLUMNS or column.position >= len(column.table.names) - 8):
        return Kind.NUMBER
    keyed = column.table.has_header and is_key(name)
    if name.lower() in ("x", "y", "z") or not (keyed or leading or padded):
        return Kind.NUMBER
    if (keyed or n >= COUNTER_ROWS) and _counts_up(numbers):
        return Kind.COUNTER
    distinct = len(np.unique(numbers))
    if padded or (keyed and is_code(name)):
        return Kind.ID if 2 * distinct > n else Kind.CATEGORY
    first = float(numbers.min())
    usual_start = first in (0, 1) or (first >= 100 and first % 100 == 1) or first > LAST_YEAR
    serial = n >= 2 * COUNTER_ROWS and np.ptp(numbers) == n - 1 and usual_start
    return Kind.ID if distinct == n and (keyed or serial) else Kind.NUMBER


def _counts_up(numbers: np.ndarray) -> bool:
    return numbers[0] in (0, 1) and np.array_equal(numbers, np.arange(len(numbers)) + numbers[0])


def _text_kind(column: Column, leading: bool) -> Kind:
    n, distinct = column.table.height, column.distinct
    if distinct == 1:
        return Kind.CONSTANT
    if column.written.dates[column.at]:
        return Kind.DATE
    few = distinct <= n / 2 or (not leading and distinct < n and distinct <= 12 and n < 24)
    named = column.name.lower() == "name" and distinct > n / 2
    return Kind.CATEGORY if few and not named else Kind.TEXT


def _holds_smiles(column: Column) -> bool:
    named, block = "smiles" in column.name.lower(), column.written
    if not named and column.position >= FIRST_COLUMNS:
        return False
    sample = list(filter(None, block.words.take(block.ids[column.at, :40]).to_pylist()))
    return any(map(is_smiles, sample)) if named else are_smiles(sample)


def _pedigree(table: Table, columns: list[Column]) -> list[Column]:
    """PLINK puts family and individual, and perhaps parents, sex and phenotype, before what it measures."""
    if not table.has_header:
        return columns[:PEDIGREE_COLUMNS] if is_ped(columns) else columns[:2] * _is_eigenvec(columns)
    lead = [column for column in columns[: PEDIGREE_COLUMNS + 1] if PEDIGREE.fullmatch(column.name)]
    known = {column.name.upper().lstrip("#") for column in lead}
    return lead if "IID" in known or {"PAT", "MAT"} <= known else []


def _is_eigenvec(columns: list[Column]) -> bool:
    """Two identifiers, and then eigenvectors, whose squares add up to 1 at most."""
    if len(columns) < 4 or any(column.has_fractions for column in columns[:2]):
        return False
    unit = (each.has_fractions and np.square(np.asarray(each.numbers)).sum() < 2 for each in columns[2:])
    return all(unit) and columns[1].distinct == columns[1].table.height >= COUNTER_ROWS


def _label_rank(column: Column) -> LabelRank | None:
    if column.kind is Kind.COUNTER:
        return LabelRank.COUNTING_ID if column.name.lower().endswith("id") else LabelRank.ROW_NUMBER
    if column.kind not in (Kind.ID, Kind.TEXT, Kind.DATE, Kind.MOLECULE) or column.is_vector:
        return None
    n, distinct = column.table.height, column.distinct
    if distinct < 0.95 * n:
        return LabelRank.OFTEN_REPEATED if 2 * distinct > n else None
    if column.kind in (Kind.DATE, Kind.MOLECULE):
        return LabelRank.MOLECULE_OR_DATE
    if column.kind is Kind.TEXT and "name" not in column.name.lower():
        return LabelRank.TEXT
    complete = distinct == n and not column.written.among(MISSING)[column.at].any()
    return LabelRank.UNIQUE_NAME if complete else LabelRank.NAME
