"""Best-known values from a user's table."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from autotune.errors import InputError
from autotune.formats.cells.layout import open_table
from autotune.formats.options import ReadOptions
from autotune.formats.tables.records import plain_rows

SUFFIXES = re.compile(r"(\.(txt|dat|csv|tsv|tsp|npy|npz|xlsx|parquet|gz|xz|bz2|zip))+$", re.IGNORECASE)
REMEDY = "Give two columns, instance and best_known."


@dataclass(frozen=True)
class BestKnown:
    name: str
    value: float
    tolerance: float  # how far a true value may lie from the published, rounded one
    m: int | None = None
    objective: str | None = None

    def fits(self, name: str, objective: str) -> bool:
        return self.name == bare(name) and self.objective in (None, objective)


def bare(name: str) -> str:
    """An instance's name without its folder and its file endings."""
    return SUFFIXES.sub("", name.strip().rpartition("/")[2])


def find(entries: list[BestKnown], name: str, m: int | None, objective: str) -> BestKnown | None:
    fitting = (entry for entry in entries if entry.fits(name, objective) and entry.m in (None, m))
    return min(fitting, key=lambda entry: entry.m is None, default=None)


def read_best_known(path: Path, **text: Any) -> list[BestKnown]:
    """Rows of a name and a value; or, under a header, of instance, best_known, m, objective and tolerance.

    `text` is the file's `encoding` and `decimal`.
    """
    table = open_table(path, options := ReadOptions.of(**text))
    header = [re.sub("[ -]", "_", name.lower()) for name in table.names]
    if not {"instance", "best_known"} <= set(header):
        if len(header) != 2:
            raise InputError(f"{path}: {len(header)} columns, and no header that names them. {REMEDY}")
        header = ["instance", "best_known"]
    entries: dict[tuple[object, ...], BestKnown] = {}
    for row, cells in enumerate(plain_rows(table, options, as_written=[header.index("instance")])):
        entry = _entry(dict(zip(header, cells, strict=True)), place := table.line_place(row))
        if entries.setdefault((entry.name, entry.m, entry.objective), entry).value != entry.value:
            raise InputError(f'{place}: a second value for "{entry.name}". Remove one, or add a column m.')
    return list(entries.values())


def _entry(row: dict[str, str], place: str) -> BestKnown:
    def number(column: str) -> Decimal:
        with suppress(ValueError, InvalidOperation):
            if math.isfinite(float(row[column])):
                return Decimal(row[column])
        raise InputError(f'{place}: {column} is "{row[column]}". Give a number such as 12 or 7833.83.')

    name, value = bare(row["instance"]), number("best_known")
    tolerance = abs(float(number("tolerance"))) if row.get("tolerance") else _rounding(name, value)
    m = int(number("m")) if row.get("m") else None
    return BestKnown(name, float(value), tolerance, m, row.get("objective") or None)


def _rounding(name: str, value: Decimal) -> float:
    """MDPLIB's values have two good decimals, a little less for Geo, and some are single-precision sums.

    That allowance would swallow a small value whole, so there the digits that were written set the limit.
    """
    size = abs(float(value))
    published = max(0.01 if name.startswith("Geo") else 0.006, 1e-6 * size)
    return min(published, max(2e-3 * size, 0.6 * 10.0 ** int(value.as_tuple().exponent)))
