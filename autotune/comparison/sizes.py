"""Each pair's results by the instances' size and density."""

import numpy as np
import pandas as pd

from autotune.comparison import statistics
from autotune.comparison.experiment import Case
from autotune.comparison.measures import Measures, instance_means

MOST_CLASSES = 4
COLUMNS = ["budget", "a", "b", "feature", "low", "high", "wins", "ties", "losses"]
COLUMNS += ["median_saving", "a_mean", "b_mean"]


def by_size(measures: Measures) -> pd.DataFrame:
    """A row for each pair and each class of n, of m / n and of density, where those vary."""
    finished = set(measures.runs.instance)
    classes, rows = _classes([each for each in measures.experiment.cases if each.name in finished]), []
    for _, a, b in measures.experiment.pairs if classes else ():
        runs = measures.of(a, b)
        ranked, losses = measures.ranked(runs), instance_means(runs, "loss")
        for feature, values in classes:
            tally = statistics.tally((ranked[b.name] - ranked[a.name])[values.index].to_numpy())
            ours, theirs = (losses[each.name].reindex(values.index).dropna() for each in (a, b))
            means = statistics.median_saving(ours.to_numpy(), theirs.to_numpy()), ours.mean(), theirs.mean()
            rows.append((a.budget.label, a.name, b.name, feature, values.min(), values.max(), *tally, *means))
    return pd.DataFrame(rows, columns=COLUMNS)


def _classes(cases: list[Case]) -> list[tuple[str, pd.Series]]:
    """A feature, and its value on each instance of a class. Many different values are split by rank."""
    features = {
        "n": {each.name: each.n for each in cases if each.n},
        "m / n": {each.name: float(f"{each.m / each.n:.2g}") for each in cases if each.m and each.n},
        "density": {each.name: float(f"{each.density:.1g}") for each in cases if each.density is not None},
    }
    found = []
    for feature, known in features.items():
        values = pd.Series(known, dtype=float)
        if (count := values.nunique()) > 1:
            classes = np.ceil(values.rank(method="dense") * MOST_CLASSES / count)
            found += [(feature, own) for _, own in values.groupby(classes)]
    return found
