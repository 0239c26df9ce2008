"""Figures that set any number of entries side by side."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from autotune.algorithms.run.budget import Budget
from autotune.comparison.measures import solving_times
from autotune.comparison.tables import cliques
from autotune.report.figures.canvas import BLUE, ROW, Looks, canvas, lined_canvas, log_axis, shorter


def critical_difference(entries: pd.DataFrame, pairs: pd.DataFrame) -> Figure:
    """Demšar's (2006) diagram, with bars from the pairwise tests, as Benavoli et al. (2016) advise."""
    ranked = entries.sort_values("mean_rank", kind="stable")
    names, ranks, count = list(ranked.name), list(ranked.mean_rank), len(ranked)
    bars, half = cliques(names, pairs), math.ceil(count / 2)
    top = 0.5 * len(bars) + 1.1  # of the names, in rows below the axis
    figure, axes = canvas(0.55 + 0.8 * ROW * (top + 1.3 * half))
    for place, (name, rank) in enumerate(zip(names, ranks, strict=True)):
        # The best end is on the left. Each name lies on its line, which runs to the nearer margin.
        left = place < half
        level, edge = top + 1.3 * (place if left else count - 1 - place) + 0.5, 0.0 if left else 1.0
        margin = 1 + (count - 1) * (-0.6 if left else 1.6)
        axes.plot([rank, rank, margin], [0, level, level], color="black", linewidth=0.7)
        label = f"{shorter(name, 24)} ({rank:.2f})"
        look: dict[str, Any] = {"ha": "left" if left else "right", "va": "bottom", "size": 6.5, "zorder": 3}
        look["bbox"] = {"facecolor": "white", "edgecolor": "none", "pad": 0.3}
        axes.text(edge, level - 0.12, label, transform=axes.get_yaxis_transform(), **look)
    for row, (first, last) in enumerate(bars):
        ends = [ranks[first] - 0.015 * count, ranks[last] + 0.015 * count]
        axes.plot(ends, [0.5 + 0.5 * row] * 2, color=BLUE, linewidth=2.5, solid_capstyle="round")
    axes.set(xlim=1 + (count - 1) * np.array([-0.6, 1.6]), ylim=(top + 1.3 * half - 0.4, 0), yticks=[])
    axes.set_xticks(range(1, count + 1, math.ceil(count / 10)))
    axes.xaxis.set(ticks_position="top", label_position="top", label_text="Mean rank")
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set(visible=True, bounds=(1, count))
    axes.grid(False)
    return figure


def cactus(runs: pd.DataFrame, looks: Looks, budget: Budget) -> Figure:
    """How many instances each entry solves within each time."""
    times, cutoff = solving_times(runs), budget.extent[1]
    figure, axes = lined_canvas(looks, xlabel="Instances solved", ylabel="Time (s)")
    for entry, look in looks.items():
        solved = np.sort(times[entry][np.isfinite(times[entry])])
        axes.plot(np.arange(1, len(solved) + 1), solved, marker="o", markersize=2.5, **look)
    axes.axhline(cutoff, color="black", linewidth=0.6, linestyle=":")
    axes.annotate("cutoff", (0.01, cutoff), xycoords=("axes fraction", "data"), va="bottom", size=7)
    log_axis(axes, "y", min(times.to_numpy().min() / 1.5, cutoff / 10), 1.6 * cutoff)
    axes.set_xlim(0.5, len(times) + 0.5)
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
    return figure
