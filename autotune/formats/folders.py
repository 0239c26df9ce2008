"""Which folders hold one table in Parquet parts, as Spark, Dask and Arrow write it."""

import os
import re
from pathlib import Path

SUFFIXES = (".parquet", ".parq", ".pq")
MARKERS = ("_SUCCESS", "_metadata", "_common_metadata")
PART_NAME = re.compile(r"(part|data)[-._]\d.*|[0-9a-f]{32}-\d+\..*|.*-\d{5}-of-\d{5}.*")


def parquet_parts(folder: Path) -> list[Path]:
    """The parts in the order of their numbers. There are none unless Parquet files are all that it holds."""
    parts = []
    for file in folder.rglob("*") if os.path.isdir(folder) else ():  # noqa: PTH112 (it never raises)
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
    inner = [part.relative_to(folder).parts for part in parts]
    written = all(
        PART_NAME.fullmatch(names[-1]) and all("=" in name for name in names[:-1]) for names in inner
    )
    return bool(parts) and (marked or written)


def _is_parquet(file: Path) -> bool:
    if file.suffix.lower() in SUFFIXES:
        return True
    try:
        with file.open("rb") as stream:
            return stream.read(4) == b"PAR1"
    except OSError:
        return False
