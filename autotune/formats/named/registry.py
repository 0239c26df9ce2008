"""The named formats of text files, in the order in which a file is tried against them."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from autotune.errors import InputError
from autotune.formats.items import Items
from autotune.formats.named import dimacs, fps, matrix_market, mdplib, nexus, phylip, smiles, tsplib
from autotune.formats.named.counts import counted_layout
from autotune.formats.options import SHAPES, ReadOptions
from autotune.formats.source import Source
from autotune.text import quoted

# How files begin that are not read, and would pass for a table; with what to give in their place.
UNREAD = {
    r"##fileformat=VCF": "a VCF file of variants. Give a row for each sample, as from plink --recode A",
    r">\S.*\n[A-Za-z*-]{10,}\n": "FASTA sequences. Compute their distances first",
    r"(.*\n){3}.* V[23]000 *\n": "an SD file. Give its molecules as SMILES",
}


@dataclass(frozen=True)
class Format:
    read: Callable[[Source, ReadOptions], Items]
    recognises: Callable[[Source], bool] | None = None  # None where `counted_layout` tells
    opening: tuple[str, str] = ("", "")  # what `read` relies on: a pattern for the first lines, and in words


FORMATS = {
    "fps": Format(fps.read_fps, fps.recognises),
    "nexus": Format(nexus.read_nexus, nexus.recognises),
    "matrix-market": Format(
        matrix_market.read_matrix_market, matrix_market.recognises, ("%", "%%MatrixMarket")
    ),
    "dimacs": Format(dimacs.read_dimacs, dimacs.recognises),
    "tsplib": Format(tsplib.read_tsplib, tsplib.recognises),
    "smiles": Format(smiles.read_smiles, smiles.recognises),
    "mdplib": Format(mdplib.read_pairs, opening=(r"\S+( \S+)?\n", '"n m"')),
    "geo": Format(
        mdplib.read_coordinates, opening=(r"([0-9]{1,99}\n){2}", "n and the number of coordinates")
    ),
    "bqp": Format(mdplib.read_bqp, opening=(r"[0-9]{1,99}\n", "the number of problems")),
    "phylip": Format(
        phylip.read_phylip, opening=(r"[0-9]{1,99}\n.", "the number of items, and then their rows")
    ),
}


def find_format(source: Source, options: ReadOptions) -> str | None:
    """As it is given, or else by the content. None stands for a table."""
    if options.format in SHAPES:
        return None
    for start, kind in UNREAD.items():
        if re.match(start, next(source.pieces(), (1, ""))[1]):
            raise InputError(f"{source}: {kind}.")
    signed = (name for name, each in FORMATS.items() if each.recognises and each.recognises(source))
    if (name := options.format or next(signed, None) or counted_layout(source)) not in FORMATS:
        return None
    if options.header is not None:
        raise InputError(
            f"{source} is read as {name}, so --header and --no-header do not apply. Leave it out, or "
            "give --format table."
        )
    pattern, opening = FORMATS[name].opening
    start = "".join(" ".join(words[:3]) + "\n" for _, words in source.head)
    if not re.match(pattern, start):
        found = quoted(start.partition("\n")[0])
        raise InputError(f"{source}: begins with {found}, but {name} with {opening}. Check --format.")
    return name
