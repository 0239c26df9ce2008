"""The user's own rows, which an instance keeps for quotas, bonuses and output."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    import pandas as pd


class Rows(Protocol):
    """A row for each item. A wide table is costly as a DataFrame, so only what is asked for becomes one."""

    @property
    def names(self) -> list[str]: ...

    @property
    def index(self) -> pd.Index: ...

    @property
    def measured(self) -> Sequence[int]:
        """The columns whose text stands for numbers."""

    @property
    def labelled_by(self) -> str | None:
        """The name of the column that labels the items."""

    def frame(self, rows: Any = ..., columns: Any = ...) -> pd.DataFrame:
        """The cells at these positions, as the user gave them."""
