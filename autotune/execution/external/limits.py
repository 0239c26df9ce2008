"""The time that a user's solver is told, and that after which it is ended."""

from dataclasses import replace

from autotune.algorithms.run.budget import Budget
from autotune.catalog.card import Card
from autotune.execution.external.processes import Overrun, RunFailure

GRACE = 3.0  # seconds for starting and reading, on top of twice the time budget
UNTIMED_LIMIT = 600.0  # seconds, where the budget has no time
CUTOFF_GRACE = 0.25  # seconds in which a solver that we time may still end by itself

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
    """The card for a study that was given no budget, whose runs the default one must not bind."""
    return replace(card, timeout=card.timeout or UNTIMED_LIMIT, timed=False)


def note_clock(card: Card, reported: bool) -> None:
    if card.gives_time:
        _reports_time[card.digest] = reported or _reports_time.get(card.digest, False)


def with_remedy(card: Card, failure: RunFailure) -> RunFailure:
    if not isinstance(failure, Overrun):
        return failure
    remedy = "raise the card's timeout" if card.timeout else "raise --time, or give the card a timeout"
    return RunFailure(f"{failure} (if it needs longer, {remedy})")
