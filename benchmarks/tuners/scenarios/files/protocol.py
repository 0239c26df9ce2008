"""What the three target runners share: irace's arguments, and a search that is ended at its bound."""

import os
import signal
import sys
import time
from collections.abc import Callable

LEAST_SECONDS = 0.001  # irace refuses a time of 0


def read_arguments() -> tuple[int, int, float | None, dict[str, str]]:
    """The seed, the instance's number, the bound if there is one, and each name=value."""
    _, _, seed, instance, *rest = sys.argv[1:]
    bound = None if "=" in rest[0] else float(rest.pop(0))
    return int(seed), int(instance), bound, dict(word.split("=") for word in rest)


def answer(cost: float, seconds: float) -> None:
    """The log gives each tuner's spending from one source."""
    with open("calls.log", "a") as log:  # noqa: PTH123, since pathlib would add to each run's start
        print(seconds, file=log)
    print(cost, seconds)


def answer_with_time(search: Callable[[], bool], bound: float) -> None:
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
        sys.exit("the search crashed")
    seconds = min(bound, max(LEAST_SECONDS, round(float(os.read(reading, 99) or bound), 4)))
    answer(seconds, seconds)
