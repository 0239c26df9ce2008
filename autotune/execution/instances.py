"""Instances of any problem, which are passed on unread: a file, a line of irace's list, or any object."""

import hashlib
import os
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from autotune.errors import InputError
from autotune.execution.pickling import portable
from autotune.problem.instance import Instance

ALWAYS_HASHED = 1 << 16  # bytes. A file this small can be rewritten within one tick of its dates


@dataclass(frozen=True)
class OpaqueInstance:
    """A file of any problem, known by its content."""

    path: Path

    def __post_init__(self) -> None:
        object.__setattr__(self, "path", Path(self.path).absolute())

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def fingerprint(self) -> str:
        """A hash of the file's bytes, as they were when it was first asked for."""
        return self._first_read[1]

    def check_unchanged(self) -> None:
        """A run on a file that has changed or gone says nothing of the instance that it is stored under."""
        try:
            stamp, fingerprint = self._first_read
            status = self.path.stat()
            if status.st_size > ALWAYS_HASHED and _stamp(status) == stamp:
                return
            fault = "" if self._read()[1] == fingerprint else "this instance has changed while in use"
        except OSError as error:
            fault = f"this instance can no longer be read ({error.strerror})"
        if fault:
            raise InputError(
                f"{self.path}: {fault}. No run on it since then is kept. "
                "Put it back as it was, and run the same command again."
            )

    @cached_property
    def _first_read(self) -> tuple[tuple[int, ...], str]:
        try:
            return self._read()
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror}. Check the path.") from None

    def _read(self) -> tuple[tuple[int, ...], str]:
        with self.path.open("rb") as file:
            return _stamp(os.fstat(file.fileno())), hashlib.file_digest(file, "sha256").hexdigest()[:24]


def _stamp(status: os.stat_result) -> tuple[int, ...]:
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


@dataclass(frozen=True)
class ListedInstance:
    """An instance of an irace scenario: some arguments, of which the first may name a file."""

    name: str  # as the scenario has it
    words: tuple[str, ...]
    number: int  # from 1, in the scenario's order
    file: OpaqueInstance | None

    @classmethod
    def of(cls, name: str, words: list[str], number: int, folder: Path) -> "ListedInstance":
        with suppress(OSError):  # the word may be too long for a path
            if (path := folder / words[0]).is_file():
                return cls(name, tuple(words), number, OpaqueInstance(path))
        return cls(name, tuple(words), number, None)

    @property
    def fingerprint(self) -> str:
        """The name counts too, since a runner may take more from it than the file's content."""
        content = repr((self.name, self.file and self.file.fingerprint))
        return hashlib.sha256(content.encode()).hexdigest()[:24]


@dataclass(frozen=True, eq=False)
class ObjectInstance:
    """Any Python object. Each run gets a copy of its own."""

    name: str
    fingerprint: str
    pickled: bytes = field(repr=False)

    @classmethod
    def of(cls, name: str, content: Any) -> "ObjectInstance":
        import joblib

        pickled = portable(content, f"The instance {name}")
        try:
            digest = joblib.hash(content, "sha1")  # the same in another session, whatever the order of a set
        except Exception:  # whatever plain pickling raises for a lambda or a local class
            digest = hashlib.sha256(pickled).hexdigest()
        return cls(name, digest[:24], pickled)


Opaque = OpaqueInstance | ListedInstance | ObjectInstance
AnyInstance = Instance | Opaque


def check_unchanged(instance: object) -> None:
    file = instance.file if isinstance(instance, ListedInstance) else instance
    if isinstance(file, OpaqueInstance):
        file.check_unchanged()
