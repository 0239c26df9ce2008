"""Pickling functions and objects for a worker process, which cannot import a notebook or a test."""

import io
import sys
import threading
from functools import cache
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle

from autotune.errors import InputError

_registering = threading.Lock()  # cloudpickle's registry is shared


class _Pickler(cloudpickle.Pickler):
    """cloudpickle copies the code of `__main__`. This also copies that of modules loaded by path."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, protocol=5)
        self.registered: list[ModuleType] = []

    def reducer_override(self, obj: Any) -> Any:
        module = sys.modules.get(obj.__module__) if isinstance(obj, type | FunctionType) else None
        by_value = cloudpickle.list_registry_pickle_by_value
        if module and module.__name__ not in by_value() and not _importable(module):
            cloudpickle.register_pickle_by_value(module)
            self.registered.append(module)
        return super().reducer_override(obj)


def portable(content: Any, what: str) -> bytes:
    pickler = _Pickler(file := io.BytesIO())
    with _registering:
        try:
            pickler.dump(content)
        except Exception as error:  # an object may raise anything while it is pickled
            raise InputError(
                f"{what} cannot be sent to a worker process: {error}. "
                "Make what it holds or uses inside the function, or import that from a module."
            ) from None
        finally:
            for module in pickler.registered:
                cloudpickle.unregister_pickle_by_value(module)
    return file.getvalue()


@cache
def _importable(module: ModuleType) -> bool:
    """Whether a new process with our `sys.path` would find its top package."""
    top = module.__name__.partition(".")[0]
    if top in sys.stdlib_module_names or not getattr(module, "__file__", None):
        return True
    if getattr(getattr(module, "__loader__", None), "__module__", "").startswith("_pytest"):
        return False  # a test, whose fixtures and imports are its runner's doing
    return any(finder.find_spec(top, None) for finder in sys.meta_path if hasattr(finder, "find_spec"))
