"""The tables of a comparison as a reader sees them: rounded, with headings."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from autotune.comparison.ablation import spread
from autotune.comparison.experiment import Case, Entry, Experiment
from autotune.comparison.measures import Measures
from autotune.report.exports import Bold
from autotune.text import listed

NONE = "n/a"


class Sheet(NamedTuple):
    cells: pd.DataFrame
    left: int  # the columns of words, which come before those of numbers
    rules: tuple[int, ...] = ()  # the rows that start a group


def small(number: float) -> str:
    """Three significant digits, and no exponent."""
    if math.isnan(number):
        return NONE
    number = float(f"{round(number, 12):.3g}")
    return f"{number:.{max(0, 2 - math.floor(math.log10(abs(number))))}f}" if number else "0"


def amount(loss: float, measures: Measures) -> str:
    """A mean gap, cost or time. Costs may differ in their sixth digit only."""
    if measures.timed or not measures.own_units or math.isnan(loss):
        return small(loss) + " s" * measures.timed
    if abs(loss) >= 1e5:
        return f"{loss:z.0f}"
    return np.format_float_positional(loss, 6, fractional=False, trim="-")


def with_interval(mean: float, low: float, high: float) -> str:
    return small(mean) + ("" if math.isnan(low) else f" [{small(low)}, {small(high)}]")


def p_value(p: float, equals: str = "") -> str:
    return "< 0.001" if p < 0.001 else f"{equals}{p:.3f}"


def saving(share: float) -> str:
    """`statistics.median_saving`, as a percentage with two digits. Only all of it is called 100."""
    if math.isnan(share):
        return NONE
    percent = float(f"{100 * share:.2g}")
    return f"{math.copysign(99, share) if abs(percent) == 100 and abs(share) < 1 else percent:zg}%"


def entry_sheet(table: pd.DataFrame, measures: Measures) -> Sheet:
    def cells(row: Any) -> dict[str, str]:
        shared = {"Entry": row.name, "Budget": row.budget, "Mean rank": f"{row.mean_rank:.2f}"}
        shared[f"Mean {measures.unit}"] = amount(row.mean, measures)
        if measures.timed:
            return shared | {"Solved": f"{row.solved}/{measures.runs.instance.nunique()}"}
        return shared | {
            "Dev. %": small(row.mean_percent),
            "Hits": f"{row.hits}/{row.runs}",
            "To best (s)": small(row.time_to_best),
        }

    return Sheet(pd.DataFrame(map(cells, table.itertuples()), dtype=object), 2)


def pair_sheet(table: pd.DataFrame, measures: Measures) -> Sheet:
    def cells(row: Any) -> list[str]:
        if measures.timed and not math.isnan(row.speedup):
            effect = with_interval(row.speedup, row.speedup_low, row.speedup_high)
        else:
            effect = with_interval(row.saving, row.saving_low, row.saving_high)
        test = row.verdict, p_value(row.p_value), _tally(row)
        gains = saving(row.median_saving), effect, f"{row.rank_biserial:.2f}"
        return [row.budget, row.a, row.b, *test, *gains]

    effect = "Speed-up [95%]" if measures.timed else "Mean gain [95%]"
    header = ["Budget", "A", "B", "A is", "p", "W/T/L", "Median gain", effect, "r"]
    return Sheet(pd.DataFrame(map(cells, table.itertuples()), columns=header, dtype=object), 4)


def size_sheet(table: pd.DataFrame, measures: Measures) -> Sheet:
    """The results of one pair on each class of instances."""

    def cells(row: Any) -> list[str]:
        values = f"{row.low:,.12g}" + f" to {row.high:,.12g}" * (row.high > row.low)
        means = amount(row.a_mean, measures), amount(row.b_mean, measures)
        return [f"{row.feature} = {values}", _tally(row), saving(row.median_saving), *means]

    header = ["Instances", "W/T/L", "Median gain", *(f"Mean of {table[side].iloc[0]}" for side in "ab")]
    rules = np.flatnonzero(table.feature.to_numpy()[1:] != table.feature.to_numpy()[:-1]) + 1
    return Sheet(pd.DataFrame(map(cells, table.itertuples()), columns=header, dtype=object), 1, tuple(rules))


def _tally(row: Any) -> str:
    return f"{row.wins}/{row.ties}/{row.losses}"


def instance_sheet(table: pd.DataFrame) -> Sheet:
    """A group's results in detail. Records are bold, and † marks a training instance."""

    def cells(row: Any) -> dict[str, str]:
        first = row.entry == table.entry.iloc[0]
        names = {"Instance": (row.instance + " †" * row.trained_on) * first, "Entry": row.entry}
        failed = f" ({row.failed} failed)" * bool(row.failed)
        if "solved" in table:
            seconds = {"Best (s)": row.best, "Mean (s)": row.mean, "SD (s)": row.std}
            shown = {heading: fixed(number, 3) for heading, number in seconds.items()}
            return names | shown | {"Solved": f"{row.solved}/{row.runs}{failed}"}
        places = places_for(row.reference)
        best = fixed(row.best, 0 if row.best % 1 == 0 else places)
        return names | {
            "Reference": fixed(row.reference, 0 if row.reference % 1 == 0 else places) * first,
            "Best": Bold(best) if row.record else best,
            "Mean": fixed(row.mean, places),
            "SD": fixed(row.std, places),
            "Dev. %": fixed(row.percent, 4),
            "Hits": f"{row.hits}/{row.runs}{failed}",
            "To best (s)": fixed(row.time_to_best, 3),
        }

    return Sheet(pd.DataFrame(map(cells, table.itertuples()), dtype=object), 2)


def settings_sheets(experiment: Experiment) -> Iterator[tuple[str, str, Sheet]]:
    """For each solver that an entry ran: a title, where it ran if not everywhere, and its settings."""
    uses: dict[tuple[Entry, str], list[Case]] = defaultdict(list)
    for entry, case in product(experiment.entries, experiment.cases):
        uses[entry, entry.configurations[case.fingerprint].solver].append(case)
    for (entry, solver), used in uses.items():
        own = [entry.configurations[case.fingerprint] for case in used]
        settings, rows = [each.params for each in own], []
        for name in dict.fromkeys(name for each in settings for name in each):
            origins = dict.fromkeys(each.origins[name] for each in own if name in each.params)
            rows.append((name, " or ".join(origins), spread(name, settings)))
        sheet = Sheet(pd.DataFrame(rows, columns=["Parameter", "Origin", "Value"], dtype=object), 2)
        where = f"On {listed([case.name for case in used], most=30)}." * (used != experiment.cases)
        yield entry.label + f": {solver}" * (not entry.name.startswith(solver)), where, sheet


def case_sheet(cases: list[Case]) -> Sheet:
    rows = [(x.name, x.fingerprint, ", ".join(map(str, x.seeds)), x.n or NONE, x.m or NONE) for x in cases]
    return Sheet(pd.DataFrame(rows, columns=["Instance", "Content hash", "Seeds", "n", "m"], dtype=str), 3)


def places_for(reference: float) -> int:
    """Two decimals, as in the papers, and more where that would leave under six digits."""
    return max(2, 5 - math.floor(math.log10(abs(reference)))) if abs(reference) > 0 else 2


def fixed(number: float, places: int) -> str:
    return NONE if math.isnan(number) else f"{number:z.{places}f}"
