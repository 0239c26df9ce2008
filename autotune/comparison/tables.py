"""The tables of a comparison, as numbers."""

import math
from typing import Any

import numpy as np
import pandas as pd

from autotune.comparison import statistics
from autotune.comparison.experiment import Entry, Experiment
from autotune.comparison.measures import Measures, gaps_at, instance_means, solving_times, time_to

ESTIMATES = [f"{name}{end}" for name in ("saving", "gain", "speedup") for end in ("", "_low", "_high")]
PAIR = ["budget", "a", "b", "p_unadjusted", "rank_biserial", "wins", "ties", "losses", "identical"]
PAIR += ["median_saving", "median_percent", *ESTIMATES]
STAGES = (1 / 8, 1 / 4, 1 / 2)  # of a budget


def entries(measures: Measures) -> pd.DataFrame:
    """A row for each entry at each budget, in the order in which they were given."""
    rows = []
    for rivals in _rivals(measures.experiment):
        runs = measures.of(*rivals)
        gaps, losses = instance_means(runs), instance_means(runs, "loss")
        for entry, rank in zip(rivals, statistics.mean_ranks(measures.ranked(runs).to_numpy()), strict=True):
            own = measures.of(entry)
            row = {
                "name": entry.name,
                "budget": entry.budget.label,
                "mean_gap": gaps[entry.name].mean(),
                "mean_rank": rank,
                "mean_percent": own.groupby("instance").percent.mean().mean(),
                "mean": losses[entry.name].mean(),
                "hits": int(own.hit.sum()),
                "runs": len(own),
                "failed": int(own.failed.sum()),
                "still_building": int((own.population_built < 1).sum()),
                "seconds": own.seconds.mean(),
                "time_to_best": own.time_to_best.mean(),
            }
            if measures.timed:
                row["solved"] = int(np.isfinite(solving_times(own).to_numpy()).sum())
            rows.append(row)
    return pd.DataFrame(rows)


def _rivals(experiment: Experiment) -> list[list[Entry]]:
    """The entries that are ranked together. In a study, iterations of different solvers never are."""
    if experiment.budgets[0].iterations and experiment.tunings:
        return [group.entries[::-1] for group in experiment.groups]
    return list(map(experiment.at, experiment.budgets))


def pairs(measures: Measures) -> pd.DataFrame:
    """A row for each pair that is tested, as `a` sees it. Holm's correction spans all whose runs differ."""
    table = pd.DataFrame([_pair(a, b, measures) for _, a, b in measures.experiment.pairs], columns=PAIR)
    tested = table.p_unadjusted[~table.identical.astype(bool)]
    corrected = pd.Series(statistics.holm(list(tested)), tested.index).reindex(table.index, fill_value=1.0)
    table.insert(3, "p_value", corrected)
    table.insert(3, "verdict", list(map(statistics.verdict, corrected, table.rank_biserial, table.saving)))
    return table


def _pair(a: Entry, b: Entry, measures: Measures) -> tuple[Any, ...]:
    runs = measures.of(a, b)

    def lead(means: pd.DataFrame) -> np.ndarray:
        return (means[b.name] - means[a.name]).to_numpy() if len(means) else np.zeros(0)

    leads, losses = lead(measures.ranked(runs)), instance_means(runs, "loss")
    test, percents = statistics.signed_ranks(leads), lead(instance_means(runs, "percent"))
    log_speedups = leads if measures.timed else _log_speedups(a, b, measures)
    if measures.timed and (runs.loss < 0).any():  # an irace runner's costs, which are no times
        log_speedups = np.zeros(0)
    return (
        *(a.budget.label, a.name, b.name),
        *(test.p, test.rank_biserial, test.wins, test.ties, test.losses, a.runs_as(b)),
        statistics.median_saving(losses[a.name].to_numpy(), losses[b.name].to_numpy()),
        np.median(percents) if len(percents) else math.nan,
        *statistics.estimate(lead(losses)),
        *statistics.estimate(lead(instance_means(runs))),
        *np.exp(statistics.estimate(log_speedups)),
    )


def _log_speedups(a: Entry, b: Entry, measures: Measures) -> np.ndarray:
    """For each instance, how much sooner `a` reaches the best value that both runs of a seed reach."""
    logs: dict[str, list[float]] = {}
    runs = zip(measures.of(a).instance, measures.of(a).trace, measures.of(b).trace, strict=True)
    for name, ours, theirs in runs if a.traced and b.traced else ():
        if len(ours) and len(theirs):
            both = min(ours[-1, 2], theirs[-1, 2])
            ratio = time_to(both, theirs, a.budget) / time_to(both, ours, a.budget)
            logs.setdefault(name, []).append(math.log(ratio))
    return np.array([np.mean(each) for each in logs.values()])


def by_instance(measures: Measures) -> pd.DataFrame:
    """The table of the papers. Failed runs count in `runs`, `failed` and `gap` alone."""
    same = {name: (name, "first") for name in ("n", "m", "trained_on", "reference")}
    keys = ["entry", "budget", "instance", "solver", "settings"]
    experiment = measures.experiment
    parts = [each.entries for each in experiment.groups if each.tuning] or [[x] for x in experiment.entries]
    runs = pd.concat(measures.of(*part) for part in parts)
    table = runs.groupby(keys, sort=False, as_index=False).agg(
        **same,
        best=("value", "max"),
        mean=("value", "mean"),
        std=("value", "std"),
        percent=("percent", "mean"),
        gap=("gap", "mean"),
        hits=("hit", "sum"),
        runs=("hit", "size"),
        failed=("failed", "sum"),
        time_to_best=("time_to_best", "mean"),
        **({"solved": ("stopped", lambda own: int((own == "solved").sum()))} if measures.timed else {}),
    )
    tolerances = [measures.scales[name].tolerance for name in table.instance]
    return table.assign(record=table.best > table.reference + tolerances)


def records(measures: Measures) -> pd.DataFrame:
    """The best run on each instance whose best-known value was beaten, by a step of an ablation too."""
    rows = {}
    for request, run in [] if measures.timed else measures.finished:
        case, scale, found = request.case, measures.scales[request.case.name], run.outcome
        if found and found.value == scale.reference > scale.published:
            by = request.configuration.solver, request.configuration.params, request.seed
            rows[case.name] = (case.name, case.m, case.best_known, found.value, *by, found.indices)
    columns = ["instance", "m", "best_known", "value", "solver", "params", "seed", "indices"]
    return pd.DataFrame(list(rows.values()), columns=columns)


def ranks(measures: Measures) -> pd.DataFrame:
    """Mean ranks at each budget. Where a study has one budget, shorter ones are read from its traces."""
    experiment, rows = measures.experiment, []
    staged = experiment.tunings and len(experiment.budgets) == 1 and measures.runs.traced.all()
    for rivals in _rivals(experiment):
        budget = rivals[0].budget
        stages = {}
        if staged:
            times = np.array(STAGES) * budget.extent[1]
            curves = [gaps_at(times, measures.of(each), budget, measures) for each in rivals]
            stages = {budget.scaled(x).label: np.transpose(curves)[k] for k, x in enumerate(STAGES)}
        stages[budget.label] = measures.ranked(measures.of(*rivals)).to_numpy()
        for label, gaps in stages.items():
            for entry, rank in zip(rivals, statistics.mean_ranks(gaps), strict=True):
                rows.append((label, entry.name, entry.first.solver, entry.first.source, rank))
    table = pd.DataFrame(rows, columns=["budget", "entry", "solver", "settings", "rank"])
    return table if experiment.tunings else table.drop(columns=["solver", "settings"])


def friedman(measures: Measures) -> pd.DataFrame:
    """Do three or more entries differ at all? In a study: do the solvers, at defaults and once tuned?"""
    experiment, rows = measures.experiment, []
    for rivals in _rivals(experiment):
        sets = {"paper": rivals[::2], "tuned": rivals[1::2]} if experiment.tunings else {"": rivals}
        for settings, own in sets.items() if len(rivals) > 2 else ():
            gaps = measures.ranked(measures.of(*own)).to_numpy()
            names = np.array([each.first.solver if settings else each.name for each in own])
            ranked = statistics.mean_ranks(gaps)
            first = ", ".join(names[ranked == ranked.min()])
            rows.append((own[0].budget.label, settings, first, statistics.friedman(gaps)))
    table = pd.DataFrame(rows, columns=["budget", "settings", "first", "p_unadjusted"])
    table = table.assign(p_value=statistics.holm(list(table.p_unadjusted)))
    return table if experiment.tunings else table.drop(columns="settings")


def cliques(ranked: list[str], tested: pd.DataFrame) -> list[tuple[int, int]]:
    """The first and last place of each longest stretch of `ranked` in which no two entries differ."""
    apart = tested[tested.p_value < statistics.LEVEL]
    differing = set(map(frozenset, zip(apart.a, apart.b, strict=True)))
    found: list[tuple[int, int]] = []
    for first in range(len(ranked)):
        last = first
        while last + 1 < len(ranked) and not any(
            frozenset((each, ranked[last + 1])) in differing for each in ranked[first : last + 1]
        ):
            last += 1
        if last > max(first, found[-1][1] if found else 0):
            found.append((first, last))
    return found
