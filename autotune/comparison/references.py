"""Best-known values from a user's table."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from autotune.catalog.outputs import OUTPUTS
from autotune.errors import InputError
from autotune.formats.cells.layout import open_table
from autotune.formats.options import ReadOptions
from autotune.formats.source import without_packing
from autotune.formats.tables.records import plain_rows

SUFFIX = re.compile(r"(?<=.)\.[a-z]\w*$", re.IGNORECASE)  # not the 9 of C125.9
REMEDY = "Give two columns, instance and best_known."


@dataclass(frozen=True)
class BestKnown:
    name: str
    value: float
    tolerance: float  # how far a true value may lie from the published, rounded one
    m: int | None = None
    objective: str | None = None

    def fits(self, name: str, objective: str) -> bool:
        """A file that was read has lost its suffix from `name`, and one that is passed on unread has not."""
        name = _without_folder(name)
        same = name in _spellings(self.name) or (objective in OUTPUTS and self.name in _spellings(name))
        return same and self.objective in (None, objective)


def _without_folder(name: str) -> str:
    return name.strip().rpartition("/")[2]


def _spellings(name: str) -> tuple[str, ...]:
    return name, without_packing(name), SUFFIX.sub("", without_packing(name))


def find(entries: list[BestKnown], name: str, m: int | None, objective: str) -> BestKnown | None:
    """A row for this m goes before one for any, and then a row with the very name."""

    def rank(entry: BestKnown) -> tuple[bool, bool]:
        return entry.m is None, entry.name != _without_folder(name)

    fitting = sorted((x for x in entries if x.fits(name, objective) and x.m in (None, m)), key=rank)
    for other in fitting[1:]:
        first = fitting[0]
        if rank(other) == rank(first) and other.name != first.name and other.value != first.value:
            raise InputError(
                f'The best-known values of "{first.name}" and "{other.name}" both fit the instance {name}. '
                "Remove one, or rename the files."
            )
    return fitting[0] if fitting else None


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

    name, value = _without_folder(row["instance"]), number("best_known")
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
