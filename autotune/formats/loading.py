"""From whatever the user has to an instance."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from autotune.errors import InputError
from autotune.formats.options import ReadOptions, check_reading
from autotune.formats.reading import read
from autotune.formats.source import without_packing
from autotune.problem.instance import Instance, assemble


def load(data: Any, m: float | None = None, objective: str | None = None, **reading: Any) -> Instance:
    """Read an instance, to look at it or to solve it several times.

    Parameters
    ----------
    data : path, array, sparse matrix, DataFrame, sequence of molecules or bit vectors, or Instance
        A row for each item, or the distances between them. A file's content decides how it is read.
        A folder of Parquet parts is one table.
    m : int, optional
        How many items to choose. It overrides a file's or an Instance's own.
    objective : {"max-sum", "max-min"}, optional
        By default an Instance's own, or else "max-sum".
    metric : str, optional
        "euclidean", "manhattan", "cosine", "jaccard" or "tanimoto", "hamming", "gower" or "haversine" makes
        the rows points, and "precomputed" makes them distances. By default the data decides.
    id : column name, optional
        The column that labels the items.
    columns, drop : column name or list of them, optional
        The only columns to measure, and those to leave out.
    scale : {"none", "standard", "range"}, optional
        How to scale the columns.
    format : str, optional
        What the data holds, where it should not be guessed: "table" (a row for each item), "matrix",
        "triangle-with-diagonal", "triangle-no-diagonal", "condensed", "edges" or "alleles"; or a text
        file's format, such as "mdplib", "phylip", "nexus", "tsplib", "dimacs", "matrix-market" or "smiles".
    header : bool, optional
        Whether the first row of a text or Excel table names the columns. By default the data decides.
    missing : number, text or list of them, optional
        Cells that stand for a missing value, such as -9 or "--". Gower's distance skips them.
        Plain codes are found unasked; "none" turns that off.
    encoding : str, default "utf-8"
        That of text files with no byte-order mark, such as "cp1252".
    decimal : {".", ","}, optional
        The decimal mark of numbers such as 1.200, where their table does not tell.

    Returns
    -------
    Instance
        Its `reading` says how the data was understood.

    Raises
    ------
    InputError
        For bad input, or input with two plausible readings, with the place and the remedy.

    Examples
    --------
    >>> instance = autotune.load([[0, 0], [3, 4], [1, 1]], m=2, metric="manhattan")
    >>> instance.reading
    'array: 3 items; 2 columns (0, 1); manhattan, unscaled'
    """
    check_reading(load, reading)
    options = ReadOptions.of(**reading)
    if isinstance(data, Instance):
        return _changed(data, m, objective, options)
    name = name_of(data)
    items = read(data, options, name)
    place = Path(data).name if isinstance(data, str | os.PathLike) else name
    instance = assemble(items, m, objective, place)
    return replace(instance, name=name, reading=f"{place}: {items.reading}")


def _changed(instance: Instance, m: Any, objective: str | None, options: ReadOptions) -> Instance:
    if options not in (ReadOptions(), ReadOptions(metric="precomputed")):
        raise InputError(f"{instance.name} is already loaded. Tell load() how to read it instead.")
    m = instance.m if m is None else m
    if objective is not None and (objective, True) != (instance.objective, instance.objective_named):
        instance = replace(instance, objective=objective, objective_named=True)
    return instance if m == instance.m else replace(instance, m=m)


def name_of(data: Any) -> str:
    """What an instance is called: for a file, its name without the suffix."""
    if not isinstance(data, str | os.PathLike):
        return "table" if hasattr(data, "columns") else "array"
    file, mark, problem = Path(data).name.partition("#")
    if not problem.isdecimal():
        file, mark, problem = Path(data).name, "", ""
    return Path(without_packing(file)).stem + mark + problem
