"""`autotune compile`."""

from typing import Annotated

from typer import Argument

from autotune.cli import options


def compile(
    solvers: Annotated[
        list[str] | None, Argument(metavar="[SOLVER]...", help="Only these solvers' searches.")
    ] = None,
) -> None:
    """Compile the searches now, so that no later run waits, as for a container's image. It takes minutes."""
    from autotune.api.compiling import compile_kernels

    for step in compile_kernels(solvers or ()):
        options.say(f"Compiling {step}.")
