"""Folders: of instances, or of one table in Parquet parts, as Spark, Dask and Arrow write it."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from autotune.errors import InputError
from autotune.formats.source import without_packing

# In a folder of instances, these are notes, code and results.
OTHER_SUFFIXES = {
    *(".md", ".rst", ".pdf", ".html", ".doc", ".docx", ".tex", ".bib", ".png", ".jpg", ".svg"),
    *(".py", ".pyc", ".ipynb", ".r", ".sh", ".c", ".toml", ".json", ".jsonl", ".yaml", ".yml"),
    *(".db", ".log", ".lock", ".tmp", ".bak", ".tour", ".sol"),
}
OTHER_STEMS = {"readme", "license", "licence", "copying", "makefile", "index", "best_known", "solutions"}
SUFFIXES = (".parquet", ".parq", ".pq")
MARKERS = ("_SUCCESS", "_metadata", "_common_metadata")
TABLE_LOGS = {"_delta_log": "Delta Lake", ".hoodie": "Hudi"}
PART_NAME = re.compile(r"(part|data)[-._]\d.*|[0-9a-f]{32}-\d+\..*|.*-\d{5}-of-\d{5}.*")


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


def parquet_parts(folder: Path) -> list[Path]:
    """The parts in the order of their numbers. There are none unless Parquet files are all that it holds."""
    if not os.path.isdir(folder):  # noqa: PTH112 (it never raises)
        return []
    for log, kind in TABLE_LOGS.items():
        if any(os.path.isdir(each / log) for each in (folder, *folder.resolve().parents)):  # noqa: PTH112
            raise InputError(
                f"{folder}: a {kind} table, whose files also hold deleted rows. Read it with its library, "
                "and give the DataFrame or save that as one Parquet file."
            )
    parts = []
    for file in folder.rglob("*"):
        hidden = any(name.startswith((".", "_")) for name in file.relative_to(folder).parts)
        if file.is_file() and not hidden and file.suffix.lower() not in (".md", ".crc", ".json"):
            if not _is_parquet(file):
                return []
            parts.append(file)
    return sorted(parts, key=lambda part: re.sub(r"\d+", lambda number: number[0].zfill(40), str(part)))


def is_dataset(folder: Path) -> bool:
    """Whether a folder's own name, or those in it, say that its Parquet files are not tables of their own."""
    parts = parquet_parts(folder)
    marked = folder.suffix.lower() in SUFFIXES or any((folder / name).exists() for name in MARKERS)
    paths = [part.relative_to(folder) for part in parts]
    written = all(PART_NAME.fullmatch(x.name) and all("=" in name for name in x.parent.parts) for x in paths)
    return bool(parts) and (marked or written)


def _is_parquet(file: Path) -> bool:
    if file.suffix.lower() in SUFFIXES:
        return True
    try:
        with file.open("rb") as stream:
            return stream.read(4) == b"PAR1"
    except OSError:
        return False


def _may_be_instance(file: Path, folder: Path) -> bool:
    hidden = any(part.startswith((".", "~$", "__")) for part in file.relative_to(folder).parts)
    name = Path(without_packing(file.name.lower()))
    other = hidden or name.suffix in OTHER_SUFFIXES or name.stem in OTHER_STEMS
    return not other and (file.is_file() or is_dataset(file))
