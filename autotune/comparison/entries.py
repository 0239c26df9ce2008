"""What `--entry` names, and the solver and settings that this comes to on each instance."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from autotune.algorithms.budget import Budget
from autotune.catalog.card import Card
from autotune.catalog.lookup import built_in_names, find_card
from autotune.catalog.outputs import OUTPUTS
from autotune.catalog.space import Params
from autotune.comparison.contests import unpublished
from autotune.comparison.experiment import Entrant, EntryConfiguration
from autotune.errors import InputError, suggest
from autotune.execution.instances import AnyInstance
from autotune.problem.distances import MATRIX_LIMIT
from autotune.problem.instance import Instance
from autotune.problem.sparse import Sparse
from autotune.selection.any_problem import for_all_instances
from autotune.selection.features import Features, dimensions, sample_features
from autotune.selection.portfolio import SHIPPED, Portfolio, open_portfolio
from autotune.selection.selector import Question, choose
from autotune.text import one_line
from autotune.tuning.stored_study import StoredStudy

AUTO = "auto"


@dataclass(frozen=True)
class Entry:
    """A solver at some settings, or else the picks of a portfolio."""

    name: str
    card: Card | None = None
    portfolio: Portfolio | None = None  # with a card, where its tuned settings are; None for its defaults
    changes: Params = field(default_factory=dict)
    study: StoredStudy | None = None  # that tuned the card

    @property
    def objectives(self) -> set[str]:
        if self.card:
            return set(self.card.objectives)
        return {member.objective for member in self.portfolio.members} if self.portfolio else set()


def read_entries(given: Any, own: list[Card], study: StoredStudy | None) -> list[Entry]:
    """From one entry, a list of them, or a mapping from names to them."""
    if isinstance(given, Mapping):
        entries = [replace(_entry(each, own, study), name=str(name)) for name, each in given.items()]
    else:
        entries = [
            _entry(each, own, study) for each in (given if isinstance(given, list | tuple) else [given])
        ]
    entries = [replace(each, name=one_line(each.name)) for each in entries]
    names = [each.name for each in entries]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f'Two entries are called "{twice[0]}". Leave one out, or name them as NAME=ENTRY.')
    return entries


def _entry(given: Any, own: list[Card], study: StoredStudy | None) -> Entry:
    if isinstance(given, Portfolio):
        return Entry("portfolio", portfolio=given)
    if isinstance(given, Card):
        return _solver_entry(given.name, given, "", study)
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"An entry is a {type(given).__name__}. Give text, a path, a Solver or a Portfolio.")
    text, solvers = str(given), [*built_in_names(), *(card.name for card in own)]
    if found := _named(text, solvers, own, study):
        return found
    name, _, rest = text.partition("=")
    if name and ":" not in name and (found := _named(rest, solvers, own, study)):
        return replace(found, name=name)
    head = (rest if rest and ":" not in name else text).partition(":")[0]
    if study and head in study.solvers:
        study.card(head, own)  # asks for the card
    remedy = "Check the path." if Path(head).suffix or os.sep in head else suggest(head, [AUTO, *solvers])
    raise InputError(f'--entry {text}: "{head}" is no solver, card or portfolio. {remedy}')


def _named(text: str, solvers: list[str], own: list[Card], study: StoredStudy | None) -> Entry | None:
    """Names come before paths, and a path may hold colons."""
    if text in (AUTO, SHIPPED):
        return Entry(text, portfolio=open_portfolio(None))
    for end in (place for place, sign in enumerate(f"{text}:") if sign == ":"):
        head, options = text[:end], text[end + 1 :]
        if head in solvers or (head.endswith(".toml") and os.path.isfile(head)):  # noqa: PTH113
            card = find_card(head, own)
            return _solver_entry(card.name + text[end:], card, options, study)
        if options and head in (AUTO, SHIPPED):
            raise InputError(f"--entry {text}: {head} picks its own settings. Name a solver to set them.")
    return Entry(text, portfolio=open_portfolio(text)) if os.path.exists(text) else None  # noqa: PTH110


def _solver_entry(name: str, card: Card, options: str, study: StoredStudy | None) -> Entry:
    words = [word.strip() for word in options.split(",") if word.strip()]
    if wrong := [word for word in words if "=" not in word and word != "paper"]:
        raise InputError(f'--entry {name}: "{wrong[0]}" is no setting. Give "paper", or NAME=VALUE.')
    pairs = [word.partition("=") for word in words if word != "paper"]
    changes = {key.strip(): value.strip() for key, _, value in pairs}
    if len(changes) < len(pairs):
        raise InputError(f"--entry {name}: a parameter is set twice. Keep one value.")
    if "paper" in words:
        return Entry(name, card, changes=changes)
    if study and card.name in study.solvers:
        return Entry(name, study.card(card.name, [card]), study.portfolio, changes, study)
    return Entry(name, card, open_portfolio(None) if card.name in built_in_names() else None, changes)


def shared_objective(entries: list[Entry], asked: str | None, usual: str) -> str:
    """The objective that is asked for; or else the only one that all entries solve; or else the usual one."""
    common = set.intersection(*(each.objectives for each in entries))
    objective = asked or (min(common) if len(common) == 1 else usual)
    for entry in entries:
        if objective not in entry.objectives:
            solved = " and ".join(sorted(entry.objectives)) or "nothing"
            raise InputError(
                f"--entry {entry.name}: it solves {solved}, and not {objective}. "
                "Leave it out, or give the --objective that all entries solve."
            )
    return objective


def entrants(
    entries: list[Entry], instances: list[AnyInstance], objective: str, budgets: list[Budget], own: list[Card]
) -> tuple[list[Entrant], list[Card]]:
    """Every entry at every budget, and the cards that they run."""
    questions = {each.fingerprint: _question(each, objective, budgets[0], own) for each in instances}
    found, cards = [], {}
    for budget in budgets:
        for entry in entries:
            choices = {}
            for fingerprint, question in questions.items():
                card, choices[fingerprint] = _choice(entry, replace(question, budget=budget))
                cards[card.digest] = card
            found.append(Entrant(entry.name, budget, choices, assisted=entry.card is None))
    return found, list(cards.values())


def _question(instance: AnyInstance, objective: str, budget: Budget, own: Sequence[Card]) -> Question:
    if not isinstance(instance, Instance):
        return Question(Features(instance.name, "", None, None, None), objective, budget, cards=own)
    return Question(
        sample_features(instance),
        objective,
        budget,
        needs=("lazy",) if instance.distances.lazy else (),
        cards=own,
        dimensions=dimensions(instance),
        sparse=isinstance(instance.distances, Sparse),
    )


def _choice(entry: Entry, question: Question) -> tuple[Card, EntryConfiguration]:
    card, place = entry.card, f"--entry {entry.name}"
    if card and (question.features.n or 0) > MATRIX_LIMIT and "lazy" not in card.supports:
        raise InputError(
            f"{place}: {card.name} takes at most {MATRIX_LIMIT:,} items, and {question.features.name} has "
            f"{question.features.n:,}. Leave one of them out."
        )
    if card and entry.study:
        base = entry.study.tuned(card.name, question.budget.nearest(entry.study.budgets))
    elif entry.portfolio and question.objective in OUTPUTS:
        card, base = _best_overall(entry.portfolio, question, place)
    elif entry.portfolio:
        asked = replace(question, solver=card.name, needs=(), parameters=entry.changes) if card else question
        picked = choose([entry.portfolio], asked)
        card, base = card or find_card(picked.solver, question.cards), picked.params
    else:
        base = {}
    assert card is not None
    params, at_defaults = card.configure(base | entry.changes, place), card.configure(base) == card.paper
    if idle := sorted(entry.changes.keys() - params.keys()):
        raise InputError(
            f"{place}: {idle[0]} is inactive at the other settings. Leave it out, or change those."
        )
    origins = {
        name: "set" if name in entry.changes else _origin(name, card) if at_defaults else "tuned"
        for name in params
    }
    defaults = "default" if unpublished(card) else "paper"
    source = "custom" if entry.changes else defaults if at_defaults else "tuned"
    return card, EntryConfiguration(card.name, card.digest, card.built_in, params, source, origins)


def _best_overall(portfolio: Portfolio, question: Question, place: str) -> tuple[Card, Params]:
    """Unread instances have no features, so one member stands for all: the best at the nearest budget."""
    best = for_all_instances(portfolio, question.budget)
    digests = {member.card for member in portfolio.members if member.solver == best.solver}
    if not (cards := [card for card in question.cards if card.digest in digests]):
        raise InputError(f'{place}: it runs "{best.solver}". Add --card PATH, with the card as it was tuned.')
    return cards[0], best.params


def _origin(name: str, card: Card) -> str:
    return "published" if name in card.published else "not published"
