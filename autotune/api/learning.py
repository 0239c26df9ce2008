"""`autotune.learn`: a selector for any problem, from costs that you have measured."""

import warnings
from pathlib import Path
from typing import Any

from autotune.api.arguments import PathLike
from autotune.errors import InputError, whole_number
from autotune.files import make_folder
from autotune.selection.learning import learn_portfolio, read_costs, take_folds
from autotune.selection.portfolio import FILE, Portfolio, open_portfolio
from autotune.selection.tables import read_table
from autotune.tuning.study.database import FILE as STUDY


def learn(
    costs: Any,
    features: Any,
    *,
    out: PathLike | None = None,
    folds: str | None = None,
    seed: int = 0,
    progress: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Portfolio:
    """Learn which solver to run on an instance, from the instance's features.

    Parameters
    ----------
    costs : DataFrame or path
        A row for each instance, and a column for each solver. Lower is better, and the mean is minimised.
        `Inf` counts as ten times the largest cost, and a missing cost as the instance's largest.
    features : DataFrame or path
        A row for each instance, of numbers or categories. Values may be missing. A DataFrame names the
        instances in its index, and a file in its first column.
    out : path, optional
        A folder in which to save `portfolio.json`.
    folds : str, optional
        A column of `features` that holds each instance's fold or family, and is no feature. By default
        there are ten random folds.
    seed : int, default 0
    progress : bool, default False
        Show a progress bar.
    encoding, decimal : str, optional
        Those of the files, as for `load`.

    Returns
    -------
    Portfolio
        For `recommend(features=...)`. Its `validation` says how well the selector does.

    Warns
    -----
    UserWarning
        If costs are missing, or if the selector is not shown to beat the best single solver.

    Examples
    --------
    >>> import pandas as pd
    >>> features = pd.DataFrame({"size": range(40)})
    >>> costs = pd.DataFrame({"exact": features["size"], "quick": 20})
    >>> portfolio = autotune.learn(costs, features)
    >>> autotune.recommend(features={"size": 35}, portfolio=portfolio).solver
    'quick'
    >>> portfolio.validation.gap_closed > 0.9
    True
    """
    seed = whole_number("seed", seed, 0, 2**32 - 1)
    table = read_table(costs, "costs", encoding=encoding, decimal=decimal)
    names, matrix, doubts = read_costs(table)
    described = read_table(features, "features", table.labels, encoding=encoding, decimal=decimal)
    rows = described.features_of(names)
    fold_of = take_folds(rows, folds, described.place, seed)
    path = None if out is None else _free_place(Path(out))
    portfolio = learn_portfolio(table.columns, rows, matrix, fold_of, seed, progress)
    if path:
        portfolio.save(path)
    found = portfolio.validation
    assert found
    if found.gap_closed_low <= 0 or found.selector_cost >= matrix.mean(axis=0).min():
        doubts.append(
            f"The selector is not shown to beat always running {found.single_best}. "
            "More instances or other features may help."
        )
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return portfolio


def _free_place(folder: Path) -> Path:
    """Only what `learn` wrote is written over."""
    if (folder / STUDY).exists():
        raise InputError(f"{folder} holds a study, whose portfolio would be lost. Give another folder.")
    if (folder / FILE).exists() and open_portfolio(folder).best:
        raise InputError(f"{folder} holds tuned settings, which would be lost. Give another folder.")
    make_folder(folder)
    return folder / FILE
