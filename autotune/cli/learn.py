"""`autotune learn`."""

import warnings
from dataclasses import asdict
from pathlib import Path
from shlex import quote
from typing import Annotated, Any

from typer import Argument, Option

from autotune.cli import options
from autotune.text import one_line


@options.reads("encoding", "decimal")
def learn(
    costs: Annotated[
        Path,
        Argument(
            metavar="COSTS", help="A table of costs, with a column for each solver; or an ASlib folder."
        ),
    ],
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the portfolio.")],
    features: Annotated[
        Path | None, Option(metavar="FILE", help="A table of the instances' features.")
    ] = None,
    folds: Annotated[
        str | None, Option(metavar="COLUMN", help="The column of the features that holds the folds.")
    ] = None,
    seed: Annotated[int, Option(metavar="K", help="The seed of the folds and the trees.")] = 0,
    jobs: Annotated[int, Option(metavar="J", help="The cores to use; -1 for all.")] = 1,
    json: options.Json = False,
    **text: Any,
) -> None:
    """Learn which solver suits an instance, from costs and features of your own."""
    from autotune.api import learning

    with warnings.catch_warnings(record=True) as caught:
        found = learning.learn(
            costs, features, out=out, folds=folds, seed=seed, jobs=jobs, progress=True, **text
        ).validation
    doubts = [str(each.message) for each in caught]
    for doubt in doubts:
        options.say(f"warning: {doubt}")
    assert found
    if json:
        options.print_json(asdict(found) | {"warnings": doubts})
        return
    print(f"Mean cost on {found.instances:,} instances, cross-validated in {found.folds} folds:")
    print(f"  the best single solver  {found.single_best_cost:.6g} ({one_line(found.single_best)})")
    print(f"  the selector            {found.selector_cost:.6g}")
    print(f"  each instance's best    {found.virtual_best_cost:.6g}")
    interval = f"95% interval: {found.gap_closed_low:.0%} to {found.gap_closed_high:.0%}"
    print(f"The selector closes {found.gap_closed:.0%} of the gap ({interval}).")
    print(f"For one instance: autotune recommend --feature KEY=VALUE --portfolio {quote(str(out))}")
