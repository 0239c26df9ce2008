"""A score for each item, which is added to the objective."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from autotune.errors import InputError
from autotune.formats.lists import list_file, listed_values
from autotune.formats.loading import load
from autotune.formats.options import ReadOptions
from autotune.problem.distances import LARGEST
from autotune.problem.identifiers import hint
from autotune.problem.instance import Instance
from autotune.problem.item_values import in_item_order


@dataclass(frozen=True)
class Bonus:
    source: Any  # a column's name, a file, or the numbers
    weight: float = 1.0

    @classmethod
    def of(cls, given: Any) -> "Bonus":
        """`COLUMN`, `@FILE`, either with `:WEIGHT`, the numbers, or a pair of one of these and a weight."""
        source, weight = given, 1.0
        if isinstance(given, tuple) and len(given) == 2 and not isinstance(given[0], Real):
            source, weight = given
        elif isinstance(given, str) and ":" in given:
            try:
                source, weight = given.rpartition(":")[0], float(given.rpartition(":")[2])
            except ValueError:
                source = given
        if not (isinstance(weight, Real) and math.isfinite(weight)):
            raise InputError(f"The bonus's weight is {weight!r}. Give a finite number.")
        return cls(source, float(weight))

    @property
    def column(self) -> str | None:
        named = isinstance(self.source, str | Integral) and not list_file(self.source)
        return str(self.source) if named else None

    def load(self, data: Any, m: float | None, objective: str | None, **reading: Any) -> Instance:
        """The instance, with the column left out of its distances."""
        if self.column is None:
            return load(data, m, objective, **reading)
        if isinstance(data, Instance):
            raise InputError(
                f'{data.name} is already measured. Load it with drop="{self.column}", '
                "and give the bonus as numbers."
            )
        drop = reading.get("drop")
        others = [] if drop is None else [drop] if isinstance(drop, str | Integral) else list(drop)
        try:
            return load(data, m, objective, **reading | {"drop": [*others, self.column]})
        except InputError as error:
            if others or "--drop does not apply" not in str(error):
                raise
        raise InputError(
            f'Distances have no column "{self.column}" for the bonus. Give numbers with --bonus @FILE.'
        )

    def values(self, instance: Instance, options: ReadOptions) -> np.ndarray:
        cells = self._cells(instance, options)
        values = _numbers(cells, instance, options) * self.weight
        for row in np.flatnonzero(~(np.abs(values) <= LARGEST))[:1]:
            item = f"position {row}" if instance.labels is None else f'"{instance.labels[row]}"'
            raise InputError(
                f'{instance.name}: the bonus at {item} is "{cells[row]}". Give each item a finite number.'
            )
        return values

    def _cells(self, instance: Instance, options: ReadOptions) -> np.ndarray:
        if self.column is None:
            given = listed_values(self.source, "bonus", instance, options)
            return in_item_order(instance, given, "the bonus")
        names = [] if instance.rows is None else instance.rows.names
        if instance.rows is None or self.column not in names:
            raise InputError(
                f'{instance.name}: no column "{self.column}" for the bonus. {hint(self.column, names)}'
            )
        return instance.rows.frame(columns=[names.index(self.column)]).to_numpy()[:, 0]


def _numbers(cells: np.ndarray, instance: Instance, options: ReadOptions) -> np.ndarray:
    """NaN for what is no number. Text may be written as a spreadsheet shows it."""
    if cells.dtype.kind in "biuf":
        return cells.astype(np.float64)
    import pyarrow as pa

    from autotune.formats.cells.numerals import list_numbers

    texts = [str(int(cell) if isinstance(cell, bool | np.bool_) else cell).strip() for cell in cells]
    delimiter = getattr(instance.rows, "delimiter", "")
    return list_numbers(pa.array(texts), delimiter, options.decimal, f"{instance.name}, the bonus")
