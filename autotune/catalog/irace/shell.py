"""The words that a shell makes of irace's command line, with no shell: nothing in it is ever run."""

import os
import re
import shlex
from collections.abc import Mapping, Sequence

from autotune.catalog.command import shell_words

FIELD = r"\{(?P<field>\w+)\}"
VARIABLE = r"\$(?P<brace>\{)?(?P<variable>\w+)(?(brace)\})"
PIECE = re.compile(
    rf"""'(?P<single>[^']*)' | "(?P<double>(?:\\.|[^"\\])*)" | \\. | (?P<home>(?<!\S)~[\w.-]*(?=/|\s|$))
    | {VARIABLE} | {FIELD}""",
    re.VERBOSE,
)
IN_DOUBLE_QUOTES = re.compile(rf"""\\(?P<escaped>["\\$`])|{VARIABLE}|{FIELD}""")
OPERATOR = re.compile(r"[|&;<>`]|\$\(")


def expanded_words(line: str, fields: Mapping[str, Sequence[str]] | None = None) -> list[str]:
    """`~` and the variables that are set are expanded. A field's words stay text, and are one in quotes."""

    def words(found: re.Match[str]) -> Sequence[str]:
        parts = found.groupdict()
        if (parts.get("variable") or "") in os.environ:
            return [os.environ[parts["variable"]]]
        return (fields or {}).get(parts["field"], [parts.get("escaped") or found[0]])

    def quoted(found: re.Match[str]) -> str:
        if found["single"] is not None:
            return shlex.quote(re.sub(FIELD, lambda each: " ".join(words(each)), found["single"]))
        if found["double"] is not None:
            return shlex.quote(IN_DOUBLE_QUOTES.sub(lambda each: " ".join(words(each)), found["double"]))
        if found["home"]:
            return shlex.quote(os.path.expanduser(found[0]))  # noqa: PTH111, which raises for an unknown user
        if found["variable"]:
            return shlex.join(words(found)[0].split())
        return shlex.join(words(found)) if found["field"] else found[0]

    return shell_words(PIECE.sub(quoted, line))


def operator_in(line: str) -> str | None:
    """The first pipe, redirection or the like that lies outside quotes."""
    found = OPERATOR.search(PIECE.sub("", line))
    return found[0] if found else None
