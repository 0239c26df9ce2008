"""Molecules that are written as SMILES, measured by Morgan fingerprints (Rogers and Hahn 2010)."""

import numpy as np

from autotune.errors import InputError
from autotune.formats.arrays.fingerprints import packed_points
from autotune.formats.cells.table import Table
from autotune.formats.options import ReadOptions
from autotune.formats.tables.columns import Column
from autotune.problem.bits import Bits
from autotune.problem.distances import check_point_bytes
from autotune.text import counted, quoted

RADIUS, BITS = 2, 2048


def molecule_points(table: Table, column: Column, options: ReadOptions) -> tuple[Bits, str]:
    """From SMILES, or from the fingerprints that are there: the points, and how they are measured."""
    if column.numbers is None:
        packed, width = _morgan_bits(table, column), BITS
        source = f"the molecules in column {quoted(column.name)}, as Morgan (radius {RADIUS})"
    else:
        packed, width = np.packbits(column.numbers, axis=1), column.numbers.shape[1]
        source = f"column {quoted(column.name)}:"
    bits, words = packed_points(packed, width, ReadOptions(options.metric, scale=options.scale), table.place)
    return bits, f"{source} {words}"


def _morgan_bits(table: Table, column: Column) -> np.ndarray:
    """Packed, with a row for each molecule."""
    place, name = table.place, quoted(column.name)
    try:
        from rdkit import Chem, rdBase
        from rdkit.Chem.rdFingerprintGenerator import GetMorganGenerator
    except ImportError:
        raise InputError(
            f"{place}: column {name} holds molecules, and measuring those needs RDKit. Install it with "
            f"pip install 'autotune-mdp[rdkit]', or measure the other columns with --drop {name}."
        ) from None
    check_point_bytes(table.height, BITS, 1 / 8, place)
    generator, cells = GetMorganGenerator(radius=RADIUS, fpSize=BITS), column.text.to_pylist()
    packed, unread = np.empty((len(cells), BITS // 8), np.uint8), []
    with rdBase.BlockLogs():
        for row, smiles in enumerate(cells):
            if smiles and (molecule := Chem.MolFromSmiles(smiles)):
                packed[row] = np.packbits(generator.GetFingerprintAsNumPy(molecule))
            else:
                unread.append(row)
    if unread:
        lines = unread if table.lines is None else table.lines[unread]
        others = f", nor {counted(len(unread) - 1, 'other')} (rows {', '.join(map(str, lines[1:21]))})"
        raise InputError(
            f"{table.row_place(unread[0])}, column {name}: RDKit cannot read {quoted(cells[unread[0]])}"
            f"{others * (len(unread) > 1)}. Correct or remove such rows."
        )
    return packed
