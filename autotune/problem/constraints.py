"""What a user already has, forces in, leaves out, favours and asks of groups: checked, and as positions."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from autotune.errors import InputError
from autotune.problem.groups import Quota, read_quotas
from autotune.problem.identifiers import ItemFinder
from autotune.problem.instance import Instance
from autotune.problem.objectives import OBJECTIVES
from autotune.problem.quotas import Quotas


@dataclass(frozen=True)
class Constraints:
    forced: np.ndarray
    existing: np.ndarray  # the items that are extended: they are not chosen, and their own pairs do not count
    free: np.ndarray  # the items that are none of these, and not excluded
    m: int  # how many of those to choose
    quotas: Quotas | None = None  # on the free items
    bonus: np.ndarray | None = None  # for every item

    @property
    def fixed(self) -> np.ndarray:
        """The items against which the free ones are measured too."""
        return np.concatenate([self.forced, self.existing])

    @property
    def folds(self) -> bool:
        """Whether a free item has a score of its own, which is folded into its distances."""
        return bool(len(self.forced) or len(self.existing) or self.bonus is not None)

    @property
    def needs(self) -> set[str]:
        """What a solver's card must support."""
        return {need for need, wanted in (("include", self.folds), ("quota", self.quotas)) if wanted}


def constrain(
    instance: Instance,
    include: Any = (),
    exclude: Any = (),
    quota: Quota | None = None,
    *,
    extend: Any = (),
    groups: Any = None,
    bonus: np.ndarray | None = None,
    by: str | None = None,
    m: int | None = None,
) -> Constraints:
    """`m` is the number of items to choose, in place of the instance's."""
    items, m = constrain_items(instance, include, exclude, extend, by), instance.m if m is None else m
    forced, existing, free = items.forced, items.existing, items.free
    if bonus is not None and OBJECTIVES[instance.objective].combine is not np.add:
        raise InputError(f"A bonus is added to max-sum, not to {instance.objective}. Leave one of them out.")
    if len(forced) > m:
        raise InputError(
            f"{instance.name}: {len(forced)} items are included, but m = {m}. Include fewer, or raise m."
        )
    if m < 2 and not len(existing):
        raise InputError(
            f"{instance.name}: m = {m}, and there is no item to extend. Give an m of at least 2."
        )
    if (left := len(free) + len(forced)) < m:
        cause = "beside those to extend" if len(existing) else "after the exclusions"
        remedy = "Lower m." if len(existing) else "Exclude fewer, or lower m."
        raise InputError(f"{instance.name}: {left} items are left {cause}, but m = {m}. {remedy}")
    quotas = read_quotas(instance, quota, groups, forced, free, m)
    return replace(items, m=m - len(forced), quotas=quotas, bonus=bonus)


def constrain_items(
    instance: Instance, include: Any, exclude: Any, extend: Any, by: str | None
) -> Constraints:
    """With no number to choose yet. An item that is extended is not chosen, so it may be excluded too."""
    finder, given = ItemFinder(instance, by), {"include": include, "exclude": exclude, "extend": extend}
    forced, excluded, existing = flags = np.zeros((3, instance.n), np.bool_)
    for own, (flag, ids) in zip(flags, given.items(), strict=True):
        own[finder.find(ids, flag)] = True
    for word, others in ("excluded", excluded), ("extended", existing):
        for both in np.flatnonzero(forced & others)[:1]:
            raise InputError(f"{instance.name}: {finder.name(both)} is both included and {word}. Choose one.")
    free = np.flatnonzero(~flags.any(axis=0))
    return Constraints(np.flatnonzero(forced), np.flatnonzero(existing), free, 0)
