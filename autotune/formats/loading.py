"""From whatever the user has to an instance."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from autotune.errors import InputError
from autotune.formats.folders import is_dataset
from autotune.formats.items import Choices
from autotune.formats.reading import read
from autotune.formats.source import without_packing
from autotune.problem.instance import Instance, assemble
from autotune.problem.objectives import DEFAULT_OBJECTIVE

# In a folder of instances, these are notes, code and results.
OTHER_SUFFIXES = {
    *(".md", ".rst", ".pdf", ".html", ".doc", ".docx", ".tex", ".bib", ".png", ".jpg", ".svg"),
    *(".py", ".pyc", ".ipynb", ".r", ".sh", ".c", ".toml", ".json", ".jsonl", ".yaml", ".yml"),
    *(".db", ".log", ".lock", ".tmp", ".bak", ".tour", ".sol"),
}
OTHER_STEMS = {"readme", "license", "licence", "copying", "makefile", "index", "best_known", "solutions"}


def load(
    data: Any,
    m: float | None = None,
    objective: str | None = None,
    *,
    metric: str | None = None,
    id: Any = None,
    columns: Any = None,
    drop: Any = None,
    scale: str | None = None,
    format: str | None = None,
    header: bool | None = None,
    missing: Any = None,
) -> Instance:
    """Read an instance, to look at it or to solve it several times.

    Parameters
    ----------
    data : path, array, sparse matrix, DataFrame, sequence of RDKit bit vectors, or Instance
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
        "triangle-with-diagonal", "triangle-no-diagonal", "condensed" or "edges"; or a text file's format:
        "mdplib", "geo", "bqp", "phylip", "nexus", "tsplib", "dimacs", "matrix-market" or "fps".
    header : bool, optional
        Whether the first row of a text or Excel table names the columns. By default the data decides.
    missing : number, text or list of them, optional
        Cells that stand for a missing value, such as -9 or "--". Gower's distance skips them.

    Returns
    -------
    Instance
        Its `reading` says how the data was understood.

    Raises
    ------
    InputError
        For bad input, or input with two plausible readings, with the place and the remedy.

    Warns
    -----
    UserWarning
        For a likely mistake, such as a code for missing values that is measured. The instance keeps the
        texts as `warnings`.

    Examples
    --------
    >>> instance = autotune.load([[0, 0], [3, 4], [1, 1]], m=2, metric="manhattan")
    >>> instance.reading
    'array: 3 items; 2 columns (0, 1); manhattan, unscaled'
    """
    reading = {"metric": metric, "id": id, "columns": columns, "drop": drop, "scale": scale}
    instance = load_quietly(data, m, objective, format=format, header=header, missing=missing, **reading)
    for doubt in () if isinstance(data, Instance) else instance.warnings:
        warnings.warn(doubt, stacklevel=2)
    return instance


def load_quietly(data: Any, m: float | None = None, objective: str | None = None, **reading: Any) -> Instance:
    """As `load`, for callers that show the instance's `warnings` themselves."""
    choices = Choices.of(**reading)
    if isinstance(data, Instance):
        return _changed(data, m, objective, choices)
    name = _name_of(data)
    items = read(data, choices, name)
    place = Path(data).name if isinstance(data, str | os.PathLike) else name
    instance = assemble(items, m, DEFAULT_OBJECTIVE if objective is None else objective, place)
    return replace(instance, name=name, reading=f"{place}: {items.reading}")


def instance_files(paths: Iterable[str | os.PathLike[str]]) -> list[Path]:
    """The named files, with each folder replaced by the instances in it and below it, sorted."""
    files: list[Path] = []
    for path in map(Path, paths):
        if not path.is_dir() or is_dataset(path):
            files.append(path)
        elif found := _instances_in(path):
            files += found
        else:
            raise InputError(f"{path}: this folder holds no instance files. Name one that does.")
    return list(dict.fromkeys(files))


def _instances_in(folder: Path) -> list[Path]:
    """A table in Parquet parts is one instance."""
    found: list[Path] = []
    for path in sorted(folder.rglob("*")):
        within_dataset = bool(found) and found[-1] in path.parents
        if not within_dataset and _may_be_instance(path, folder):
            found.append(path)
    return found


def _changed(instance: Instance, m: Any, objective: str | None, choices: Choices) -> Instance:
    if choices not in (Choices(), Choices(metric="precomputed")):
        raise InputError(f"{instance.name} is already loaded. Tell load() how to read it instead.")
    m = instance.m if m is None else m
    objective = instance.objective if objective is None else objective
    if (m, objective) == (instance.m, instance.objective):
        return instance
    return replace(instance, m=m, objective=objective)


def _name_of(data: Any) -> str:
    if not isinstance(data, str | os.PathLike):
        return "table" if hasattr(data, "columns") else "array"
    file, mark, problem = Path(data).name.partition("#")
    if not problem.isdecimal():
        file, mark, problem = Path(data).name, "", ""
    return Path(without_packing(file)).stem + mark + problem


def _may_be_instance(file: Path, folder: Path) -> bool:
    hidden = any(part.startswith((".", "~$", "__")) for part in file.relative_to(folder).parts)
    name = Path(without_packing(file.name.lower()))
    other = hidden or name.suffix in OTHER_SUFFIXES or name.stem in OTHER_STEMS
    return not other and (file.is_file() or is_dataset(file))
