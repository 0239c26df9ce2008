"""Writing an instance as an MDPLIB file, and any file packed as its name says."""

import bz2
import gzip
import io
import lzma
import os
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from autotune.errors import InputError
from autotune.files import write_atomically
from autotune.formats.source import BYTE_LIMIT
from autotune.problem.instance import Instance


def write_mdplib(instance: Instance, path: str | os.PathLike[str]) -> None:
    """`n m`, then `i j d` for every pair, with all the digits that give the same distances back."""
    rows = _mdplib_rows(instance)
    header, first = next(rows), next(rows)
    if (len(first) + instance.n * (len(str(instance.n)) - 1)) * instance.n / 2 > BYTE_LIMIT:
        raise InputError(
            f"{path}: the pairs of n = {instance.n} items would pass the limit of {BYTE_LIMIT >> 20} MB for "
            "a file. Use fewer items."
        )
    write_packed(Path(path), b"".join([header, first, *rows]))


def write_packed(path: Path, content: bytes) -> None:
    """Write a file whole, compressed if its name says so."""
    match path.suffix.lower():
        case ".xz":
            content = lzma.compress(content, preset=1)
        case ".gz":
            content = gzip.compress(content, compresslevel=6, mtime=0)
        case ".bz2":
            content = bz2.compress(content)
        case ".zip":
            with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
                archive.writestr(zipfile.ZipInfo(path.stem), content, zipfile.ZIP_DEFLATED)
            content = buffer.getvalue()
    write_atomically(path, content)


def _mdplib_rows(instance: Instance) -> Iterator[bytes]:
    yield f"{instance.n} {instance.m}\n".encode()
    items = np.arange(instance.n)
    for i in range(instance.n - 1):
        row = instance.distances.block(items[i : i + 1], items[i + 1 :])[0] + 0.0
        lines = "".join([f"{i} {j} {d!r}\n" for j, d in enumerate(row.tolist(), i + 1)])
        yield lines.replace(".0\n", "\n").encode()  # whole distances stay integers, for C's %d
