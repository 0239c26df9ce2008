"""The instances of an irace scenario, each as its name and the arguments that stand for it."""

import os
from collections.abc import Iterator
from pathlib import Path

from autotune.catalog.expression import plain
from autotune.catalog.irace.options import Options
from autotune.catalog.irace.shell import expanded_words
from autotune.errors import InputError
from autotune.files import read_text


def read_instances(options: Options, part: str) -> list[tuple[str, list[str]]]:
    """Those of "train" or "test": a list's lines, each after the folder's path, or else all its files."""
    folder, listing = options.file(f"{part}InstancesDir"), options.file(f"{part}InstancesFile")
    if inline := options.values.get("instances" if part == "train" else "testInstances"):
        folder, lines = None, [plain(x) if isinstance(x, float) else str(x) for x in inline]
    elif listing:
        lines = [line.partition("#")[0].strip() for line in read_text(listing).splitlines()]
        if not any(lines):
            raise InputError(f"{listing}: no instances. List one on each line.")
    elif folder:
        if not (paths := sorted(_files(folder))):
            raise options.fault(f"{part}InstancesDir", "Give a folder that holds instance files")
        return [(str(path.relative_to(folder)), [str(path)]) for path in paths]
    else:
        return []
    before, fields = "{folder}/" * bool(folder), {"folder": [str(folder)]} if folder else {}
    return [(line, words) for line in lines if line and (words := expanded_words(before + line, fields))]


def _files(folder: Path) -> Iterator[Path]:
    """Links are followed, but not back to a folder on the way there. Hidden names are left out."""
    for root, folders, files in os.walk(folder, followlinks=True):
        way = [each.resolve() for each in (Path(root), *Path(root).parents)]
        folders[:] = [x for x in folders if x[0] != "." and Path(root, x).resolve() not in way]
        yield from (Path(root, x) for x in files if x[0] != "." and Path(root, x).is_file())
