"""From a study or entries, and test instances, to the experiment that compares them."""

from dataclasses import dataclass

from autotune.algorithms.budget import Budget, budget_grid
from autotune.catalog.card import Card
from autotune.comparison.cases import Training, describe
from autotune.comparison.contests import contests, picks
from autotune.comparison.entries import Entry, entrants
from autotune.comparison.experiment import Entrant, Experiment
from autotune.errors import InputError
from autotune.execution.external.limits import untimed
from autotune.execution.instances import AnyInstance
from autotune.tuning.stored_study import StoredStudy

SEEDS = 5
TIME = 1.0  # seconds, where neither a study nor the user gives a budget


@dataclass(frozen=True)
class Design:
    """What the user asks for. With no entries, it is the study's tuned settings against its defaults."""

    study: StoredStudy | None
    entries: list[Entry]
    own: list[Card]  # the user's cards
    objective: str
    budgets: list[Budget]  # none, where they are left to the study or to the default
    seeds: int | None
    ablation: int

    def __post_init__(self) -> None:
        cutoffs = all(each.time for each in self.budgets) if self.budgets else self.study
        if self.objective == "time" and not cutoffs:
            raise InputError("Running times are compared up to a cutoff. Give it as --time.")

    def plan(self, instances: list[AnyInstance]) -> tuple[Experiment, list[Card]]:
        """The experiment, and the cards that it runs."""
        study = self.study
        budgets = self.budgets or (study.budgets if study else budget_grid(TIME, None))
        field: list[Entrant]
        if study and not self.entries:
            cards, field = [study.card(solver, self.own) for solver in study.solvers], []
            sides, choices = contests(study, cards, budgets, self.ablation), picks(study, cards, budgets[-1])
        else:
            field, cards = entrants(self.entries, instances, self.objective, budgets, self.own)
            sides, choices = [], []
        seeds = self.seeds or (1 if all(card.deterministic for card in cards) else SEEDS)
        cases, notes = describe(self._training(), instances, seeds)
        budgeted = bool(self.budgets) or (study.timed if study else self.objective != "cost")
        penalty = max(card.penalty for card in cards)
        experiment = Experiment(
            self.objective,
            cases,
            sides,
            choices,
            notes=notes,
            entrants=field,
            penalty=penalty,
            budgeted=budgeted,
        )
        return experiment, cards if budgeted else list(map(untimed, cards))

    def _training(self) -> Training:
        seen = [each for entry in self.entries if entry.portfolio for each in entry.portfolio.instances]
        if self.study is None:
            return Training(seen)
        return Training([*self.study.train, *seen], self.study.seed, self.study.seeds)
