"""From a path to the reader of its format."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from autotune.errors import InputError
from autotune.formats.arrays import dense as arrays
from autotune.formats.arrays import fingerprints
from autotune.formats.folders import parquet_parts
from autotune.formats.items import SHAPES, Choices, Items
from autotune.formats.named import dimacs, mdplib, nexus, phylip, tsplib
from autotune.formats.named import numpy_files as binary
from autotune.formats.named.number_lines import is_count
from autotune.formats.named.registry import find_layout, refuse_fence
from autotune.formats.source import Source, open_source
from autotune.text import quoted

READERS: dict[str, Callable[[Source, Choices], Items]] = {
    "mdplib": mdplib.read_pairs,
    "geo": mdplib.read_coordinates,
    "bqp": mdplib.read_bqp,
    "phylip": phylip.read_phylip,
    "nexus": nexus.read_nexus,
    "tsplib": tsplib.read_tsplib,
    "dimacs": dimacs.read_dimacs,
    "matrix-market": mdplib.read_matrix_market,
    "fps": fingerprints.read_fps,
}
# The counts with which a format begins: as a pattern for its first lines, and in words.
OPENINGS = {
    "mdplib": (r"\S+( \S+)?\n", '"n m"'),
    "geo": (r"[0-9]{1,99}\n[0-9]{1,99}\n", "n and the number of coordinates, each on a line"),
    "bqp": (r"[0-9]{1,99}\n", "the number of problems"),
    "phylip": (r"[0-9]{1,99}\n.", "the number of items, and then their rows"),
    "matrix-market": (r"%%", "%%MatrixMarket"),
}


def read(data: Any, choices: Choices, place: str) -> Items:
    """The items of a path, an array, a sparse matrix or a DataFrame. Messages call the last three `place`."""
    if isinstance(data, str | os.PathLike):
        return read_file(Path(data), choices)
    choices.refuse_text_flags(place, "data in memory")
    if hasattr(data, "toarray"):
        return arrays.read_sparse(data, choices, place)
    if hasattr(data, "columns") or hasattr(data, "to_frame"):
        from autotune.formats.tables import shapes as tables

        return tables.read_frame(data, choices, place)
    if fingerprints.are_bit_vectors(data):
        return fingerprints.read_bits(data, choices, place)
    if isinstance(data, np.ma.MaskedArray) and data.dtype.kind in "biuf":
        data = np.ma.filled(data.astype(np.float64), np.nan)
    return arrays.read_array(_as_array(data, place), choices, place)


def _as_array(data: Any, place: str) -> np.ndarray:
    try:
        array = np.asarray(data)
        return array.astype(np.float64) if array.dtype == object and array.ndim else array
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{place}: not rows of numbers of one length. Give an array, a DataFrame or a file's path."
        ) from None


def read_file(path: Path, choices: Choices) -> Items:
    name, _, problem = path.name.rpartition("#")
    if name and is_count(problem) and not path.exists():
        source = open_source(path.with_name(name))
        if source.kind != "text" or _format(source, choices) != "bqp":
            raise InputError(f"{source}: not an OR-Library file of several problems. Leave out #{problem}.")
        return mdplib.read_bqp(source, choices, int(problem))
    if parts := parquet_parts(path):
        from autotune.formats.tables import shapes as tables

        return tables.read_parquet_folder(path, parts, choices)
    source = open_source(path)
    if source.kind in ("npy", "sparse"):
        choices.refuse_text_flags(str(source), "an array")
        return (binary.read_npy if source.kind == "npy" else binary.read_sparse_npz)(source, choices)
    layout = _format(source, choices) if source.kind == "text" else "table"
    if layout in READERS:
        return READERS[layout](source, replace(choices, format=None))
    return (_read_counted_table if layout == "counted table" else _read_table)(source, choices)


def _format(source: Source, choices: Choices) -> str:
    """That of a text file: as it is given, or else guessed."""
    refuse_fence(source)
    if choices.format in SHAPES:
        return "table"
    layout = choices.format or find_layout(source)
    if layout in READERS and choices.header is not None:
        raise InputError(
            f"{source} is read as {layout}, so --header and --no-header do not apply. Leave it out, or "
            "give --format table."
        )
    pattern, opening = OPENINGS.get(layout, ("", ""))
    start = "".join(" ".join(words[:3]) + "\n" for _, words in source.head)
    if not re.match(pattern, start):
        found = quoted(start.partition("\n")[0])
        raise InputError(f"{source}: begins with {found}, but {layout} with {opening}. Check --format.")
    return layout


def _read_counted_table(source: Source, choices: Choices) -> Items:
    """A whole number, then PHYLIP with numbers for names, a matrix, points, or the rest of a triangle."""
    (line, (count,)), (_, first) = source.head[:2]
    named = is_count(first[0]) and (first[0] != "0" or len(first) == int(count) + 1)
    if named and choices.header is None and phylip.fits(source, choices):
        return phylip.read_phylip(source, choices)
    items = _read_table(source, choices)
    starts_triangle = [len(words) for _, words in source.head[:3]] == [1, 2, 3]
    if items.distances.n != int(count) and not starts_triangle:
        raise source.error(line, f"n = {count}, but {items.distances.n} items follow. Is the file cut off?")
    return items


def _read_table(source: Source, choices: Choices) -> Items:
    from autotune.formats.tables import shapes as tables

    return tables.read_table_file(source, choices)
