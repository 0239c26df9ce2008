"""What a portfolio is asked, and what it answers."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from autotune.algorithms.run.budget import Budget
from autotune.catalog.card import Card
from autotune.selection.features import Features
from autotune.selection.portfolio import Member


@dataclass(frozen=True)
class Question:
    features: Features
    objective: str
    budget: Budget
    solver: str | None = None  # the one solver to consider
    needs: Collection[str] = ()  # what its card must support
    parameters: Collection[str] = ()  # what its space should have, since the user sets them
    cards: Sequence[Card] = field(default=(), repr=False)  # the user's own
    dimensions: int | None = None  # where the items have coordinates
    sparse: bool = False  # whether the distances are held as a graph


@dataclass(frozen=True)
class Pick:
    member: Member
    size_in_range: bool  # whether the portfolio was trained on such sizes
    traits_in_range: bool  # on such distances
    budget_in_range: bool  # and on such budgets
    reason: str
