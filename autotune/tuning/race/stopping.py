"""Ending a search early: when it has stopped improving, or when the user's callback says so."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from autotune.tuning.model.front import FrontRanker
from autotune.tuning.model.progress import levelled_off, searched
from autotune.tuning.model.ranking import Ranker
from autotune.tuning.study.history import History


@dataclass(frozen=True)
class Stopping:
    patience: int | None = None  # runs of the whole study
    callback: Callable[[History], object] | None = None

    def due(self, history: History, rankers: Iterable[Ranker | FrontRanker]) -> bool:
        """A callback's answer counts only if it is True, since a lambda returns whatever it called."""
        answer = self.callback and self.callback(history)
        if isinstance(answer, bool | np.bool_) and answer:
            return True
        if self.patience is None:
            return False
        since = searched_runs(history) - self.patience
        return since >= 0 and all(
            levelled_off(history, x, since) if isinstance(x, Ranker) else x.levelled_off(since)
            for x in rankers
        )


NEVER = Stopping()


def searched_runs(history: History) -> int:
    """The runs that are made or planned, but for those of the latest final race."""
    return sum(len(race.entrants) for arm in history.arms for race in searched(arm).races)
