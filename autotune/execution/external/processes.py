"""The child processes of users' solvers: starting them, reading their output, and ending them."""

import os
import selectors
import signal
import subprocess
import time
from collections.abc import Collection, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from autotune.errors import SolverError
from autotune.execution.external.reaper import reaper, signal_session

POLL = 0.05  # seconds between looks at a silent child
PAUSE = 1.0  # seconds between two looks that show this process to have been suspended
TERM_WAIT = 0.5  # seconds from SIGTERM to SIGKILL
MIN_LOAD = 4.0  # seconds that a second of CPU time may wait, before the load average shows any
MAX_OUTPUT = 64 << 20  # bytes of output at which a run has failed
KEPT_OUTPUT = 4 << 20  # bytes kept of each stream: enough for the longest answer
QUOTED_OUTPUT = 600  # characters of each stream in an error

_interrupts = 0


class RunFailure(Exception):
    """What a run did wrong, as the end of a sentence that starts with the solver's name."""


class Overrun(RunFailure):
    """A run was still going at its limit."""


class Stopwatch:
    """Tells the time that has passed from the time for which this process, or the machine, was suspended."""

    def __init__(self) -> None:
        self.running = self.paused = 0.0
        self.taken = self.waited = 0.0  # by the solver itself, once it has ended; and of that, for a core
        self._clocks = time.monotonic(), time.time()

    def stop(self, seconds: float, cpu_seconds: float) -> None:
        """Time off the CPU was a wait for a core, as far as load explains it. The rest was the solver's."""
        load = MIN_LOAD + 2 * os.getloadavg()[0] / (os.cpu_count() or 1)
        self.taken, self.waited = seconds, min(max(seconds - cpu_seconds, 0), load * cpu_seconds)

    def look(self) -> float:
        """The seconds of running. Call it more often than each `PAUSE`."""
        before, self._clocks = self._clocks, (time.monotonic(), time.time())
        steady, wall = (now - then for now, then in zip(self._clocks, before, strict=True))
        if (gap := max(steady, wall)) > PAUSE:  # the steady clock stops while the machine sleeps
            self.paused += gap
        else:
            self.running += steady
        return self.running


def end_children() -> None:
    """Interrupt the runs of users' solvers that are under way, on any thread. Later runs are not affected."""
    global _interrupts
    _interrupts += 1


class Child:
    """A process in a session of its own, by which all that it starts can be found."""

    def __init__(self, arguments: Sequence[str], folder: Path, pass_fds: Sequence[int] = ()) -> None:
        self._reaper = reaper()
        self._process = subprocess.Popen(
            arguments,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            pass_fds=pass_fds,
            start_new_session=True,
        )
        self._reaper.watch(self._process.pid)
        self.final_cpu_seconds = 0.0  # known once it has exited
        self.stdout, self.stderr = bytearray(), bytearray()
        self._streams = selectors.DefaultSelector()
        for pipe, kept in (self._process.stdout, self.stdout), (self._process.stderr, self.stderr):
            assert pipe is not None
            self._streams.register(pipe, selectors.EVENT_READ, kept)
        self.begin_run()

    def begin_run(self) -> None:
        self.stdout.clear()
        self.stderr.clear()
        self.stopwatch = Stopwatch()
        self._printed = 0
        self._interrupts = _interrupts

    @property
    def alive(self) -> bool:
        """As `Popen.poll`, which would not tell the CPU time."""
        process = self._process
        try:
            if process.returncode is None and (ended := os.wait4(process.pid, os.WNOHANG))[0]:
                process.returncode = os.waitstatus_to_exitcode(ended[1])
                self.final_cpu_seconds = ended[2].ru_utime + ended[2].ru_stime
        except ChildProcessError:  # where SIGCHLD is ignored
            process.poll()
        return process.returncode is None

    def wait(self, limit: float, answers: Connection | None = None) -> None:
        """Read output until the process exits, or until `answers` has something to read."""
        deadline = self.stopwatch.look() + limit
        if answers is not None:
            self._streams.register(answers, selectors.EVENT_READ)
        try:
            while self.alive and not (answers is not None and answers.poll()):
                if self._interrupts != _interrupts:
                    raise KeyboardInterrupt
                if (left := deadline - self.stopwatch.look()) < 0:
                    raise Overrun(f"overran, and was ended after {limit:g} s")
                if self._printed > MAX_OUTPUT:
                    raise RunFailure(f"flooded its output with over {MAX_OUTPUT >> 20} MB")
                self._read(min(POLL, left))
        finally:
            self.stopwatch.look()
            if answers is not None:
                self._streams.unregister(answers)

    @property
    def cpu_seconds(self) -> float:
        """Of the process and of all that it has started."""
        import psutil

        seconds = 0.0
        with suppress(psutil.Error):
            process = psutil.Process(self._process.pid)
            for each in process, *process.children(recursive=True):
                seconds += sum(each.cpu_times()[:4])
        return seconds

    @property
    def exit_code(self) -> int:
        return self._process.returncode

    def check_exit(self, accepted: Collection[int] = (0,)) -> None:
        if (code := self.exit_code) < 0:
            raise RunFailure(f"crashed with signal {-code} ({signal.strsignal(-code)})")
        if code not in accepted:
            raise RunFailure(f"exited with code {code}")

    def end(self) -> None:
        """End the process and all that it started, and read the rest of their output."""
        if self._process.stdout is None or self._process.stdout.closed:
            return
        members: set[int] = set()
        try:
            if self.alive:
                members = signal_session(self._process.pid, signal.SIGTERM)
                with suppress(subprocess.TimeoutExpired):
                    self._process.wait(TERM_WAIT)
        finally:
            signal_session(self._process.pid, signal.SIGKILL, members)
        self._process.wait()
        self._reaper.forget(self._process.pid)
        deadline = time.monotonic() + TERM_WAIT  # a daemon that got away may hold the pipes open
        while self._streams.get_map() and time.monotonic() < deadline:
            self._read(POLL)
        self._streams.close()
        for pipe in self._process.stdout, self._process.stderr:
            assert pipe is not None
            pipe.close()

    def error(self, solver: str, failure: RunFailure) -> SolverError:
        """The failure, with the end of what the run printed."""
        streams = {"Its output": self.stdout, "Its error output": self.stderr}
        quotes = [f"\n{title}:\n{_tail(kept)}" for title, kept in streams.items() if kept.strip()]
        return SolverError(f"{solver} {failure}." + ("".join(quotes) or " It printed nothing."))

    def _read(self, timeout: float) -> None:
        if not self._streams.get_map():
            time.sleep(min(timeout, 0.0002 + self.stopwatch.running / 100))  # it is about to exit
            return
        for key, _ in self._streams.select(timeout):
            if key.data is None:
                continue
            if chunk := os.read(key.fd, 1 << 16):
                self._printed += len(chunk)
                key.data.extend(chunk)
                del key.data[:-KEPT_OUTPUT]
            else:
                self._streams.unregister(key.fileobj)


def _tail(output: bytearray) -> str:
    """The end of some output, without the control characters that would act on a terminal."""
    text = output.decode(errors="replace").strip()
    shown = "".join(each if each.isprintable() or each in "\n\t" else "?" for each in text[-QUOTED_OUTPUT:])
    return "…" * (len(text) > QUOTED_OUTPUT) + shown
