"""Finding the shipped data, reading TOML, and writing files whole or not at all."""

import os
import re
import shutil
import tomllib
from pathlib import Path
from typing import Any

from autotune.errors import InputError

NETWORK_FILE_SYSTEMS = re.compile(
    r"nfs\d*|cifs|smb.*|afpfs|webdav|davfs|afs|lustre|gpfs|beegfs|panfs|wekafs|ceph|glusterfs|gfs2|ocfs2|"
    r"pvfs2|dvs|9p|drvfs|vboxsf|virtiofs|(osx|mac)?fuse(\..+)?"
)


def shipped(folder: str) -> Path:
    """The shipped `solvers`, `spaces` or `studies` folder: in the wheel, or else in the checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "_data" / folder
    return installed if installed.is_dir() else package.parent / folder


def on_network(path: Path) -> bool:
    """Whether a path lies on a file system that other machines may share."""
    import psutil

    path = path.resolve()
    mounts = [each for each in psutil.disk_partitions(all=True) if path.is_relative_to(each.mountpoint)]
    nearest = max(reversed(mounts), key=lambda each: len(each.mountpoint), default=None)
    return bool(nearest and NETWORK_FILE_SYSTEMS.fullmatch(nearest.fstype))


def read_text(path: Path) -> str:
    """A hand-written file in which a comment may have any encoding."""
    try:
        return path.read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}. Correct that line.") from None


def check_format(table: dict[str, Any], newest: int, place: object) -> int:
    """The format version of a stored table, which is 1 where a hand-written file leaves it out."""
    version = table.get("format", 1)
    if type(version) is not int or version < 1:
        raise InputError(f"{place}: format is {version!r}. Set it to {newest}.")
    if version > newest:
        raise InputError(f"{place}: format {version} is newer than this autotune reads. Upgrade autotune.")
    return version


def make_folder(folder: Path) -> None:
    if len(folder.parts) > 1 and re.fullmatch(r"\w[\w+.-]+:", folder.parts[0]) and not folder.exists():
        raise InputError(f"{folder.parts[0]}//... is an address. Give a folder, for the results' files.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}. Give a folder that can be written.") from None


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace a file in one step, so that a crash or a full disk leaves the old one as it was.

    A link stays a link, and a file keeps its rights. A pipe or a device is written to, never replaced.
    """
    data = content.encode() if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written: {error.strerror}. Check the folder, its rights and its free space."
        ) from None


def _replace(path: Path, data: bytes) -> None:
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        with draft.open("wb") as file:
            if path.exists():
                shutil.copymode(path, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        if draft.exists():
            draft.unlink()
