"""An irace condition as a space holds it: a table of values where it can be one, and else the expression."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from autotune.catalog.expression import Expression, explained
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
    with explained(condition):
        return condition if (when := _as_table(condition, parameters)) is None else when


def _as_table(condition: str, parameters: Mapping[str, Parameter]) -> dict[str, list[Any]] | None:
    when: dict[str, list[Any]] = {}
    for test in _tests(parse(condition)):
        names = {node.value for node in test.walk() if node.kind == "name" and node.value in parameters}
        check = Expression(test)
        if not names and any(check({})):
            continue
        if len(names) != 1 or not (values := _values(parameters[name := names.pop()])):
            return None
        if parameters[name].conditional and any(check({name: None})):
            return None
        when[name] = [value for value in when.get(name, values) if any(check({name: value}))]
    return when if all(when.values()) else None


def _tests(node: Node) -> Iterator[Node]:
    waiting = [node]
    while waiting:
        if (node := waiting.pop())[:2] == ("call", "&"):
            waiting += reversed(node.arguments)
        else:
            yield node


def _values(parameter: Parameter) -> Sequence[Any]:
    if parameter.type == "int" and not parameter.bounded_by and parameter.high - parameter.low < MAX_VALUES:
        return range(parameter.low, parameter.high + 1)
    return parameter.values
