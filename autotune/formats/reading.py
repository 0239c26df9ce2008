"""From a path or data in memory to its reader. pandas, Arrow and SciPy are imported only where needed."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from autotune.errors import InputError, suggest
from autotune.formats.arrays import dense, fingerprints
from autotune.formats.cells.words import is_count
from autotune.formats.folders import parquet_parts
from autotune.formats.items import Items
from autotune.formats.named import mdplib, numpy_files, phylip
from autotune.formats.named.counts import COUNTED_TABLE, counted_layout
from autotune.formats.named.registry import FORMATS, find_format
from autotune.formats.options import SHAPES, ReadOptions
from autotune.formats.source import Source, open_source
from autotune.problem.metrics import PRECOMPUTED


def read(data: Any, options: ReadOptions, place: str) -> Items:
    """The items of a path, an array, a sparse matrix or a DataFrame. Messages call the last three `place`."""
    if options.format not in (None, *SHAPES, *FORMATS):
        raise InputError(f'Unknown format "{options.format}". {suggest(options.format, [*SHAPES, *FORMATS])}')
    if isinstance(data, str | os.PathLike):
        return _read_path(Path(data), options)
    options.refuse_text_flags(place, "data in memory")
    if hasattr(data, "toarray"):
        return dense.read_sparse(data, options, place)
    if fingerprints.are_bit_vectors(data):
        return fingerprints.read_bits(data, options, place)
    if hasattr(data, "columns") or hasattr(data, "to_frame") or _are_molecules(data):
        return _read_cells(data, options, place)
    return _read_array(_as_array(data, place), options, place)


def _read_path(path: Path, options: ReadOptions) -> Items:
    name, _, problem = path.name.rpartition("#")
    if name and is_count(problem) and not path.exists():
        source = open_source(path.with_name(name), options.encoding)
        if source.kind != "text" or find_format(source, options) != "bqp":
            raise InputError(f"{source}: not an OR-Library file of several problems. Leave out #{problem}.")
        return mdplib.read_bqp(source, options, int(problem))
    if parquet_parts(path):
        return _read_cells(path, options, str(path))
    source = open_source(path, options.encoding)
    if source.kind in ("npy", "sparse"):
        options.refuse_text_flags(str(source), "an array")
        if source.kind == "npy":
            return _read_array(numpy_files.read_npy(source), options, str(source))
        return dense.read_sparse(numpy_files.read_sparse_npz(source), options, str(source))
    if source.kind == "text" and (found := find_format(source, options)):
        return FORMATS[found].read(source, replace(options, format=None))
    if source.kind == "text" and options.format is None and counted_layout(source) == COUNTED_TABLE:
        return _read_counted_table(source, options)
    return _read_cells(source, options, str(source))


def _read_counted_table(source: Source, options: ReadOptions) -> Items:
    """A whole number, then PHYLIP with numbers for names, a matrix, points, or the rest of a triangle."""
    (line, (count,)), (_, first) = source.head[:2]
    named = is_count(first[0]) and (first[0] != "0" or len(first) == int(count) + 1)
    plain = options in (ReadOptions(), ReadOptions(metric=PRECOMPUTED), ReadOptions(scale="none"))
    if named and plain and phylip.fits(source, line, int(count)):
        return phylip.read_phylip(source, options)
    items = _read_cells(source, options, str(source))
    starts_triangle = [len(words) for _, words in source.head[:3]] == [1, 2, 3]
    if items.distances.n != int(count) and not starts_triangle:
        raise source.error(line, f"n = {count}, but {items.distances.n} items follow. Is the file cut off?")
    return items


def _read_cells(data: Any, options: ReadOptions, place: str) -> Items:
    from autotune.formats.tables.shapes import read_cells

    return read_cells(data, options, place)


def _read_array(array: np.ndarray, options: ReadOptions, place: str) -> Items:
    as_table = options.format in ("edges", "alleles") and array.ndim == 2
    return (_read_cells if as_table else dense.read_array)(array, options, place)


def _are_molecules(data: Any) -> bool:
    """Whether this is a list of RDKit's molecules, or of text, which can only be SMILES."""
    listed = isinstance(data, list | tuple) or (isinstance(data, np.ndarray) and data.ndim == 1)
    return listed and any(isinstance(each, str) or hasattr(each, "GetNumHeavyAtoms") for each in data[:1])


def _as_array(data: Any, place: str) -> np.ndarray:
    if isinstance(data, np.ma.MaskedArray) and data.dtype.kind in "biuf":
        return np.ma.filled(data.astype(np.float64), np.nan)
    try:
        array = np.asarray(data)
        return array.astype(np.float64) if array.dtype == object and array.ndim else array
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{place}: not rows of numbers of one length. Give an array, a DataFrame or a file's path."
        ) from None
