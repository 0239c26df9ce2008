"""From a user's quotas on named groups to `Quotas`, or to the reason why they cannot be met."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from autotune.errors import InputError
from autotune.problem.identifiers import hint
from autotune.problem.instance import Instance
from autotune.problem.item_values import in_item_order, spelling
from autotune.problem.quotas import Quotas

Quota = Mapping[Any, Mapping[Any, tuple[int | None, int | None]]]  # column → value → fewest, most
EVERY = "*"
GAPS = ("", "nan", "None", "<NA>", "NaT")  # spellings of an empty cell, which is in no group


@dataclass(frozen=True)
class _Column:
    name: Any
    group: np.ndarray  # each item's, or -1
    values: list[str]  # this and the rest are for each group
    low: np.ndarray
    high: np.ndarray

    def counts(self, items: np.ndarray) -> np.ndarray:
        return np.bincount(self.group[items] + 1, minlength=len(self.values) + 1)[1:]


def read_quotas(
    instance: Instance, quota: Quota | None, groups: Any, forced: np.ndarray, free: np.ndarray, m: int
) -> Quotas | None:
    """The quotas on the free items. `m` counts the forced ones too."""
    if groups is not None and not isinstance(groups, Mapping):
        raise InputError('groups has the wrong form. Write it as {"class": labels}.')
    if not quota:
        if groups:
            raise InputError("groups has no effect without a quota. Add one, or leave the groups out.")
        return None
    if not isinstance(quota, Mapping) or not all(isinstance(each, Mapping) for each in quota.values()):
        raise InputError('quota has the wrong form. Write it as {"region": {"north": (5, 10)}}.')
    columns = [
        _column(name, _cells(instance, name, groups or {}), quota[name], instance, m) for name in quota
    ]
    if not (columns := [column for column in columns if column.values]):
        return None
    firsts = np.cumsum([0, *(len(column.values) for column in columns)])
    numbers = [np.where(c.group < 0, -1, c.group + first) for c, first in zip(columns, firsts, strict=False)]
    low = np.concatenate([column.low - column.counts(forced) for column in columns])
    high = np.concatenate([column.high - column.counts(forced) for column in columns])
    reason = next(filter(None, (_conflict(column, forced, free, m) for column in columns)), None)
    if reason is None and m > len(forced):
        quotas = Quotas.of(np.column_stack(numbers)[free], np.maximum(low, 0), high, m - len(forced))
        if quotas.feasible_counts is not None:
            return quotas
        reason = "those of each column can be met, but no subset meets those of all the columns at once"
    if reason:
        raise InputError(f"{instance.name}: the quotas cannot be met: {reason}. Loosen them, or change m.")
    return None


def _cells(instance: Instance, name: Any, groups: Mapping[Any, Any]) -> np.ndarray:
    given, table = {spelling(each): values for each, values in groups.items()}, instance.rows
    if spelling(name) in given:
        return in_item_order(instance, given[spelling(name)], f'the group "{name}"')
    if table is None and not given:
        raise InputError(
            f"{instance.name} has no columns for a quota to name. Give the items as a table, or their groups "
            "with --groups."
        )
    places = {} if table is None else {spelling(each): place for place, each in enumerate(table.names)}
    if table is None or spelling(name) not in places:
        raise InputError(f'{instance.name}: a quota names no column "{name}". {hint(name, places | given)}')
    return table.frame(columns=[places[spelling(name)]]).to_numpy(object)[:, 0]


def _column(name: Any, cells: np.ndarray, bounds: Mapping[Any, Any], instance: Instance, m: int) -> _Column:
    codes: dict[str, int] = {}
    code = np.array([codes.setdefault(spelling(cell), len(codes)) for cell in cells])
    values: list[str] = []
    group, pairs = np.full(len(codes), -1), []
    for value, pair in bounds.items():
        if (text := spelling(value)) == EVERY and EVERY not in codes:
            continue
        same = (
            [codes[text]]
            if text in codes
            else [k for each, k in codes.items() if _number(each) == _number(text)]
        )
        if not same:
            raise InputError(f"{instance.name}: no item has {name}={value}. {hint(value, codes)}")
        if (group[same] >= 0).any():
            raise InputError(f"{instance.name}: {name}={value} is bounded twice. Give one quota for it.")
        group[same] = len(values)
        values.append(text)
        pairs.append(_bounds(pair, f"{name}={value}", m))
    if EVERY in bounds and EVERY not in codes:
        others = [text for text, k in codes.items() if group[k] < 0 and text not in GAPS]
        group[[codes[text] for text in others]] = len(values) + np.arange(len(others))
        values, pairs = values + others, pairs + [_bounds(bounds[EVERY], f"{name}={EVERY}", m)] * len(others)
    low, high = np.array(pairs, np.int64).reshape(-1, 2).T
    return _Column(name, group[code], values, low, high)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan


def _bounds(pair: Any, name: str, m: int) -> tuple[int, int]:
    if isinstance(pair, tuple | list) and len(pair) == 2:
        low = 0 if pair[0] is None else pair[0]
        high = m if pair[1] is None else pair[1]
        whole = all(
            isinstance(each, int | float | np.integer | np.floating) and each >= 0 and each % 1 == 0
            for each in (low, high)
        )
        if whole and (low <= high or pair[1] is None):
            return int(min(low, 1 << 40)), int(min(high, m))
    raise InputError(
        f"The quota {name} is {pair!r}. Give a whole minimum and maximum, with 0 <= minimum <= maximum."
    )


def _conflict(column: _Column, forced: np.ndarray, free: np.ndarray, m: int) -> str | None:
    """Why the quotas of this one column cannot be met, if that is so."""
    taken, name = column.counts(forced), column.name
    available = column.counts(free) + taken
    for k in np.flatnonzero(taken > column.high):
        return f"{name}={column.values[k]} allows {column.high[k]}, but {taken[k]} such items are included"
    for k in np.flatnonzero(available < column.low):
        group = f"{name}={column.values[k]}"
        return f"{group} needs {column.low[k]}, but only {available[k]} such items are available"
    fewest = np.maximum(column.low - taken, 0).sum() + len(forced)
    most = (np.minimum(column.high, available) - taken).sum() + (column.group[free] < 0).sum() + len(forced)
    if fewest > m:
        return f'the minima of "{name}" need {fewest} items in all, but m = {m}'
    return f'the maxima of "{name}" allow {most} items in all, but m = {m}' if most < m else None
