"""Matrix Market files (Boisvert, Pozo and Remington 1996), also with the one % of Network Repository."""

import io
import re

import numpy as np

from autotune.errors import InputError
from autotune.formats.arrays.dense import read_array, read_sparse
from autotune.formats.arrays.pair_lists import from_pairs
from autotune.formats.items import Items
from autotune.formats.options import ReadOptions
from autotune.formats.source import Source, parsing
from autotune.problem.distances import LARGEST
from autotune.problem.sparse import check_graph_size
from autotune.text import quoted

NUMBER = r"[-+]?[\d.]++(?:[eE][-+]?\d++)?+"


def recognises(source: Source) -> bool:
    return bool(re.match(r"%+ ?matrixmarket", source.first_line, re.IGNORECASE))


def read_matrix_market(source: Source, options: ReadOptions) -> Items:
    """A square list of entries holds distances. Any other matrix is read as its array would be."""
    from scipy.io import mminfo, mmread

    text = source.text()  # SciPy crashes without the last line break
    content = re.sub(r"(?i)^\s*%+ ?matrixmarket", "%%MatrixMarket", text, count=1).encode()
    with parsing(source, "Matrix Market"):
        rows, columns, entries, layout, field, _ = mminfo(io.BytesIO(content))
        check_graph_size(max(rows, columns), str(source))
        if entries > 2 * source.line_count:
            raise InputError(f"{source}: the header announces {entries} entries. Is the file cut off?")
        _check_entries(source, text, 1 if layout == "array" else 2 if field == "pattern" else 3, field)
        matrix = mmread(io.BytesIO(content))
    if layout == "array" or rows != columns or options.wants_points:
        return (read_array if layout == "array" else read_sparse)(matrix, options, str(source))
    options.refuse_for_distances(str(source))
    values = (matrix.row != matrix.col) * 1.0 if field == "pattern" else matrix.data.astype(np.float64)
    if not (np.abs(values) <= LARGEST).all():
        raise InputError(f"{source}: a number is past the limit of {LARGEST:g}. Correct it.")
    if options.declares_distances:
        values[matrix.row == matrix.col] = 0
    distances, listed = from_pairs(
        matrix.row, matrix.col, values, range(1, rows + 1), lambda _, fault: InputError(f"{source}: {fault}")
    )
    pairs = f"{listed} pairs in Matrix Market" + ", each a distance of 1" * (field == "pattern")
    return Items(distances, f"{rows} items; {pairs}; the others have distance 0")


def _check_entries(source: Source, text: str, width: int, field: str) -> None:
    """SciPy reads as much of a line as it can, and so would take 4,5 for 4."""
    number = r"[-+]?\d++" if "integer" in field else NUMBER
    size = re.search(r"(?m)^[ \t]*\d.*", text)
    other = re.compile(rf"\n(?![ \t]*+(?:(?:{number}(?:[ \t]++|$)){{{width}}})?$)(.*)", re.MULTILINE)
    if size and (found := other.search(text, size.end())):
        line = text.count("\n", 0, found.end()) + 1
        raise source.error(line, f"{quoted(found[1])} is not an entry of {width} numbers. Correct it.")
