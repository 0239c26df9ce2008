"""`autotune build`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def build(
    plans: Annotated[
        list[Path],
        Argument(metavar="PLAN...", help="For each objective, a plan for members, for rules, or both."),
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
    from autotune.building.portfolio import build_portfolio
    from autotune.execution.executors import open_executor
    from autotune.selection.portfolio import FILE, Portfolio, open_portfolio

    start = Portfolio() if portfolio is None else open_portfolio(portfolio)
    try:
        with open_executor(jobs) as executor:
            built = build_portfolio(plans, out, executor, start)
    except KeyboardInterrupt:
        print(f"Stopped. The work so far is in {out}: run the same command to go on.", file=sys.stderr)
        raise
    rules = sum(len(each.rules) for each in built.rule_sets)
    content = f"{len(built.members)} members" + f" and {rules} rules" * bool(rules)
    print(f"{out / FILE}: {content}, from {built.runs:,} runs")
