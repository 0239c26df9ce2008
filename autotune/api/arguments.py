"""Kinds of argument that several public functions take."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from autotune.catalog.card import Card, read_card
from autotune.selection.portfolio import Portfolio

PathLike = str | os.PathLike[str]
Portfolios = Portfolio | PathLike | Sequence[Portfolio | PathLike] | None


def read_cards(paths: PathLike | Iterable[PathLike]) -> list[Card]:
    return [read_card(Path(path)) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]


def without_none(**keywords: Any) -> dict[str, Any]:
    return {key: value for key, value in keywords.items() if value is not None}
