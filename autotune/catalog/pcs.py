"""Reading a space from a PCS file of ParamILS or SMAC, in the old syntax or the new, with ConfigSpace."""

import re
import warnings
from bisect import bisect
from pathlib import Path
from typing import Any

from autotune.catalog.other_spaces import Table, from_config_space
from autotune.catalog.space import Params
from autotune.errors import InputError
from autotune.files import read_text

HEADING = re.compile(r"(conditionals?|conditions|forbidden)\s*:?", re.IGNORECASE)
PARAMETER = re.compile(r"""^[^#"'(\n]+[\]}][ \t]*\[""", re.MULTILINE)
NEW_PARAMETER = re.compile(r"\S+\s+(real|integer|categorical|ordinal)\s*[\[{]")
# ConfigSpace passes over a line that it does not know, and over the rest of one, so their ends are checked.
OLD_LINE = re.compile(r"[^|]*\]\s*(il?|li?)?|[^|{]+\|[^|{]+\{[^{}]*\}|\{[^{}]*\}")
TEST = r"[^\s|{]+\s+(in\s*\{[^{}]*\}|(==|!=|<|>)\s*[^\s|{]+)"
NEW_LINE = re.compile(rf"[^|]*\]\s*(log)?|[^|{{]+\|\s*{TEST}(\s*(&&|\|\|)\s*{TEST})*|\{{[^{{}}]*\}}")
OLD_FORM = "name [1, 100] [10]il, name {a, b} [a], name | other in {a}, or {name=a, other=b}"
NEW_FORM = (
    "name integer [1, 100] [10] log, name categorical {a, b} [a], name | other == a, or {name=a, other=b}"
)


def is_pcs(path: Path) -> bool:
    """By its ending, or by a parameter's line, since AClib calls some of these files params.txt."""
    return path.suffix.lower() == ".pcs" or (
        path.suffix != ".toml" and bool(PARAMETER.search(read_text(path)))
    )


def read_pcs(path: Path) -> tuple[Table, Params]:
    """The space's table and its defaults. A parameter's switch is "-name ", as SMAC passes it."""
    stripped = (line.partition("#")[0].strip() for line in read_text(path).splitlines())
    lines = [(k, line) for k, line in enumerate(stripped, 1) if line and not HEADING.fullmatch(line)]
    if not lines:
        raise InputError(f"{path}: no parameters. Write a line for each, such as: depth [1, 100] [10]i")
    new = any(NEW_PARAMETER.match(line) for _, line in lines)
    form = NEW_FORM if new else OLD_FORM
    for number, line in lines:
        if not (NEW_LINE if new else OLD_LINE).fullmatch(line):
            raise InputError(f"{path}, line {number}: not a line of PCS. Write it as: {form}")
    lines.sort(key=lambda each: (each[1][0] == "{", "|" in each[1]))  # parameters, conditions, forbidden
    texts = [line for _, line in lines]
    if isinstance(space := _parsed(texts, new), Exception):
        first = bisect(
            range(len(texts)), False, key=lambda k: isinstance(_parsed(texts[: k + 1], new), Exception)
        )
        error = _parsed(texts[: first + 1], new)
        reason = (
            f"it names no parameter {error}" if isinstance(error, KeyError) else " ".join(str(error).split())
        )
        raise InputError(f"{path}, line {lines[first][0]}: {reason[:200].rstrip('.')}. Correct that line.")
    table, defaults = from_config_space(space, str(path))
    return table | {name: table[name] | {"switch": f"-{name} "} for name in defaults}, defaults


def _parsed(lines: list[str], new: bool) -> Any:
    """The ConfigurationSpace, or the error that the lines raise."""
    with warnings.catch_warnings(action="ignore"):  # both readers are deprecated, and are to remain
        from ConfigSpace.read_and_write import pcs, pcs_new

        try:
            return (pcs_new if new else pcs).read(lines)
        except Exception as error:  # its errors share no class
            return error
