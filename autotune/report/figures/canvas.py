"""The look that all figures share, and their way into a file."""

import io
import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from autotune.comparison.measures import Measures
from autotune.errors import InputError, suggest
from autotune.text import one_line

WIDTH, HEIGHT = 3.5, 2.5  # inches
ROW = 0.2  # inches for each labelled row
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
METADATA: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
# Okabe and Ito's colours, which colour-blind readers tell apart. Dashes and markers do so in grey print.
ORANGE, BLUE, GREY = "#D55E00", "#0072B2", "#8a8a8a"
DEFAULT_LINE: dict[str, Any] = {"color": ORANGE, "linestyle": "--"}
MARKS: tuple[dict[str, Any], ...] = (  # of a pair's two entries
    {"color": BLUE, "marker": "o", "markersize": 4, "linestyle": "", "zorder": 3},
    {"color": ORANGE, "marker": "s", "markerfacecolor": "white", "markersize": 5.5, "linestyle": ""},
)
COLOURS = (BLUE, ORANGE, "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
STYLE = {
    "font.size": 8,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.titlesize": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.5,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
    "lines.linewidth": 1.4,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "legend.borderaxespad": 0.1,
    "hatch.linewidth": 0.5,
    "savefig.dpi": 300,
    "text.parse_math": False,  # a name may hold dollar signs
    "svg.fonttype": "none",
    "svg.hashsalt": "autotune",
    "pdf.fonttype": 42,  # publishers refuse type 3 fonts
}

Looks = dict[str, dict[str, Any]]  # the line of each entry, with its label


@dataclass(frozen=True)
class Plot:
    name: str
    title: str
    draw: Callable[[], Figure]

    def render(self, formats: Iterable[str]) -> dict[str, bytes]:
        files = {}
        with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # in an SVG, the viewer's fonts draw it
            figure = self.draw()
            for format in formats:
                figure.savefig(buffer := io.BytesIO(), format=format, metadata=METADATA[format])
                files[format] = buffer.getvalue()
        return files


def check_figure_format(format: str) -> None:
    if format not in METADATA:
        raise InputError(f'Unknown format for figures: "{format}". {suggest(format, METADATA)}')


def canvas(height: float = HEIGHT, **labels: str) -> tuple[Figure, Axes]:
    figure = Figure((WIDTH, height), layout="constrained")
    return figure, figure.add_subplot(**labels)


def entry_looks(names: list[str]) -> Looks:
    """Thirty entries go by before a colour and a dash meet again."""
    styles = zip(names, cycle(COLOURS), cycle(DASHES))
    return {name: {"color": hue, "linestyle": dash, "label": shorter(name, 48)} for name, hue, dash in styles}


def lined_canvas(looks: Looks, **labels: str) -> tuple[Figure, Axes]:
    """A figure with a legend of the entries' lines."""
    figure, axes = canvas(HEIGHT, **labels)
    figure.set_figheight(HEIGHT + 0.16 * (line_legend(figure, looks) - 1))
    return figure, axes


def line_legend(figure: Figure, looks: Looks) -> int:
    """Gives its rows. Labels are handed over, since Matplotlib skips those that start with an underscore."""
    names = [look["label"] for look in looks.values()]
    columns = 2 if max(map(len, names)) <= 20 else 1
    legend(figure, handles=[Line2D([], [], **look) for look in looks.values()], labels=names, ncols=columns)
    return math.ceil(len(names) / columns)


def rows(names: list[str], xlabel: str = "", spare: float = 0.8) -> tuple[Figure, Axes]:
    """A figure with a labelled row for each name, from the top down."""
    figure, axes = canvas(spare + ROW * max(len(names), 3), xlabel=xlabel)
    axes.set_yticks(range(len(names)), map(shorter, names))
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(False, axis="y")
    return figure, axes


def legend(figure: Figure, **options: Any) -> None:
    figure.legend(**{"loc": "outside upper right", "ncols": 2} | options)


def shorter(name: str, most: int = 28) -> str:
    name = one_line(name)
    return name if len(name) <= most else f"{name[: most // 2 - 1]}…{name[-most // 2 :]}"


def gap_scale(axes: Axes, which: str, gaps: Any) -> None:
    """Logarithmic. Where a gap is zero, or as good as that, a linear stretch at the end shows it."""
    gaps = np.asarray(gaps, dtype=float)
    top = gaps.max() or 1.0
    low = max(gaps[gaps > 0].min(initial=top), top * 1e-5)
    axis, set_scale = getattr(axes, f"{which}axis"), getattr(axes, f"set_{which}scale")
    if gaps.min() >= low:
        log_axis(axes, which, low / 2, top * 1.5)
    else:
        powers = range(math.floor(math.log10(low)), math.floor(math.log10(top * 1.5)) + 1)
        set_scale("symlog", linthresh=10.0 ** powers[0], linscale=0.5)
        axis.set_ticks([0, *(10.0**power for power in powers[:: 1 + (which == "x" and len(powers) > 3)])])
        axes.set(**{f"{which}lim": (-0.25 * 10.0 ** powers[0], top * 1.5)})
        _plain_numbers(axis)


def loss_rows(axes: Axes, losses: Any, measures: Measures) -> None:
    """The axis of a figure with rows: mean gaps from zero, or costs or seconds in their own units."""
    losses = np.asarray(losses, dtype=float)
    axes.set_xlabel(f"Mean {measures.unit}" + " (s)" * measures.timed)
    if not measures.own_units:  # names leave the axis little room, so its power of ten goes in the label
        top = losses.max()
        power = math.floor(math.log10(top)) if 0 < top < 0.1 else 0
        unit = f" (× 10{str(power).translate(SUPERSCRIPTS)})" if power else ""
        axes.set(xlabel=f"Mean gap{unit}", xlim=np.array([-0.05, 1.05]) * (top or 1))
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=(1, 2, 5, 10)))
        axes.xaxis.set_major_formatter(lambda gap, _: f"{gap / 10**power:g}")
    elif losses.size and 0 < 20 * losses.min() < losses.max():
        log_axis(axes, "x", losses.min() / 1.5, losses.max() * 1.5)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(4))
        _plain_numbers(axes.xaxis)


def log_axis(axes: Axes, which: str, low: float, high: float) -> None:
    axes.set(**{f"{which}scale": "log", f"{which}lim": (low, high)})
    axis = getattr(axes, f"{which}axis")
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 60 * low else (1,), numticks=7))
    _plain_numbers(axis)


def time_axis(axes: Axes, low: float, high: float, unit: str) -> None:
    axes.set_xlabel("Time (s)" if unit == "seconds" else "Iterations")
    log_axis(axes, "x", low, high)


def _plain_numbers(axis: Axis) -> None:
    """Matplotlib's own labels for a log scale are formulas, which are switched off here."""
    axis.set_major_formatter(
        lambda x, _: f"{x:z.12f}".rstrip("0").rstrip(".") if abs(x) < 1 else f"{x:,.12g}"
    )
    axis.set_minor_formatter(NullFormatter())
