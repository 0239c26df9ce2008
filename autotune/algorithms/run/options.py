"""What `solve` may ask of a run beyond its budget. Tuning and comparing run every solver without these."""

from dataclasses import dataclass

from autotune.problem.quotas import Quotas


@dataclass(frozen=True)
class SearchOptions:
    """Options for a built-in solver."""

    jobs: int = 1
    quotas: Quotas | None = None
    start_and_bound: bool = False  # make a greedy start and a bound, and end a timed run on a proof
    extend_time: bool = False  # finish the greedy start, then search for the time or as long as that took
    until_agreed: bool = False  # end once independent searches keep ending at one value
    called_at: float | None = None  # by the kernels' clock; a short set-up since then is taken off the time


NO_OPTIONS = SearchOptions()
