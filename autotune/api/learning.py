"""`autotune.learn`: a selector for any problem, from costs that you have measured."""

import os
import warnings
from pathlib import Path
from typing import Any

from autotune.api.arguments import PathLike
from autotune.errors import InputError, whole_number
from autotune.files import make_folder
from autotune.formats.options import ReadOptions
from autotune.selection.learning import learn_portfolio, numbered_folds, read_costs, take_folds
from autotune.selection.portfolio import FILE, Portfolio, open_portfolio
from autotune.selection.tables import is_arff, read_table
from autotune.tuning.study.database import FILE as STUDY


def learn(
    costs: Any,
    features: Any = None,
    *,
    out: PathLike | None = None,
    folds: str | None = None,
    seed: int = 0,
    jobs: int = 1,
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
        Or an ASlib scenario: its folder, or its `algorithm_runs.arff`.
    features : DataFrame or path, optional
        A row for each instance, of numbers or categories. Values may be missing. A DataFrame names the
        instances in its index, and a file in its first column. An ASlib scenario has its own.
    out : path, optional
        A folder in which to save `portfolio.json`.
    folds : str, optional
        A column of `features` that holds each instance's fold or family, and is no feature. By default
        there are ten random folds, or those of an ASlib scenario.
    seed : int, default 0
    jobs : int, default 1
        The cores to use; -1 is all. The result is the same for any number.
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
    jobs = -1 if jobs == -1 else whole_number("jobs", jobs, 1)
    if isinstance(costs, str | os.PathLike) and Path(costs).is_dir():
        costs = Path(costs, "algorithm_runs.arff")
    if features is None and not is_arff(costs):
        raise InputError("The instances' features are missing. Give --features FILE, or an ASlib folder.")
    features = Path(costs).with_name("feature_values.arff") if features is None else features
    table = read_table(costs, "costs", encoding=encoding, decimal=decimal)
    names, matrix, doubts = read_costs(table)
    described = read_table(features, "features", table.labels, encoding=encoding, decimal=decimal)
    rows = described.features_of(names)
    fold_of = take_folds(rows, folds, described.place, seed)
    if folds is None and is_arff(costs) and (listed := Path(costs).with_name("cv.arff")).exists():
        from autotune.selection.aslib import read_folds  # loads pandas

        own = read_table(read_folds(listed, ReadOptions.of(encoding=encoding).encoding), str(listed))
        fold_of = numbered_folds(own.rows_of(names), own.place)
    path = None if out is None else _free_place(Path(out))
    portfolio = learn_portfolio(table.columns, rows, matrix, fold_of, seed, jobs, progress)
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
