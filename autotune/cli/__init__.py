"""The `autotune` command. This module imports next to nothing, so that Ctrl-C is caught from the start."""

import atexit
import gc
import sys

from autotune.errors import INTERRUPTED


def main() -> None:
    # numba's imports make many objects and little garbage. Collecting among them slows start and exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    sys.unraisablehook = _repeat_lost_interrupt
    try:
        from autotune.cli.commands import run

        run()
    except BaseException as error:
        if isinstance(error, SystemExit) or not _is_interrupt(error):
            raise
        sys.exit(INTERRUPTED)


def __getattr__(name: str) -> object:
    """`app` is the Typer application, which is imported only when it is asked for."""
    if name != "app":
        raise AttributeError(name)
    from autotune.cli.commands import application

    return application()


def _is_interrupt(error: BaseException | None) -> bool:
    """An import may wrap Ctrl-C in another error."""
    return error is not None and (
        isinstance(error, KeyboardInterrupt) or _is_interrupt(error.__cause__ or error.__context__)
    )


def _repeat_lost_interrupt(lost: "sys.UnraisableHookArgs") -> None:
    """Python prints and drops a Ctrl-C that comes during a callback. It is sent again instead."""
    if _is_interrupt(lost.exc_value):
        import _thread
        import threading

        threading.Timer(0.01, _thread.interrupt_main).start()
    else:
        sys.__unraisablehook__(lost)
