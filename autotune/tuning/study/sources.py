"""Where a study's instances come from, in a form that can be stored and opened again."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from autotune.catalog.outputs import OUTPUTS
from autotune.errors import InputError
from autotune.execution.instances import AnyInstance, ListedInstance, ObjectInstance, OpaqueInstance
from autotune.files import write_atomically
from autotune.formats.folders import instance_files
from autotune.formats.loading import load
from autotune.problem.distances import MATRIX_LIMIT
from autotune.problem.generators import generate
from autotune.problem.instance import Instance, as_computed, as_recorded
from autotune.text import one_line


@dataclass(frozen=True)
class InstanceSource:
    """A generator's arguments, or `load`'s: a file or data in memory, and how to read it."""

    data: Any = None
    options: dict[str, Any] = field(default_factory=dict)
    place: str = "study"  # where a generator's arguments were written

    def open(self, objective: str | None) -> AnyInstance:
        if objective in OUTPUTS:
            if self.data is None:
                raise InputError(
                    f'A card with output = "{objective}" is given files, unread. Give their paths.'
                )
            return OpaqueInstance(self.data) if isinstance(self.data, Path) else self.data
        if self.data is not None:
            return load(self.data, objective=objective, **self.options)
        try:
            instance = generate(**self.options)
        except InputError as error:
            raise InputError(f"{self.place}: {error}") from None
        return replace(instance, objective=objective) if objective else instance

    def store(self, instance: AnyInstance, folder: Path) -> dict[str, Any]:
        """A record that `recall` opens. Distances that exist only in memory are saved in the folder."""
        record = {"name": instance.name, "fingerprint": instance.fingerprint, "options": self.options}
        if self.data is None:
            return record
        if isinstance(instance, ObjectInstance):  # a stored object could run code when it is opened
            return record | {"object": True}
        if isinstance(instance, ListedInstance):
            file = instance.file and str(instance.file.path)
            return record | {"words": instance.words, "number": instance.number, "file": file}
        if isinstance(self.data, Path):
            path = self.data.absolute()
            return record | {"paths": [os.path.relpath(path, folder.resolve()), str(path)]}
        assert isinstance(instance, Instance)
        if instance.n > MATRIX_LIMIT:
            raise InputError(
                f"{instance.name}: {instance.n:,} test points are too many to keep in the study. "
                "Save them to a file, and give its path."
            )
        saved = as_computed(instance).fingerprint
        path = folder / f"test-{saved}.npy"
        if not path.exists():
            np.save(content := io.BytesIO(), instance.matrix)
            write_atomically(path, content.getvalue())
        record |= {"fingerprint": saved, "digest": instance.digest or instance.distances.digest()}
        return record | {"paths": [path.name], "options": {"m": instance.m, "metric": "precomputed"}}


def recall(record: dict[str, Any], folder: Path, objective: str, text: dict[str, Any]) -> AnyInstance:
    """A stored instance. Its file is looked for relative to the folder, and then where it used to be."""
    if "object" in record:
        raise InputError(
            f"{folder}: its test instances are Python objects, which are not stored. Pass them again."
        )
    paths = [folder / path for path in record.get("paths", ())]
    found = next((path for path in paths if path.exists()), None)
    if paths and found is None:
        raise InputError(f"{paths[-1]}: this test instance is gone. Put it back, or name other instances.")
    if "words" in record:
        file = OpaqueInstance(record["file"]) if record["file"] else None
        instance: AnyInstance = ListedInstance(record["name"], tuple(record["words"]), record["number"], file)
    else:
        instance = as_recorded(
            InstanceSource(found, (text if found else {}) | record["options"]).open(objective),
            [record["fingerprint"]],
        )
    if instance.fingerprint != record["fingerprint"]:
        raise InputError(
            f"{found or record['name']}: this test instance has changed since the study. "
            "Name it as an input to use it as it is now."
        )
    if not isinstance(instance, Instance):
        return instance
    return replace(instance, name=record["name"], digest=record.get("digest", instance.digest))


def sources_of(
    inputs: Any, options: dict[str, Any], unread: bool, in_python: bool = False
) -> list[InstanceSource]:
    """A source for each of one or several inputs, and for each file of those that are folders.

    An unread input may be any object. For a solver that is written `in_python`, so is a listed text.
    """
    sources = []
    for name, data in _named(inputs, unread):
        if isinstance(data, OpaqueInstance):
            data = data.path
        if data is None:
            raise InputError("An instance is None. Give a path, an Instance, an array or a DataFrame.")
        if isinstance(data, os.PathLike) or (isinstance(data, str) and (data is inputs or not in_python)):
            sources += [InstanceSource(path, options) for path in _files(Path(data), unread)]
        elif unread and not isinstance(data, ListedInstance | ObjectInstance):
            sources.append(InstanceSource(ObjectInstance.of(name, data)))
        else:
            sources.append(InstanceSource(data, options))
    return sources


def _named(inputs: Any, unread: bool) -> list[tuple[str, Any]]:
    """An object's name is its key in a dict, its own `name`, its text or number, or else its position."""
    if unread and isinstance(inputs, Mapping):
        return [(str(key), each) for key, each in inputs.items()]
    several = isinstance(inputs, list | tuple | Iterator) or (
        unread
        and isinstance(inputs, Iterable)
        and not (isinstance(inputs, str | bytes) or hasattr(inputs, "columns"))
    )

    def name(position: int, data: Any) -> str:
        own = str(data) if isinstance(data, str | Real) else getattr(data, "name", None)
        return one_line(own)[:200] if own and isinstance(own, str) else str(position)

    return [(name(position, data), data) for position, data in enumerate(inputs if several else [inputs])]


def _files(path: Path, unread: bool) -> list[Path]:
    if not (unread and path.is_dir()):
        return [path] if unread else instance_files([path])
    files = sorted(each for each in path.iterdir() if each.is_file() and not each.name.startswith("."))
    if not files:
        raise InputError(f"{path}: this folder holds no files. Give instance files, or their folder.")
    return files
