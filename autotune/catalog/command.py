"""A card's command: checking its placeholders, and filling them in for one run."""

import logging
import re
import shlex
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from autotune.catalog.space import Params, Space, spelled
from autotune.errors import InputError, suggest

FACTS = ("instance", "seed", "time", "iterations")
SUBSET_FACTS = ("m", "objective")  # an opaque instance has neither
SWITCHES = "{switches}"

# Only a name in braces is a placeholder, so JSON and awk need no escapes. {{name}} stands for {name}.
PLACEHOLDER = re.compile(r"\{(?P<literal>\{[^\W\d][\w.-]*\})\}|\{(?P<name>[^\W\d][\w.-]*)\}")


def read_command(command: list[Any], space: Space, opaque: bool, place: str) -> tuple[str, ...]:
    """The checked command. One that names no parameter gets the space's switches at its end, as in irace."""
    if not command or not all(type(each) in (str, int, float) and "\0" not in str(each) for each in command):
        raise InputError(
            f'{place}: command is {command!r}. List its words, as in ["./solve", "{{instance}}"].'
        )
    arguments = tuple(map(str, command))
    named = [name for argument in arguments if argument != SWITCHES for name in _names(argument)]
    for name in named:
        _check_name(name, FACTS if opaque else FACTS + SUBSET_FACTS, space, place)
    if any(space.parameters[name].conditional for name in _names(arguments[0]) if name in space.parameters):
        raise InputError(f"{place}: the program's name holds a conditional parameter. Make it an argument.")
    switched = {name for name, parameter in space.parameters.items() if parameter.switch is not None}
    if SWITCHES in arguments and not switched:
        raise InputError(f"{place}: no parameter has a switch for {SWITCHES}. Name each one in the command.")
    if switched and SWITCHES not in arguments and space.parameters.keys().isdisjoint(named):
        arguments += (SWITCHES,)
    _warn_of_unused(space, {*named, *(switched if SWITCHES in arguments else ())}, place)
    return arguments


def fill(command: Sequence[str], space: Space, params: Params, facts: Mapping[str, Any]) -> list[str]:
    """The arguments of one run. One that names an inactive parameter is dropped."""
    values = {name: space.parameters[name].written(value) for name, value in params.items()} | dict(facts)
    arguments = []
    for argument in command:
        if argument == SWITCHES:
            arguments += switches(space, params)
        elif values.keys() >= set(_names(argument)):
            arguments.append(PLACEHOLDER.sub(lambda m: m["literal"] or spelled(values[m["name"]]), argument))
    return arguments


def setting_arguments(command: Sequence[str], space: Space) -> tuple[str, ...]:
    """Those that pass parameters, each with the option before it if it is that option's value."""
    kept: list[str] = []
    for before, argument in pairwise(command):
        if argument == SWITCHES:
            kept.append(argument)
        elif not space.parameters.keys().isdisjoint(_names(argument)):
            valued = before.startswith("-") and not (_names(before) or argument.startswith("-"))
            kept += [before] * (valued and "=" not in before + argument) + [argument]
    return tuple(kept)


def _names(argument: str) -> list[str]:
    return [match["name"] for match in PLACEHOLDER.finditer(argument) if match["name"]]


def _check_name(name: str, facts: tuple[str, ...], space: Space, place: str) -> None:
    if name in space.parameters:
        if name in FACTS + SUBSET_FACTS:
            raise InputError(
                f"{place}: {{{name}}} is both a parameter and a fact of the run. Rename the parameter."
            )
    elif f"{{{name}}}" == SWITCHES:
        raise InputError(f"{place}: {SWITCHES} is inside an argument. Make it an argument of its own.")
    elif name not in facts:
        raise InputError(
            f"{place}: unknown placeholder {{{name}}} in the command. "
            f"{suggest(name, [*facts, *space.parameters])} For the braces themselves, write {{{{{name}}}}}."
        )


def _warn_of_unused(space: Space, passed: set[str], place: str) -> None:
    conditions = {name for parameter in space.parameters.values() for name in parameter.needs}
    if unused := [name for name in space.parameters if name not in passed | conditions]:
        message = "%s: the command is never given %s, so tuning that has no effect."
        logging.getLogger(__name__).warning(message, place, ", ".join(unused))


def shell_words(text: str) -> list[str]:
    """The words that a shell would make of it. Nothing is expanded or run."""
    try:
        return shlex.split(text)
    except ValueError:  # a lone quote
        return text.split()


def irace_switches(space: Space, params: Params) -> str:
    active = (space.parameters[name] for name in space.irace_order if name in params)
    return " ".join(f"{each.switch}{each.written(params[each.name])}" for each in active)


def switches(space: Space, params: Params) -> list[str]:
    """Each switch joined to its value: "--a " gives two arguments, "--a=" one, and "" the value's words."""
    if space.irace_order:
        return shell_words(irace_switches(space, params))
    arguments = []
    for name, parameter in space.parameters.items():
        if parameter.switch is None or name not in params:
            continue
        words, value = parameter.switch.split(), parameter.written(params[name])
        if not words:
            arguments += value.split()
        elif parameter.switch[-1].isspace():
            arguments += [*words, value]
        else:
            arguments += [*words[:-1], words[-1] + value]
    return arguments
