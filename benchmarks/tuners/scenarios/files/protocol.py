"""What the three solvers share: a server for irace's calls, and a search that is ended at its bound."""

import os
import select
import signal
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path

LEAST_SECONDS = 0.001  # irace refuses a time of 0
Answer = tuple[float, float]  # the cost and the seconds
Run = Callable[[int, int, float | None, dict[str, str]], Answer]  # of a seed, an instance, a bound, settings


def serve(run: Run) -> None:
    """Answer `target-runner` until standard input ends. Starting Python would cost as much as a run."""
    requests, replies = (os.open(name, os.O_RDWR) for name in ("requests", "replies"))
    with os.fdopen(requests) as lines:
        while select.select([sys.stdin, lines], [], [])[0] == [lines]:
            caller, _, _, seed, instance, *rest = lines.readline().split()
            if not (child := os.fork()):  # so that no run leaves anything to the next
                try:
                    cost, seconds = run(int(seed), int(instance), *_bound_and_settings(rest))
                    with Path("calls.log").open("a") as log:  # each tuner's spending, from one source
                        print(seconds, file=log)
                    os.write(replies, f"{caller} {cost} {seconds}\n".encode())
                    os._exit(0)
                except Exception:
                    traceback.print_exc()
                    os._exit(1)
            if os.waitpid(child, 0)[1]:
                os.write(replies, f"{caller} crashed\n".encode())


def _bound_and_settings(words: list[str]) -> tuple[float | None, dict[str, str]]:
    """After a run's own bound, crace gives the largest one too."""
    bound = None if "=" in words[0] else float(words[0])
    return bound, dict(word.split("=") for word in words if "=" in word)


def timed(search: Callable[[], bool], bound: float) -> Answer:
    """The CPU time of a search that says whether it solved its instance.

    It runs in a child, which the system ends at the bound: a solver's own limit is often overrun.
    """
    reading, writing = os.pipe()
    if not (child := os.fork()):
        signal.setitimer(signal.ITIMER_PROF, bound)
        started = time.process_time()
        solved = search()
        os.write(writing, str(time.process_time() - started if solved else bound).encode())
        os._exit(0)
    os.close(writing)
    if os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) not in (0, -signal.SIGPROF):
        raise RuntimeError("The search crashed.")
    seconds = min(bound, max(LEAST_SECONDS, round(float(os.read(reading, 99) or bound), 4)))
    return seconds, seconds
