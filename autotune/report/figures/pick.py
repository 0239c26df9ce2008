"""The chosen items among the rest."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from autotune.algorithms.run.result import Result
from autotune.problem.instance import Instance
from autotune.problem.projection import lay_out
from autotune.report.figures.canvas import BLUE, GREY, ORANGE, Plot, shorter

MOST_OTHERS = 20_000  # past so many, a sample of them is drawn
MOST_LABELLED = 30
MOST_AS_VECTORS = 2_000  # more dots go into an SVG or a PDF as one image


def pick_plot(instance: Instance, result: Result, existing: np.ndarray) -> Plot:
    chosen = np.array(result.indices, np.int64)
    others = np.setdiff1d(np.arange(instance.n), np.concatenate([chosen, existing]))
    shown = np.random.default_rng(0).permutation(others)[:MOST_OTHERS]
    layout = lay_out(instance, np.concatenate([shown, existing, chosen]))
    title = f"{shorter(instance.name, 50)}: {result.m:,} of {result.n:,} items, "
    title += f"{result.objective} value {result.value:.6g}"
    rest = "others" if len(shown) == len(others) else f"{len(shown):,} of the others"

    def draw() -> Figure:
        width, height = np.ptp(layout.positions, axis=0) * (1, layout.aspect)
        figure = Figure((6, float(np.clip(0.9 + 5.4 * height / (width or 1), 3, 6))), layout="constrained")
        axes = figure.add_subplot(xlabel=shorter(layout.axes[0], 60), ylabel=shorter(layout.axes[1], 60))
        parts = np.split(layout.positions, np.cumsum([len(shown), len(existing)]))
        _dots(axes, parts[0], 8, c=GREY, alpha=0.5, label=rest)
        _dots(axes, parts[1], 18, c=BLUE, marker="s", label="already held")
        _dots(axes, parts[2], 30, c=ORANGE, label="chosen")
        labels = result.labels if result.labels and result.m <= MOST_LABELLED else ()
        for name, place in zip(map(str, labels), parts[2], strict=False):
            axes.annotate(shorter(name), place, (0, 4), textcoords="offset points", ha="center", size=6.5)
        axes.margins(0.07)
        axes.set_aspect(layout.aspect, adjustable="datalim")
        axes.set_title(title, loc="left")
        figure.legend(loc="outside lower right", ncols=3, reverse=True)
        return figure

    return Plot("pick", title, draw)


def _dots(axes: Axes, places: np.ndarray, largest: float, **look: Any) -> None:
    """The more there are, the smaller."""
    if count := len(places):
        size = float(np.clip(200 * largest / count, largest / 6, largest))
        axes.scatter(places[:, 0], places[:, 1], size, lw=0, rasterized=count > MOST_AS_VECTORS, **look)
