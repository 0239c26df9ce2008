"""Figures of the runs on the test instances."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from autotune.algorithms.run.budget import Budget
from autotune.comparison.measures import Measures, clock, gaps_at, instance_means, time_to
from autotune.comparison.statistics import interval
from autotune.report.figures.canvas import (
    DEFAULT_LINE,
    GREY,
    MARKS,
    Looks,
    canvas,
    gap_scale,
    legend,
    lined_canvas,
    loss_rows,
    rows,
    shorter,
    time_axis,
)

MAX_ROWS = 30
MAX_BANDS = 3


def gap_over_time(runs: pd.DataFrame, looks: Looks, budget: Budget, measures: Measures) -> Figure:
    unit, end = budget.extent
    starts = [clock(trace, budget)[0] for trace in runs.trace if len(trace)]
    times = np.geomspace(np.clip(2 * max(starts, default=0), end / 1000, end / 10), end, 80)
    figure, axes = lined_canvas(looks, ylabel="Mean gap")
    means = []
    for entry, look in looks.items():
        gaps = gaps_at(times, runs[runs.entry == entry], budget, measures)
        means.append(gaps.mean(axis=0))
        axes.plot(times, means[-1], **look)
        if len(gaps) > 1 and len(looks) <= MAX_BANDS:
            axes.fill_between(times, *interval(gaps, 999), color=look["color"], alpha=0.18, lw=0)
    time_axis(axes, times[0], end, unit)
    gap_scale(axes, "y", means)
    return figure


def time_to_target(runs: pd.DataFrame, looks: Looks, budget: Budget) -> Figure:
    """The plot of Aiex, Resende and Ribeiro (2007), with a target for each instance that favours no side."""
    unit, end = budget.extent
    targets = runs.groupby("instance").value.quantile(0.5, interpolation="lower")[runs.instance]
    times = np.array([time_to(*pair, budget) for pair in zip(targets, runs.trace, strict=True)])
    start = min(times.min() / 1.5, end / 10)
    figure, axes = lined_canvas(looks, ylabel="Runs at the target (%)")
    for entry, look in looks.items():
        reached = np.sort(times[(runs.entry == entry) & np.isfinite(times)])
        shares = np.arange(len(reached) + 1) * 100 / (len(runs) / len(looks))
        axes.step([start, *reached, end], [*shares, shares[-1]], where="post", **look)
    time_axis(axes, start, end, unit)
    axes.set_ylim(-3, 103)
    return figure


def by_instance(runs: pd.DataFrame, names: list[str], measures: Measures) -> Figure:
    """The means of two entries on each instance."""
    losses, trained_on = instance_means(measures.in_order(runs), "loss"), set(runs.instance[runs.trained_on])
    if len(losses) > MAX_ROWS:
        return _scatter(losses, measures, *names)
    figure, axes = rows([name + " †" * (name in trained_on) for name in losses.index])
    axes.hlines(range(len(losses)), *(losses[name] for name in names), color=GREY, linewidth=0.8)
    marks = [axes.plot(losses[name], range(len(losses)), **MARKS[k])[0] for k, name in enumerate(names)]
    loss_rows(axes, losses, measures)
    legend(figure, handles=marks, labels=[shorter(name, 20) for name in names])
    return figure


def _scatter(losses: pd.DataFrame, measures: Measures, a: str, b: str) -> Figure:
    mean = f"Mean {measures.unit} of"
    figure, axes = canvas(3.3, xlabel=f"{mean} {shorter(b)}", ylabel=f"{mean} {shorter(a)}")
    ends = [losses.to_numpy().min(), losses.to_numpy().max()]
    axes.plot(ends, ends, color=GREY, linewidth=0.8, label=f"a tie; below it, {shorter(a)} wins")
    axes.plot(losses[b], losses[a], alpha=0.6, **MARKS[0])
    for which in "xy" if not measures.own_units or 0 < 20 * ends[0] < ends[1] else "":
        gap_scale(axes, which, losses)
    legend(figure)
    return figure


def ranks(table: pd.DataFrame) -> Figure:
    grid = table.pivot_table("rank", "entry", "budget", sort=False)
    grid = grid.sort_values(grid.columns[-1], kind="stable")
    worst = max(2.0, np.ceil(table["rank"].max()))
    figure, axes = rows(list(grid.index), "Budget", spare=0.7 + 0.05 * len(grid))
    edges = [np.arange(count + 1) - 0.5 for count in grid.shape[::-1]]
    axes.pcolormesh(*edges, grid, cmap="Blues_r", vmin=1 - 0.25 * worst, vmax=1.1 * worst, ec="white")
    for (row, column), rank in np.ndenumerate(grid.to_numpy()):
        colour = "white" if rank - 1 < 0.2 * worst else "black"
        axes.text(column, row, f"{rank:.2f}", ha="center", va="center", color=colour, size=7.5)
    axes.set_xticks(range(grid.shape[1]), [label.replace(" iterations", "\niter.") for label in grid.columns])
    axes.tick_params(length=0)
    axes.set(frame_on=False)
    axes.grid(False)
    return figure


def ablation(steps: pd.DataFrame, defaults: str, measures: Measures) -> Figure:
    figure, axes = rows([defaults, *steps.change[1:]], spare=0.6 + 0.06 * len(steps))
    places, means = np.arange(len(steps)), steps["mean"]
    start = means.iloc[0]
    axes.axvline(start, linewidth=0.8, zorder=1, **DEFAULT_LINE)
    axes.hlines(places, start - steps.saving_high, start - steps.saving_low, color="black", linewidth=0.7)
    axes.plot(means, places, color=GREY, linewidth=0.8, linestyle=":", marker="o", markersize=3.5)
    axes.plot(means[:1], places[:1], **MARKS[1])
    axes.plot(means[-1:], places[-1:], **MARKS[0])[0].set_markersize(5.5)
    loss_rows(axes, [*means.dropna(), *(start - steps.saving_low).dropna()], measures)
    return figure
