"""A folder that `tune` wrote, for reading."""

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from threadpoolctl import threadpool_limits

from autotune.catalog.card import Card
from autotune.catalog.lookup import find_card, tuned_card
from autotune.catalog.space import Params
from autotune.errors import InputError, suggest
from autotune.execution.external.limits import untimed
from autotune.execution.instances import AnyInstance
from autotune.selection.candidate import Candidate
from autotune.selection.features import Row
from autotune.selection.portfolio import FILE, Portfolio, open_portfolio
from autotune.tuning.export import exported
from autotune.tuning.model.effects import Effects
from autotune.tuning.model.front import FrontRanker
from autotune.tuning.model.ranking import FIRST_FIT, Ranker, Ranking
from autotune.tuning.race import front_race
from autotune.tuning.results import unreached
from autotune.tuning.status import Status, status
from autotune.tuning.study.database import read_history
from autotune.tuning.study.history import DEFAULTS, Arm, History, group_means
from autotune.tuning.study.sources import recall
from autotune.tuning.summary import ArmSummary, Curve, curves, summarise

if TYPE_CHECKING:
    import pandas as pd


def load_study(folder: str | Path) -> "StoredStudy":
    """Read a study as it now stands, whether it is running or has ended. Nothing is run or changed.

    Parameters
    ----------
    folder : path
        The `out` of `tune`.

    Returns
    -------
    StoredStudy

    Examples
    --------
    >>> points = np.random.default_rng(0).random((40, 2))
    >>> _ = autotune.tune(points, m=5, solvers="tabu", iterations=20, runs=10, out="study")
    >>> autotune.load_study("study").runs[["solver", "tenure", "value"]].shape
    (10, 3)
    """
    return StoredStudy(folder)


class StoredStudy:
    """A study at one moment, as `load_study` returns it and `tune` gives it to a `callback`.

    Attributes
    ----------
    runs : DataFrame
        A row for each run: `solver`, `instance`, `seed`, each parameter as the run had it, the `cost` or
        the objective's `value`, `status` (ok, failed, capped or timeout), `seconds`, the budget's `time` or
        `iterations`, `configuration`, `race` and `final`. A parameter that has one of these names is
        `params_NAME`. Named costs stand in place of `cost`.
    front : DataFrame
        Of a solver with several costs: the settings that no others beat in all of them. A row has `solver`,
        each parameter, each mean cost, `configuration` and `runs`. It is `confirmed` if the means are those
        of the final race, and until then they are estimates. One row is the `compromise`.
    best : dict of str to dict
        Each solver's winner, or its incumbent while the study runs. With several costs, its compromise.
    ended : bool
        Whether `tune` has finished or was interrupted, and so has chosen the winners.
    run_count : int
    seconds : float
        Of all runs together.

    Examples
    --------
    >>> points = np.random.default_rng(0).random((40, 2))
    >>> enough = lambda study: len(study.runs) >= 20
    >>> autotune.tune(points, m=5, solvers="tabu", iterations=20, callback=enough, out="study").runs < 40
    True
    >>> autotune.load_study("study").export("tabu")
    '--set tabu_depth=... --set tenure=...'
    """

    def __init__(self, folder: str | Path, running: History | None = None) -> None:
        self.folder = Path(folder)
        history = running.snapshot() if running else read_history(self.folder)
        if history is None or not history.count:
            raise InputError(f"{folder}: the study has no runs yet. Run `autotune tune`, or wait for it.")
        self._history, setup = history, history.setup
        self._saved = None if running or not (self.folder / FILE).exists() else open_portfolio(self.folder)
        self.ended = self._saved is not None and self._saved.runs == history.count and not setup.running
        self.objective, self.seed, self.run_count = setup.objective, setup.seed, history.count
        self.budgets = setup.budgets  # rising. With the objective "time", each one's time is a cutoff
        self.score = setup.score  # of a cost or a time, as in the cards
        self.costs, self.has_front = setup.costs, setup.has_front  # each name, with -1 if it is maximised
        self.timed = setup.timed  # or else no budget was given, and a run takes as long as it needs
        self.has_test_instances = bool(setup.test)
        self.seconds = history.seconds
        self.solvers = [x.name for x in setup.solvers if not self._saved or x.name in self._saved.best]
        self.train = setup.train  # each with a name, a fingerprint, n, m and density
        tested = {each["fingerprint"]: each["features"] for each in setup.test if "features" in each}
        self.features: dict[str, Row] = tested | setup.features  # the user's own, by fingerprint
        self.reading = setup.reading  # `load`'s keywords for the training tables, but for m
        self.seeds = {race.seed for arm in history.arms for race in arm.races}  # of the tuning runs
        self._models: dict[tuple[str, str | None], tuple[History, Ranker, Ranking, Effects]] = {}
        self._fronts = {arm.name: FrontRanker(history, arm) for arm in history.arms if setup.has_front}

    @property
    def portfolio(self) -> Portfolio:
        """The one that was last saved."""
        return self._saved or open_portfolio(self.folder)

    @cached_property
    def runs(self) -> "pd.DataFrame":
        from autotune.tuning.run_table import run_table  # loads pandas

        return run_table(self._history)

    @cached_property
    def front(self) -> "pd.DataFrame":
        from autotune.tuning.run_table import front_table

        return front_table(self.front_points)

    @cached_property
    def front_points(self) -> list[front_race.FrontPoint]:
        if not self.has_front:
            raise InputError(f"{self.folder}: a study of one cost has no front. Its `best` has the winner.")
        with threadpool_limits(1):
            return front_race.front(self._history, list(self._fronts.values()))

    @cached_property
    def best(self) -> dict[str, Params]:
        """Of the solvers that have given a result. Settings that vary are for a middling instance."""
        arms = [arm for arm in self._history.arms if not arm.runs["failed"].all()]
        if self.ended:
            return {arm.name: self.portfolio.best[arm.name] for arm in arms}
        return {arm.name: dict(arm.configurations[self._incumbent(arm)]) for arm in arms}

    @property
    def best_solver(self) -> str:
        """The one whose winner did best on average, or that has the front's compromise."""
        if self.has_front and self.best:
            return next(each.solver for each in self.front_points if each.compromise)
        if self.ended and (selector := self.portfolio.selector(self.objective)):
            return self.portfolio.members[selector.candidates[int(np.argmin(selector.overall))]].solver
        if not self.best:
            raise InputError(f"{self.folder}: every run has failed. Fix the solver, and tune again.")
        if len(self.best) > 1:
            raise InputError(f"{self.folder}: no solver has won yet. Add --solver {' or '.join(self.best)}.")
        return next(iter(self.best))

    def status(self, solver: str, cost: str | None = None) -> Status:
        """What `autotune status --json` prints of a solver, and of a cost: by default the first."""
        incumbent = self._incumbent(arm := self._with_results(solver))
        with threadpool_limits(1):
            return status(*self._model(arm, cost), incumbent, self.best[solver], self._fronts.get(solver))

    def export(self, solver: str, format: str = "switches", configuration: int | None = None) -> str:
        """A solver's `best` settings, or a `configuration`'s, as "switches", "json" or "toml"."""
        arm = self._with_results(solver)
        if not (configuration is None or configuration in arm.runs["configuration"]):
            raise InputError(
                f"{self.folder}: {solver} has no configuration {configuration}. Give one that has run."
            )
        return exported(
            arm, self.best[solver] if configuration is None else arm.configurations[configuration], format
        )

    def varying(self, solver: str) -> dict[str, list[str]]:
        """Those of its `best` settings that vary, with the features that they follow."""
        slopes = (arm := self._with_results(solver)).slopes.get(self._incumbent(arm))
        return slopes.varying if slopes else {}

    def effects(self, solver: str, cost: str | None = None) -> Effects:
        return self._model(self._with_results(solver), cost)[3]

    def card(self, solver: str, own: Iterable[Card] = ()) -> Card:
        """A solver's card. A user's must be among `own`, since it runs only when the user names it."""
        stored = self._arm(solver).solver
        card = tuned_card(solver, stored.digest, own) if stored.own else find_card(solver, own)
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

    def importance(self, solver: str) -> dict[str, float]:
        """Each parameter's share of the change in score, largest first. Empty if the runs show none."""
        if (arm := self._arm(solver)).count < FIRST_FIT or arm.runs["failed"].all():
            return {}
        with threadpool_limits(1):
            return self.effects(solver).importance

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

    def _incumbent(self, arm: Arm) -> int:
        if self.ended:
            return self._winner(arm)
        if self.has_front:
            with threadpool_limits(1):
                return front_race.winner(self._history, self._fronts[arm.name])
        return self._model(arm)[2].incumbent

    def _model(self, arm: Arm, cost: str | None = None) -> tuple[History, Ranker, Ranking, Effects]:
        if not (cost is None or cost in self.costs):
            raise InputError(f'{self.folder}: the study has no cost "{cost}". {suggest(cost, self.costs)}')
        if (key := (arm.name, cost := cost or next(iter(self.costs), None))) not in self._models:
            history = self._history.of_cost(cost) if cost else self._history
            with threadpool_limits(1):
                ranking = (ranker := Ranker(history, history.arm(arm.name))).ranking()
            effects = Effects(arm.encoder, ranking.surrogate, history.context.values)
            self._models[key] = history, ranker, ranking, effects
        return self._models[key]

    def _with_results(self, solver: str) -> Arm:
        if (arm := self._arm(solver)).runs["failed"].all():
            raise InputError(f"{self.folder}: no run of {solver} has given a result. Name another solver.")
        return arm

    def _arm(self, solver: str) -> Arm:
        if solver not in (arms := {arm.name: arm for arm in self._history.arms}):
            raise InputError(f'{self.folder}: the study has no solver "{solver}". {suggest(solver, arms)}')
        return arms[solver]
