"""What `--entry` names."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from autotune.catalog.card import Card
from autotune.catalog.lookup import built_in_names, find_card
from autotune.catalog.space import Params
from autotune.comparison.selecting import objectives_of
from autotune.errors import InputError, suggest
from autotune.selection.portfolio import SHIPPED, Portfolio, open_portfolio
from autotune.text import one_line
from autotune.tuning.stored_study import StoredStudy

AUTO = "auto"
DEFAULTS = {"paper", "default"}  # two words for a card's defaults


@dataclass(frozen=True)
class EntrySpec:
    """A solver at some settings, or else the picks of a portfolio."""

    name: str
    card: Card | None = None
    portfolio: Portfolio | None = None  # with a card, where its tuned settings are; None for its defaults
    changes: Params = field(default_factory=dict)

    @property
    def objectives(self) -> set[str]:
        if self.card:
            return set(self.card.objectives)
        return objectives_of(self.portfolio) if self.portfolio else set()


def read_entries(given: Any, own: list[Card], study: StoredStudy | None) -> list[EntrySpec]:
    """From a list of entries, or a mapping from names to them."""
    if isinstance(given, Mapping):
        entries = [replace(_entry(each, own, study), name=str(name)) for name, each in given.items()]
    else:
        entries = [_entry(each, own, study) for each in given]
    entries = [replace(each, name=one_line(each.name)) for each in entries]
    names = [each.name for each in entries]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f'Two entries are called "{twice[0]}". Leave one out, or name them as NAME=ENTRY.')
    return entries


def _entry(given: Any, own: list[Card], study: StoredStudy | None) -> EntrySpec:
    if isinstance(given, Portfolio):
        return EntrySpec("portfolio", portfolio=given)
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


def _named(text: str, solvers: list[str], own: list[Card], study: StoredStudy | None) -> EntrySpec | None:
    """Names come before paths, and a path may hold colons."""
    if text in (AUTO, SHIPPED):
        return EntrySpec(text, portfolio=open_portfolio(None))
    for end in (place for place, sign in enumerate(f"{text}:") if sign == ":"):
        head, options = text[:end], text[end + 1 :]
        if head in solvers or (head.endswith(".toml") and os.path.isfile(head)):  # noqa: PTH113
            card = find_card(head, own)
            return _solver_entry(card.name + text[end:], card, options, study)
        if options and head in (AUTO, SHIPPED):
            raise InputError(f"--entry {text}: {head} picks its own settings. Name a solver to set them.")
    return EntrySpec(text, portfolio=open_portfolio(text)) if os.path.exists(text) else None  # noqa: PTH110


def _solver_entry(name: str, card: Card, options: str, study: StoredStudy | None) -> EntrySpec:
    words = [word.strip() for word in options.split(",") if word.strip()]
    if wrong := [word for word in words if "=" not in word and word not in DEFAULTS]:
        raise InputError(f'--entry {name}: "{wrong[0]}" is no setting. Give "paper", or NAME=VALUE.')
    pairs = [word.partition("=") for word in words if word not in DEFAULTS]
    changes = {key.strip(): value.strip() for key, _, value in pairs}
    if len(changes) < len(pairs):
        raise InputError(f"--entry {name}: a parameter is set twice. Keep one value.")
    if DEFAULTS & set(words):
        return EntrySpec(name, card, changes=changes)
    if study and card.name in study.solvers:
        return EntrySpec(name, study.card(card.name, [card]), study.portfolio, changes)
    return EntrySpec(name, card, open_portfolio(None) if card.name in built_in_names() else None, changes)


def shared_objective(entries: list[EntrySpec], asked: str | None, usual: str) -> str:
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
