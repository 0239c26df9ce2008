"""The user's tables of features and of costs, which have a row for each instance."""

import os
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any

from autotune.errors import InputError
from autotune.formats.cells.words import FORMULA_ERROR, is_numeral
from autotune.formats.options import ReadOptions
from autotune.selection.features import Row, Value, as_value
from autotune.text import listed

MARKED_NUMBER = re.compile(r"[-+]?\d+([,.\s']\d{3})*[,.\s']\d+")  # with marks for thousands, or a comma
INSTANCE_COLUMNS = ("instance", "instance_id", "name")  # which name the rows, where numbers come first
ROW_NUMBERS = ("", "rownames", "Unnamed: 0")
MEASURED = 10  # a column with more different numbers than this holds no categories


@dataclass(frozen=True)
class InstanceTable:
    place: str
    columns: list[str]
    labels: list[str]  # of the rows
    cells: list[list[Any]]

    def __post_init__(self) -> None:
        if not (self.columns and self.labels):
            raise InputError(f"{self.place}: it needs a header, and rows that begin with an instance's name.")
        if "" in self.columns:
            raise InputError(f"{self.place}: column {self.columns.index('') + 2} has no name. Give it one.")
        name, count = Counter(self.columns).most_common(1)[0]
        if count > 1:
            raise InputError(f'{self.place}: {count} columns are named "{name}". Rename or remove one.')

    @cached_property
    def _by_name(self) -> dict[str, list[list[Any]]]:
        """The rows with each label; or else those with a label that ends in it, after a folder."""
        exact, tails = defaultdict(list), defaultdict(list)
        for label, row in zip(self.labels, self.cells, strict=True):
            exact[label].append(row)
            for slash in re.finditer("/", label):
                tails[label[slash.end() :]].append(row)
        return {**tails, **exact}

    def rows_of(self, names: list[str]) -> list[list[Any]]:
        """A row may name a file with its folder, or without its suffix."""
        found = {}
        for name in names:
            path = PurePath(name)
            spellings = name, path.name, path.stem, path.name.partition(".")[0]
            found[name] = next((self._by_name[each] for each in spellings if each in self._by_name), [])
            if len(found[name]) > 1:
                raise InputError(f"{self.place}: {len(found[name])} rows are for {name}. Keep one.")
        if lacking := [name for name in names if not found[name]]:
            raise InputError(
                f"{self.place}: no row for {listed(lacking, 3)}. Name each instance in the first column."
            )
        return [found[name][0] for name in names]

    def features_of(self, names: list[str]) -> list[Row]:
        columns = zip(self.columns, zip(*self.rows_of(names), strict=True), strict=True)
        values = zip(*(self._feature(column, cells, names) for column, cells in columns), strict=True)
        return [dict(zip(self.columns, row, strict=True)) for row in values]

    def without(self, names: list[str]) -> "InstanceTable | None":
        """The rows that are left for other instances, which may have the same names."""
        taken = set(map(id, self.rows_of(names)))
        left = [k for k, row in enumerate(self.cells) if id(row) not in taken]
        labels, cells = [self.labels[k] for k in left], [self.cells[k] for k in left]
        return replace(self, labels=labels, cells=cells) if left else None

    def cells_of(self, name: str) -> Row:
        """One instance's features as texts, which a portfolio reads as its training did."""
        cells = zip(self.columns, self.rows_of([name])[0], strict=True)
        return {column: as_value(cell, text=True) for column, cell in cells}

    def _feature(self, column: str, cells: tuple[Any, ...], names: list[str]) -> list[Value]:
        """Numbers, unless any cell is a text."""
        values = [as_value(cell) for cell in cells]
        if not (texts := [k for k, value in enumerate(values) if isinstance(value, str)]):
            return values
        marked = [k for k in texts if MARKED_NUMBER.fullmatch(str(values[k]))]
        stray = (len(texts) == 1 and len(set(values)) > 4) or any(
            re.match(FORMULA_ERROR, str(values[k])) for k in texts
        )
        if marked or stray or len({value for value in values if isinstance(value, float)}) > MEASURED:
            first = (marked or texts)[0]
            raise InputError(
                f'{self.place}: {column} of {names[first]} is "{values[first]}". '
                "Give a plain number, with no marks for thousands, or leave the cell empty."
            )
        return [as_value(cell, text=True) for cell in cells]


def is_arff(source: Any) -> bool:
    return isinstance(source, str | os.PathLike) and ".arff" in Path(str(source).lower()).suffixes[-2:]


def read_table(source: Any, argument: str, names: list[str] | None = None, **text: Any) -> InstanceTable:
    """From a file or a DataFrame. One with no index of its own is matched to `names` by position.

    `text` is a file's `encoding` and `decimal`.
    """
    if is_arff(source):
        from autotune.selection.aslib import read_arff  # loads pandas

        argument, source = str(source), read_arff(Path(source), ReadOptions.of(**text).encoding)
    if isinstance(source, str | os.PathLike):
        return _from_file(Path(source), ReadOptions.of(header=True, **text))
    import pandas as pd

    source = source.to_pandas() if hasattr(type(source), "to_pandas") else source
    if not isinstance(source, pd.DataFrame):
        raise InputError(
            f"{argument} is a {type(source).__name__}. Give a file, or a DataFrame indexed by instance."
        )
    labels = list(map(str, source.index))
    positions = list(map(str, range(len(labels))))
    if names == positions != labels and set(labels) == set(positions):
        raise InputError(
            f"{argument}: its index has the instances' positions in another order. If its rows are in "
            "the order of the instances, use .reset_index(drop=True), or else .sort_index()."
        )
    if isinstance(source.index, pd.RangeIndex) and len(source.columns) and set(labels) != set(names or ()):
        first = source.iloc[:, 0]
        if set(map(str, first)) >= set(names) if names else not pd.api.types.is_numeric_dtype(first):
            labels, source = list(map(str, first)), source.iloc[:, 1:]  # as read_csv leaves it
        elif names and len(labels) == len(names):
            labels = names
    cells = source.astype(object).to_numpy().tolist()
    return InstanceTable(argument, list(map(str, source.columns)), labels, cells)


def _from_file(path: Path, options: ReadOptions) -> InstanceTable:
    from autotune.formats.cells.layout import open_table
    from autotune.formats.tables.records import plain_rows

    table = open_table(path, options)
    if table.has_index:
        return InstanceTable(str(path), table.names, list(map(str, table.index)), plain_rows(table, options))
    named = [at for at, name in enumerate(table.names) if name.lower() in INSTANCE_COLUMNS]
    at, kept = 0, list(range(1, len(table.names)))
    if all(map(is_numeral, table.cells.text([0]).to_pylist())) and 0 not in named and kept:
        counter = table.names[0] in ROW_NUMBERS  # pandas or R has numbered the rows
        other = named[0] if named else 1
        names = table.cells.text([other]).to_pylist()
        if (named or counter) and len(set(names)) == table.height and not any(map(is_numeral, names)):
            at, kept = other, [each for each in range(counter, len(table.names)) if each != other]
    rows = plain_rows(table, options, as_written=[at])
    cells = [[row[each] for each in kept] for row in rows]
    return InstanceTable(str(path), [table.names[each] for each in kept], [row[at] for row in rows], cells)
