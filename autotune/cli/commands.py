"""The subcommands. Only the one that is named is set up, and it imports what it needs when it runs."""

import sys
from collections.abc import Sequence
from pkgutil import resolve_name
from typing import Annotated

import typer

from autotune.errors import InputError

COMMANDS = (
    *("solve", "score", "recommend", "tune", "status", "export"),
    *("compare", "learn", "build", "generate", "solvers", "compile"),
)


def application(names: Sequence[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        help="Choose m of n items that are as far apart as can be, and tune the solvers that do it.",
        callback=_options,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for name in names:
        app.command()(resolve_name(f"autotune.cli.{'status' if name == 'export' else name}:{name}"))
    return app


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"autotune {version('autotune-mdp')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def run() -> None:
    try:
        application([name for name in sys.argv[1:2] if name in COMMANDS] or COMMANDS)()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
