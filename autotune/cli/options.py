"""Options and output that several commands share."""

import inspect
import json
import sys
from collections.abc import Callable
from functools import update_wrapper
from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from autotune.errors import InputError
from autotune.text import one_line

Size = Annotated[float | None, Option("-m", metavar="M", help="How many items to choose.")]
Objective = Annotated[str | None, Option(metavar="NAME", help="max-sum (the default) or max-min.")]
Cards = Annotated[
    list[Path] | None, Option("--card", metavar="PATH", help="The card of a solver of your own.")
]
Portfolios = Annotated[
    list[Path] | None,
    Option(
        metavar="PATH",
        help="A portfolio, its folder, or `shipped` (the default). Of several, the first in range answers.",
    ),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]

READING = {
    "metric": (str, Option(metavar="NAME", help="A metric for points, or precomputed.")),
    "id": (str, Option("--id", metavar="COLUMN", help="The column that labels the items.")),
    "columns": (list[str], Option(metavar="A,B", help="Use these columns only.")),
    "drop": (list[str], Option(metavar="A,B", help="Leave these columns out.")),
    "scale": (str, Option(metavar="NAME", help="How to scale columns: none, standard or range.")),
    "format": (str, Option(metavar="NAME", help="What the input holds: table, matrix, edges, phylip, ...")),
    "header": (bool, Option("--header/--no-header", help="Whether the first row names the columns.")),
    "missing": (list[str], Option(metavar="CODE", help="A cell that stands for a missing value, or none.")),
    "encoding": (str, Option(metavar="NAME", help="That of text files: utf-8 (the default), cp1252, ...")),
    "decimal": (str, Option(metavar="point|comma", help="The decimal mark, where 1.200 could be either.")),
}
Command = Callable[..., None]


def reads(*names: str) -> Callable[[Command], Command]:
    """Give a command these flags of `READING`, or all. It gets those that were used as `**reading`."""
    flags = {name: READING[name] for name in names or READING}

    def with_flags(command: Command) -> Command:
        def run(**arguments: Any) -> None:
            command(**{key: each for key, each in arguments.items() if key not in flags or each is not None})

        *own, _ = inspect.signature(command).parameters.values()
        added = [
            Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind | None, option])
            for name, (kind, option) in flags.items()
        ]
        update_wrapper(run, command)
        run.__dict__["__signature__"] = inspect.Signature([*own, *added])
        return run

    return with_flags


def pairs(flag: str, texts: list[str] | None) -> list[tuple[str, str]]:
    """The keys and values of a flag that is written KEY=VALUE."""
    parts = [text.partition("=") for text in texts or ()]
    for key, equals, value in parts:
        if not (key.strip() and equals):
            raise InputError(f'{flag} is "{key}{equals}{value}". Write it as KEY=VALUE.')
    return [(key.strip(), value.strip()) for key, _, value in parts]


def configured(solver: str, source: str) -> str:
    """Not all defaults are a paper's, though their source is "paper" in JSON."""
    settings = "default" if source == "paper" else source
    return one_line(solver if source == "learned" else f"{solver} ({settings} settings)")


def say(message: str) -> None:
    """Progress and remarks go to standard error, which keeps standard output for the answer."""
    print(message, file=sys.stderr)


def print_json(content: dict[str, Any]) -> None:
    print(json.dumps(content, allow_nan=False, default=str))
