"""A comparison's verdicts in plain words."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from autotune.comparison import statistics
from autotune.comparison.experiment import Group
from autotune.comparison.measures import Measures
from autotune.report.cells import Sheet, amount, p_value, saving, size_sheet, small
from autotune.text import counted, listed

MOST_PAIRS = 6  # that are put in words; a table holds them all


@dataclass(frozen=True)
class Verdict:
    kind: str
    headline: str
    details: list[str]
    sizes: Sheet | None  # where the instances differ in size or density


def scope(measures: Measures) -> str:
    runs, experiment = measures.runs, measures.experiment
    entries = runs.entry.nunique()
    who = f"{entries} entr{'y' if entries == 1 else 'ies'}"
    who = counted(runs.solver.nunique(), "solver") if experiment.tunings else who
    instances = counted(runs.instance.nunique(), "instance")
    seeds = counted(int(runs.groupby("instance").seed.nunique().max()), "seed")
    budgets = f"at {' and '.join(runs.budget.unique())} a run" if experiment.budgeted else "and no time limit"
    return f"{who} on {instances} ({experiment.objective}), with {seeds} each, {budgets}."


def verdicts(
    pairs: pd.DataFrame, entries: pd.DataFrame, sizes: pd.DataFrame, measures: Measures
) -> list[Verdict]:
    """Of many pairs of entries, those at the longest budget that hold the entry that ranks first."""
    last = entries[entries.budget == entries.budget.iloc[-1]]
    first, means = last.name[last.mean_rank.idxmin()], entries.set_index(["budget", "name"], drop=False)
    tests, found = int(len(pairs) - pairs.identical.sum()), []
    for row, (group, *_) in zip(pairs.itertuples(), measures.experiment.pairs, strict=True):
        leading = row.budget == last.budget.iloc[0] and first in (row.a, row.b)
        if group.tuning or leading or len(pairs) <= MOST_PAIRS:
            a, b = means.loc[row.budget, row.a], means.loc[row.budget, row.b]
            details = list(filter(None, [*_details(row, a, b, tests, measures), *_of_tuning(group, b)]))
            own = sizes[(sizes.budget == row.budget) & (sizes.a == row.a) & (sizes.b == row.b)]
            sheet = None if own.empty or row.identical else size_sheet(own, measures)
            found.append(Verdict(row.verdict, _headline(row, group, measures), details, sheet))
    return found


def _headline(row: Any, group: Group, measures: Measures) -> str:
    if not group.tuning:
        return f"{group.label}, {_claim(row, f'{row.a} is', row.b, measures)}"
    if row.identical:
        return f"{group.label}: not distinguishable, because tuning kept the {group.defaults}."
    other = "the paper's" if group.entries[-1].first.published else "the defaults"
    return f"{group.label}: {_claim(row, 'the tuned settings are', other, measures)}"


def _details(row: Any, a: pd.Series, b: pd.Series, tests: int, measures: Measures) -> Iterator[str]:
    """`a` and `b` are the rows of the pair's entries. The median leads: two instances cannot carry it."""
    if math.isnan(a["mean"]):
        yield "Every run failed."
    elif row.wins == row.losses == 0:
        yield f"The mean {_measure(measures)} is {amount(a['mean'], measures)} for both."
    else:
        yield from (_median(row, measures), _means(row, a["mean"], b["mean"], measures))
    if row.identical:
        yield "Both run the same solver with the same settings."
    else:
        yield from (_win_counts(row, tests), _disagreement(row), _speed(row, measures))
    if measures.timed:
        yield f'"{row.a}" solves {a.solved} of the instances, and "{row.b}" {b.solved}.'


def _claim(row: Any, subject: str, other: str, measures: Measures) -> str:
    if row.verdict != "mixed":
        return f"{subject} {row.verdict} {'than' if row.verdict in ('better', 'worse') else 'from'} {other}."
    by_rank, by_mean = ("better", "worse") if row.rank_biserial > 0 else ("worse", "better")
    both = f"{by_rank} than {other} by rank, but {by_mean} by mean {measures.unit}"
    return f"ranks and means disagree: {subject} {both}."


def _measure(measures: Measures) -> str:
    if measures.own_units:
        return measures.unit
    published = all(case.best_known is not None for case in measures.experiment.cases)
    return f"gap to the best value {'known' if published else 'found'}"


def _median(row: Any, measures: Measures) -> str:
    if not row.median_saving:
        return f"On the median instance, both have the same {_measure(measures)}."
    ahead = row.a if row.median_saving > 0 else row.b
    less = f'"{ahead}" has {saving(abs(row.median_saving))} less {_measure(measures)}'
    told = not measures.own_units and row.median_percent * row.median_saving > 0
    value = f", and is ahead by {small(abs(row.median_percent))}% of that value" if told else ""
    return f"On the median instance, {less}{value}."


def _means(row: Any, a: float, b: float, measures: Measures) -> str:
    change = f'The mean {measures.unit} is {amount(a, measures)} for "{row.a}", against {amount(b, measures)}'
    if math.isnan(row.saving_low):
        return f"{change}."
    sign, word = (1, "gain") if row.saving >= 0 else (-1, "loss")
    low, high = sorted((sign * row.saving_low, sign * row.saving_high))
    interval = _interval(low, high) + ", too narrow with so few instances" * _few(row)
    return f"{change}: a {word} of {small(sign * row.saving)}{' s' * measures.timed} ({interval})."


def _interval(low: float, high: float, shown: Callable[[float], str] = small) -> str:
    return f"95% interval {shown(low)} to {shown(high)}"


def _few(row: Any) -> bool:
    return row.wins + row.ties + row.losses < statistics.instances_needed(1)


def _win_counts(row: Any, tests: int) -> str:
    total, needed = row.wins + row.ties + row.losses, statistics.instances_needed(tests)
    counts = f"wins {row.wins}, ties {row.ties} and loses {row.losses}"
    tally = f'Of {counted(total, "instance")}, "{row.a}" {counts} (p {p_value(row.p_value, "= ")}).'
    if row.ties == total and total >= needed:
        return f"{tally} Harder instances or a shorter budget may tell them apart."
    if row.verdict == "not distinguishable" and row.wins + row.losses < needed:
        enough = f"{needed} instances that are not tied"
        return f"{tally} That is too few to show a difference, which takes {enough}."
    return tally


def _disagreement(row: Any) -> str:
    if not row.rank_biserial * row.saving < 0:
        return ""
    few = "losses outweigh the wins" if row.rank_biserial > 0 else "wins outweigh the losses"
    return f"{'Ranks and means disagree: t' if row.verdict != 'mixed' else 'T'}he {few} in size."


def _speed(row: Any, measures: Measures) -> str:
    mean, low, high = row.speedup, row.speedup_low, row.speedup_high
    if measures.timed and not math.isnan(mean):
        interval = "" if math.isnan(low) else f"; {_interval(low, high)}"
        return f'The speed-up of "{row.a}" is {small(mean)} (geometric mean over the instances{interval}).'
    if _few(row) or not (low > 1 or high < 1):
        return ""
    word, mean, low, high = ("sooner", mean, low, high) if low > 1 else ("later", 1 / mean, 1 / high, 1 / low)
    interval = _interval(low, high, "{:.1f}".format)
    return f'"{row.a}" gets to the value that both reach {mean:.1f} times {word} ({interval}).'


def _of_tuning(group: Group, default: pd.Series) -> Iterator[str]:
    if not group.tuning:
        return
    if group.tuning.tuned_for.label != group.budget.label:
        yield f"The nearest budget of the study is {group.tuning.tuned_for.label}."
    if default.still_building:
        yield f"The {group.defaults} did not always get past their first population, so a win says little."
    defaults = group.entries[-1].first
    if 0 < len(defaults.unpublished) < len(defaults.params):
        yield f"The defaults are published, except for {listed(defaults.unpublished)}."
    elif defaults.unpublished:
        yield "None of the defaults is published."


def findings(friedman: pd.DataFrame, records: pd.DataFrame, measures: Measures) -> list[str]:
    lines = [
        f"New record on {row.instance}: {row.value:.10g}, against the best-known {row.best_known:.10g}."
        for row in records.itertuples()
    ]
    who = {"paper": " with default settings, the solvers", "tuned": " with tuned settings, the solvers"}
    for row in friedman.to_dict("records"):
        differ = f"differ, with {row['first']} first by rank"
        result = differ if row["p_value"] < statistics.LEVEL else "are not distinguishable"
        subject, p = who.get(row.get("settings", ""), ", the entries"), p_value(row["p_value"], "= ")
        lines.append(f"At {row['budget']}{subject} {result} (Friedman, p {p}).")
    if all(each.assisted for each in measures.experiment.entries) and not measures.own_units:
        lines.append("All entries run as `solve` does, with its greedy start and exact methods.")
    return lines
