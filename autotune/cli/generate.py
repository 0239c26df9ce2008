"""`autotune generate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from autotune.cli.options import say

FAMILY_HELP = (
    "mdg-a, mdg-a-real, mdg-b, mdg-c, som, gkd, bqp, palubeckis, geo, ran, clustered, fingerprints, "
    "heavy-tails, sparse, clique-uniform, clique-hidden, clique-decoys, clique-spread or clique-rb."
)


def generate(
    family: Annotated[str, Argument(metavar="FAMILY", help=FAMILY_HELP)],
    n: Annotated[int, Option("-n", metavar="N", help="How many items there are.")],
    m: Annotated[int, Option("-m", metavar="M", help="How many items to choose.")],
    out: Annotated[Path, Option(metavar="FILE", help="The file to write; .xz, .gz, .bz2 or .zip packs it.")],
    density: Annotated[
        float | None, Option(metavar="D", help="The share of pairs whose distance is not zero.")
    ] = None,
    seed: Annotated[int, Option(metavar="K", help="The same seed gives the same instance.")] = 0,
) -> None:
    """Write a random instance of a family as an MDPLIB file."""
    from autotune.formats import writers
    from autotune.problem import generators, objectives

    instance = generators.generate(family, n, m, density, seed)
    writers.write_mdplib(instance, out)
    say(f"Wrote {out}: n = {n}, m = {m}, {generators.FAMILIES[family].meaning}.")
    if instance.objective != objectives.DEFAULT_OBJECTIVE:
        say(f"The file holds no objective: solve it with --objective {instance.objective}.")
