"""The chosen items among the rest."""

import numpy as np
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
    names = (
        "others" if len(shown) == len(others) else f"{len(shown):,} of the others",
        "already held",
        "chosen",
    )

    def draw() -> Figure:
        width, height = np.ptp(layout.positions, axis=0) * (1, layout.aspect)
        figure = Figure((6, float(np.clip(0.9 + 5.4 * height / (width or 1), 3, 6))), layout="constrained")
        axes = figure.add_subplot(xlabel=shorter(layout.axes[0], 60), ylabel=shorter(layout.axes[1], 60))
        parts = np.split(layout.positions, np.cumsum([len(shown), len(existing)]))
        for part, name, colour, marker, largest in zip(
            parts, names, (GREY, BLUE, ORANGE), "oso", (8, 18, 30), strict=True
        ):
            if len(part):
                size, many = (
                    float(np.clip(200 * largest / len(part), largest / 6, largest)),
                    len(part) > MOST_AS_VECTORS,
                )
                alpha = 0.5 if colour == GREY else 1
                axes.scatter(
                    part[:, 0],
                    part[:, 1],
                    size,
                    colour,
                    marker=marker,
                    alpha=alpha,
                    linewidths=0,
                    label=name,
                    rasterized=many,
                )
        for label, place in (
            zip(result.labels or (), parts[-1], strict=False) if result.m <= MOST_LABELLED else ()
        ):
            axes.annotate(
                shorter(str(label)), place, (0, 4), textcoords="offset points", ha="center", fontsize=6.5
            )
        axes.margins(0.07)
        axes.set_aspect(layout.aspect, adjustable="datalim")
        axes.set_title(title, loc="left")
        figure.legend(loc="outside lower right", ncols=3, reverse=True)
        return figure

    return Plot("pick", title, draw)
