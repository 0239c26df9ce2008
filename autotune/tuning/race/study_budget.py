"""What a whole study may spend, in runs or in seconds, and how much of that is kept for the final race."""

import math
from dataclasses import dataclass, replace

from autotune.tuning.study.history import Arm, History

FINAL_RUN_SHARE = 0.1  # of a study's runs
SLOPES_RUN_SHARE = 0.2  # where it also judges slopes
FRONT_SHARE = 0.3  # of the runs or the seconds, where it confirms a front
MAX_FINAL_RUN_SHARE = 0.25  # the most that a small study spends on it
MIN_FINAL_RUNS = 24  # runs for each arm, where the study can afford them
FINAL_TIME_SHARE = 0.15  # of a study's seconds; larger, since no finalist is capped
UNLIMITED = 2**62


def final_share(history: History) -> float:
    if not history.setup.has_front:
        return SLOPES_RUN_SHARE if history.context.terms else FINAL_RUN_SHARE
    repeats = all(arm.solver.deterministic for arm in history.arms)  # then a finalist has met one instance
    return FRONT_SHARE * (1 - repeats / len(history.instances))


def reserve(runs: int, arms: int, share: float) -> int:
    """The runs that are kept for the final race. Too few to compare anything are not kept."""
    kept = int(max(share * runs, min(MAX_FINAL_RUN_SHARE * runs, MIN_FINAL_RUNS * arms)))
    return kept if kept >= 2 * arms else 0


@dataclass(frozen=True)
class StudyBudget:
    history: History
    runs: int | None
    seconds: float | None
    equal: bool  # whether each arm gets the same number of runs

    @property
    def seconds_left(self) -> float:
        return math.inf if self.seconds is None else self.seconds - self.history.seconds

    @property
    def out_of_time(self) -> bool:
        """Whether an average run would pass the total time."""
        return self.seconds_left <= self.history.mean_seconds

    def ended_at(self, searched: int) -> "StudyBudget":
        """With room for no more than the final race that a search of so many runs calls for."""
        share = FRONT_SHARE / (1 - FRONT_SHARE) if self.history.setup.has_front else FINAL_RUN_SHARE
        runs = searched + reserve(searched, len(self.history.arms), share)
        return replace(self, runs=min(runs, self.runs or runs))

    def room(self, arm: Arm, searching: bool = False) -> int:
        """The runs that may still be planned for an arm: before the final race, or in all."""
        return max(0, min(self._room_in_runs(arm, searching), self._room_in_time(searching)))

    def _room_in_runs(self, arm: Arm, searching: bool) -> int:
        if self.runs is None:
            return UNLIMITED
        arms = len(self.history.arms)
        runs = self.runs - searching * reserve(self.runs, arms, final_share(self.history))
        room = runs - self.history.planned
        return min(room, runs // arms - arm.planned) if self.equal else room

    def _room_in_time(self, searching: bool) -> int:
        history = self.history
        if self.seconds is None or not history.count:
            return UNLIMITED
        share = final_share(history) if history.setup.has_front else FINAL_TIME_SHARE
        left = self.seconds_left - searching * share * self.seconds
        return 0 if self.out_of_time else int(left / history.mean_seconds) - (history.planned - history.count)
