"""The tables that only a study's comparison has: a row for each solver, and the ablation."""

import pandas as pd

from autotune.comparison import statistics
from autotune.comparison.measures import Measures, instance_means

SIDE_COLUMNS = {"gap": "mean_gap", "percent": "mean_percent", "mean": "mean"}
SIDE_COLUMNS |= {name: name for name in ("failed", "still_building", "solved")}


def verdicts(measures: Measures, entries: pd.DataFrame, pairs: pd.DataFrame) -> pd.DataFrame:
    """Each pair's row, with its solver and the means of its two entries."""
    groups = measures.experiment.groups
    table = pairs.drop(columns=["a", "b"]).rename(columns={"identical": "kept_paper"})
    table.insert(0, "solver", [group.entries[0].first.solver for group in groups])
    sides = {"paper": entries[::2], "tuned": entries[1::2]}
    means = {
        f"{side}_{name}": rows[column].to_numpy()
        for name, column in SIDE_COLUMNS.items()
        for side, rows in sides.items()
        if column in rows
    }
    published = [group.entries[-1].first.published for group in groups]
    return table.assign(**means, runs=sides["paper"].runs.to_numpy(), published=published)


def ablation(measures: Measures) -> pd.DataFrame:
    """The mean gap after each change towards the tuned settings, and the gain on the defaults so far."""
    rows = []
    for group in measures.experiment.groups:
        if (requests := measures.experiment.ablation(group)) and measures.has(requests):
            runs, default = measures.table(requests), group.entries[-1]
            gaps, losses = instance_means(runs), instance_means(runs, "loss")
            start = "paper" if default.first.published else "default"
            for step in gaps:
                gain = statistics.estimate((gaps[default.name] - gaps[step]).to_numpy())
                saving = statistics.estimate((losses[default.name] - losses[step]).to_numpy())
                names = default.first.solver, group.budget.label, start if step == default.name else step
                rows.append((*names, gaps[step].mean(), *gain, losses[step].mean(), *saving))
    columns = ["gap", "gain", "gain_low", "gain_high", "mean", "saving", "saving_low", "saving_high"]
    return pd.DataFrame(rows, columns=["solver", "budget", "change", *columns])
