"""`autotune recommend`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from autotune.cli import options
from autotune.errors import InputError


@options.reads()
def recommend(
    data: Annotated[
        Path | None, Argument(metavar="[INPUT]", help="An instance; or give -n, -m and --density.")
    ] = None,
    n: Annotated[int | None, Option("-n", metavar="N", help="How many items there are.")] = None,
    m: options.Size = None,
    density: Annotated[
        float | None, Option(metavar="D", help="The share of pairs whose distance is not zero.")
    ] = None,
    feature: Annotated[
        list[str] | None,
        Option(
            metavar="KEY=VALUE", help="A feature of the instance, for a portfolio that was trained on them."
        ),
    ] = None,
    objective: options.Objective = None,
    time: Annotated[float | None, Option(metavar="SECONDS", help="The solver's time, as in `solve`.")] = None,
    solver: Annotated[
        str | None, Option(metavar="NAME", help="Give this solver's settings, in place of choosing one.")
    ] = None,
    portfolio: options.Portfolios = None,
    card: options.Cards = None,
    json: options.Json = False,
    **reading: Any,
) -> None:
    """Say which solver and settings suit an instance, and why."""
    from autotune.api import recommending
    from autotune.catalog.space import spelled

    choice = recommending.recommend(
        data,
        m,
        objective,
        n=n,
        density=density,
        features=_features(feature),
        time=time,
        solver=solver,
        portfolio=portfolio,
        card=card or (),
        **reading,
    )
    if json:
        options.print_json(asdict(choice))
        return
    print(options.configured(choice.solver, choice.source))
    for name, value in choice.params.items():
        print(f"  {name} = {spelled(value)}")
    print(choice.reason)


def _features(texts: list[str] | None) -> dict[str, str] | None:
    if len(features := dict(options.pairs("--feature", texts))) < len(texts or ()):
        raise InputError("--feature names a feature twice. Give each once.")
    return features or None
