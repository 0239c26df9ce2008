"""One parameter of a solver: its type, range, scale, condition and meaning."""

import math
from collections.abc import Mapping
from itertools import chain
from numbers import Real
from typing import Annotated, Any, Literal

import numpy as np
from msgspec import Meta, field
from msgspec.structs import replace

from autotune.catalog.expression import evaluate, holds, plain
from autotune.errors import InputError, check_keys
from autotune.schema import Schema, validate

KEYS: dict[str, tuple[str, ...]] = {
    "int": ("low", "high", "log"),
    "float": ("low", "high", "log", "digits"),
    "choice": ("values",),
    "ordinal": ("values",),
}
VALUES = "different texts, numbers or booleans"
WHEN = """a table, such as { mode = "deep" }, or an expression, such as 'rate > 0.5'"""
MAX_DIGITS = 15


class Forbidden(InputError):
    """Settings that a space rules out, or that leave a parameter no value."""


class Parameter(Schema, frozen=True):
    type: Literal["int", "float", "choice", "ordinal"]  # once read, an ordinal is a choice that is `ordered`
    name: str = ""
    low: Any = 0  # a number, or an expression in earlier parameters
    high: Any = 0
    log: bool = False
    values: Annotated[tuple[Any, ...], Meta(description=f"a list of {VALUES}")] = ()
    # An earlier parameter → the values at which this one is active.
    when: Annotated[dict[str, Any], Meta(description=WHEN)] = field(default_factory=dict)
    meaning: Any = ""
    # What goes before the value in a command's {switches}.
    switch: Annotated[str, Meta(description='text, such as "--depth="')] | None = None
    condition: str | None = None  # what a file's `when` says, where that is an expression
    ordered: bool = False
    digits: Annotated[int, Meta(ge=0, le=MAX_DIGITS, description="a whole number from 0 to 15")] | None = None
    needs: frozenset[str] = frozenset()  # the parameters that its condition and its bounds name
    bounded_by: frozenset[str] = frozenset()  # those of its bounds

    @property
    def conditional(self) -> bool:
        """Whether other parameters decide if it is active, or what its range is."""
        return bool(self.needs or self.condition)

    def active(self, params: Mapping[str, Any]) -> bool:
        """As in irace, a parameter is inactive while one that bounds it is."""
        if self.condition and not holds(self.condition, {name: params.get(name) for name in self.needs}):
            return False
        listed = all(name in params and params[name] in values for name, values in self.when.items())
        return listed and params.keys() >= self.bounded_by

    def given(self, params: Mapping[str, Any]) -> "Parameter":
        """The parameter with numbers for its bounds. Whole ones are cut towards zero, as in irace."""
        if not self.bounded_by:
            return self
        low, high = (_number(evaluate(x, params) if isinstance(x, str) else x) for x in (self.low, self.high))
        if low is not None and high is not None and math.isfinite(high - low):
            low, high = (int(low), int(high)) if self.type == "int" else (low, high)
            if low <= high and (low > 0 or not self.log):
                return replace(self, low=low, high=high, bounded_by=frozenset())
        settings = ", ".join(f"{name} = {spelled(params[name])}" for name in sorted(self.bounded_by))
        raise Forbidden(f"with {settings}, {self.name} has no value from {self.low} to {self.high}")

    def check(self, value: Any, place: str) -> Any:
        """The value in its own type. Text, as a command line gives it, is converted."""
        if self.type == "choice":
            equal = [self.values[self.values.index(value)]] if value in self.values else []
            for choice in chain(equal, self.values):  # an equal one first, as there may be thousands
                if spelled(value) == spelled(choice) or (_number(choice) is not None and value == choice):
                    return choice
                if isinstance(choice, bool) and str(value).lower() == spelled(choice):  # True, or R's TRUE
                    return choice
        elif (number := _number(value)) is not None and (self.bounded_by or self.low <= number <= self.high):
            if self.type == "float":
                return number
            if number.is_integer():
                return int(number)
        raise InputError(f"{place}: {self.name} is {value!r}. Give {self.domain}.")

    def to_digits(self, value: Any) -> Any:
        """A real with no more than `digits` decimals, if its range has such a one."""
        if self.digits is None:
            return value
        nearest, step = round(value, self.digits), 10.0**-self.digits
        candidates = (round(nearest + shift, self.digits) + 0.0 for shift in (0, step, -step))
        return next((each for each in candidates if self.low <= each <= self.high), value)

    def written(self, value: Any) -> str:
        """The value in a command."""
        return spelled(value) if self.digits is None else plain(value)

    @property
    def domain(self) -> str:
        if self.type == "choice":
            return "one of " + ", ".join(map(spelled, self.values))
        return f"a {'whole ' * (self.type == 'int')}number from {self.low} to {self.high}"

    @property
    def middle(self) -> Any:
        """The default where a card gives none: the first choice, or the middle of the range on its scale."""
        if self.type == "choice":
            return self.values[0]
        number = math.sqrt(self.low) * math.sqrt(self.high) if self.log else self.low / 2 + self.high / 2
        number = min(max(float(f"{number:.12g}"), self.low), self.high)
        return round(number) if self.type == "int" else float(number)

    def draw(self, rng: np.random.Generator) -> Any:
        """A value drawn uniformly on the parameter's scale."""
        if self.type == "choice":
            return self.values[rng.integers(len(self.values))]
        low, high = self.low, self.high + (self.type == "int")
        number = math.exp(rng.uniform(math.log(low), math.log(high))) if self.log else rng.uniform(low, high)
        number = min(max(number, self.low), self.high)
        return math.floor(number) if self.type == "int" else self.to_digits(float(number))

    def as_table(self) -> dict[str, Any]:
        """The parameter as a space file holds it."""
        table = {key: getattr(self, key) for key in ("type", *KEYS[self.type], "meaning", "switch")}
        if self.type == "choice":
            table |= {"type": "ordinal" if self.ordered else "choice", "values": list(self.values)}
        if self.when or self.condition:
            table["when"] = self.condition or {key: list(values) for key, values in self.when.items()}
        return {key: value for key, value in table.items() if value is not None}


def spelled(value: Any) -> str:
    """A parameter's value as TOML and the command line write it."""
    return str(value).lower() if isinstance(value, bool) else str(value)


def rounded(value: Any) -> str:
    """A parameter's value as a report shows it."""
    return f"{value:.4g}" if isinstance(value, float) else spelled(value)


def _number(value: Any) -> float | None:
    try:
        return float(value) if isinstance(value, Real | str) and not isinstance(value, bool) else None
    except (ValueError, OverflowError):
        return None


def read_parameter(name: str, entry: Any, place: str) -> Parameter:
    if not isinstance(entry, dict):
        raise InputError(f'{place}: not a table. Write it as {{ type = "int", low = 1, high = 10 }}.')
    own_keys = KEYS.get(str(entry.get("type")), ("low", "high", "log", "digits", "values"))
    check_keys(entry, ("type", "when", "meaning", "switch", *own_keys), place)
    if isinstance(entry.get("when"), str):
        entry = entry | {"when": {}, "condition": entry["when"]}
    parameter = validate(entry, Parameter, place)
    if parameter.type == "ordinal":
        parameter = replace(parameter, type="choice", ordered=True)
    if parameter.type != "choice":
        _check_range(entry, place)
    elif not _are_choices(parameter.values):
        raise InputError(f"{place}: values is {entry.get('values')!r}. List {VALUES}.")
    when = {key: each if isinstance(each, list | tuple) else [each] for key, each in parameter.when.items()}
    return replace(parameter, name=name, when=when, meaning=str(parameter.meaning))


def _are_choices(values: tuple[Any, ...]) -> bool:
    """No two may be equal, as 1 and 1.0 are, or be written alike, as 1 and "1" are."""
    simple = all(
        math.isfinite(each)
        if isinstance(each, float)
        else isinstance(each, str | int) and "\0" not in str(each)
        for each in values
    )
    return simple and 0 < len(values) == len(set(values)) == len(set(map(spelled, values)))


def _check_range(entry: dict[str, Any], place: str) -> None:
    """A bound that is text is an expression, which the space checks."""
    low, high = entry.get("low"), entry.get("high")
    for key, bound in ("low", low), ("high", high):
        number = _number(bound) if isinstance(bound, int if entry["type"] == "int" else int | float) else None
        if not isinstance(bound, str) and (number is None or not math.isfinite(number)):
            raise InputError(f"{place}: {key} is {bound!r}. Give a finite {entry['type']}.")
    if isinstance(low, Real) and isinstance(high, Real) and high < low:
        raise InputError(f"{place}: low ({low}) is above high ({high}). Swap them.")
    if entry.get("log") and isinstance(low, Real) and low <= 0:
        raise InputError(f"{place}: a log scale cannot start at {low}. Raise low above 0, or remove log.")
