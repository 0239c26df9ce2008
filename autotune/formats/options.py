"""How the user wants an input read. Every function that reads takes these as keywords."""

from __future__ import annotations

import codecs
import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from autotune.errors import InputError, suggest
from autotune.problem.metrics import PRECOMPUTED, metric_name

SCALES = ("none", "standard", "range")
SCALE_ALIASES = {"zscore": "standard", "z-score": "standard", "minmax": "range", "min-max": "range"}
SCALE_ALIASES |= {"true": "standard", "false": "none"}
TRIANGLES = {"triangle-with-diagonal": True, "triangle-no-diagonal": False}
ROW_SHAPES = ("table", "alleles")
DISTANCE_SHAPES = ("matrix", *TRIANGLES, "condensed", "edges")
SHAPES = (*ROW_SHAPES, *DISTANCE_SHAPES)  # of cells, in whatever file they come
FORMAT_ALIASES = {"points": "table", "square": "matrix", "pairs": "edges", "glover": "geo"}
NO_CODE = "none"  # for `missing`: no cell is taken for a code unless it is named


@dataclass(frozen=True)
class ReadOptions:
    """What is left open, the reader decides. `load` documents each."""

    metric: str | None = None
    id: str | None = None
    columns: tuple[str, ...] = ()
    drop: tuple[str, ...] = ()
    scale: str | None = None
    format: str | None = None
    header: bool | None = None
    missing: tuple[str, ...] = ()
    encoding: str = field(default="utf-8", compare=False)
    decimal: str | None = field(default=None, compare=False)

    @classmethod
    def of(cls, **keywords: Any) -> ReadOptions:
        options = cls(**checked(keywords))
        if options.wants_points and options.wants_distances:
            raise InputError(
                f"--format {options.format} does not go with --metric {options.metric}. Leave one out."
            )
        return options

    @property
    def wants_distances(self) -> bool:
        return self.declares_distances or self.format in DISTANCE_SHAPES

    @property
    def wants_points(self) -> bool:
        return self.metric not in (None, PRECOMPUTED) or self.format in ROW_SHAPES

    @property
    def declares_distances(self) -> bool:
        """A format says where the numbers stand. Only the metric says that they are what they seem."""
        return self.metric == PRECOMPUTED

    @property
    def finds_codes(self) -> bool:
        return NO_CODE not in self.missing

    @property
    def codes(self) -> tuple[str, ...]:
        """The cells that the user has named as missing values."""
        return tuple(code for code in self.missing if code != NO_CODE)

    def refuse_text_flags(self, place: str, kind: str) -> None:
        """For input that is not text, and so has no format of text and no row that may be a header."""
        if self.format not in (None, *SHAPES):
            raise InputError(f"{place} is {kind}, not text in the format {self.format}. Leave out --format.")
        if self.header is not None:
            raise InputError(f"{place} is {kind}, so --header and --no-header do not apply. Leave it out.")

    def refuse_column_flags(self, place: str, kind: str) -> None:
        """A flag that would have no effect is an error: its user expects another reading."""
        flags = {"id": self.id, "columns": self.columns, "drop": self.drop, "missing": self.codes}
        for flag, given in (flags | {"scale": self.scale not in (None, "none")}).items():
            if given:
                raise InputError(f"{place} holds {kind}, so --{flag} does not apply. Leave it out.")

    def refuse_for_distances(self, place: str) -> None:
        if self.wants_points:
            raise InputError(f"{place} holds distances, so --metric does not apply. Leave it out.")
        self.refuse_column_flags(place, "distances")


def check_reading(function: Callable[..., Any], reading: Iterable[str]) -> None:
    """Refuse a keyword that is neither the public function's own nor a reading option."""
    for key in sorted(set(reading) - CHECKS.keys()):
        remedy = suggest(key, CHECKS.keys() | inspect.signature(function).parameters.keys() - {"reading"})
        raise TypeError(f"{function.__name__}() got an unexpected keyword argument {key!r}. {remedy}")


def checked(reading: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the keywords that are given, each in one plain form, which can be stored and printed."""
    return {key: CHECKS[key](value) for key, value in reading.items() if value is not None}


def text_options(reading: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the keywords that hold for every file of a command, such as a table of features."""
    return {key: reading[key] for key in ("encoding", "decimal") if key in reading}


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


def _names(names: Any) -> tuple[str, ...]:
    several = isinstance(names, Iterable) and not isinstance(names, str)
    return tuple(map(str, names)) if several else (str(names),)


def _scale(scale: Any) -> str:
    if (name := SCALE_ALIASES.get(str(scale).lower(), str(scale).lower())) not in SCALES:
        raise InputError(f'Unknown scale "{scale}". {suggest(name, SCALES)}')
    return name


def _header(header: Any) -> bool:
    if not isinstance(header, bool):
        raise InputError(f"header is {header!r}. Give True if the first row names the columns, or False.")
    return header


def _encoding(encoding: Any) -> str:
    try:
        "a".encode(encoding)  # refuses codecs that are not for text, too
    except (LookupError, TypeError, ValueError):
        raise InputError(f'Unknown encoding "{encoding}". Give a name such as utf-8 or cp1252.') from None
    return codecs.lookup(encoding).name


def _decimal(mark: Any) -> str:
    if (found := {"point": ".", "comma": ","}.get(str(mark), mark)) not in (".", ","):
        raise InputError(f'Unknown decimal mark "{mark}". Give point or comma.')
    return str(found)


CHECKS: dict[str, Any] = {
    "metric": metric_name,
    "id": str,
    "columns": _names,
    "drop": _names,
    "scale": _scale,
    "format": lambda name: FORMAT_ALIASES.get(str(name).lower(), str(name).lower()),
    "header": _header,
    "missing": lambda given: tuple(
        code.strip().lower() for codes in _names(given) for code in codes.split(",")
    ),
    "encoding": _encoding,
    "decimal": _decimal,
}
