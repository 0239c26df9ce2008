"""Compiled kernels on disk. A file that is damaged, or cannot be written, costs only the time to compile."""

import hashlib
import logging
import os
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import serialize
from numba.core.caching import FunctionCache, NullCache
from numba.core.compiler import CompileResult

REMEDY = "Set NUMBA_CACHE_DIR to a folder with free space, so that later runs need not compile."

# numba would not notice an edit to a part of a kernel that lies in another file.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_VERSION = hashlib.sha256(_SOURCES + f"{numba.__version__} {sys.version}".encode()).hexdigest()


class KernelCache(NullCache):
    """A file for each signature and kind of CPU, which begins with its checksum.

    numba's own files have none, and LLVM aborts on damaged code. They also share an index, through which
    two processes that compile at once can give each other the wrong code.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        named = numba.config.CACHE_DIR  # which is read even where it cannot be written, as in an image
        self.folder = Path(named, "autotune") if named else Path(FunctionCache(function).cache_path)
        self.name = f"{function.__module__}.{function.__name__}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        """This leaves out numba's import of its whole compiler, which kernels that allocate would need."""
        try:
            content = self._path(signature, context.codegen()).read_bytes()
        except OSError:
            return None
        checksum, code = content[:32], content[32:]
        if hashlib.sha256(code).digest() != checksum:
            return None
        return CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        path, code = self._path(signature, compiled.codegen), serialize.dumps(compiled._reduce())
        draft = path.with_suffix(f".{uuid.uuid4().hex}.tmp")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(code).digest() + code)
            draft.replace(path)
        except OSError as error:
            with suppress(OSError):
                draft.unlink()
            _warn_once(os.fspath(path.parent), error.strerror)

    def _path(self, signature: Any, codegen: Any) -> Path:
        key = hashlib.sha256(repr((_VERSION, signature, codegen.magic_tuple())).encode()).hexdigest()
        return self.folder / f"{self.name}.{key[:24]}.nbc"


@cache
def _warn_once(folder: str, cause: str) -> None:
    logging.getLogger("autotune").warning("%s: compiled code cannot be kept: %s. %s", folder, cause, REMEDY)
