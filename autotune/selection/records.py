"""Turning parsed JSON into frozen dataclasses, with every type checked against their annotations."""

import dataclasses
import math
from functools import cache
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

from autotune.errors import InputError

NAMES = {int: "a whole number", float: "a finite number", str: "text", dict: "a table", tuple: "a list"}
LARGEST = 1e100  # beyond it, and at NaN, arithmetic on a stored number is not safe


def from_json(kind: Any, value: Any, place: str = "") -> Any:
    """`value` as a `kind`.

    A format can gain keys: unknown ones are skipped, and one whose default is None may be left out.
    """
    if isinstance(kind, UnionType):
        (present,) = (each for each in get_args(kind) if each is not NoneType)
        return None if value is None else from_json(present, value, place)
    if dataclasses.is_dataclass(kind):
        return _record(kind, from_json(dict, value, place), place)
    plain = get_origin(kind) or kind
    if not _is(plain, value):
        raise InputError(f"{place} is {value!r:.40}, not {NAMES[plain]}")
    return _items(get_args(kind)[0], value, place) if plain is tuple else value


def _items(kind: Any, items: list[Any], place: str) -> tuple[Any, ...]:
    if kind in (int, float) and set(map(type, items)) <= {int, kind} and _small(items):
        return tuple(items)  # a portfolio is mostly such lists
    return tuple(from_json(kind, each, f"{place}[{k}]") for k, each in enumerate(items))


def _small(numbers: list[float]) -> bool:
    try:
        return math.fsum(map(abs, numbers)) < LARGEST
    except OverflowError:
        return False


def _record(kind: Any, table: dict[str, Any], place: str) -> Any:
    values = {}
    for name, annotation in _annotations(kind).items():
        inner = f"{place}.{name}" if place else name
        if name in table:
            values[name] = from_json(annotation, table[name], inner)
        elif getattr(kind, name, ...) is not None:
            raise InputError(f"{inner} is missing")
    return kind(**values)


def _is(plain: type, value: Any) -> bool:
    if plain in (int, float):
        return type(value) in (int, plain) and abs(value) < LARGEST
    return isinstance(value, list if plain is tuple else plain)


_annotations = cache(get_type_hints)
