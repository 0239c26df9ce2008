"""Finding a card by its solver's name or by its path."""

import re
from collections.abc import Iterable
from pathlib import Path

from autotune.catalog.card import Card, built_in_card, built_in_names, read_card
from autotune.errors import InputError, suggest
from autotune.files import read_text

IRACE_OPTION = re.compile(r"^\s*(trainInstances(Dir|File)|instances)\s*(=|<-)", re.MULTILINE)


def card_in(path: Path) -> Card:
    """The card in a TOML file, or that of an irace scenario."""
    if path.suffix != ".toml" and path.is_file() and IRACE_OPTION.search(read_text(path)):
        from autotune.catalog.irace.options import read_options
        from autotune.catalog.irace_card import scenario_card

        return scenario_card(read_options(path))
    return read_card(path)


def find_card(solver: str | Path, own: Iterable[Card] = ()) -> Card:
    """The card of a built-in solver, of one of the user's `own`, or in the TOML file `solver`."""
    named = {card.name: card for card in own}
    if str(solver) in named:
        return named[str(solver)]
    if str(solver) in built_in_names():
        return built_in_card(str(solver))
    if Path(solver).suffix == ".toml":
        return read_card(Path(solver))
    raise InputError(f'Unknown solver "{solver}". {suggest(solver, [*built_in_names(), *named])}')


def tuned_card(solver: str, digest: str, own: Iterable[Card]) -> Card:
    """The card that a user's solver was tuned with. It must be among `own`."""
    if not (named := [card for card in own if card.name == solver]):
        raise InputError(
            f'Add --card PATH: "{solver}" is your own solver, which runs only when you name its card.'
        )
    if not (same := [card for card in named if card.digest == digest]):
        raise InputError(
            f'{named[-1].path}: "{solver}" has changed since it was tuned. '
            "Give --card the card as it was, or tune again."
        )
    return same[-1]
