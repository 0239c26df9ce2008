"""A folder that `tune` wrote, for reading."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from autotune.catalog.card import Card
from autotune.catalog.lookup import find_card
from autotune.catalog.space import Params
from autotune.errors import InputError
from autotune.execution.external.limits import untimed
from autotune.execution.instances import AnyInstance
from autotune.selection.candidate import Candidate
from autotune.selection.portfolio import open_portfolio
from autotune.tuning.model.importance import importance
from autotune.tuning.results import unreached
from autotune.tuning.study.database import read_history
from autotune.tuning.study.history import DEFAULTS, Arm, group_means
from autotune.tuning.study.sources import recall
from autotune.tuning.summary import ArmSummary, Curve, curves, summarise


class StoredStudy:
    """Its methods take a solver's name."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)
        history = read_history(self.folder)
        if history is None or not history.count:
            raise InputError(f"{folder}: the study has no runs yet. Run `autotune tune` first.")
        self._history, setup = history, history.setup
        self.portfolio = open_portfolio(self.folder)
        self.objective, self.seed, self.runs = setup.objective, setup.seed, history.count
        self.budgets = setup.budgets  # rising. With the objective "time", each one's time is a cutoff
        self.score = setup.score  # of a cost or a time, as in the cards
        self.timed = setup.timed  # or else no budget was given, and a run takes as long as it needs
        self.has_test_instances = bool(setup.test)
        self.seconds = history.seconds  # of all runs
        self.solvers = [each.name for each in setup.solvers if each.name in self.portfolio.best]
        self.train = setup.train  # each with a name, a fingerprint, n, m and density
        self.reading = setup.reading  # `load`'s keywords for the training tables, but for m
        self.seeds = {race.seed for arm in history.arms for race in arm.races}  # of the tuning runs

    def card(self, solver: str, own: Iterable[Card] = ()) -> Card:
        """A solver's card. A user's must be among `own`, since it runs only when the user names it."""
        stored, own = self._arm(solver).solver, list(own)
        if stored.own and solver not in [card.name for card in own]:
            raise InputError(f'{self.folder}: "{solver}" is your own solver. Add --card PATH, with its card.')
        card = find_card(solver, own)
        if stored.own and card.digest != stored.digest:
            raise InputError(
                f'{card.path}: "{solver}" has changed since it was tuned. '
                "Give --card the card as it was, or tune again."
            )
        return card if self.timed else untimed(card)

    def test_instances(self, **text: Any) -> list[AnyInstance]:
        """`text` is the `encoding` and `decimal` of their files, where the study does not record those."""
        return [recall(record, self.folder, self.objective, text) for record in self._history.setup.test]

    def scores(self, solver: str) -> list[tuple[int, float, bool]]:
        """The number and mean score of each configuration that did not fail, and whether to trust that.

        A capped one is not trusted, nor one that is ahead of the winner, since its few runs flatter it.
        """
        if not (arm := self._arm(solver)).count:
            return []
        winner, numbers = self._winner(arm), arm.runs["configuration"]
        means = group_means(self._history.adjusted_scores(arm), numbers, len(arm.configurations))
        trusted = (np.bincount(numbers, arm.runs["capped"], len(means)) == 0) & (means >= means[winner])
        passed = arm.failure_rates() == 0
        passed[winner] = trusted[winner] = winner in numbers
        return [(k, float(means[k]), bool(trusted[k])) for k in np.flatnonzero(passed).tolist()]

    def incumbents(self, solver: str) -> list[tuple[int, Params]]:
        """Each change of incumbent, with the study's runs until then. The last is the winner."""
        arm = self._arm(solver)
        steps = [(0, arm.defaults)]
        for race in arm.races:
            if arm.configurations[race.incumbent] != steps[-1][1]:
                steps.append((race.after, arm.configurations[race.incumbent]))
        return [*steps, (self.runs, self.portfolio.best[solver])]

    def importance(self, solver: str) -> dict[str, float]:
        """Each parameter's share of the change in score, largest first. Empty if the runs show none."""
        return importance(self._history, self._arm(solver))

    def curves(self, solver: str) -> list[Curve]:
        """Each setting that varies, against each feature that it follows."""
        candidate = self._candidate(solver)
        return curves(candidate, self._history) if candidate else []

    def summaries(self) -> list[ArmSummary]:
        with threadpool_limits(1):
            return [
                summarise(self._history, arm, self._winner(arm), self._candidate(arm.name))
                for arm in self._history.arms
            ]

    def _candidate(self, solver: str) -> Candidate | None:
        best = self.portfolio.best.get(solver)
        return next((x for x in self.portfolio.members if x.solver == solver and x.params is best), None)

    def _winner(self, arm: Arm) -> int:
        """The configuration that the portfolio's candidate was made from; of several, the most often run."""
        if (candidate := self._candidate(arm.name)) is None:
            return DEFAULTS
        lines = set(candidate.slopes.lines if candidate.slopes else ())

        def gave(number: int) -> bool:
            idle, slopes = unreached(arm, number), arm.slopes.get(number)
            own = {line for line in (slopes.lines if slopes else ()) if line.parameter not in idle}
            settled = {*idle, *(line.parameter for line in own)}
            # The portfolio fills in parameters that a built-in solver has gained since the study.
            fixed = (item for item in arm.configurations[number].items() if item[0] not in settled)
            return own == lines and all(candidate.params.get(name, x) == x for name, x in fixed)

        runs = np.bincount(arm.runs["configuration"], minlength=1)
        return next(filter(gave, np.argsort(-runs, kind="stable").tolist()), DEFAULTS)

    def _arm(self, solver: str) -> Arm:
        return next(arm for arm in self._history.arms if arm.name == solver)
