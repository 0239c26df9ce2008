"""From the ways in which users name items, to positions."""

from collections.abc import Iterable
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from autotune.errors import InputError, suggest
from autotune.problem.instance import Instance
from autotune.problem.item_values import in_item_order, spelling

READINGS = ("label", "position")


class Position(int):
    """An item's position in a result, which stays one when it is passed back."""


class Label(int):
    """Likewise, its label."""


class Listed(NamedTuple):
    """An ID from a file."""

    name: Any
    place: str


def as_reported(instance: Instance, indices: Iterable[int]) -> tuple[list[int], list[Any] | None]:
    """The positions and labels of a result. Where labels are numbers, each says which of the two it is."""
    positions = list(map(int, indices))
    if instance.labels is None:
        return positions, None
    labels = [instance.labels[position] for position in positions]
    if not isinstance(labels[0] if labels else "", Real) and not any(
        map(str.isdecimal, map(str, instance.labels))
    ):
        return positions, labels
    return list(map(Position, positions)), [Label(each) if type(each) is int else each for each in labels]


class ItemFinder:
    """An ID is a label; or a position, where no label could be meant. `by` settles which."""

    def __init__(self, instance: Instance, by: str | None = None) -> None:
        if by not in (None, *READINGS):
            raise InputError(f'Items cannot be named by "{by}". {suggest(by, READINGS)}')
        self.instance, self.by = instance, by

    def find(self, ids: Any, flag: str) -> np.ndarray:
        """The positions of IDs, or of a mask's flags: in order, with any repeats."""
        if ids is None:
            return np.zeros(0, np.int64)
        given = list(ids) if isinstance(ids, Iterable) and not isinstance(ids, str) else [ids]
        if any(isinstance(each, bool | np.bool_) for each in given):
            return self._flagged(ids if hasattr(ids, "__len__") else given, flag)
        here = f"{self.instance.name}: {flag}"
        found = [
            self._position(*(each.name, f"{each.place}:") if isinstance(each, Listed) else (each, here))
            for each in given
        ]
        if self.by is None and not self._holds_labels(ids):
            self._refuse_two_readings(given, found, flag)
        return np.array(found, np.int64)

    def knows(self, name: Any) -> bool:
        return isinstance(name, Position) or spelling(name) in self._places or self._is_position(name)

    def name(self, position: int) -> str:
        labels = self.instance.labels
        return repr(spelling(position if labels is None else labels[position]))

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        places: dict[str, list[int]] = {}
        labels = self.instance.labels
        for position, label in enumerate(() if labels is None or self.by == "position" else labels):
            places.setdefault(spelling(label), []).append(position)
        return places

    @cached_property
    def _takes_positions(self) -> bool:
        numbered = any(text.lstrip("-").isdecimal() for text in self._places)
        return not self._places or not (numbered or self.by == "label")

    def _is_marked(self, name: Any) -> bool:
        return isinstance(name, Position) and self.by is None

    def _is_position(self, name: Any) -> bool:
        text = spelling(name)
        possible = self._is_marked(name) or self._takes_positions
        return possible and text.isdecimal() and len(text) < 20 and int(text) < self.instance.n

    def _position(self, name: Any, place: str) -> int:
        found = [] if self._is_marked(name) else self._places.get(spelling(name), [])
        if len(found) > 1:
            raise InputError(
                f'{place} "{name}" fits {len(found)} items. '
                "Name a column of unique labels with --id, or give positions with --by position."
            )
        if found:
            return found[0]
        if self._is_position(name):
            return int(spelling(name))
        remedy = (
            hint(name, self._places) if self._places else f"Give a position from 0 to {self.instance.n - 1}."
        )
        if spelling(name).isdecimal() and not self._takes_positions:
            remedy += " For positions, add --by position."
        raise InputError(f'{place} "{name}" is no item. {remedy}')

    def _flagged(self, mask: Any, flag: str) -> np.ndarray:
        flags = in_item_order(self.instance, mask, flag)
        if not all(isinstance(each, bool | np.bool_) for each in flags):
            raise InputError(
                f"{self.instance.name}: {flag} mixes true or false with other values. Give one kind."
            )
        return np.flatnonzero(flags)

    def _holds_labels(self, ids: Any) -> bool:
        """Whether these were taken from a DataFrame's index, or from the column of labels."""
        column = self.instance.rows and self.instance.rows.labelled_by
        return hasattr(ids, "get_indexer") or (column is not None and getattr(ids, "name", None) == column)

    def _refuse_two_readings(self, given: list[Any], found: list[int], flag: str) -> None:
        """Plain integers may be positions as well as labels."""
        plain = {
            int(each): row
            for each, row in zip(given, found, strict=True)
            if type(each) is int or isinstance(each, np.integer)
        }
        if all(0 <= each < self.instance.n for each in plain) and set(plain) != set(plain.values()):
            label, row = next(pair for pair in plain.items() if pair[0] != pair[1])
            raise InputError(
                f"{self.instance.name}: {flag} is ambiguous, as {label} is a position, and the label of "
                f'the row at position {row}. Say which you mean, with by="position" or by="label".'
            )


def hint(name: Any, known: Iterable[str]) -> str:
    """`suggest`, for lists that may be long."""
    known = list(known)
    remedy = suggest(name, known[:20_000])
    return remedy if len(remedy) < 200 else f"There are {len(known)}, such as {', '.join(known[:5])}."
