"""Columns that are measured as they stand, although their owner probably means something else."""

import re
from collections import Counter
from itertools import groupby

import numpy as np
import pyarrow.compute as pc

from autotune.formats.arrays.missing_codes import code_warning
from autotune.formats.cells.names import LATITUDE, LONGITUDE
from autotune.formats.cells.table import Table
from autotune.formats.items import Choices
from autotune.formats.tables.blocks import TextBlock
from autotune.formats.tables.columns import Column
from autotune.text import quoted

PEDIGREE = re.compile(r"#?[FI]ID|SID|PAT|MAT|SEX|PHENO(TYPE|\d*)", re.IGNORECASE)
PEDIGREE_COLUMNS = 6
NO_CALL = r"--|\?\??|\.|\.[/|]\.|-[/|]-|-9|-99|-999|no ?call"  # in any column of categories
# For each way to write genotypes, what else stands for none among them.
GENOTYPES = {
    r"[acgtrykmswid]([/|: ]?[acgtid])?|[ab][/|]?[ab]|[abh]": r"n([/|: ]?n)?|0([/|: ]?0)?|[-ux]|nc|__|-1",
    r"[012]|[0-3][/|][0-3]": r"n([/|: ]?n)?|[-ux]|nc",
}


def about_columns(
    table: Table, columns: list[Column], measured: list[Column], choices: Choices
) -> tuple[str, ...]:
    return (
        *_missing_words(measured, choices),
        *_pedigree(table, columns, measured, choices),
        *_degrees(table, measured, choices),
    )


def _missing_words(measured: list[Column], choices: Choices) -> list[str]:
    """Codes such as `--` that count as one more category."""
    counts, first = Counter[str](), dict[str, str]()
    for block, run in groupby(
        (column for column in measured if column.numbers is None), lambda column: column.block
    ):
        assert isinstance(block, TextBlock)
        names = {column.at: column.name for column in run}
        coded = block.matching(NO_CALL)
        for calls, codes in GENOTYPES.items():
            among_calls = block.matching(f"{calls}|{codes}|{NO_CALL}|na|").all(axis=1) & block.matching(
                calls
            ).any(axis=1)
            coded = coded | (block.matching(codes) & np.reshape(among_calls, (-1, 1)))
        coded[np.setdiff1d(np.arange(block.width), list(names))] = False
        cells = np.flatnonzero(coded)
        words = block.cells.take(cells)
        for entry in pc.value_counts(words).to_pylist():
            counts[word := entry["values"]] += entry["counts"]
            first.setdefault(word, names[cells[pc.index(words, word).as_py()] // block.height])
    return [
        code_warning(word, count, first[word])
        for word, count in counts.items()
        if word.lower() not in choices.missing
    ]


def _pedigree(table: Table, columns: list[Column], measured: list[Column], choices: Choices) -> list[str]:
    """PLINK puts family, individual, parents, sex and phenotype before the genotypes."""
    lead = columns[: PEDIGREE_COLUMNS + 1]
    if table.has_header:
        lead = [column for column in lead if PEDIGREE.fullmatch(column.name)]
        known = {column.name.upper().lstrip("#") for column in lead}
        is_plink = bool(known & {"FID", "IID"} or {"PAT", "MAT"} <= known) and len(known) > 1
    else:
        lead, is_plink = lead[:PEDIGREE_COLUMNS], _is_ped(columns)
    names = [column.name for column in lead if column in measured[: 2 * PEDIGREE_COLUMNS]]
    if not (is_plink and names) or choices.columns:
        return []
    return [
        f"PLINK's columns {', '.join(names)} describe the samples, but are measured with the genotypes. "
        f"Leave them out with --drop {quoted(','.join(names))}."
    ]


def _is_ped(columns: list[Column]) -> bool:
    """With no header: founders have parents 0, sex is 0, 1 or 2, and alleles follow as letters or digits."""
    if len(columns) < PEDIGREE_COLUMNS + 2 or columns[4].numbers is None or columns[1].distinct < 2:
        return False
    father, mother, allele = (set(columns[at].text.unique().to_pylist()) for at in (2, 3, PEDIGREE_COLUMNS))
    identified = columns[1].distinct > 4 or columns[1].numbers is None
    alleles = all(re.fullmatch(r"[ACGTID0-4]( [ACGTID0-4])?", each) for each in allele)
    return (
        identified
        and alleles
        and "0" in father & mother
        and bool(np.isin(columns[4].numbers, (0, 1, 2)).all())
    )


def _degrees(table: Table, measured: list[Column], choices: Choices) -> list[str]:
    """A file of places is measured in km, but a DataFrame is used as it is."""
    if table.is_file or choices.metric or choices.scale:
        return []
    found = []
    for name, most in (LATITUDE, 90), (LONGITUDE, 360):
        matches = [column for column in measured if column.is_scalar and name.fullmatch(column.name)]
        found += [
            column.name for column in matches[:1] if not (np.abs(np.asarray(column.numbers)) > most).any()
        ]
    if len(found) < 2:
        return []
    return [
        f"{quoted(found[0])} and {quoted(found[1])} are measured in degrees, as plain numbers. For km "
        'on the globe give metric="haversine"; to keep this, name another metric, such as "euclidean".'
    ]
