"""`autotune.score`: how good somebody's subset is."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from autotune.algorithms.solving.baselines import greedy_and_bound
from autotune.errors import InputError
from autotune.formats.lists import with_listed_items
from autotune.formats.loading import load
from autotune.formats.options import ReadOptions, check_reading
from autotune.problem.identifiers import ItemFinder, as_reported
from autotune.problem.neighbours import nearest


@dataclass(frozen=True)
class Score:
    """A subset's value beside others, as `score` returns it.

    Attributes
    ----------
    value : float
        The objective of the subset.
    random, greedy : float
        That of a random subset of the same size, on average, and that of greedy picking.
    bound : float or None
        A proven upper bound on the best value of such a subset.
    nearest_chosen : float
        The mean distance from a chosen item to the nearest other chosen one. Higher is more spread out.
    nearest_all : float
        The mean distance from any item to the nearest chosen one, which for those is 0. Lower covers better.
    indices : list of int
        The subset's 0-based positions, sorted.
    labels : list or None
    objective : {"max-sum", "max-min"}
    n, m : int
    reading : str
        How the input was understood and measured.
    warnings : list of str

    Examples
    --------
    >>> score = autotune.score([[0], [1], [4]], [0, 1])
    >>> score.value, score.greedy, score.bound, score.nearest_all
    (1.0, 4.0, 4.0, 1.0)
    """

    value: float
    random: float
    greedy: float
    bound: float | None
    nearest_chosen: float
    nearest_all: float
    indices: list[int]
    labels: list[Any] | None
    objective: str
    n: int
    m: int
    reading: str
    warnings: list[str]


def score(
    data: Any, pick: Any, objective: str | None = None, *, by: str | None = None, **reading: Any
) -> Score:
    """Measure a subset, beside a random pick, the greedy pick and an upper bound.

    Parameters
    ----------
    data : path, array, sparse matrix, DataFrame, sequence of RDKit bit vectors, or Instance
        The items, read as by `load`.
    pick : sequence
        The subset: labels, or positions where no label is a number. Or a boolean for each item; or
        ``"@FILE"``, for a file with one on each line.
    objective : {"max-sum", "max-min"}, default "max-sum"
    by : {"label", "position"}, optional
        How `pick` names the items.
    **reading
        As for `load`.

    Returns
    -------
    Score

    Raises
    ------
    InputError
        For bad input, with the place and the remedy.

    Examples
    --------
    >>> autotune.score([[0, 0], [3, 4], [1, 1]], [0, 1]).value
    5.0
    """
    check_reading(score, reading)
    instance = load(data, 2, objective, **reading)
    finder, ids = ItemFinder(instance, by), with_listed_items(pick, instance, by, ReadOptions.of(**reading))
    subset, counts = np.unique(finder.find(ids, "pick"), return_counts=True)
    for item in subset[counts > 1][:1]:
        raise InputError(f"{instance.name}: the pick has {finder.name(item)} twice. Name each item once.")
    if len(subset) < 2:
        raise InputError(f"{instance.name}: the pick has {len(subset)} of the items. Name two or more.")
    instance = replace(instance, m=len(subset))
    value, gaps = instance.value(subset), nearest(instance.distances, np.arange(instance.n), subset)[1]
    indices, labels = as_reported(instance, subset)
    return Score(
        value,
        instance.random_value,
        *greedy_and_bound(instance, subset, value),
        nearest_chosen=float(gaps[subset].mean()),
        nearest_all=float(np.delete(gaps, subset).sum() / instance.n),
        indices=indices,
        labels=labels,
        objective=instance.objective,
        n=instance.n,
        m=instance.m,
        reading=instance.reading,
        warnings=[],
    )
