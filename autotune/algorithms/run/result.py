"""What a run gives back."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Improvement(NamedTuple):
    """A row of a trace: the best value so far, and when it was reached."""

    seconds: float
    iterations: int
    value: float


def ending_at(trace: list[Improvement], value: float) -> list[Improvement]:
    """A trace of values that may be slightly off, made to rise to the true value of the last."""
    *earlier, last = trace
    return [*(row for row in earlier if row.value < value), last._replace(value=value)]


@dataclass(frozen=True)
class Outcome:
    """One run of one solver."""

    indices: list[int]  # sorted, 0-based
    value: float  # recomputed from the input
    iterations: int
    seconds: float
    time_to_best: float
    stopped: str  # time, iterations, target, converged, optimal or interrupted
    trace: list[Improvement] = field(repr=False)  # rising, never empty, and ending at `value`
    population_built: float = field(repr=False)  # the share of the first population that was made, or 1
    bound: float | None = field(default=None, kw_only=True)  # no subset has a higher value
    warnings: list[str] = field(default_factory=list, kw_only=True)
    costs: list[float] = field(default_factory=list, kw_only=True, repr=False)  # named ones, all to minimise


@dataclass(frozen=True)
class Result(Outcome):
    """What `solve` found, and how.

    Attributes
    ----------
    indices : list of int
        The chosen items' 0-based positions, sorted.
    order : list of int
        The same positions, ranked so that each prefix is a good pick: included items first, and then always
        the one that is farthest from those before it and from the items to extend.
    labels : list or None
        The labels of `indices`, if the input has any.
    value : float
        The objective, recomputed from the input's own distances. With `apart`, the smallest distance.
    bound : float or None
        A proven upper bound on the optimum. It equals `value` where that is proven optimal.
    warnings : list of str
        Reasons to doubt the answer, such as a time that was too short for the greedy start.
    objective : {"max-sum", "max-min"}
    n, m : int
        How many items there are, and how many are chosen.
    solver : str
        The solver's name, or "exact" where no search was needed.
    params : dict
        Its settings.
    source : {"tuned", "preset", "paper", "custom"}
        Where those came from.
    seed : int
    reading : str
        How the input was understood and measured.
    iterations : int
        Moves, or evaluated individuals, over all jobs.
    seconds, time_to_best : float
        How long the search took, and when it found the answer.
    stopped : {"time", "iterations", "target", "converged", "optimal", "interrupted"}
        What ended it.
    trace : list of (seconds, iterations, value)
        A row for each improvement.

    Examples
    --------
    >>> result = autotune.solve([[0, 0], [3, 4], [1, 1]], m=2)
    >>> result.indices, result.value, result.bound
    ([0, 1], 5.0, 5.0)
    """

    labels: list[Any] | None
    objective: str
    n: int
    m: int
    solver: str
    params: dict[str, Any]
    source: str  # tuned, paper or custom
    seed: int
    reading: str = field(default="", kw_only=True)
    order: list[int] = field(default_factory=list, kw_only=True, repr=False)
