"""Reading a space from irace's parameters.txt."""

import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from autotune.catalog.irace.conditions import as_when, with_choices_as_text
from autotune.catalog.irace.options import Options, statements
from autotune.catalog.parameter import MAX_DIGITS, Parameter, read_parameter
from autotune.catalog.r_syntax import TOKEN
from autotune.catalog.space import Space
from autotune.errors import InputError
from autotune.files import read_text

DIGITS = 4  # unless [global] sets them
QUOTED = r""""[^"]*"|'[^']*'"""
UNCOMMENTED = re.compile(rf"(?:{QUOTED}|[^#])*")
LINE = re.compile(
    rf"""(?P<name>[\w.]+) \s* (?P<switch>{QUOTED}) \s* (?P<type>[icor](?:\s*,\s*log)?) \s*
    \( (?P<domain>(?:(?>{QUOTED})|[^|"'])*) \) \s* (?:\|(?P<condition>.+))?""",
    re.VERBOSE,
)
Lines = list[tuple[str, str]]  # each with its place, and without its comment
VALUE = re.compile(rf"\s*({QUOTED}|[^,]+)\s*(?:,|$)")


def read_parameters(path: Path, scenario: Options | None = None) -> Space:
    """In a scenario single quotes stay in a choice, as irace leaves them for the shell. A card drops them.

    A scenario of irace 3 holds the digits and the forbidden settings itself.
    """
    lines, rules, digits = _sections(path, scenario.number("digits", DIGITS) if scenario else DIGITS)
    if scenario and not 1 <= digits <= MAX_DIGITS:
        raise scenario.fault("digits", f"Give a number from 1 to {MAX_DIGITS}")
    if scenario and scenario.text("forbiddenFile"):
        rules += statements(scenario.existing("forbiddenFile", ""))
    table: dict[str, Any] = {}
    places = {}
    for place, line in lines:
        if not (parts := LINE.fullmatch(line)):
            raise InputError(
                f'{place}: not a parameter of irace. Write it as: name "--switch " i,log (1, 100) | condition'
            )
        if parts["name"] in table:
            raise InputError(f"{place}: {parts['name']} is defined twice. Remove one.")
        table[parts["name"]], places[parts["name"]] = _entry(parts, place, bool(scenario)), place
    if not table:
        raise InputError(f"{path}: no parameters. Name irace's parameters.txt, or a .toml file.")
    choices = {
        name: read_parameter(name, entry, places[name]) for name, entry in table.items() if "values" in entry
    }
    for entry in table.values():
        entry |= {"when": with_choices_as_text(entry["when"], choices)} if "when" in entry else {}
    forbidden = {with_choices_as_text(line, choices): place for place, line in rules}
    parameters = Space.from_table(table, str(path), places).parameters
    for name, parameter in parameters.items():
        table[name] |= {"when": as_when(parameter.condition, parameters)} if parameter.condition else {}
        table[name] |= {"digits": _digits(parameter, digits)} if parameter.type == "float" else {}
    order = tuple(table)
    if forbidden and "forbidden" in table:
        raise InputError(f'{places["forbidden"]}: "forbidden" is also the name of a section. Rename it.')
    table |= {"forbidden": list(forbidden)} if forbidden else {}
    return replace(Space.from_table(table, str(path), places | forbidden), irace_order=order)


def _sections(path: Path, digits: int) -> tuple[Lines, Lines, int]:
    """The lines of parameters, those of forbidden settings, and the digits."""
    parameters, forbidden, section = Lines(), Lines(), None
    for number, whole in enumerate(read_text(path).splitlines(), 1):
        place, line = f"{path}, line {number}", UNCOMMENTED.findall(whole)[0].strip()
        if line in ("[global]", "[forbidden]"):
            section = line
        elif section and (given := re.fullmatch(r"digits\s*=\s*(\d{1,9})", line)):
            if not 1 <= (digits := int(given[1])) <= MAX_DIGITS:
                raise InputError(f"{place}: digits is {digits}. Give a number from 1 to {MAX_DIGITS}.")
        elif line:
            (forbidden if section == "[forbidden]" else parameters).append((place, line))
    return parameters, forbidden, digits


def _entry(parts: re.Match[str], place: str, single_quotes_stay: bool) -> dict[str, Any]:
    kind, log = parts["type"][0], parts["type"].endswith("log")
    entry = {"switch": parts["switch"][1:-1]}
    entry |= {"when": parts["condition"].strip()} if parts["condition"] else {}
    if kind in "co":
        if log:
            raise InputError(f"{place}: only the types i and r have a log scale. Remove log.")
        words = [word.strip() for word in VALUE.findall(parts["domain"].strip())]
        words = [word if single_quotes_stay and word[:1] == "'" else _unquoted(word) for word in words]
        return entry | {"type": "choice" if kind == "c" else "ordinal", "values": list(map(_choice, words))}
    if len(bounds := _bounds(parts["domain"])) != 2:
        raise InputError(f"{place}: the range ({parts['domain']}) is not two bounds. Write it as (1, 100).")
    low, high = map(_unquoted, bounds)
    return entry | {"type": "int" if kind == "i" else "float", "low": low, "high": high, "log": log}


def _bounds(domain: str) -> list[str]:
    """The parts between the commas that lie outside any brackets."""
    depth, cuts = 0, [-1]
    for token in TOKEN.finditer(domain):
        depth += {"(": 1, ")": -1}.get(token[0], 0)
        cuts += [token.start()] * (token[0] == "," and not depth)
    return [domain[start + 1 : end].strip() for start, end in pairwise([*cuts, len(domain)])]


def _unquoted(word: str) -> str:
    return word[1:-1] if re.fullmatch(QUOTED, word) else word


def _digits(parameter: Parameter, least: int) -> int | None:
    """irace refuses a bound that its digits cannot hold. Here that parameter gets more."""
    bounds = [bound for bound in (parameter.low, parameter.high) if not isinstance(bound, str)]
    enough = (k for k in range(least, MAX_DIGITS + 1) if all(round(bound, k) == bound for bound in bounds))
    return next(enough, MAX_DIGITS if all(abs(bound or 1) > 1e-12 for bound in bounds) else None)


def _choice(word: str) -> Any:
    """A number where it is written back the same way, and else the text."""
    if re.fullmatch(r"-?\d{1,15}(\.\d+)?", word):
        number = float(word) if "." in word else int(word)
        return number if str(number) == word else word
    return word
