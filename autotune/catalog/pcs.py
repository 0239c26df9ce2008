"""Reading a space from a PCS file of ParamILS or SMAC, in the old syntax or the new, with ConfigSpace."""

import re
import warnings
from bisect import bisect
from decimal import Decimal
from itertools import product
from pathlib import Path
from typing import Any

from autotune.catalog.other_spaces import Table, from_config_space
from autotune.catalog.space import Params
from autotune.errors import InputError
from autotune.files import read_text

HEADING = re.compile(r"(conditionals?|conditions|forbidden)\s*:?", re.IGNORECASE)
PARAMETER = re.compile(r"""^[^#"'(\n]+[\]}][ \t]*\[""", re.MULTILINE)
OLD_RANGE = re.compile(r"([^\s\[{|]+)\s*\[([^][]*)\]\s*\[([^][]*)\]\s*(il?|li?|)")
OLD_CHOICE = re.compile(r"^([^\s\[{|]+)\s*(?=\{)")
# ConfigSpace passes over a line that it does not know, and over the rest of one, so each is checked first.
TEST = r"[^\s|{]+\s+(in\s*\{[^{}]*\}|(==|!=|<|>)\s*[^\s|{]+)"
LINE = re.compile(rf"[^|]*\]\s*(log)?|[^|{{]+\|\s*{TEST}(\s*(&&|\|\|)\s*{TEST})*|\{{[^{{}}]*\}}")
FORMS = "name [1, 100] [10]il, name integer [1, 100] [10] log, name | other in {a, b}, or {name=a, other=b}"


def is_pcs(path: Path) -> bool:
    """By its ending, or by a parameter's line, since AClib calls some of these files params.txt."""
    return path.suffix.lower() == ".pcs" or (
        path.suffix != ".toml" and bool(PARAMETER.search(read_text(path)))
    )


def read_pcs(path: Path) -> tuple[Table, Params]:
    """The space's table and its defaults. A parameter's switch is "-name ", as SMAC passes it."""
    stripped = (line.partition("#")[0].strip() for line in read_text(path).splitlines())
    lines = [
        (k, _in_new_syntax(line))
        for k, line in enumerate(stripped, 1)
        if line and not HEADING.fullmatch(line)
    ]
    if not lines:
        raise InputError(f"{path}: no parameters. Write a line for each, such as: depth [1, 100] [10]i")
    for number, line in lines:
        if not LINE.fullmatch(line):
            raise InputError(f"{path}, line {number}: not a line of PCS. Write it like: {FORMS}")
    lines.sort(key=lambda each: (each[1][0] == "{", "|" in each[1]))  # parameters, conditions, forbidden
    texts = [line for _, line in lines]
    if isinstance(space := _parsed(texts), Exception):
        first = bisect(range(len(texts)), False, key=lambda k: isinstance(_parsed(texts[: k + 1]), Exception))
        error = _parsed(texts[: first + 1])
        reason = (
            f"it names no parameter {error}" if isinstance(error, KeyError) else " ".join(str(error).split())
        )
        raise InputError(f"{path}, line {lines[first][0]}: {reason[:200].rstrip('.')}. Correct that line.")
    table, defaults = from_config_space(space, str(path))
    return table | {name: table[name] | {"switch": f"-{name} "} for name in defaults}, defaults


def _in_new_syntax(line: str) -> str:
    """ConfigSpace's reader of the old syntax refuses a condition on a number, so it is not used."""
    if not (found := OLD_RANGE.fullmatch(line)):
        return OLD_CHOICE.sub(r"\1 categorical ", line)
    name, bounds, default, flags = found.groups()
    numbers = f"[{bounds}] [{default}]"
    if "i" in flags:
        numbers = re.sub(
            r"\d+(\.\d*)?([eE]\+?\d\d?)?", lambda each: f"{Decimal(each[0]).normalize():f}", numbers
        )
    return f"{name} {'integer' if 'i' in flags else 'real'} {numbers}" + " log" * ("l" in flags)


def _parsed(lines: list[str]) -> Any:
    """The ConfigurationSpace, or the error that the lines raise. All conditions of a parameter must hold."""
    conditions: dict[str, list[str]] = {}  # a parameter → its alternatives
    for child, _, condition in (line.partition("|") for line in lines if "|" in line):
        earlier = conditions.get(child.strip(), [""])
        conditions[child.strip()] = [
            f"{a} && {b}".removeprefix(" &&") for a in earlier for b in condition.split("||")
        ]
    joined = [f"{child} | {_any_of(each)}" for child, each in conditions.items()]
    with warnings.catch_warnings(action="ignore"):  # the reader is deprecated, and is to remain
        from ConfigSpace.read_and_write import pcs_new

        try:
            return pcs_new.read([line for line in lines if "|" not in line] + joined)
        except Exception as error:  # its errors share no class
            return error


def _any_of(alternatives: list[str]) -> str:
    """ConfigSpace misreads `in` between both && and ||, so there each value becomes an alternative."""

    def equalities(test: str) -> list[str]:
        found = re.fullmatch(r"\s*(\S+)\s+in\s*\{(.*)\}\s*", test)
        return [f"{found[1]} == {value}" for value in found[2].split(",")] if found else [test]

    if len(alternatives) == 1:
        return alternatives[0]
    return " || ".join(
        " && ".join(tests) for each in alternatives for tests in product(*map(equalities, each.split("&&")))
    )
