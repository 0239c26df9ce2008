"""A scenario of ASlib (Bischl et al. 2016), and its ARFF files, as tables with a row for each instance."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import arff
import numpy as np
import pandas as pd
import yaml

from autotune.errors import InputError, suggest
from autotune.files import read_text
from autotune.formats.source import open_source
from autotune.text import one_line

DESCRIPTION = "description.txt"
REPETITION, ALGORITHM, STATUS = "repetition", "algorithm", "runstatus"
PENALTY = 10  # cutoffs, for an unsolved run
TIMES = ("runtime", "time", "par10")  # the measures that are running times, where no description says
FAULTS = {
    arff.BadDataFormat: "the row has too few or too many values",
    arff.BadNominalValue: "a value is not among those that its attribute lists",
    arff.BadNumericalValue: "a numeric attribute has a value that is no number",
}


@dataclass(frozen=True)
class Measure:
    name: str
    is_time: bool
    maximise: bool = False
    cutoff: float | None = None


def read_arff(path: Path, encoding: str) -> pd.DataFrame:
    """Algorithms' runs as costs; any other table as it is. Repetitions are averaged."""
    table = _rows(path, encoding)
    if ALGORITHM in table:
        return _costs(table, path)
    if REPETITION not in table:
        return table.set_index(table.columns[0])
    repeated = table.drop(columns=REPETITION).groupby(table.columns[0], sort=False)
    return repeated.first().assign(**repeated.mean(numeric_only=True))


def read_folds(path: Path, encoding: str) -> pd.DataFrame:
    """Those of the first repetition of the cross-validation."""
    table = _rows(path, encoding, "fold", REPETITION)
    return table[table[REPETITION] == table[REPETITION].min()].set_index(table.columns[0])[["fold"]]


def _rows(path: Path, encoding: str, *needed: str) -> pd.DataFrame:
    text = open_source(path, encoding).text()
    try:
        content = arff.loads(text)
    except (arff.ArffException, ValueError) as error:
        fault = FAULTS.get(type(error), "this is not valid ARFF")
        place = f"{path}, line {line}" if (line := getattr(error, "line", 0)) > 0 else path
        raise InputError(f"{place}: {fault}. Correct it, or save the table as CSV.") from None
    table = pd.DataFrame(content["data"], columns=[name for name, _ in content["attributes"]])
    for name in needed:
        _check_attribute(table, name, path)
    if table.empty or table.iloc[:, 0].isna().any():
        raise InputError(f"{path}: it needs rows after @DATA, each beginning with an instance's name.")
    return table


def _check_attribute(table: pd.DataFrame, name: str, path: Path) -> None:
    if name not in table:
        raise InputError(f'{path}: no attribute "{name}". {suggest(name, table.columns)}')


def _costs(runs: pd.DataFrame, path: Path) -> pd.DataFrame:
    """Running times become PAR10. A run that crashed has no quality, whatever was written for it."""
    measure = _measure(runs, path)
    _check_attribute(runs, measure.name, path)
    try:
        values = runs[measure.name].astype(float)
    except ValueError:
        raise InputError(f"{path}: {measure.name} holds text. Make it a NUMERIC attribute.") from None
    status = runs.get(STATUS, pd.Series("ok", runs.index)).fillna("ok").astype(str).str.lower()
    if measure.is_time:
        cutoff = measure.cutoff or values.max()
        if not measure.cutoff and measure.name.lower() == "par10" and (status != "ok").any():
            cutoff = max(cutoff / PENALTY, values.where(status == "ok", 0).max())
        costs = values.mask((status != "ok") | (values > cutoff), PENALTY * cutoff)
    else:
        costs = values.where(status.isin(["ok", "timeout"])) * (-1 if measure.maximise else 1)
    instances, algorithms = runs.iloc[:, 0], runs[ALGORITHM]
    table = costs.groupby([instances, algorithms]).mean().unstack()
    return table.reindex(index=instances.unique(), columns=algorithms.dropna().unique())


def _measure(runs: pd.DataFrame, path: Path) -> Measure:
    """The first that the description names, or else the first in the file."""
    if not (described := path.with_name(DESCRIPTION)).exists():
        name = next((x for x in runs.columns[1:] if x not in (REPETITION, ALGORITHM, STATUS)), "runtime")
        if name.lower() not in (*TIMES, "cost"):
            raise InputError(
                f'{path}: nothing says whether a lower "{name}" is better. Put the scenario\'s {DESCRIPTION} '
                'beside it, or name the attribute "runtime" or "cost".'
            )
        return Measure(name, name.lower() in TIMES)
    try:
        table = yaml.safe_load(read_text(described))
    except yaml.YAMLError as error:
        raise InputError(f"{described}: not valid YAML: {one_line(str(error))}. Correct that.") from None

    def first(key: str) -> Any:
        if not isinstance(table, dict) or table.get(key) in (None, []):
            raise InputError(f"{described}: it has no {key}. Add that, as ASlib's format asks.")
        return table[key][0] if isinstance(table[key], list) else table[key]

    name, is_time = str(first("performance_measures")), first("performance_type") == "runtime"
    cutoff = float(pd.to_numeric(str(table.get("algorithm_cutoff_time")), errors="coerce"))
    maximise = not is_time and str(first("maximize")).lower() == "true"
    return Measure(name, is_time, maximise, cutoff if 0 < cutoff < np.inf else None)
