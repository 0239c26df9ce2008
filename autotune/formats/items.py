"""What every reader returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from autotune.problem.distances import Distances
from autotune.text import quoted

if TYPE_CHECKING:
    from autotune.formats.cells.table import Table


@dataclass(frozen=True)
class Items:
    """An instance but for the objective, and for m where the input gives none."""

    distances: Distances
    reading: str
    labels: Sequence[Any] | None = None
    rows: "Table | None" = None  # the user's own, for quotas, bonuses and output
    m: int | None = None


def abridged(names: Sequence[str]) -> str:
    shown = [quoted(name)[1:-1] for name in (names if len(names) <= 12 else [*names[:3], "...", names[-1]])]
    return ", ".join(shown)


def numbered(n: int) -> list[str]:
    """Labels for a file that counts its items from 1."""
    return [str(item) for item in range(1, n + 1)]
