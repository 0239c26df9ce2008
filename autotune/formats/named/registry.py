"""The named formats of text files, in the order in which a file is tried against them."""

import re
from collections.abc import Callable
from typing import NamedTuple

from autotune.errors import InputError
from autotune.formats.items import Items
from autotune.formats.named import dimacs, fps, matrix_market, mdplib, nexus, phylip, smiles, tsplib
from autotune.formats.named.counts import counted_layout
from autotune.formats.options import SHAPES, ReadOptions
from autotune.formats.source import Source

# How files begin that are not read, and would pass for a table; with what to give in their place.
UNREAD = {
    r"##fileformat=VCF": "a VCF file of variants. Give a row for each sample, as from plink --recode A",
    r">\S.*\n[A-Za-z*-]{10,}\n": "FASTA sequences. Compute their distances first",
    r"(.*\n){3}.* V[23]000 *\n": "an SD file. Give its molecules as SMILES",
}


class Format(NamedTuple):
    read: Callable[[Source, ReadOptions], Items]
    recognises: Callable[[Source], bool] | None = None  # None where `counted_layout` tells


FORMATS = {
    "fps": Format(fps.read_fps, fps.recognises),
    "nexus": Format(nexus.read_nexus, nexus.recognises),
    "matrix-market": Format(matrix_market.read_matrix_market, matrix_market.recognises),
    "dimacs": Format(dimacs.read_dimacs, dimacs.recognises),
    "tsplib": Format(tsplib.read_tsplib, tsplib.recognises),
    "smiles": Format(smiles.read_smiles, smiles.recognises),
    "mdplib": Format(mdplib.read_pairs),
    "geo": Format(mdplib.read_coordinates),
    "bqp": Format(mdplib.read_bqp),
    "phylip": Format(phylip.read_phylip),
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
    return name
