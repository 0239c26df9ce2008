"""Figures of what tuning did, and of what it left behind."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from autotune.catalog.space import Params, spelled
from autotune.comparison.experiment import SelectorChoice, Tuning
from autotune.report.figures.canvas import (
    BLUE,
    COLOURS,
    DEFAULT_LINE,
    GREY,
    WIDTH,
    Looks,
    canvas,
    legend,
    line_legend,
    rows,
    shorter,
)
from autotune.tuning.summary import Curve


def history(tuning: Tuning, defaults: str) -> Figure:
    trials, scores, sound = map(np.array, zip(*tuning.history, strict=True))
    figure, axes = canvas(xlabel="Configuration", ylabel="Training score (lower is better)")
    axes.plot(trials, scores, ".", color=GREY, markersize=3, alpha=0.7, label="tried")
    best = np.fmin.accumulate(np.where(sound, scores, np.nan))
    axes.step(trials, best, where="post", label="best so far", color=BLUE)
    if trials[0] == 0:
        axes.axhline(scores[0], label=defaults, **DEFAULT_LINE)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    legend(figure, ncols=3, columnspacing=1, handlelength=1.6, handletextpad=0.5)
    return figure


def importance(by_parameter: dict[str, float]) -> Figure:
    shares = pd.Series(by_parameter).sort_values(ascending=False) * 100
    figure, axes = rows(list(shares.index), "Importance (%)", spare=0.6)
    axes.bar_label(axes.barh(range(len(shares)), shares, height=0.65, color=BLUE), fmt="%.0f", padding=2)
    axes.margins(x=0.12)
    return figure


def setting(curve: Curve, defaults: str) -> Figure:
    """A tuned setting against one feature. A category's or a choice's values are drawn as texts."""

    def shown(value: Any) -> Any:
        return shorter(spelled(value), 20) if isinstance(value, str | bool) else value

    active = [(shown(x), shown(y)) for x, y in zip(curve.places, curve.values, strict=True) if y is not None]
    figure, axes = canvas(2.2, xlabel=shorter(curve.feature, 44), ylabel=shorter(curve.parameter, 24))
    style = "o" if isinstance(curve.places[0], str) else "-"
    places = [x for x, _ in active]
    axes.plot(places, [y for _, y in active], style, color=BLUE, label="tuned")
    if curve.default is not None:
        axes.plot(places, [shown(curve.default)] * len(places), label=defaults, **DEFAULT_LINE)
    for axis, log in (axes.xaxis, curve.log_feature), (axes.yaxis, curve.log_parameter):
        if log and active:
            axes.set(**{f"{axis.axis_name}scale": "log"})
            axis.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=8))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(NullFormatter())
    legend(figure, ncols=2)
    return figure


def memberships(settings: dict[str, Params], looks: Looks) -> Figure:
    """Each term of the fuzzy rule, under the settings of each entry."""
    from autotune.algorithms.operators.fuzzy import membership_terms

    terms = {entry: membership_terms(params) for entry, params in settings.items()}
    variables = list(next(iter(terms.values())))
    figure = Figure((WIDTH, 0.1 * len(looks) + 1.15 * len(variables)), layout="constrained")
    for axes, (variable, name) in zip(figure.subplots(len(variables)), variables, strict=True):
        own = {entry: each[variable, name] for entry, each in terms.items()}
        x = np.unique([term.curve()[0] for term in own.values()])
        x = np.union1d(x, [term.peak for term in own.values()])
        for entry, term in own.items():
            axes.plot(x, term.degree(x), **looks[entry])
            axes.fill_between(x, term.degree(x), color=looks[entry]["color"], alpha=0.1, linewidth=0)
        axes.set(xlabel=variable, ylabel=f"“{name}”", yticks=(0, 0.5, 1))
        axes.locator_params(axis="x", nbins=5)
    line_legend(figure, looks)
    return figure


def selector_map(picks: list[SelectorChoice], density: float) -> Figure:
    choices = sorted({pick.choice for pick in picks})
    palette = COLOURS if len(choices) <= len(COLOURS) else colormaps["tab20"](range(20))
    colours = {choice: palette[place % len(palette)] for place, choice in enumerate(choices)}
    sizes, shares = sorted({pick.n for pick in picks}), sorted({pick.share for pick in picks})
    here = [pick for pick in picks if pick.density == density]
    shown = sorted({pick.choice for pick in here})
    figure, axes = canvas(2.2 + 0.17 * len(shown), xlabel="n", ylabel="m / n")
    for pick in here:
        corner = (sizes.index(pick.n) - 0.5, shares.index(pick.share) - 0.5)
        look = {} if pick.in_range else {"alpha": 0.3, "hatch": "////"}
        axes.add_patch(Rectangle(corner, 1, 1, fc=colours[pick.choice], ec="white", **look))  # type: ignore[arg-type]
    axes.set_xticks(range(len(sizes)), map(str, sizes))
    axes.set_yticks(range(len(shares)), map(str, shares))
    axes.set(xlim=(-0.5, len(sizes) - 0.5), ylim=(-0.5, len(shares) - 0.5), frame_on=False)
    axes.tick_params(length=0)
    axes.grid(False)
    keys = [Patch(fc=colours[choice]) for choice in shown] + [Patch(fc="#d0d0d0", ec="white", hatch="////")]
    labels = [*(shorter(choice, 44) for choice in shown), "outside the trained range"]
    legend(figure, handles=keys, labels=labels, ncols=1, loc="outside upper left")
    return figure
