"""From a study or entries, and test instances, to the experiment that compares them."""

from dataclasses import dataclass, replace
from itertools import product

from autotune.algorithms.run.budget import Budget, budget_grid
from autotune.catalog.card import Card
from autotune.catalog.space import Params
from autotune.comparison.ablation import ablation_entries
from autotune.comparison.cases import describe
from autotune.comparison.entries import EntrySpec
from autotune.comparison.experiment import Configuration, Entry, Experiment, Tuning, side_name
from autotune.comparison.revisions import Revisions
from autotune.comparison.selecting import InstanceQuery, picks
from autotune.errors import InputError
from autotune.execution.instances import AnyInstance
from autotune.problem.distances import MATRIX_LIMIT
from autotune.problem.instance import Instance
from autotune.selection.features import Row
from autotune.selection.tables import InstanceTable
from autotune.tuning.stored_study import StoredStudy

SEEDS = 5
TIME = 1.0  # seconds, where neither a study nor the user gives a budget


@dataclass(frozen=True)
class Design:
    """What the user asks for. With no entries, each of the study's solvers gives two: default and tuned."""

    study: StoredStudy | None
    entries: list[EntrySpec]
    own: list[Card]  # the user's cards
    objective: str
    budgets: list[Budget]  # none, where they are left to the study or to the default
    seeds: int | None
    ablation: int
    features: InstanceTable | None = None  # in place of those that the study has

    def __post_init__(self) -> None:
        cutoffs = all(each.time for each in self.budgets) if self.budgets else self.study
        if self.objective == "time" and not cutoffs:
            raise InputError("Running times are compared up to a cutoff. Give it as --time.")

    def plan(
        self, instances: list[AnyInstance], revisions: Revisions, earlier: Experiment | None
    ) -> Experiment:
        """`revisions` then holds the cards that it runs. The `earlier` one is in the same folder."""
        study, specs, cards = self.study, self.entries, []
        budgets = self.budgets or (study.budgets if study else budget_grid(TIME, None))
        if study and not specs:
            cards = [study.card(solver, self.own) for solver in study.solvers]
            specs = [EntrySpec(card.name, card, each) for card in cards for each in (None, study.portfolio)]
        queries = [InstanceQuery(x, self.objective, self.own, self._features_of(x)) for x in instances]
        # A portfolio runs as `solve` does, so its rivals get the same start.
        assisted = any(spec.card is None for spec in specs)
        entries = [_entry(spec, each, queries, revisions, assisted) for each, spec in product(budgets, specs)]
        used = revisions.cards.values()
        if several := [card.name for card in used if len(card.costs) > 1]:
            raise InputError(
                f"{several[0]} has several costs, and a comparison takes one. Name one in its costs."
            )
        seeds = self.seeds or (1 if all(card.deterministic for card in used) else SEEDS)
        seen = [each for entry in self.entries if entry.portfolio for each in entry.portfolio.instances]
        cases, notes = describe(instances, seeds, study, [*study.train, *seen] if study else seen)
        budgeted = bool(self.budgets) or (study.timed if study else self.objective != "cost")
        penalty = max(card.penalty for card in used)
        experiment = Experiment(
            self.objective, cases, entries, notes=notes, penalty=penalty, budgeted=budgeted
        )
        if not (study and cards):
            return experiment
        return _with_tunings(experiment, study, cards, self.ablation, earlier.tunings if earlier else [])

    def _features_of(self, instance: AnyInstance) -> Row:
        known = self.study.features.get(instance.fingerprint) if self.study else None
        return self.features.cells_of(instance.name) if self.features else known or {}


def _entry(
    spec: EntrySpec, budget: Budget, queries: list[InstanceQuery], revisions: Revisions, assisted: bool
) -> Entry:
    configurations = {}
    for query in queries:
        instance, card, settings = query.instance, spec.card, Params()
        n = instance.n if isinstance(instance, Instance) else 0
        if card and n > MATRIX_LIMIT and "lazy" not in card.supports:
            raise InputError(
                f"{card.name} takes at most {MATRIX_LIMIT:,} items, and {instance.name} has {n:,}. "
                "Leave one of them out."
            )
        if spec.portfolio:
            card, settings = query.ask(spec.portfolio, budget, card, list(spec.changes))
        assert card is not None
        configurations[instance.fingerprint] = _configuration(spec, card, settings, *revisions.of(card))
    return Entry(spec.name, budget, configurations, assisted and (spec.card is None or spec.card.built_in))


def _configuration(
    spec: EntrySpec, card: Card, settings: Params, digest: str, revision: int
) -> Configuration:
    place = f"--entry {spec.name}"
    params = card.configure(settings | spec.changes, place)
    at_defaults = card.configure(settings) == card.paper
    if idle := sorted(spec.changes.keys() - params.keys()):
        raise InputError(
            f"{place}: {idle[0]} is inactive at the other settings. Leave it out, or change those."
        )
    origins = {name: "published" if name in card.published else "not published" for name in params}
    origins = origins if at_defaults else dict.fromkeys(params, "tuned")
    origins |= dict.fromkeys(spec.changes, "set")
    found = Configuration(card.name, digest, card.built_in, params, "", origins, revision)
    defaults = "paper" if found.published else "default"
    return replace(found, source="custom" if spec.changes else defaults if at_defaults else "tuned")


def _with_tunings(
    experiment: Experiment, study: StoredStudy, cards: list[Card], steps: int, earlier: list[Tuning]
) -> Experiment:
    """An ablation is costly, so a solver has one: at the longest budget at which tuning changed something.

    Budgets that the study has come before others.
    """
    entries = [_as_side(entry, tuned=bool(k % 2)) for k, entry in enumerate(experiment.entries)]
    tunings = []
    for (budget, card), tuned in zip(product(experiment.budgets, cards), entries[1::2], strict=True):
        tuned_for = budget.nearest(study.budgets)
        history, curves = study.scores(card.name), study.curves(card.name)
        # A path to the same settings keeps its order, and so its runs.
        same = (x.importance for x in earlier if x.ablation and _same_settings(x.ablation[-1], tuned))
        importance = next(same, None) or study.importance(card.name)
        path = ablation_entries(card, tuned, importance, steps)
        tunings.append(Tuning(card.name, budget, tuned_for, path, history, importance, curves))
    candidates = sorted(tunings, key=lambda each: each.budget.label == each.tuned_for.label)
    ablated = {each.solver: each for each in candidates if each.ablation}
    tunings = [each if ablated.get(each.solver) is each else replace(each, ablation=[]) for each in tunings]
    choices = picks(study.portfolio, study.objective, cards, experiment.budgets[-1])
    return replace(experiment, entries=entries, tunings=tunings, picks=choices)


def _same_settings(earlier: Entry, now: Entry) -> bool:
    """But for parameters that a built-in solver has gained since."""
    old, new = earlier.configurations, now.configurations
    return old.keys() == new.keys() and all(old[k].params.items() <= new[k].params.items() for k in old)


def _as_side(entry: Entry, tuned: bool) -> Entry:
    """In a study's tables, `settings` tells the two sides apart, even where they are the same."""
    source = "tuned" if tuned else "paper"
    configurations = {key: replace(each, source=source) for key, each in entry.configurations.items()}
    return Entry(side_name(entry.first, tuned), entry.budget, configurations)
