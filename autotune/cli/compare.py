"""`autotune compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from autotune.cli import options
from autotune.errors import INTERRUPTED, Interrupted

if TYPE_CHECKING:
    from autotune.report.comparison import Comparison


@options.reads()
def compare(
    folder: Annotated[
        Path | None,
        Argument(metavar="DIR", help="The folder that `autotune tune` wrote; optional with --entry."),
    ] = None,
    inputs: Annotated[
        list[Path] | None, Argument(metavar="INPUT", help="Test instances or folders; else the study's.")
    ] = None,
    entry: Annotated[
        list[str] | None,
        Option(
            "--entry",
            metavar="ENTRY",
            help="auto, mamdp, mamdp:paper, mamdp:tenure=9, a card or a portfolio. Repeatable.",
        ),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where to write; else the study's folder.")
    ] = None,
    seeds: Annotated[int | None, Option(metavar="K", help="Runs on each instance; 5 by default.")] = None,
    time: Annotated[
        list[float] | None, Option(metavar="SECONDS", help="Time of a run, not the study's. Repeatable.")
    ] = None,
    iterations: Annotated[
        list[int] | None, Option(metavar="N", help="Iterations of a run, not the study's. Repeatable.")
    ] = None,
    ablation: Annotated[
        int | None, Option(metavar="N", help="Changes to try one by one; 4 by default, 0 for none.")
    ] = None,
    best_known: Annotated[Path | None, Option(metavar="FILE", help="A CSV of best-known values.")] = None,
    features: Annotated[
        Path | None, Option(metavar="FILE", help="The instances' features, if the settings depend on them.")
    ] = None,
    figures: Annotated[str, Option(metavar="FORMAT", help="Save figures as svg, pdf or png.")] = "svg",
    redraw: Annotated[bool, Option("--redraw", help="Report the latest comparison; run nothing.")] = False,
    jobs: Annotated[int, Option(metavar="J", help="Runs at once.")] = 1,
    card: options.Cards = None,
    m: options.Size = None,
    objective: options.Objective = None,
    json: options.Json = False,
    **reading: Any,
) -> None:
    """Test whether tuned settings beat the defaults, or compare any entries, and write a report."""
    from autotune.api import comparing

    keywords: dict[str, Any] = {"seeds": seeds, "time": time, "iterations": iterations, "ablation": ablation}
    keywords |= {"best_known": best_known, "figures": figures, "card": card, "objective": objective}
    keywords |= {"m": m, "features": features, **reading}
    try:
        comparison = comparing.compare(
            folder, inputs, entries=entry, out=out, redraw=redraw, jobs=jobs, **keywords
        )
    except KeyboardInterrupt as interruption:
        options.say(
            "Interrupted. Finished runs are kept: the same command resumes, and --redraw reports them."
        )
        _show(interruption.comparison if isinstance(interruption, Interrupted) else None, json)
        raise Exit(INTERRUPTED) from None
    _show(comparison, json)
    home = Path(out or folder or "")
    options.say(f"\nThe report is {home / 'report.html'}, and each run is in {home / 'runs.csv'}.")


def _show(comparison: "Comparison | None", json: bool) -> None:
    if json:
        options.print_json(comparison.as_dict() if comparison else {"rows": []})
    elif comparison:
        print(comparison, flush=True)
