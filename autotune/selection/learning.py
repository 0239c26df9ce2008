"""A selector from a table of costs, and its cross-validation."""

import math
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
from tqdm import tqdm

from autotune.errors import InputError, suggest
from autotune.schema import LARGEST
from autotune.selection.candidate import Candidate
from autotune.selection.features import MISSING, Row
from autotune.selection.portfolio import Portfolio
from autotune.selection.selector import Validation
from autotune.selection.tables import InstanceTable
from autotune.text import counted

FOLDS = 10
MIN_INSTANCES = 4
RESAMPLES = 1000
FAILURE_FACTOR = 10  # as in PAR10
MAX_FOLDS = 50  # more are merged


def read_costs(table: InstanceTable) -> tuple[list[str], np.ndarray, list[str]]:
    """The instances that have any finite cost, their costs, and the warnings."""
    if len(table.columns) < 2:
        raise InputError(f"{table.place}: there is one solver to choose from. Give a column for each solver.")
    name, count = Counter(table.labels).most_common(1)[0]
    if count > 1:
        raise InputError(
            f"{table.place}: {count} rows are for {name}. Give one row for each instance, with each "
            "solver's mean cost in a column of its own."
        )
    rows = zip(table.labels, table.cells, strict=True)
    costs = np.array(
        [
            [
                _cost(cell, f"{table.place}: {solver} on {label}")
                for solver, cell in zip(table.columns, row, strict=True)
            ]
            for label, row in rows
        ]
    )
    kept, warnings = np.isfinite(costs).any(axis=1), []
    if kept.sum() < MIN_INSTANCES:
        raise InputError(f"{table.place}: {kept.sum()} instances have costs. Give {MIN_INSTANCES} at least.")
    if not kept.all():
        warnings.append(
            f"{table.place}: left out, with no finite cost: {counted((~kept).sum(), 'instance')}."
        )
    costs = costs[kept]
    costs[np.isinf(costs)] = FAILURE_FACTOR * (np.abs(costs[np.isfinite(costs)]).max() or 1)
    if (empty := np.isnan(costs)).any():
        costs = np.where(empty, np.nanmax(costs, axis=1, keepdims=True), costs)
        warnings.append(
            f"{table.place}: {counted(empty.sum(), 'missing cost')} taken as the worst on the same instance. "
            "For a failed run, write its penalty or Inf."
        )
    return [label for label, keep in zip(table.labels, kept, strict=True) if keep], costs, warnings


def _cost(cell: Any, place: str) -> float:
    if str(cell).strip().lower() in MISSING:
        return math.nan
    try:
        if abs(cost := float(cell)) < LARGEST or cost == math.inf:
            return cost
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f'{place} costs "{cell!s:.40}". Give a number, Inf for a failed run, or an empty cell.')


def take_folds(rows: list[Row], column: str | None, place: str, seed: int) -> np.ndarray:
    """Each instance's fold: at random, or from a column, which is then removed from the rows."""
    if column is None:
        return np.random.default_rng(seed).permutation(len(rows)) % FOLDS
    if column not in rows[0]:
        raise InputError(f'{place}: no column "{column}" for the folds. {suggest(column, rows[0])}')
    names, folds = np.unique([str(row.pop(column)) for row in rows], return_inverse=True)
    if len(names) < 2 or not rows[0]:
        raise InputError(f"{place}: it needs two folds at least in {column}, and features beside them.")
    return folds % MAX_FOLDS


def learn_portfolio(
    solvers: list[str], rows: list[Row], costs: np.ndarray, folds: np.ndarray, seed: int, progress: bool
) -> Portfolio:
    """It is fitted to all instances. Its validation is of selectors that each lacked one fold."""
    from autotune.selection.fit import fit_selector  # loads scikit-learn

    chosen, single = np.empty((2, len(rows)))
    for fold in tqdm(np.unique(folds), "validating", leave=False, disable=None if progress else True):
        train, test = np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)
        selector = fit_selector([rows[k] for k in train], costs[train], seed)
        chosen[test] = [costs[k, selector.regrets(rows[k])[0].argmin()] for k in test]
        single[test] = costs[test, costs[train].mean(axis=0).argmin()]
    means = np.column_stack([single, chosen, costs.min(axis=1)])
    rng = np.random.default_rng(seed)
    shares = [_share(*means[rng.integers(len(rows), size=len(rows))].mean(axis=0)) for _ in range(RESAMPLES)]
    low, high = np.percentile(shares, [2.5, 97.5]).tolist()
    validation = Validation(
        len(rows),
        len(np.unique(folds)),
        solvers[int(costs.mean(axis=0).argmin())],
        single_best_cost=float(single.mean()),
        selector_cost=float(chosen.mean()),
        virtual_best_cost=float(costs.min(axis=1).mean()),
        gap_closed=_share(*means.mean(axis=0)),
        gap_closed_low=low,
        gap_closed_high=high,
    )
    selector = replace(fit_selector(rows, costs, seed), validation=validation)
    members = tuple(Candidate(name, "cost", "learned", {}, ranges=selector.features) for name in solvers)
    return Portfolio(members=members, selectors=(selector,), own_features=True)


def _share(single: float, chosen: float, best: float) -> float:
    """Where one solver is always the best there is no gap, and nothing of it is closed."""
    return float((single - chosen) / (single - best)) if single > best else 0.0
