"""`autotune score`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from autotune.cli import options
from autotune.cli.solve import By


@options.reads()
def score(
    data: Annotated[Path, Argument(metavar="INPUT", help="A table of items, or a file of distances.")],
    pick: Annotated[list[str], Option(metavar="ID|@FILE", help="An item of the subset, or a file of them.")],
    objective: options.Objective = None,
    by: By = None,
    json: options.Json = False,
    **reading: Any,
) -> None:
    """Measure a subset, beside a random pick, the greedy pick and an upper bound."""
    from autotune.api import scoring

    found = scoring.score(data, pick, objective, by=by, **reading)
    options.say(found.reading)
    if json:
        return options.print_json(asdict(found))
    print(f"{found.objective} value of {found.m} of {found.n} items")
    rows = {
        "this pick": found.value,
        "a random pick": found.random,
        "greedy picking": found.greedy,
        "upper bound": found.bound,
    }
    for name, value in rows.items():
        print(f"  {name:<15} {'none known' if value is None else f'{value:.10g}'}")
    print("mean distance to the nearest chosen item")
    print(f"  {'from the chosen':<15} {found.nearest_chosen:.6g}\n  {'from all':<15} {found.nearest_all:.6g}")
