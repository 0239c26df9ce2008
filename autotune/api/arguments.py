"""Kinds of argument that several public functions take."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from autotune.api.own_solver import Solver, card_of
from autotune.catalog.card import Card
from autotune.catalog.lookup import card_in
from autotune.selection.portfolio import Portfolio

PathLike = str | os.PathLike[str]
Portfolios = Portfolio | PathLike | Sequence[Portfolio | PathLike] | None


def read_cards(cards: PathLike | Solver | Iterable[PathLike | Solver]) -> list[Card]:
    several = [cards] if isinstance(cards, str | os.PathLike | Solver) else cards
    return [card_of(each) if isinstance(each, Solver) else card_in(Path(each)) for each in several]


def without_none(**keywords: Any) -> dict[str, Any]:
    return {key: value for key, value in keywords.items() if value is not None}
