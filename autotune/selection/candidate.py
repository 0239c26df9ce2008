"""A candidate: a solver and its settings, which may have slopes, and what they were trained on."""

from dataclasses import dataclass, field
from typing import Any, Literal

from autotune.algorithms.run.budget import Budget
from autotune.catalog.lookup import find_card
from autotune.catalog.space import Params, Space
from autotune.schema import Count, Finite, Positive
from autotune.selection.features import Range, Row
from autotune.selection.slopes import Slopes

ORDINARY: Row = {"skew": 0.0, "ties": 0.0, "structure": 0.0, "clustering": 0.0}


@dataclass(frozen=True)
class Scores:
    """A candidate's costs at one budget. Lower is better."""

    time: Positive | None
    iterations: Count | None
    instances: tuple[int, ...]  # positions in Portfolio.instances
    means: tuple[Finite, ...]
    runs: tuple[int, ...]

    @property
    def budget(self) -> Budget:
        return Budget(self.time, self.iterations)


@dataclass(frozen=True)
class Candidate:
    solver: str
    objective: str
    source: Literal["tuned", "paper", "preset", "learned"]
    params: Params  # where they vary: for a middling instance, and the longest budget
    time: Positive | None = None  # the longest budget that it was tuned for
    iterations: Count | None = None
    name: str | None = None  # tells apart the candidates of one solver
    study: str | None = None  # the one that it won
    runs: int = 0  # of that study
    card: str | None = None  # the digest of a user's card; None for a built-in solver
    slopes: Slopes | None = field(default=None, repr=False)
    space: dict[str, Any] | None = field(default=None, repr=False)  # of a user's card, for the slopes
    ranges: tuple[Range, ...] = field(default=(), repr=False)  # that it was trained on
    within: tuple[Range, ...] = field(default=(), repr=False)  # outside these it is neither run nor chosen
    scores: tuple[Scores, ...] = field(default=(), repr=False)

    @property
    def label(self) -> str:
        return self.solver + f" ({self.name})" * (self.name not in (None, self.solver))

    @property
    def solver_space(self) -> Space:
        return (
            find_card(self.solver).space if self.space is None else Space.from_table(self.space, self.solver)
        )

    def settings(self, row: Row) -> Params:
        return self.slopes.settings(self.solver_space, self.params, row) if self.slopes else dict(self.params)

    def admits(self, row: Row) -> bool:
        """An instance whose distances are unknown is taken to have ordinary ones."""
        return not _outside(self.within, ORDINARY | {name: x for name, x in row.items() if x is not None})

    def outside(self, row: Row) -> list[str]:
        """The features that lie beyond what it was trained on."""
        return _outside(self.ranges, row)


def _outside(ranges: tuple[Range, ...], row: Row) -> list[str]:
    return [each.name for each in ranges if (x := row.get(each.name)) is not None and not each.covers(x)]
