"""`autotune build`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from autotune.text import counted


def build(
    plans: Annotated[
        list[Path],
        Argument(metavar="PLAN...", help="A plan of studies for each objective."),
    ],
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the studies and the portfolio.")],
    jobs: Annotated[int, Option(metavar="J", help="Runs at a time; -1 is one for each core.")] = 1,
    portfolio: Annotated[
        str | None,
        Option(
            metavar="PATH", help="Go on from this portfolio, or `shipped`: keep what no plan builds anew."
        ),
    ] = None,
) -> None:
    """Build a portfolio for many families, from a plan. Run again, it resumes."""
    from autotune.building.builder import build_portfolio
    from autotune.execution.executors import open_executor
    from autotune.selection.portfolio import FILE, Portfolio, open_portfolio

    start = Portfolio() if portfolio is None else open_portfolio(portfolio)
    try:
        with open_executor(jobs) as executor:
            built = build_portfolio(plans, out, executor, start)
    except KeyboardInterrupt:
        print(f"Stopped. The work so far is in {out}: run the same command to go on.", file=sys.stderr)
        raise
    print(f"{out / FILE}: {counted(len(built.members), 'candidate')}, from {counted(built.runs, 'run')}")
