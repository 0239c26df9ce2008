"""The program of a worker process: it loads a user's function, and calls it for each request."""

import faulthandler
import importlib
import importlib.util
import json
import os
import pickle
import reprlib
import sys
import time
import traceback
from collections.abc import Callable, Iterable, Mapping
from functools import cache, lru_cache
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any


def serve(line: Connection, function: str) -> None:
    """Answer each request twice: when all is loaded, and when the function has returned."""
    folders, code = line.recv()
    sys.path[:] = [str(Path.cwd()), *folders]
    while True:
        path, form, params, keywords = line.recv()
        doing = f"could not load {function}:"
        try:
            solve = _function(function, code)
            instance = path if form == "path" else _instance(path) if form == "instance" else _object(path)
            line.send_bytes(b"{}")
            doing, started, cpu = "raised", time.perf_counter(), _cpu_seconds()
            answer = solve(instance, params, **keywords)
            clocks = time.perf_counter() - started, _cpu_seconds() - cpu
            reply = json.dumps({"clocks": clocks, "answer": answer}, default=_plain)
        except Exception as error:
            traceback.print_exception(
                error.with_traceback(error.__traceback__ and error.__traceback__.tb_next)
            )
            reason = str(error).partition("\n")[0][:200].rstrip(".")
            reply = json.dumps({"failure": f"{doing} {type(error).__name__}: {reason}"})
        line.send_bytes(reply.encode())


def _cpu_seconds() -> float:
    """With those of the programs that the function has run."""
    return time.process_time() + sum(os.times()[2:4])


@cache
def _function(function: str, code: bytes | None) -> Callable[..., Any]:
    if code:
        return pickle.loads(code)
    source, _, name = function.rpartition(":")
    if not source.endswith(".py"):
        return getattr(importlib.import_module(source), name)
    path = Path(source).resolve()
    sys.path.insert(0, str(path.parent))  # its neighbours can be imported, as for a script
    spec = importlib.util.spec_from_file_location(path.stem, path)
    assert spec is not None and spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    sys.modules.setdefault(path.stem, module)
    spec.loader.exec_module(module)
    return getattr(module, name)


def _object(path: Path) -> Any:
    return pickle.loads(path.read_bytes())


_instance = lru_cache(maxsize=8)(_object)  # ours are read-only, where a run may change a user's object


def _plain(answer: Any) -> Any:
    """Arrays, NumPy's numbers, sets and the like, as JSON holds them."""
    if hasattr(answer, "tolist"):
        return answer.tolist()
    if isinstance(answer, Iterable) and not isinstance(answer, Mapping | bytes):
        return list(answer)
    return float(answer) if hasattr(answer, "__float__") else reprlib.repr(answer)


if __name__ == "__main__":
    faulthandler.enable()  # a segfault then prints the Python line that it came from
    os.set_inheritable(int(sys.argv[1]), False)
    serve(Connection(int(sys.argv[1])), sys.argv[2])
