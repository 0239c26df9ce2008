"""Kinds of argument that several public functions take."""

import inspect
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from autotune.api.own_solver import Solver, card_of
from autotune.catalog.card import Card
from autotune.catalog.lookup import card_in
from autotune.errors import suggest
from autotune.formats.items import Choices
from autotune.selection.portfolio import Portfolio

PathLike = str | os.PathLike[str]
Portfolios = Portfolio | PathLike | Sequence[Portfolio | PathLike] | None


def read_cards(cards: PathLike | Solver | Iterable[PathLike | Solver]) -> list[Card]:
    several = [cards] if isinstance(cards, str | os.PathLike | Solver) else cards
    return [card_of(each) if isinstance(each, Solver) else card_in(Path(each)) for each in several]


def without_none(**keywords: Any) -> dict[str, Any]:
    return {key: value for key, value in keywords.items() if value is not None}


def check_reading(function: Callable[..., Any], reading: Iterable[str]) -> None:
    """Refuse a keyword that is neither the public function's own nor a reading option."""
    options = {each.name for each in fields(Choices)}
    for key in sorted(set(reading) - options):
        remedy = suggest(key, options | inspect.signature(function).parameters.keys() - {"reading"})
        raise TypeError(f"{function.__name__}() got an unexpected keyword argument {key!r}. {remedy}")
