"""Genotypes with two columns for each marker, which hold its alleles in no particular order."""

import re

import numpy as np
import pandas as pd

from autotune.errors import InputError
from autotune.formats.cells.table import Table
from autotune.formats.cells.words import NO_NUMBER
from autotune.formats.options import ReadOptions
from autotune.formats.tables.categories import TextBlock
from autotune.formats.tables.columns import Column, Kind
from autotune.formats.tables.roles import is_ped
from autotune.problem.distances import check_point_bytes
from autotune.problem.metrics import allele_sharing
from autotune.problem.points import Points
from autotune.text import quoted

NO_ALLELE = (*NO_NUMBER, "0", "0.0", "-9", "-9.0", "-1", "n", "x")
BASES = ("a", "c", "g", "t", "i", "d", "b")
REPEATED = re.compile(r"|\.1|_1|_2|_duplicated_\d+|Unnamed: \d+|X(\.\d+)?")
FRAGMENT = r"([5-9]\d|\d{3})(\.0)?"  # microsatellites are scored by their length in base pairs
Pair = tuple[Column, Column]


def allele_pairs(
    table: Table, everything: list[Column], columns: list[Column], options: ReadOptions
) -> list[Pair]:
    """The markers, if most of the `columns` that may be measured are such."""
    asked = options.format == "alleles"
    if options.metric not in (None, "gower", "hamming"):
        return []
    ped = not table.has_header and is_ped(everything) and " " not in str(everything[-1].text[0])
    by_position = asked or ped
    columns = [column for column in columns if column.kind not in (Kind.PEDIGREE, Kind.ID, Kind.COUNTER)]
    pairs = _pairs(columns, by_position)
    if asked and len(columns) % 2:
        raise InputError(f"{table.place}: {len(columns)} columns are not pairs of alleles. Check --drop.")
    if asked or len(pairs) < 2 or 4 * len(pairs) < len(columns):
        return pairs if asked else []
    block = _block(table, pairs[:200])
    known = ~block.among(NO_ALLELE)
    if by_position or ((block.among(BASES) | ~known).all() and known.any()):
        return pairs
    if options.metric or not (block.matching(r"\d+(\.0)?") | ~known).all() or not known.any():
        return []
    homozygous = (block.ids[0::2] == block.ids[1::2])[known[0::2]].mean() >= 0.1
    if homozygous and not block.matching(r"[01](\.0)?").all() and _repeats_name(*pairs[0]):
        return pairs
    if homozygous and (block.matching(FRAGMENT) | ~known).all():
        raise InputError(
            f"{table.place}: ambiguous, as columns such as {quoted(pairs[0][0].name)} and "
            f"{quoted(pairs[0][1].name)} may be the alleles of a marker. For those give --format alleles; "
            "for measures, --metric euclidean."
        )
    return []


def allele_points(table: Table, pairs: list[Pair], options: ReadOptions) -> Points:
    """Half the count of each allele of each marker. Of two alleles, one count tells all."""
    block, n = _block(table, pairs), table.height
    words = [word.lower().removesuffix(".0") for word in block.words.to_pylist()]
    ids = pd.factorize(np.array(words, object))[0][block.ids].reshape(len(pairs), 2 * n)
    unknown = block.among((*NO_ALLELE, *options.codes)).reshape(len(pairs), 2, n).any(axis=1)
    known = np.tile(~unknown, 2)
    ids = np.where(known, ids, np.take_along_axis(ids, known.argmax(axis=1)[:, None], axis=1))
    codes = pd.factorize((ids + np.arange(len(pairs))[:, None] * len(words)).ravel())[0].reshape(-1, 2, n)
    codes -= codes[:, :1, :1]
    kinds = int(codes.max()) + 1 if codes.max() > 1 else 1
    check_point_bytes(n, len(pairs) * kinds, 4, table.place)
    halves = np.stack([(codes == kind).mean(axis=1, dtype=np.float32).T for kind in range(kinds)], axis=2)
    halves[unknown.T] = np.nan
    return Points.of(halves.reshape(n, -1), allele_sharing(kinds))


def _block(table: Table, pairs: list[Pair]) -> TextBlock:
    positions = [column.position for pair in pairs for column in pair]
    return TextBlock.of(table.cells.text(positions), len(positions))


def _pairs(columns: list[Column], by_position: bool) -> list[Pair]:
    pairs, at = [], 0
    while at + 1 < len(columns):
        one, other = columns[at : at + 2]
        paired = by_position or _repeats_name(one, other) or _numbers_name(one, other)
        pairs += [(one, other)] * paired
        at += 1 + paired
    return pairs


def _repeats_name(one: Column, other: Column) -> bool:
    """One column has the other's name or none, or what pandas, polars and R make of those."""
    rests = other.name.removeprefix(one.name), one.name.removeprefix(other.name)
    return bool(one.name) and any(map(REPEATED.fullmatch, rests))


def _numbers_name(one: Column, other: Column) -> bool:
    """As with snp1_1 and snp1_2, or snp1a and snp1b, but not with snp1 and snp2."""
    first, second = sorted([one.name.lower(), other.name.lower()])
    suffixed = re.search(r"([._ -]a?|allele)[01]$|a$", first)
    return bool(suffixed) and second == first[:-1] + chr(ord(first[-1]) + 1)
