"""Validating a file's table with msgspec, and wording its errors with a place and a remedy."""

import re
from typing import Annotated, Any, TypeVar

import msgspec
from msgspec import Meta

from autotune.errors import InputError, suggest

T = TypeVar("T")

LARGEST = 1e100  # beyond it, and at NaN, arithmetic on a stored number is not safe
# A description finishes the sentence "Give ...".
Count = Annotated[int, Meta(gt=0, le=2**62, description="a whole number above 0")]
Positive = Annotated[float, Meta(gt=0, le=LARGEST, description="a number above 0")]
Finite = Annotated[float, Meta(ge=-LARGEST, le=LARGEST, description="a finite number")]
FORMS = {"Int": "a whole number", "Float": "a number", "Str": "text, in quotes", "Bool": "true or false"}
FORMS |= {"List": "a list", "VarTuple": "a list", "Tuple": "a range, as [low, high]"}


class Schema(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A table that users write, in which an unknown key is an error. A dataclass would skip it."""


def validate(table: Any, kind: type[T], place: object = "") -> T:
    try:
        return msgspec.convert(table, kind)
    except msgspec.ValidationError as error:
        fault = _explain(str(error), table, kind)
        raise InputError(f"{place}: {fault}" if place else fault) from None


def _explain(error: str, value: Any, kind: Any) -> str:
    from msgspec.inspect import type_info

    fault, *at = re.split(r" - at `\$([\w.\[\]]*)`\Z", error)
    info, where = type_info(kind), ""
    for key, index in re.findall(r"\.(\w+)|\[(\d+|\.{3})\]", "".join(at)):
        if index == "...":  # msgspec does not say which of a table's values it is
            return f"{where} is {value!r:.60}. For each key, give {_form(_part(info, 'value_type'))}."
        if key:
            value, info, where = value[key], _fields(info)[key], f"{where}, {key}".lstrip(", ")
        else:
            ends = _part(info, "item_types")
            value, where = value[int(index)], f"{where} {int(index) + 1}"
            info = ends[int(index)] if ends else _part(info, "item_type")
    inside = f"{where}: " if where else ""
    if unknown := re.fullmatch(r"(?s)Object contains unknown field `(.*)`", fault):
        return f'{inside}unknown key "{unknown[1]}". {suggest(unknown[1], _fields(info))}'
    if missing := re.fullmatch(r"Object missing required field `(.*)`", fault):
        return f"{inside}{missing[1]} is missing. Give {_form(_fields(info)[missing[1]])}."
    if fault.startswith("Invalid enum value"):
        return f"{where} is {value!r:.60}. {suggest(value, _part(info, 'values'))}"
    if value == [] and "length >=" in fault:
        return f"{where} is empty. List one at least."
    return f"{where or 'this'} is {value!r:.60}. Give {_form(info)}."


def _fields(info: Any) -> dict[str, Any]:
    return {field.name: field.type for field in _part(info, "fields")}


def _part(info: Any, name: str) -> Any:
    """An attribute of a type, looked for through its annotations and the members of a union."""
    if hasattr(info, name):
        return getattr(info, name)
    inner = [info.type] if hasattr(info, "type") else getattr(info, "types", [])
    return next(filter(None, (_part(each, name) for each in inner)), None)


def _form(info: Any) -> str:
    if described := _part(info, "extra_json_schema"):
        return described["description"]
    if values := _part(info, "values"):
        return " or ".join(f'"{value}"' for value in values)
    return FORMS.get(type(getattr(info, "types", [info])[0]).__name__.removesuffix("Type"), "a table")
