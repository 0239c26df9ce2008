"""The errors of bad input, of a failed solver and of Ctrl-C, and the wording that they share."""

import difflib
import math
import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Real
from typing import Any

INTERRUPTED = 130  # the command's exit code after Ctrl-C


class InputError(ValueError):
    """Bad input. The message names the file, the place and the remedy, on one line."""


class SolverError(Exception):
    """A user's solver crashed, overran or gave no valid answer. The message says which, with its output."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C in `tune` or `compare`, with the result of the runs so far if there are enough for one."""

    def __init__(self, portfolio: Any = None, comparison: Any = None) -> None:
        self.portfolio, self.comparison = portfolio, comparison


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put Ctrl-C off until the block ends. It would leave Optuna's file locked, or a module half loaded."""
    handler, pressed = signal.getsignal(signal.SIGINT), []
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    signal.signal(signal.SIGINT, lambda *arguments: pressed.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if pressed:
            handler(*pressed[0])


def whole_number(name: str, value: Any, low: int, high: float = math.inf) -> int:
    number: Any = value if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not (low <= number <= high and number != math.inf and number % 1 == 0):
        limits = f"of at least {low}" if high == math.inf else f"from {low} to {high:,}"
        raise InputError(f"{name} is {value!r}. Give a whole number {limits}.")
    return int(number)


def suggest(name: object, known: Iterable[str]) -> str:
    """The remedy for a name that is not known: the nearest one, or else all of them."""
    names = sorted(known)
    if nearest := difflib.get_close_matches(str(name), names, n=1):
        return f'Did you mean "{nearest[0]}"?'
    return f"Choose from: {', '.join(names)}." if names else "There are none to choose from."


def check_keys(table: Iterable[str], known: Iterable[str], place: str) -> None:
    """Refuse the first key of a user's table that is not known."""
    known = set(known)
    for key in table:
        if key not in known:
            raise InputError(f'{place}: unknown key "{key}". {suggest(key, known)}')
