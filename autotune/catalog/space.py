"""A solver's parameter space: its parameters, in the order of their conditions, and what it forbids."""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from msgspec.structs import replace

from autotune.catalog.expression import evaluate, holds, names_in
from autotune.catalog.parameter import Forbidden, Parameter, read_parameter, rounded, spelled
from autotune.errors import InputError, suggest

__all__ = ["Forbidden", "Parameter", "Params", "Space", "behaviour", "rounded", "spelled"]

Params = dict[str, Any]

MAX_DRAWS = 5000  # in search of settings that are not forbidden
TRIAL_DRAWS = 20  # on which a new space's expressions are tried


@dataclass(frozen=True)
class Space:
    """Parameters in an order in which a condition or a bound names only earlier ones."""

    parameters: Mapping[str, Parameter]
    forbidden: tuple[str, ...] = ()  # expressions, of which none may hold
    # The order of an irace file, whose switches are passed so, and are split into words as by a shell.
    irace_order: tuple[str, ...] = field(default=(), compare=False)

    @classmethod
    def from_table(
        cls, table: Mapping[str, Any], place: str, places: Mapping[str, str] | None = None
    ) -> "Space":
        """`places` has the lines of the parameters and the forbidden expressions, where those are known."""
        table, places = dict(table), places or {}
        forbidden = () if isinstance(table.get("forbidden"), dict) else table.pop("forbidden", ())
        forbidden = [forbidden] if isinstance(forbidden, str) else forbidden
        if not isinstance(forbidden, list | tuple) or not all(isinstance(each, str) for each in forbidden):
            raise InputError(f"{place}: forbidden is {forbidden!r}. List expressions, such as ['a > b'].")
        at = {name: f'{places.get(name, place)}, parameter "{name}"' for name in table}
        read = {
            name: read_parameter(name, _with_constants(table, name, at[name]), at[name]) for name in table
        }
        for expression in forbidden:
            names_in(expression, read, places.get(expression, f"{place}, forbidden"))
        linked = {name: _linked(parameter, read, at[name]) for name, parameter in read.items()}
        space = cls(_ordered(linked, place), tuple(forbidden))
        if space.has_expressions:
            rng = np.random.default_rng(0)
            try:
                for _ in range(TRIAL_DRAWS):
                    space.draw(rng)
            except InputError as error:
                raise InputError(f"{place}: {error}") from None
        return space

    @property
    def has_expressions(self) -> bool:
        return bool(self.forbidden) or any(x.condition or x.bounded_by for x in self.parameters.values())

    def as_table(self) -> dict[str, Any]:
        table = {name: parameter.as_table() for name, parameter in self.parameters.items()}
        return table | ({"forbidden": list(self.forbidden)} if self.forbidden else {})

    def build(self, choose: Callable[[Parameter], Any]) -> Params:
        """A point of the space: `choose` is asked for each parameter that the earlier ones leave active.

        It gets the parameter with the bounds that they set. A point that is ruled out raises Forbidden.
        """
        params: Params = {}
        for name, parameter in self.parameters.items():
            if parameter.active(params):
                params[name] = choose(parameter.given(params))
        values = dict.fromkeys(self.parameters) | params
        for expression in self.forbidden:
            if holds(expression, values):
                raise Forbidden(f"these settings are forbidden, by {expression}")
        return params

    def draw(self, rng: np.random.Generator) -> Params:
        for _ in range(MAX_DRAWS):
            with suppress(Forbidden):
                return self.build(lambda parameter: parameter.draw(rng))
        raise InputError(f"all of {MAX_DRAWS:,} random settings are forbidden. Narrow the ranges instead.")

    def check(self, params: Params, place: str) -> Params:
        """The active parameters of `params`, each checked. Inactive ones are left out."""
        self._check_names(params, place)

        def given(parameter: Parameter) -> Any:
            if parameter.name not in params:
                raise InputError(f"{place}: {parameter.name} has no value. Give {parameter.domain}.")
            return parameter.check(params[parameter.name], place)

        try:
            return self.build(given)
        except Forbidden as error:
            raise Forbidden(f"{place}: {error}. Change them.") from None

    def complete(
        self, given: Params, place: str, others: Params | None = None, digits: bool = True
    ) -> Params:
        """A checked value for every parameter, active or not.

        A missing one takes its value in `others`, or else its middle. If that is forbidden, they are drawn.
        """
        self._check_names(given, place)
        given = {name: self.parameters[name].check(value, place) for name, value in given.items()}
        rng = np.random.default_rng(0)

        def usual(parameter: Parameter) -> Any:
            with suppress(KeyError, InputError):
                return parameter.check((others or {})[parameter.name], place)
            return parameter.to_digits(parameter.middle) if digits else parameter.middle

        try:
            return self._completed(given, usual, place)
        except InputError:
            unset = any(name not in given and each.active(given) for name, each in self.parameters.items())
            for _ in range(MAX_DRAWS if self.has_expressions and unset else 0):
                with suppress(InputError):
                    return self._completed(given, lambda parameter: parameter.draw(rng), place)
            raise

    def _completed(self, given: Params, choose: Callable[[Parameter], Any], place: str) -> Params:
        values: Params = {}
        for name, parameter in self.parameters.items():
            try:
                parameter = parameter.given(values)
            except Forbidden:
                values[name] = given.get(name, 0)  # the check below refuses it, unless it is inactive
                continue
            values[name] = parameter.check(given[name], place) if name in given else choose(parameter)
        self.check(values, place)
        return values

    def _check_names(self, params: Params, place: str) -> None:
        for name in params:
            if name not in self.parameters:
                raise InputError(f'{place}: unknown parameter "{name}". {suggest(name, self.parameters)}')


def behaviour(table: dict[str, Any]) -> dict[str, Any]:
    """A space's table without what only describes it or guides the search, and so leaves old runs valid."""

    def stripped(entry: dict[str, Any]) -> dict[str, Any]:
        entry = {key: value for key, value in entry.items() if key != "digits"}
        return entry | {"meaning": "", "type": entry["type"].replace("ordinal", "choice")}

    return {name: stripped(entry) if isinstance(entry, dict) else entry for name, entry in table.items()}


def _with_constants(table: Mapping[str, Any], name: str, place: str) -> Any:
    """A parameter's entry, with a number for each bound such as "2^10" that names no parameter."""
    if not isinstance(entry := table[name], dict):
        return entry
    for key in "low", "high":
        if isinstance(bound := entry.get(key), str) and not names_in(bound, table, f"{place}, {key}"):
            try:
                number = evaluate(bound, {})
            except InputError as error:
                raise InputError(f"{place}: {error}") from None
            whole = entry.get("type") == "int" and isinstance(number, float) and number.is_integer()
            entry = entry | {key: int(number) if whole else None if isinstance(number, str) else number}
    return entry


def _linked(parameter: Parameter, parameters: Mapping[str, Parameter], place: str) -> Parameter:
    """The parameter with the names that it needs, and with each value of `when` in its parameter's type."""
    for name, values in parameter.when.items():
        if name not in parameters:
            raise InputError(f'{place}: when names no parameter "{name}". {suggest(name, parameters)}')
        if not values:
            raise InputError(f"{place}: when lists no value of {name}. Give {parameters[name].domain}.")
    when = {
        name: tuple(parameters[name].check(value, f"{place}, when") for value in values)
        for name, values in parameter.when.items()
    }
    bounded_by = _names((parameter.low, parameter.high), parameters, place)
    needs = bounded_by | _names([parameter.condition], parameters, place) | frozenset(when)
    return replace(parameter, when=when, needs=needs, bounded_by=bounded_by)


def _names(expressions: Collection[Any], known: Collection[str], place: str) -> frozenset[str]:
    return frozenset().union(*(names_in(each, known, place) for each in expressions if isinstance(each, str)))


def _ordered(waiting: dict[str, Parameter], place: str) -> dict[str, Parameter]:
    ordered: dict[str, Parameter] = {}
    while waiting:
        ready = next((name for name, each in waiting.items() if each.needs <= ordered.keys()), None)
        if ready is None:
            raise InputError(f"{place}: the conditions of {', '.join(waiting)} form a circle. Remove one.")
        ordered[ready] = waiting.pop(ready)
    return ordered
