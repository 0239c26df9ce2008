"""How long a user's solver may take, and what becomes of a run that was suspended."""

from collections.abc import Callable
from dataclasses import replace

from autotune.algorithms.budget import Budget
from autotune.algorithms.result import Outcome
from autotune.catalog.card import Card
from autotune.errors import SolverError
from autotune.execution.external.processes import Overrun, RunFailure, Stopwatch

GRACE = 3.0  # seconds for starting and reading, on top of twice the time budget
UNTIMED_LIMIT = 600.0  # seconds, where the budget has no time
CUTOFF_GRACE = 0.25  # seconds in which a solver that we time may still end by itself
HARMLESS_PAUSE = 0.05  # of a run's time
MAX_ATTEMPTS = 3

Attempt = tuple[Outcome | SolverError, Stopwatch]

_reports_time: dict[str, bool] = {}  # by a card's digest, once it has answered


def cutoff(budget: Budget) -> float:
    """The seconds of a run for running time. A cap is a value, and a value is minus the seconds."""
    assert budget.time
    return budget.time if budget.cap is None else min(budget.time, -budget.cap)


def allowed_time(card: Card, budget: Budget) -> float | None:
    """What the solver is told."""
    return cutoff(budget) if card.gives_time else budget.time


def timeout(card: Card, budget: Budget) -> float:
    """When a run is ended. A solver with its own clock may leave out its start, and so gets longer."""
    if card.runner and card.timeout:
        return card.timeout  # its bound may be in any unit
    if card.gives_time and _reports_time.get(card.digest) is False:
        return cutoff(budget) + CUTOFF_GRACE
    seconds = allowed_time(card, budget)
    limit = card.timeout or (2 * seconds + GRACE if seconds else UNTIMED_LIMIT)
    return max(limit, cutoff(budget)) if card.gives_time else limit


def untimed(card: Card) -> Card:
    """The card for a study that was given no budget, whose runs the default one must not end."""
    return replace(card, timeout=card.timeout or UNTIMED_LIMIT)


def note_clock(card: Card, reported: bool) -> None:
    if card.gives_time:
        _reports_time[card.digest] = reported or _reports_time.get(card.digest, False)


def with_remedy(card: Card, failure: RunFailure) -> RunFailure:
    if not isinstance(failure, Overrun):
        return failure
    remedy = "raise the card's timeout" if card.timeout else "raise --time, or give the card a timeout"
    return RunFailure(f"{failure} (if it needs longer, {remedy})")


def undisturbed(attempt: Callable[[], Attempt], budget: Budget) -> Outcome:
    """A run is made again if it was suspended, since the pause used up time that the solver was given."""
    for _ in range(MAX_ATTEMPTS):
        result, stopwatch = attempt()
        harmless = not (budget.time or isinstance(result, SolverError))
        if harmless or stopwatch.paused <= HARMLESS_PAUSE * stopwatch.running:
            break
    if isinstance(result, SolverError):
        raise result
    return result
