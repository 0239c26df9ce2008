"""How kernels are compiled, and a clock that stands still meanwhile.

Only this, `cache`, `parts`, `pipeline` and `indexing` use names outside numba's public interface.
"""

import logging
import threading
import time
from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
from numba import njit
from numba.core import event

from autotune.kernels.cache import REMEDY, KernelCache
from autotune.kernels.parts import as_part
from autotune.kernels.pipeline import Pipeline

SLICE = 500_000  # the work after which a kernel returns, in units of roughly a nanosecond

signed: Any = np.int64  # widens an array's entry to the type of a kernel's other integers

# Kernels allocate nothing, so they can do without reference counts, which cost more than a short sweep.
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


def kernel(function: Callable[..., Any]) -> Any:
    """A compiled function that Python calls."""
    compiled = njit(pipeline_class=Pipeline, **_OPTIONS)(function)
    try:
        compiled._cache = KernelCache(function)
    except RuntimeError:  # neither the install nor the home folder can be written
        _notice.remedy = f"No cache folder can be written. {REMEDY}"
    return compiled


def inline(function: Callable[..., Any]) -> Any:
    """A part of a kernel. Unlike `njit`, this does not compile it anew for each constant argument."""
    return as_part(function, lambda _: function)


def reordered(function: Callable[..., Any]) -> Any:
    """A part of a kernel whose sums of reals may be taken in any order, so that vectors can take them."""
    return as_part(function, lambda _: function, reorders=True)


def by_class(versions: dict[type, Callable[..., Any]]) -> Any:
    """A part of a kernel that has a version for each class of named tuple that its first argument may be."""

    @wraps(next(iter(versions.values())))
    def part(*arguments: Any) -> Any:
        return versions[type(arguments[0])](*arguments)

    return as_part(part, lambda first: versions[first.instance_class])


def clock(cpu: bool) -> float:
    """Wall seconds, or this thread's CPU seconds, less the time spent compiling or loading kernels."""
    if cpu:
        return time.thread_time() - _pauses.thread.seconds
    since, seconds = _pauses.wall
    return (since or time.perf_counter()) - seconds


class _ThreadPauses(threading.local):
    depth = 0
    since = 0.0
    seconds = 0.0


class _Pauses(event.Listener):
    """Sums the time for which numba's compiler lock is wanted: by any thread, and by each."""

    def __init__(self) -> None:
        self.thread = _ThreadPauses()
        self.wall = (0.0, 0.0)  # when the present pause began, or 0; and the length of the earlier ones
        self._threads = 0
        self._lock = threading.Lock()

    def on_start(self, _: event.Event) -> None:
        self.thread.depth += 1
        if self.thread.depth == 1:
            self.thread.since = time.thread_time()
            with self._lock:
                self._threads += 1
                self.wall = (self.wall[0] or time.perf_counter(), self.wall[1])

    def on_end(self, _: event.Event) -> None:
        self.thread.depth -= 1
        if self.thread.depth == 0:
            self.thread.seconds += time.thread_time() - self.thread.since
            with self._lock:
                self._threads -= 1
                if self._threads == 0:
                    self.wall = (0.0, self.wall[1] + time.perf_counter() - self.wall[0])


class _Notice(event.Listener):
    """Explains, once, the wait for a kernel that is not in the cache."""

    remedy = "It is kept, but other inputs may need more. `autotune compile` does all at once."
    given = False

    def on_start(self, compiling: event.Event) -> None:
        if not self.given and compiling.data["dispatcher"].py_func.__module__.startswith(__package__):
            self.given = True
            logging.getLogger("autotune").warning("Compiling the search for this machine. %s", self.remedy)

    def on_end(self, _: event.Event) -> None:
        pass


_pauses, _notice = _Pauses(), _Notice()
event.register("numba:compiler_lock", _pauses)
event.register("numba:compile", _notice)
