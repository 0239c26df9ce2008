"""The subcommands. Each imports what it needs only when it runs."""

import sys
from typing import Annotated

import typer

from autotune.cli import (
    build,
    compare,
    compile,
    generate,
    learn,
    recommend,
    score,
    solve,
    solvers,
    status,
    tune,
)
from autotune.errors import InputError

app = typer.Typer(
    help="Choose m of n items that are as far apart as can be, and tune the solvers that do it.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    solve.solve,
    score.score,
    recommend.recommend,
    tune.tune,
    status.status,
    status.export,
    compare.compare,
    learn.learn,
    build.build,
    generate.generate,
    solvers.solvers,
    compile.compile,
):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"autotune {version('autotune-mdp')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def run() -> None:
    try:
        app()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
