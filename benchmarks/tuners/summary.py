"""A scenario's table: each tuner's test costs, and how far it is from autotune."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd

from autotune.comparison.statistics import estimate

OURS = "autotune"
LABELS = {
    OURS: OURS,
    "irace": "irace",
    "crace": "crace",
    "smac": "SMAC3",
    "tpe": "Optuna TPE",
    "random": "random search",
}


def read_results(folder: Path) -> pd.DataFrame:
    return pd.DataFrame([json.loads(path.read_text()) for path in sorted(folder.glob("*-*.json"))])


def summarise(results: pd.DataFrame) -> str:
    """A rival is set against autotune on the seeds that both have finished."""
    costs = results.pivot(index="seed", columns=["tuner", "share"], values="cost")
    shares = sorted(results.share[results.tuner == OURS].unique())
    against = [each for each in shares if each in (shares[0], 1 / 2, 1)]
    header = [
        "",
        "seeds",
        "runs",
        "CPU s",
        "mean",
        "worst seed",
        *(f"against {_label(OURS, x)}" for x in against),
    ]
    rows = [header, ["---"] * len(header)]
    rows.append(["the defaults", "", "", "", f"{results.defaults.mean():.5g}", "", *[""] * len(against)])
    for tuner, share in sorted(costs, key=lambda each: (list(LABELS).index(each[0]), each[1])):
        own = results[(results.tuner == tuner) & (results.share == share)]
        means = (
            f"{own.runs.mean():.0f}",
            f"{own.cpu.mean():.1f}",
            f"{own.cost.mean():.5g}",
            f"{own.cost.max():.5g}",
        )
        leads = ["" if tuner == OURS else _lead(costs[tuner, share], costs[OURS, x]) for x in against]
        rows.append([_label(tuner, share), str(len(own)), *means, *leads])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _label(tuner: str, share: float) -> str:
    return LABELS[tuner] + f", {Fraction(share)} of the budget" * bool(share != 1)


def _lead(rival: pd.Series, ours: pd.Series) -> str:
    """100 log(rival / ours) with its 95% interval, in bold where that excludes zero."""
    mean, low, high = estimate(100 * np.log(rival / ours).dropna().to_numpy())
    text = f"{mean:+.2f} [{low:+.2f}, {high:+.2f}]"
    return f"**{text}**" if low > 0 or high < 0 else text
