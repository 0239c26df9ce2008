"""`autotune solve`."""

import gc
import logging
import math
import warnings
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from autotune.cli import options
from autotune.errors import INTERRUPTED, InputError

if TYPE_CHECKING:
    from autotune.algorithms.run.result import Result

JSON_KEYS = (
    *("indices", "labels", "value", "objective", "n", "m", "solver", "params", "source", "seed"),
    *("iterations", "seconds", "time_to_best", "stopped", "bound", "warnings", "order"),
)
ENDINGS = {
    "time": "time ran out",
    "iterations": "the iterations ran out",
    "target": "the target was reached",
    "converged": "it had converged",
    "interrupted": "it was interrupted",
}

By = Annotated[
    str | None, Option(metavar="label|position", help="How IDs name items. By default, as labels.")
]


@options.reads()
def solve(
    data: Annotated[Path, Argument(metavar="INPUT", help="A table of items, or a file of distances.")],
    m: options.Size = None,
    objective: options.Objective = None,
    time: Annotated[
        float | None,
        Option(
            metavar="SECONDS",
            help="How long to search. By default 1 s after the greedy start, or as long as that took.",
        ),
    ] = None,
    iterations: Annotated[int | None, Option(metavar="N", help="The most iterations.")] = None,
    target: Annotated[float | None, Option(metavar="VALUE", help="Stop at this value.")] = None,
    seed: Annotated[int, Option(metavar="K", help="The seed of the random numbers.")] = 0,
    jobs: Annotated[int, Option(metavar="J", help="Threads, each with a search of its own.")] = 1,
    portfolio: options.Portfolios = None,
    solver: Annotated[
        str | None, Option(metavar="NAME", help="Use this solver: see `autotune solvers`.")
    ] = None,
    paper: Annotated[bool, Option("--paper", help="Use the published settings, not tuned ones.")] = False,
    settings: Annotated[
        list[str] | None, Option("--set", metavar="KEY=VALUE", help="Set one parameter.")
    ] = None,
    card: options.Cards = None,
    include: Annotated[
        list[str] | None, Option(metavar="ID|@FILE", help="An item that must be chosen, or a file of them.")
    ] = None,
    exclude: Annotated[list[str] | None, Option(metavar="ID|@FILE", help="An item that must not be.")] = None,
    extend: Annotated[
        list[str] | None,
        Option(metavar="ID|@FILE", help="An item that you have already. -m counts the new ones."),
    ] = None,
    by: By = None,
    apart: Annotated[
        float | None,
        Option(metavar="D", help="In place of -m: as many items as possible, all at least D apart."),
    ] = None,
    bonus: Annotated[
        str | None,
        Option(metavar="COLUMN[:WEIGHT]", help="Add this column's sum, or an @FILE's, to max-sum."),
    ] = None,
    quota: Annotated[
        list[str] | None,
        Option(metavar="COLUMN=VALUE:MIN:MAX", help="Bound the items with this value. * bounds each value."),
    ] = None,
    groups: Annotated[
        list[str] | None,
        Option(metavar="COLUMN=@FILE", help="A column for --quota, from a file with a line for each item."),
    ] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write the chosen rows as a table.")] = None,
    nearest: Annotated[
        bool, Option("--nearest", help="Write all rows, each with its nearest chosen item.")
    ] = False,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the chosen items among the rest: PNG, SVG or PDF.")
    ] = None,
    json: options.Json = False,
    **reading: Any,
) -> None:
    """Choose m items that are as far apart as can be."""
    gc.set_threshold(1_000_000)  # more objects than loading and compiling make, of which few are garbage
    from autotune.api import solving
    from autotune.api.outputs import OutputError

    log = logging.getLogger("autotune")
    log.setLevel(logging.INFO)
    log.handlers = [logging.StreamHandler()]
    warnings.filterwarnings("ignore", category=UserWarning, module=__name__)  # the result's, shown below
    search = partial(
        solving.solve,
        data,
        m,
        objective,
        time=time,
        iterations=iterations,
        target=target,
        seed=seed,
        jobs=jobs,
        portfolio=portfolio,
        solver=solver,
        paper=paper,
        params=dict(options.pairs("--set", settings)),
        card=card or (),
        include=include,
        exclude=exclude,
        extend=extend,
        by=by,
        apart=apart,
        bonus=bonus,
        quota=_quota(quota or []),
        groups=_groups(groups or []),
        out=out,
        nearest=nearest,
        plot=plot,
        **reading,
    )
    try:
        result = search()
    except OutputError as error:
        _answer(error.result, json, apart)
        raise
    _answer(result, json, apart)
    if result.stopped == "interrupted":
        raise Exit(INTERRUPTED)


def _answer(result: "Result", json: bool, apart: float | None) -> None:
    for warning in result.warnings:
        options.say(f"warning: {warning}")
    if json:
        content = {key: getattr(result, key) for key in JSON_KEYS}
        options.print_json(content | ({} if math.isfinite(result.value) else {"value": None}))
    else:
        _show_value(result) if apart is None else _show_count(result, apart)
        _show_items(result)


def _quota(texts: list[str]) -> dict[str, dict[str, Any]]:
    quota: dict[str, dict[str, Any]] = {}
    for text in texts:
        group, *bounds = text.rsplit(":", 2)
        column, equals, value = group.partition("=")
        if not equals or len(bounds) != 2 or not all(each.strip().isdecimal() or not each for each in bounds):
            raise InputError(f'--quota "{text}" is not COLUMN=VALUE:MIN:MAX. Write it as region=north:5:10.')
        if value in quota.setdefault(column, {}):
            raise InputError(f"--quota bounds {group} twice. Give one quota for it.")
        quota[column][value] = tuple(int(each) if each else None for each in bounds)
    return quota


def _groups(texts: list[str]) -> dict[str, str]:
    for text in texts:
        if "=@" not in text:
            raise InputError(f'--groups "{text}" is not COLUMN=@FILE. Write it as class=@classes.txt.')
    return {column: f"@{file}" for column, _, file in (text.partition("=@") for text in texts)}


def _against_bound(value: float, bound: float) -> str:
    if bound <= value:
        return "This is optimal."
    if value <= 0:
        return f"The optimum is at most {bound:.10g}."
    gap = 100 * (bound - value) / bound
    digits = 1 - math.floor(math.log10(gap))  # two significant ones, rounded up so that the claim stays true
    shown = f"{math.ceil(gap * 10**digits) / 10**digits:.{max(digits, 0)}f}"
    return f"This is within {shown}% of the optimum, which is at most {bound:.10g}."


def _show_count(result: "Result", apart: float) -> None:
    print(
        f"{result.m} of {result.n} items are at least {apart:.15g} apart.",
        f"The smallest distance is {result.value:.15g}.",
    )
    if result.stopped == "optimal":
        print("No more can be.")
    else:
        print(
            f"The search made {result.iterations:,} iterations in {result.seconds:.3g} s,",
            f"until {ENDINGS[result.stopped]}.",
        )


def _show_value(result: "Result") -> None:
    from autotune.catalog.lookup import built_in_names

    print(f"{result.objective} value: {result.value:.15g}  ({result.m} of {result.n} items)")
    if result.bound is not None:
        print(_against_bound(result.value, result.bound))
    if result.stopped == "optimal":
        return
    solver = options.configured(result.solver, result.source)
    if not (result.iterations or result.solver in built_in_names()):
        print(f"{solver} took {result.seconds:.3g} s.")  # a user's solver reports no iterations
    else:
        found = f"{solver} found it after {result.time_to_best:.3g} s. It"
        print(
            found if result.trace[-1].iterations else f"This is the start. From there, {solver}",
            f"made {result.iterations:,} iterations in {result.seconds:.3g} s,",
            f"until {ENDINGS[result.stopped]}.",
        )


def _show_items(result: "Result") -> None:
    if result.labels is None:
        print("indices:", *result.indices)
        return
    width = max(len("index"), len(str(result.n)))
    print(f"{'index':>{width}}  label")
    for index, label in zip(result.indices, result.labels, strict=True):
        text = str(label)
        print(f"{index:>{width}}  {text if text.isprintable() else repr(text)}")
