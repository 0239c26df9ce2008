"""A process that outlives ours by a moment, so that not even `kill -9` leaves solvers or files behind."""

import atexit
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

_starting = threading.Lock()


class Reaper:
    """Ends the watched sessions and removes `folder` once our end of its pipe closes."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="autotune-")).resolve()
        self._process = subprocess.Popen(
            [sys.executable, "-P", __file__, self.folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )
        atexit.register(self._process.communicate)

    def watch(self, session: int) -> None:
        self._tell(session)

    def forget(self, session: int) -> None:
        self._tell(-session)

    def _tell(self, number: int) -> None:
        assert self._process.stdin is not None
        with suppress(BrokenPipeError, ValueError):  # runs go on without a reaper
            self._process.stdin.write(b"%d\n" % number)


def reaper() -> Reaper:
    with _starting:
        return _reaper_of(os.getpid())


@cache
def _reaper_of(process: int) -> Reaper:
    return Reaper()


def signal_session(session: int, number: int, known: Iterable[int] = ()) -> set[int]:
    """Signal a session's processes, `known` ones, and descendants that left it. Returns their ids."""
    import psutil

    members = set(known)
    for pid in psutil.pids():
        with suppress(OSError):
            if os.getsid(pid) == session:
                members.add(pid)
    for pid in list(members):
        with suppress(psutil.Error):
            members.update(child.pid for child in psutil.Process(pid).children(recursive=True))
    for pid in members:
        with suppress(OSError):
            os.kill(pid, number)
    if members and number == signal.SIGKILL:
        with suppress(OSError):
            os.killpg(session, number)  # any that were forked since the search
    return members


def _sweep(folder: str) -> None:
    sessions: set[int] = set()
    for number in map(int, sys.stdin):
        if number > 0:
            sessions.add(number)
        else:
            sessions.discard(-number)
    for session in sessions:
        signal_session(session, signal.SIGKILL)
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _sweep(sys.argv[1])
