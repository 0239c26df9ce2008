"""The configurations that a user gives a study to begin with."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from autotune.catalog.card import Card
from autotune.catalog.configurations import read_configurations
from autotune.catalog.space import Params
from autotune.errors import InputError, suggest


def read_starts(sources: list[Any], cards: list[Card], **text: Any) -> dict[str, list[Params]]:
    """By solver. What a configuration leaves out has its default."""
    starts: dict[str, list[Params]] = {}
    for place, row in (each for source in sources for each in _rows(source, text)):
        for card in _solvers(row, cards, place):
            given = {key: x for key, x in row.items() if key != "solver" or key in card.space.parameters}
            whole = card.space.complete(given, place, card.defaults)
            starts.setdefault(card.name, []).append(card.space.check(whole, place))
    return starts


def _rows(source: Any, text: dict[str, Any]) -> list[tuple[str, Params]]:
    if isinstance(source, str | os.PathLike):
        return read_configurations(Path(source), **text)
    rows = list(source) if isinstance(source, Iterable) and not isinstance(source, Mapping) else [source]
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError(f"start is {source!r:.60}. Give a file, or a list of dicts of settings.")
    return [(f"start {number}", dict(row)) for number, row in enumerate(rows, 1)]


def _solvers(row: Params, cards: list[Card], place: str) -> list[Card]:
    """The one that the row names as `solver`, or else those that have all of its parameters."""
    if "solver" in row and not any("solver" in card.space.parameters for card in cards):
        if not (named := [card for card in cards if card.name == row["solver"]]):
            known = suggest(row["solver"], [card.name for card in cards])
            raise InputError(f'{place}: the study has no solver "{row["solver"]}". {known}')
        return named
    fitting = [card for card in cards if card.space.parameters.keys() >= row.keys()]
    return fitting or [max(cards, key=lambda card: len(card.space.parameters.keys() & row.keys()))]
