"""Molecules that are written as SMILES, measured by Morgan fingerprints (Rogers and Hahn 2010)."""

from collections.abc import Callable

import numpy as np

from autotune.errors import InputError
from autotune.formats.tables.columns import Column
from autotune.problem.distances import check_point_bytes
from autotune.text import counted, quoted

RADIUS, BITS = 2, 2048


def morgan_bits(column: Column, row_place: Callable[[int], str]) -> np.ndarray:
    """Packed, with a row for each molecule."""
    place, name = column.table.place, quoted(column.name)
    try:
        from rdkit import Chem, rdBase
        from rdkit.Chem.rdFingerprintGenerator import GetMorganGenerator
    except ImportError:
        raise InputError(
            f"{place}: column {name} holds molecules, and measuring those needs RDKit. Install it with "
            f"pip install 'autotune-mdp[rdkit]', or measure the other columns with --drop {name}."
        ) from None
    check_point_bytes(column.table.height, BITS, 1 / 8, place)
    generator, cells = GetMorganGenerator(radius=RADIUS, fpSize=BITS), column.text.to_pylist()
    packed, unread = np.empty((len(cells), BITS // 8), np.uint8), []
    with rdBase.BlockLogs():
        for row, smiles in enumerate(cells):
            if smiles and (molecule := Chem.MolFromSmiles(smiles)):
                packed[row] = np.packbits(generator.GetFingerprintAsNumPy(molecule))
            else:
                unread.append(row)
    if unread:
        lines = unread if column.table.lines is None else column.table.lines[unread]
        others = f", nor {counted(len(unread) - 1, 'other')} (rows {', '.join(map(str, lines[1:21]))})"
        raise InputError(
            f"{row_place(unread[0])}, column {name}: RDKit cannot read {quoted(cells[unread[0]])}"
            f"{others * (len(unread) > 1)}. Correct or remove such rows."
        )
    return packed
