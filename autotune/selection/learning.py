"""A selector from a table of costs, and its cross-validation."""

import math
from collections import Counter
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs, parallel_config
from tqdm import tqdm

from autotune.errors import InputError, suggest
from autotune.formats.cells.words import NO_NUMBER
from autotune.schema import LARGEST
from autotune.selection.candidate import Candidate
from autotune.selection.features import Row
from autotune.selection.portfolio import Portfolio
from autotune.selection.selector import Selector, Validation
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
    if str(cell).strip().lower() in NO_NUMBER:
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
    if len(rows[0]) < 2:
        raise InputError(f"{place}: it needs features beside the folds in {column}.")
    return numbered_folds([row.pop(column) for row in rows], f"{place}, {column}")


def numbered_folds(labels: list[Any], place: str) -> np.ndarray:
    names, folds = np.unique(list(map(str, labels)), return_inverse=True)
    if len(names) < 2:
        raise InputError(f"{place}: it needs two folds at least.")
    return folds % MAX_FOLDS


def learn_portfolio(
    solvers: list[str],
    rows: list[Row],
    costs: np.ndarray,
    folds: np.ndarray,
    seed: int,
    jobs: int,
    progress: bool,
) -> Portfolio:
    """It is fitted to all instances. Its validation is of selectors that each lacked one fold."""
    tests = [folds == fold for fold in np.unique(folds)]
    workers = min(jobs := effective_n_jobs(jobs), len(tests) + 1)
    threads = math.ceil(jobs / workers)  # cores beyond one for each fit share its trees
    fits = [delayed(_fitted)(rows, costs, seed, threads)]
    fits += [delayed(_choices)(rows, costs, test, seed, threads) for test in tests]
    results = Parallel(workers, "loky", return_as="generator")(fits)
    selector, *choices = tqdm(results, "fitting", len(fits), leave=False, disable=None if progress else True)
    chosen, single = np.empty((2, len(rows)))
    for test, columns in zip(tests, choices, strict=True):
        chosen[test] = costs[test, columns]
        single[test] = costs[test, costs[~test].mean(axis=0).argmin()]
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
    selector = replace(selector, validation=validation)
    members = tuple(Candidate(name, "cost", "learned", {}, ranges=selector.features) for name in solvers)
    return Portfolio(members=members, selectors=(selector,), own_features=True)


def _fitted(rows: list[Row], costs: np.ndarray, seed: int, threads: int) -> Selector:
    from autotune.selection.fit import fit_selector  # loads scikit-learn

    with parallel_config("threading", n_jobs=threads):
        return fit_selector(rows, costs, seed)


def _choices(rows: list[Row], costs: np.ndarray, test: np.ndarray, seed: int, threads: int) -> list[int]:
    """For the `test` instances, by a selector that is fitted to the others."""
    selector = _fitted(list(compress(rows, ~test)), costs[~test], seed, threads)
    return [int(selector.regrets(row)[0].argmin()) for row in compress(rows, test)]


def _share(single: float, chosen: float, best: float) -> float:
    """Where one solver is always the best there is no gap, and nothing of it is closed."""
    return float((single - chosen) / (single - best)) if single > best else 0.0
