"""Which figures a comparison has."""

import re
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from autotune.algorithms.run.budget import Budget
from autotune.catalog.lookup import find_card
from autotune.catalog.space import Params
from autotune.comparison.experiment import Group, Tuning
from autotune.comparison.measures import Measures
from autotune.report.figures import rankings, results, tuning
from autotune.report.figures.canvas import Plot, entry_looks

Drawings = Iterator[tuple[str, Callable[[], Figure]]]  # each with its kind


def plots(measures: Measures, **tables: pd.DataFrame) -> dict[str, list[Plot]]:
    """The plots of each kind, from the tables entries, pairs, ranks and ablation. A kind may have none."""
    experiment = measures.experiment
    found: dict[str, list[Plot]] = defaultdict(list)
    for group in experiment.groups:
        own = {name: table[table.budget == group.budget.label] for name, table in tables.items()}
        for kind, draw in _of_group(group, measures, own):
            found[kind].append(Plot(group_name(kind, group), group.label, draw))
    if experiment.tunings:
        found["ranks"].append(Plot("ranks", "Mean ranks", partial(results.ranks, tables["ranks"])))
    studied = {each.tuning.label: (each.tuning, each.defaults) for each in experiment.groups if each.tuning}
    for study, defaults in studied.values():
        for kind, draw in _of_tuning(study, defaults):
            found[kind].append(Plot(file_name(kind, study.solver, study.tuned_for), study.label, draw))
    for study, defaults in {each[0].solver: each for each in studied.values()}.values():
        for curve in study.curves:
            name = file_name("setting", study.solver, curve.parameter, curve.feature)
            title = f"{study.solver}: {curve.parameter} by {curve.feature}"
            found["settings"].append(Plot(name, title, partial(tuning.setting, curve, defaults)))
    for density in sorted({pick.density for pick in experiment.picks}):
        draw = partial(tuning.selector_map, experiment.picks, density)
        found["selector"].append(Plot(f"selector-{density:g}", f"Density {density:g}", draw))
    return found


def _of_group(group: Group, measures: Measures, tables: dict[str, pd.DataFrame]) -> Drawings:
    """`tables` have the rows of the group's budget."""
    looks, runs = entry_looks([each.name for each in group.entries]), measures.of(*group.entries)
    if measures.timed:
        yield "cactus", partial(rankings.cactus, runs, looks, group.budget)
    elif traced := {each.name: looks[each.name] for each in group.entries if each.traced}:
        lines = runs[runs.entry.isin(traced)], traced, group.budget
        yield "gap", partial(results.gap_over_time, *lines, measures)
        yield "target", partial(results.time_to_target, *lines)
    if len(looks) == 2:
        yield "instances", partial(results.by_instance, runs, list(looks), measures)
    settings = ((entry.name, each) for entry in group.entries for each in entry.configurations.values())
    if fuzzy := {name: each.params for name, each in settings if each.traced and _is_fuzzy(each.params)}:
        yield "memberships", partial(tuning.memberships, fuzzy, {name: looks[name] for name in fuzzy})
    if group.tuning and len(steps := tables["ablation"][tables["ablation"].solver == group.tuning.solver]):
        yield "ablation", partial(results.ablation, steps, group.defaults, measures)
    if not group.tuning and len(looks) > 1:
        yield "critical-difference", partial(rankings.critical_difference, tables["entries"], tables["pairs"])


def _of_tuning(study: Tuning, defaults: str) -> Drawings:
    if study.history:
        yield "history", partial(tuning.history, study, defaults)
    if study.history and study.importance:
        yield "importance", partial(tuning.importance, study.importance)


def _is_fuzzy(params: Params) -> bool:
    """Whether these are settings of `fuzzy-ga`, or of a copy of its card."""
    return params.keys() == find_card("fuzzy-ga").defaults.keys()


def file_name(*parts: str | Budget) -> str:
    """A name that is safe on any file system and as an ID in a page, and that differs for different parts."""
    joined = "-".join(
        re.sub(",| (?=s)", "", part.label).replace(" ", "-") if isinstance(part, Budget) else part
        for part in parts
    )
    safe = re.sub(r"[^\w.-]+|^[.-]", "_", joined, flags=re.ASCII)[:120]
    return safe if safe == joined else f"{safe}-{zlib.crc32(joined.encode()):08x}"


def group_name(kind: str, group: Group) -> str:
    return file_name(kind, *[group.tuning.solver] if group.tuning else [], group.budget)
