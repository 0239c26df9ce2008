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


def plots(
    measures: Measures,
    entries: pd.DataFrame,
    pairs: pd.DataFrame,
    ranks: pd.DataFrame,
    ablation: pd.DataFrame,
) -> dict[str, list[Plot]]:
    """The plots of each kind. A kind has none where there is nothing to draw."""
    experiment = measures.experiment
    found: dict[str, list[Plot]] = defaultdict(list)
    for group in experiment.groups:
        for kind, draw in _of_runs(group, measures):
            found[kind].append(Plot(group_name(kind, group), group.label, draw))
        if group.tuning:
            steps = ablation[
                (ablation.solver == group.tuning.solver) & (ablation.budget == group.budget.label)
            ]
            if len(steps):
                draw = partial(results.ablation, steps, group.defaults, measures)
                found["ablation"].append(Plot(group_name("ablation", group), group.label, draw))
        elif len(group.entries) > 1:
            own = (table[table.budget == group.budget.label] for table in (entries, pairs))
            draw = partial(rankings.critical_difference, *own)
            found["difference"].append(Plot(group_name("critical-difference", group), group.label, draw))
    if experiment.tunings:
        found["ranks"].append(Plot("ranks", "Mean ranks", partial(results.ranks, ranks)))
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


def _of_runs(group: Group, measures: Measures) -> Drawings:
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
