"""All that a reader must know before trusting the verdicts."""

from collections.abc import Iterator

import pandas as pd

from autotune.comparison.experiment import Entry
from autotune.comparison.measures import Measures
from autotune.text import counted, listed


def cautions(measures: Measures) -> list[str]:
    runs, experiment = measures.runs, measures.experiment
    found = list(experiment.notes)
    if not experiment.budgeted:
        found.append(f"No time was given, so runs were not held to the {experiment.budgets[0].label} shown.")
    if measures.missing:
        found.append(f"Unfinished: {counted(measures.missing, 'run')} to go. Run the same command to resume.")
    if len(seen := runs.instance[runs.trained_on].unique()):
        found.append(f"Also trained on, which flatters the tuned settings: {listed(list(seen))}.")
    unknown = [case.name for case in experiment.cases if case.best_known is None]
    if (file := experiment.references) and unknown:
        found.append(f"{file} has no value for {listed(unknown)}: there the best run is the reference.")
    if not experiment.tunings and experiment.budgets[0].iterations and runs.solver.nunique() > 1:
        found.append("Iterations of different solvers are not alike. To compare them fairly, give --time.")
    alone = list(dict.fromkeys(each.name for each in experiment.entries if not each.assisted))
    if alone and any(each.assisted for each in experiment.entries) and not measures.own_units:
        found.append(f"These run without the greedy start and exact methods of the others: {listed(alone)}.")
    for entry in experiment.entries:
        found += (f"{entry.label}: {line}" for line in _of_runs(measures.of(entry), entry, measures))
    if len(machines := sorted({run.machine for _, run in measures.finished})) > 1:
        found.append(f"The runs come from several machines or versions: {'; '.join(machines)}.")
    return found


def _of_runs(runs: pd.DataFrame, entry: Entry, measures: Measures) -> Iterator[str]:
    budget = entry.budget
    if runs.failed.any():
        first = " ".join(runs.error[runs.failed].iloc[0].split())[:300]
        worst = "unsolved" if measures.timed else "the worst"
        yield f"{_counts(runs.failed)} failed, and count as {worst}. The first: {first}"
    if (building := runs.population_built < 1).any():
        yield f"{_counts(building)} ended while still building the first population."
    if measures.timed or not measures.experiment.budgeted:
        return
    if (early := runs.stopped == "converged").any():
        unit, bound = budget.extent
        yield (
            f"{_counts(early)} stopped early by the solver's own rule, after a median "
            f"{runs[unit][early].median() / bound:.0%} of the budget. The rest of it went unused."
        )


def _counts(chosen: pd.Series) -> str:
    return f"{chosen.sum()} of {counted(len(chosen), 'run')}"
