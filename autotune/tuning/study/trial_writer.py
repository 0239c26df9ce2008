"""Optuna's storage in `study.db`, and the copying of finished trials to it.

A copy takes about a millisecond for each parameter. So a second process, which runs this module, can make
one during each run. Both write to one file, so that pays only where a run takes longer than a copy.
"""

import logging
import os
import pickle
import signal
import sqlite3
import sys
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from subprocess import PIPE, Popen

import optuna
from optuna.storages import RDBStorage
from optuna.trial import FrozenTrial


class TrialWriter:
    def __init__(self, storage: RDBStorage, path: Path) -> None:
        self.storage, self._path = storage, path
        self._process: Popen[bytes] | None = None
        self._backlog: deque[tuple[int, FrozenTrial]] = deque()

    def start_process(self) -> None:
        if not self._process:
            command = [sys.executable, "-P", "-m", __name__, str(self._path), str(os.getpid())]
            self._process = Popen(command, bufsize=0, stdin=PIPE, stderr=PIPE, start_new_session=True)

    def add(self, study_id: int, trial: FrozenTrial) -> None:
        if self._process:
            self._backlog.append((study_id, trial))
        else:
            self.storage.create_new_trial(study_id, trial)

    def send_one(self) -> None:
        """Call it as a run begins, so that the copy is done when that run is stored."""
        if self._process and self._process.stdin and self._backlog:
            with suppress(BrokenPipeError):
                self._process.stdin.write(pickle.dumps(self._backlog.popleft()))

    def close(self) -> None:
        if not self._process:
            return
        errors = self._process.communicate(b"".join(map(pickle.dumps, self._backlog)))[1]
        if self._process.returncode:
            reason = errors.decode(errors="replace").strip().rpartition("\n")[2] or "it was killed"
            message = "%s: the process that stores trials ended early: %s. The same command adds them."
            logging.getLogger(__name__).warning(message, self._path, reason)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put Ctrl-C off until the block ends. Inside Optuna's storage it would leave the file locked."""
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


@contextmanager
def open_writer(path: Path) -> Iterator[TrialWriter]:
    """Optuna's log is quiet meanwhile, since the tuner shows its own progress."""

    def connect() -> sqlite3.Connection:  # a URL would mangle some paths
        db = sqlite3.connect(path, timeout=60)
        db.execute("PRAGMA synchronous = NORMAL")
        return db

    with uninterrupted():
        storage, verbosity = RDBStorage("sqlite://", {"creator": connect}), optuna.logging.get_verbosity()
    storage.scoped_session.remove()
    storage.scoped_session.configure(autoflush=False)  # a trial's parameters then go in as one statement
    optuna.logging.set_verbosity(max(verbosity, optuna.logging.WARNING))
    try:
        with closing(TrialWriter(storage, path)) as writer:
            yield writer
    finally:
        optuna.logging.set_verbosity(verbosity)
        storage.engine.dispose()


if __name__ == "__main__":
    with open_writer(Path(sys.argv[1])) as opened, suppress(EOFError):
        # If the tuner is killed, the next one must find the file at rest.
        while (copy := pickle.load(sys.stdin.buffer)) and os.getppid() == int(sys.argv[2]):
            opened.add(*copy)
