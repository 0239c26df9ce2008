"""What every reader is given, and what it returns."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from autotune.errors import InputError, suggest
from autotune.problem.distances import Distances
from autotune.problem.metrics import PRECOMPUTED, metric_name
from autotune.text import quoted

if TYPE_CHECKING:
    import pandas as pd

MEASURED = (
    "autotune_measured"  # in a table's attrs: the positions of the columns whose text stands for numbers
)
SCALES = ("none", "standard", "range")
SCALE_ALIASES = {"zscore": "standard", "z-score": "standard", "minmax": "range", "min-max": "range"}
TRIANGLES = {"triangle-with-diagonal": True, "triangle-no-diagonal": False}
SHAPES = ("table", "matrix", *TRIANGLES, "condensed", "edges")  # of cells, in whatever file they come
TEXT_FORMATS = ("mdplib", "geo", "bqp", "phylip", "nexus", "tsplib", "dimacs", "matrix-market", "fps")
FORMAT_ALIASES = {"points": "table", "square": "matrix", "pairs": "edges", "glover": "geo"}


@dataclass(frozen=True)
class Items:
    """An instance but for the objective, and for m where the input gives none."""

    distances: Distances
    reading: str
    labels: Sequence[Any] | None = None
    table: pd.DataFrame | None = None
    m: int | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Choices:
    """How the user wants the input read. What is left open, the reader decides."""

    metric: str | None = None
    id: str | None = None
    columns: tuple[str, ...] = ()
    drop: tuple[str, ...] = ()
    scale: str | None = None
    format: str | None = None
    header: bool | None = None
    missing: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        metric: Any = None,
        id: Any = None,
        columns: Any = None,
        drop: Any = None,
        scale: Any = None,
        format: Any = None,
        header: Any = None,
        missing: Any = None,
    ) -> Choices:
        if not (header is None or isinstance(header, bool)):
            raise InputError(f"header is {header!r}. Give True if the first row names the columns, or False.")
        choices = cls(
            None if metric is None else metric_name(metric),
            None if id is None else str(id),
            _names(columns),
            _names(drop),
            None if scale is None else _scale_name(scale),
            None if format is None else _format_name(format),
            header,
            tuple(code.strip().lower() for codes in _names(missing) for code in codes.split(",")),
        )
        if choices.wants_points and choices.wants_distances:
            raise InputError(
                f"--format {choices.format} does not go with --metric {choices.metric}. Leave one out."
            )
        return choices

    @property
    def wants_distances(self) -> bool:
        return self.metric == PRECOMPUTED or self.format in SHAPES[1:]

    @property
    def wants_points(self) -> bool:
        return self.metric not in (None, PRECOMPUTED) or self.format == "table"

    @property
    def declares_distances(self) -> bool:
        """A format says where the numbers stand. Only the metric says that they are not similarities."""
        return self.metric == PRECOMPUTED

    def refuse_text_flags(self, place: str, kind: str) -> None:
        """For input that is not text, and so has no format of text and no row that may be a header."""
        if self.format in TEXT_FORMATS:
            raise InputError(f"{place} is {kind}, not text in the format {self.format}. Leave out --format.")
        if self.header is not None:
            raise InputError(f"{place} is {kind}, so --header and --no-header do not apply. Leave it out.")

    def refuse_for_distances(self, place: str) -> None:
        """A flag that would have no effect is an error: its user expects another reading."""
        flags = {
            "--metric": self.wants_points,
            "--id": self.id,
            "--columns": self.columns,
            "--drop": self.drop,
            "--scale": self.scale not in (None, "none"),
            "--missing": self.missing,
        }
        for flag, given in flags.items():
            if given:
                raise InputError(f"{place} holds distances, so {flag} does not apply. Leave it out.")


def checked(reading: dict[str, Any]) -> dict[str, Any]:
    """Keywords that say how to read, once it is known that they do."""
    for key in reading.keys() - (known := [each.name for each in fields(Choices)]):
        raise TypeError(f'Unexpected keyword "{key}". {suggest(key, known)}')
    return reading


def _names(names: Any) -> tuple[str, ...]:
    if names is None:
        return ()
    several = isinstance(names, Iterable) and not isinstance(names, str)
    return tuple(map(str, names)) if several else (str(names),)


def _scale_name(scale: Any) -> str:
    if isinstance(scale, bool):
        return "standard" if scale else "none"
    name = SCALE_ALIASES.get(str(scale).lower(), str(scale).lower())
    if name not in SCALES:
        raise InputError(f'Unknown scale "{scale}". {suggest(name, SCALES)}')
    return name


def _format_name(format: Any) -> str:
    name = FORMAT_ALIASES.get(str(format).lower(), str(format).lower())
    if name not in (known := (*SHAPES, *TEXT_FORMATS)):
        raise InputError(f'Unknown format "{format}". {suggest(name, known)}')
    return name


def find_columns(wanted: Iterable[str], names: Sequence[str], place: str) -> list[int]:
    """The positions of named columns. Commas separate names, unless they belong to a column's name."""
    positions: list[int] = []
    for entry in wanted:
        parts = entry.split(",")
        while parts:
            runs = (",".join(parts[:end]).strip() for end in range(len(parts), 0, -1))
            name = next((run for run in runs if run in names), parts[0].strip())
            if name in names:
                positions += [position for position, other in enumerate(names) if other == name]
            elif name:
                raise InputError(f'{place}: no column "{name}". {suggest(name, names[:200])}')
            del parts[: name.count(",") + 1]
    return list(dict.fromkeys(positions))


def listed(names: Sequence[str]) -> str:
    shown = [quoted(name)[1:-1] for name in (names if len(names) <= 12 else [*names[:3], "...", names[-1]])]
    return ", ".join(shown)


def numbered(n: int) -> list[str]:
    """Labels for a file that counts its items from 1."""
    return [str(item) for item in range(1, n + 1)]
