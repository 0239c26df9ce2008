"""The files in which instances reach users' solvers. Each is written once, and goes with its instance."""

import pickle
import shutil
import tempfile
import threading
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any

from autotune.errors import InputError
from autotune.execution.external.reaper import reaper
from autotune.execution.instances import AnyInstance, ListedInstance, ObjectInstance, OpaqueInstance
from autotune.files import write_atomically
from autotune.problem.instance import Instance

_folders: weakref.WeakKeyDictionary[AnyInstance, Path] = weakref.WeakKeyDictionary()
_writing = threading.Lock()


def text_file(instance: AnyInstance) -> Path:
    """The instance as a plain MDPLIB file, or the user's own file where it is opaque."""
    file = instance.file if isinstance(instance, ListedInstance) else instance
    if isinstance(file, OpaqueInstance):
        return file.path
    if not isinstance(file, Instance):
        raise InputError(
            f"The instance {instance.name} is not a file, and this solver needs one. Give a path."
        )
    from autotune.formats.writers import write_mdplib

    return _written(file, "instance.txt", write_mdplib)


def pickle_file(instance: Instance | ObjectInstance) -> Path:
    """The instance as a function's worker loads it. Protocol 5 keeps its arrays read-only."""

    def write(each: Instance | ObjectInstance, path: Path) -> None:
        write_atomically(path, pickle.dumps(each, protocol=5) if isinstance(each, Instance) else each.pickled)

    return _written(instance, "instance.pickle", write)


def _written(instance: AnyInstance, name: str, write: Callable[[Any, Path], None]) -> Path:
    with _writing:
        if instance not in _folders:
            _folders[instance] = Path(tempfile.mkdtemp(dir=reaper().folder))
            weakref.finalize(instance, shutil.rmtree, _folders[instance], ignore_errors=True)
        path = _folders[instance] / name
        if not path.exists():
            write(instance, path)
            path.chmod(0o400)  # later runs read the same file
        return path
