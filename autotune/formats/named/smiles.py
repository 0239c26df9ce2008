"""SMILES files whose molecules have names with spaces, or none. The others are tables."""

from itertools import islice

from autotune.formats.cells.words import are_smiles, is_smiles
from autotune.formats.items import Items
from autotune.formats.options import ReadOptions
from autotune.formats.source import Source


def recognises(source: Source) -> bool:
    if not are_smiles([words[0] for _, words in source.head[1:]]):
        return False
    lines = [line for _, line in islice(source.numbered(), 10_000) if line.strip() and line[0] != "#"]
    return not any("\t" in line for line in lines) and len({len(line.split()) for line in lines}) > 1


def read_smiles(source: Source, options: ReadOptions) -> Items:
    """On each line a molecule, and then its name."""
    import numpy as np
    import pandas as pd

    from autotune.formats.cells.table import Table
    from autotune.formats.tables.shapes import read_table

    rows = {line: (first, " ".join(name)) for line, (first, *name) in source.lines()}
    if rows and not is_smiles(first := rows[min(rows)][0]) and "smi" in first.lower():
        del rows[min(rows)]
    frame = pd.DataFrame(list(rows.values()), columns=["smiles", "name"])
    return read_table(Table.of_frame(frame, str(source), lines=np.array(list(rows))), options)
