"""Figures of a study's status: its progress, and what the surrogate makes of the parameters."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from autotune.catalog.space import rounded
from autotune.report.figures.canvas import (
    BLUE,
    COLOURS,
    DEFAULT_LINE,
    ORANGE,
    canvas,
    legend,
    log_axis,
    rows,
    shorter,
)
from autotune.tuning.model.effects import Effect, Interaction
from autotune.tuning.race.front_race import FrontPoint

SCORE = "Score (lower is better)"
INCUMBENT: dict[str, Any] = {"color": ORANGE, "linestyle": ":", "label": "incumbent"}


def progress(steps: list[tuple[int, float]]) -> Figure:
    figure, axes = canvas(xlabel="Runs of the study", ylabel="Expected gain in score")
    axes.step(*zip(*steps, strict=True), where="post", color=BLUE, label="incumbent")
    axes.axhline(0, label="defaults", **DEFAULT_LINE)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    legend(figure)
    return figure


def front(points: list[FrontPoint], x: str, y: str) -> Figure:
    """Two of the costs."""
    figure, axes = canvas(3, xlabel=shorter(f"Mean {x}", 36), ylabel=shorter(f"Mean {y}", 30))
    for solver, colour in zip(dict.fromkeys(each.solver for each in points), cycle(COLOURS)):
        own = [(each.costs[x], each.costs[y]) for each in points if each.solver == solver]
        axes.plot(*zip(*own, strict=True), "o", markersize=4, color=colour, label=shorter(solver, 20))
    (chosen,) = (each.costs for each in points if each.compromise)
    axes.plot(chosen[x], chosen[y], "o", markersize=9, fillstyle="none", color="black", label="compromise")
    legend(figure)
    return figure


def effect(found: Effect, incumbent: Any, reach: float) -> Figure:
    """Scores run to `reach` either way, so that a solver's figures share their scale."""
    parameter, values, scores, errors = found.parameter, found.values, found.scores, 2 * found.errors
    limits = -1.05 * reach, 1.05 * reach
    if parameter.type == "choice":
        figure, axes = rows([rounded(value) for value in values], SCORE)
        axes.errorbar(scores, range(len(values)), xerr=errors, fmt="o", color=BLUE)
        axes.set_xlim(limits)
        if incumbent in values:
            axes.axhline(values.index(incumbent), **INCUMBENT)
    else:
        label = shorter(parameter.name, 36) + " (share of its range)" * bool(parameter.bounded_by)
        figure, axes = canvas(2.1, xlabel=label, ylabel=SCORE)
        axes.plot(values, scores, color=BLUE)
        axes.fill_between(values, scores - errors, scores + errors, color=BLUE, alpha=0.15, linewidth=0)
        axes.set_ylim(limits)
        if parameter.log and not parameter.bounded_by:
            margin = (values[-1] / values[0]) ** 0.03 * 1.01
            log_axis(axes, "x", values[0] / margin, values[-1] * margin)
            axes.xaxis.set_major_formatter("{x:g}")
        else:
            axes.xaxis.set_major_locator(MaxNLocator(5, integer=parameter.type == "int"))
        if incumbent is not None and not parameter.bounded_by:
            axes.axvline(incumbent, **INCUMBENT)
    if axes.get_legend_handles_labels()[0]:
        legend(figure)
    return figure


def interaction(found: Interaction) -> Figure:
    first, second = (shorter(name, 30) for name in found.parameters)
    figure, axes = canvas(2.7, xlabel=first, ylabel=second)
    cells = axes.pcolormesh(*(np.arange(len(each)) for each in found.values), found.scores.T, cmap="viridis")
    for axis, values in zip((axes.xaxis, axes.yaxis), found.values, strict=True):
        axis.set_ticks(range(len(values)), [_short(value) for value in values])
    axes.tick_params(axis="x", labelrotation=90)
    axes.grid(False)
    figure.colorbar(cells, label=SCORE)
    return figure


def _short(value: Any) -> str:
    return f"{value:.3g}" if isinstance(value, float) else shorter(rounded(value), 12)
