"""The expressions of conditions, bounds and forbidden settings, with R's meaning.

Every value is a vector, here a list. None is R's NA, and is the value of an inactive parameter.
"""

import math
import operator
import os
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from autotune.catalog.r_syntax import Node, parse
from autotune.errors import InputError, suggest

Vector = list[Any]

CONSTANTS: dict[str, Any] = dict.fromkeys(("TRUE", "T", "true"), True)
CONSTANTS |= dict.fromkeys(("FALSE", "F", "false"), False)
CONSTANTS |= dict.fromkeys(("NA", "NULL", "NA_integer_", "NA_real_", "NA_character_"))
CONSTANTS |= {"Inf": math.inf, "pi": math.pi}
MAX_LENGTH = 100_000


class _Table(Vector):
    """A vector in which values are looked up. A constant one is indexed once."""

    @cached_property
    def _keys(self) -> tuple[set[Any], set[str]]:
        numbers = (each for each in self if not isinstance(each, str | None))
        return set(self), {text for each in numbers for text in _spellings(each)}

    def has(self, value: Any) -> bool:
        values, spelled_numbers = self._keys
        if isinstance(value, str | None):
            return value in values or value in spelled_numbers
        return value in values or not values.isdisjoint(_spellings(value))


class Expression:
    """A parsed expression as steps on a stack. Its constant parts are worked out once."""

    def __init__(self, tree: Node) -> None:
        self._steps: list[Any] = []  # a constant vector, a name, or a function and its number of arguments
        for kind, value, arguments in reversed(list(tree.walk())):
            start = len(self._steps) - len(arguments)
            if kind != "call":
                self._steps.append(_Table([value]) if kind == "constant" else value)
            elif all(isinstance(each, _Table) for each in self._steps[start:]):
                self._steps[start:] = [_Table(FUNCTIONS[value](*reversed(self._steps[start:])))]
            elif value == "as.character" and [each.kind for each in arguments] == ["name"]:
                self._steps.append((_as_written, 1))
            else:
                self._steps.append((FUNCTIONS[value], len(arguments)))

    def __call__(self, values: Mapping[str, Any]) -> Vector:
        stack: list[Vector] = []
        for step in self._steps:
            if isinstance(step, str):
                stack.append([values[step] if step in values else CONSTANTS.get(step)])
            elif isinstance(step, tuple):
                stack.append(step[0](*[stack.pop() for _ in range(step[1])]))
            else:
                stack.append(step)
        return stack[0]


def names_in(text: str, known: Collection[str], place: str) -> set[str]:
    """The parameters that an expression names, once it is checked."""
    try:
        nodes = list(parse(text).walk())
    except InputError as error:
        raise InputError(f"{place}: {text:.80} cannot be read: {error}. Correct it.") from None
    for kind, name, _ in nodes:
        if kind == "call" and name not in FUNCTIONS:
            usable = [each for each in FUNCTIONS if each[0].isalpha()]
            raise InputError(f"{place}: {name}() is not supported, and no R is run. {suggest(name, usable)}")
        if kind == "name" and not (name in known or name in CONSTANTS):
            raise InputError(f'{place}: {text:.80} names nothing called "{name}". {suggest(name, known)}')
    return {name for kind, name, _ in nodes if kind == "name" and name in known}


def evaluate(expression: str, values: Mapping[str, Any]) -> Any:
    """The expression's one value. `values` has None for what is inactive."""
    if len(result := evaluate_all(expression, values)) != 1:
        raise _fault(expression, f"it gives {len(result)} values, and one is needed")
    return result[0]


def evaluate_all(expression: str, values: Mapping[str, Any]) -> Vector:
    with explained(expression):
        return _compiled(expression)(values)


@contextmanager
def explained(expression: str) -> Iterator[None]:
    try:
        yield
    except (TypeError, ValueError, OverflowError) as error:
        reason = "a function has the wrong arguments" if isinstance(error, TypeError) else error
        raise _fault(expression, reason) from None


def _fault(expression: str, reason: object) -> InputError:
    return InputError(f"{expression:.80} cannot be worked out: {reason}. Correct it.")


def holds(expression: str, values: Mapping[str, Any]) -> bool:
    """NA does not hold."""
    return bool(evaluate(expression, values))


def plain(number: float) -> str:
    """As irace writes a number: to 15 digits, with no exponent and no trailing zeros."""
    return np.format_float_positional(number + 0.0, precision=15, fractional=False, trim="-")


@cache
def _compiled(text: str) -> Expression:
    return Expression(parse(text))


def _as_written(choice: Vector) -> Vector:
    """A parameter's value as text, where 1.0 stays so."""
    return [None if each is None else str(each) for each in choice]


def _recycled(function: Callable[..., Any], *vectors: Vector) -> Vector:
    """A function of single values, applied along vectors of which the shorter ones repeat."""
    length = max(map(len, vectors)) if all(vectors) else 0
    return [function(*(vector[place % len(vector)] for vector in vectors)) for place in range(length)]


def _number(value: Any) -> float:
    if isinstance(value, str):
        raise ValueError(f'"{value}" is text, so put it in as.numeric()')
    return float(value)


def _arithmetic(function: Callable[..., Any]) -> Callable[..., Vector]:
    def apply(*values: Any) -> float | None:
        if None in values:
            return None
        with np.errstate(all="ignore"):
            result = float(function(*(np.float64(_number(each)) for each in values)))
        return None if math.isnan(result) else result

    return partial(_recycled, apply)


def _reducing(function: Callable[[list[float]], Any]) -> Callable[..., Vector]:
    def apply(*vectors: Vector) -> Vector:
        values = _joined(*vectors)
        return [None if None in values else function(list(map(_number, values)))]

    return apply


def _joined(*vectors: Vector) -> Vector:
    return [value for vector in vectors for value in vector]


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    return value if isinstance(value, str) else plain(value)


def _spellings(number: Any) -> tuple[str, ...]:
    """R compares a number with a text as texts. It writes 0.0001 as 1e-04; here both match."""
    text = _text(number)
    short = np.format_float_scientific(float(number), precision=14, trim="-", exp_digits=2)
    return (text, short) if len(short) < len(text) else (text,)


def _equal(left: Any, right: Any) -> bool:
    if isinstance(left, str) == isinstance(right, str):
        return bool(left == right)
    return left in _spellings(right) if isinstance(left, str) else right in _spellings(left)


def _comparison(function: Callable[[Any, Any], bool]) -> Callable[..., Vector]:
    return partial(_recycled, lambda left, right: None if None in (left, right) else function(left, right))


def _order(function: Callable[[Any, Any], bool]) -> Callable[..., Vector]:
    def apply(*pair: Any) -> bool:
        return function(*(map(_text, pair) if any(isinstance(each, str) for each in pair) else pair))

    return _comparison(apply)


def _logic(deciding: bool, *values: Any) -> bool | None:
    """`deciding` is True for or, and False for and."""
    truths = [None if each is None else bool(_number(each)) for each in values]
    return deciding if deciding in truths else None if None in truths else not deciding


def _among(values: Vector, table: Vector) -> Vector:
    return list(map((table if isinstance(table, _Table) else _Table(table)).has, values))


def _sequence(first: Vector, last: Vector) -> Vector:
    if None in (ends := _joined(first, last)):
        return [None]
    start, stop = map(_number, ends)
    if not abs(stop - start) < MAX_LENGTH:
        raise ValueError("the sequence is too long")
    return [start + math.copysign(step, stop - start) for step in range(int(abs(stop - start) + 1e-10) + 1)]


def _as_number(value: Any) -> float | None:
    try:
        return float(value)
    except (TypeError, ValueError):
        return None


def _paste(separator: str, *parts: Any) -> str:
    return separator.join("NA" if each is None else _text(each) for each in parts)


FUNCTIONS: dict[str, Callable[..., Vector]] = {
    "|": partial(_recycled, partial(_logic, True)),
    "&": partial(_recycled, partial(_logic, False)),
    "!": partial(_recycled, lambda value: None if value is None else not _number(value)),
    "==": _comparison(_equal),
    "!=": _comparison(lambda left, right: not _equal(left, right)),
    "<": _order(operator.lt),
    "<=": _order(operator.le),
    ">": _order(operator.gt),
    ">=": _order(operator.ge),
    "+": _arithmetic(lambda left, right=0: left + right),
    "-": _arithmetic(lambda left, right=None: -left if right is None else left - right),
    "*": _arithmetic(operator.mul),
    "/": _arithmetic(operator.truediv),
    "^": _arithmetic(operator.pow),
    "%%": _arithmetic(operator.mod),
    "%/%": _arithmetic(operator.floordiv),
    "%in%": _among,
    ":": _sequence,
    "c": _joined,
    "min": _reducing(min),
    "max": _reducing(max),
    "sum": _reducing(math.fsum),
    "any": lambda *vectors: [_logic(True, *_joined(*vectors))],
    "all": lambda *vectors: [_logic(False, *_joined(*vectors))],
    "xor": _comparison(lambda left, right: bool(_number(left)) != bool(_number(right))),
    "ifelse": partial(_recycled, lambda test, yes, no: None if test is None else yes if test else no),
    "is.na": partial(_recycled, lambda value: value is None),
    "abs": _arithmetic(abs),
    "sqrt": _arithmetic(lambda x: np.sqrt(x)),
    "exp": _arithmetic(lambda x: np.exp(x)),
    "log": _arithmetic(lambda x, base=math.e: np.log(x) / np.log(base)),
    "log2": _arithmetic(lambda x: np.log2(x)),
    "log10": _arithmetic(lambda x: np.log10(x)),
    "floor": _arithmetic(lambda x: np.floor(x)),
    "ceiling": _arithmetic(lambda x: np.ceil(x)),
    "trunc": _arithmetic(lambda x: np.trunc(x)),
    "round": _arithmetic(lambda x, digits=0: round(float(x), int(digits))),
    "as.numeric": partial(_recycled, _as_number),
    "as.double": partial(_recycled, _as_number),
    "as.integer": lambda vector: FUNCTIONS["trunc"](list(map(_as_number, vector))),
    "as.character": partial(_recycled, lambda value: None if value is None else _text(value)),
    "paste0": partial(_recycled, partial(_paste, "")),
    "file.path": partial(_recycled, partial(_paste, os.sep)),
}
