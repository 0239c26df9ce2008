"""The table that papers print: a row for each instance, a column for each entry, and averages."""

import numpy as np
import pandas as pd

from autotune.algorithms.run.budget import Budget
from autotune.comparison.measures import NOISE, Measures
from autotune.report.cells import Sheet, fixed, places_for, small
from autotune.report.exports import Bold

ALIKE = 2  # values are averaged over instances only if their references lie within this factor


def results_sheet(measures: Measures, budget: Budget, statistic: str = "mean") -> Sheet:
    """The "mean" or "max" of each entry's values over the seeds. A row's best is bold."""
    runs, sign = measures.at(budget), -1 if measures.own_units else 1
    groups = runs.groupby(["instance", "entry"], sort=False)
    values = groups.counted.agg(statistic).unstack(sort=False)
    failed = groups.failed.sum().unstack(sort=False)
    cases = [case for case in measures.cases if case.name in values.index]
    values = values.loc[[case.name for case in cases]]
    references = np.array([measures.scales[case.name].published for case in cases])
    sized, referenced = any(case.n for case in cases), measures.experiment.references is not None

    def row(name: str, sizes: list[str], reference: str, cells: list[str]) -> list[str]:
        return [name, *sizes * sized, *[reference] * referenced, *cells]

    def shown(numbers: pd.Series, places: int, may_lead: pd.Series | bool = True) -> list[str]:
        cells = zip(numbers, _is_best(numbers) & may_lead, strict=True)
        return [(Bold if best else str)(fixed(sign * number, places)) for number, best in cells]

    rows = []
    for case, reference in zip(cases, references, strict=True):
        own = values.loc[case.name]
        places = _places(np.append(own, reference), measures.timed)
        marked = zip(shown(own, places), failed.loc[case.name], strict=True)
        cells = [f"{cell} ({count} failed)" if count else cell for cell, count in marked]
        name = case.name + " †" * case.trained_on
        rows.append(row(name, [str(case.n), str(case.m)], fixed(sign * reference, places), cells))
    means, mean_reference = values.mean(), pd.Series(references).mean()
    percents = values.apply(lambda own: own.map(measures.scales[own.name].percent), axis=1).mean()
    least = _is_best(means if measures.timed else -percents)
    if measures.timed or np.abs(references).max() <= ALIKE * np.abs(references).min():
        places = _places(np.append(means, mean_reference), measures.timed)
        cells = shown(means, places, least)
        rows.append(row("Average", ["", ""], fixed(sign * mean_reference, places), cells))
    if not measures.timed:
        cells = [(Bold if best else str)(small(each)) for each, best in zip(percents, least, strict=True)]
        rows.append(row("Deviation (%)", ["", ""], "", cells))
    rows.append(row("Times best", ["", ""], "", list(map(str, values.apply(_is_best, axis=1).sum()))))
    header = row("Instance", ["n", "m"], "Best known", list(values.columns))
    starts = [k for k in range(1, len(cases)) if cases[k].order[:2] != cases[k - 1].order[:2]]
    rules = starts if 2 * len(starts) < len(cases) else []  # most groups would be single rows
    return Sheet(pd.DataFrame(rows, columns=header, dtype=object), 1, (*rules, len(cases)))


def _is_best(values: pd.Series) -> pd.Series:
    return values >= values.max() - NOISE * abs(values.max())


def _places(values: np.ndarray, timed: bool) -> int:
    values = values[np.isfinite(values)]
    return 3 if timed else 0 if (values % 1 == 0).all() else places_for(np.abs(values).max())
