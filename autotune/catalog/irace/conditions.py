"""An irace condition as a space holds it: a table of values where it can be one, and else the expression."""

from collections.abc import Mapping, Sequence
from typing import Any

from autotune.catalog.expression import holds
from autotune.catalog.parameter import Parameter
from autotune.catalog.r_syntax import TOKEN, Node, parse

MAX_VALUES = 1000  # of an integer, for a test on it to become a list


def with_choices_as_text(expression: str, parameters: Mapping[str, Parameter]) -> str:
    """To irace every choice is text, so that "10" < "9". Ours are numbers where they look so."""
    numeric = {name for name, each in parameters.items() if not all(isinstance(x, str) for x in each.values)}
    return TOKEN.sub(
        lambda token: f"as.character({token[0]})" if token[0] in numeric else token[0], expression
    )


def as_when(condition: str, parameters: Mapping[str, Parameter]) -> dict[str, list[Any]] | str:
    """A table needs tests that are joined by &, each on one choice or small integer that must be active."""
    when: dict[str, list[Any]] = {}
    for test in _tests(parse(condition)):
        names = {node.value for node in test.walk() if node.kind == "name" and node.value in parameters}
        if not names and holds(test, {}):
            continue
        if len(names) != 1 or not (values := _values(parameters[name := names.pop()])):
            return condition
        if parameters[name].conditional and holds(test, {name: None}):
            return condition
        when[name] = [value for value in when.get(name, values) if holds(test, {name: value})]
    return when if all(when.values()) else condition


def _tests(node: Node) -> list[Node]:
    if node[:2] == ("call", "&"):
        return [test for part in node.arguments for test in _tests(part)]
    return [node]


def _values(parameter: Parameter) -> Sequence[Any]:
    if parameter.type == "int" and not parameter.bounded_by and parameter.high - parameter.low < MAX_VALUES:
        return range(parameter.low, parameter.high + 1)
    return parameter.values
