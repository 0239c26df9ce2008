"""What a pickled function would do, apart from where and in which process it was defined."""

import dis
import hashlib
import os
import pickle
import sys
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import cloudpickle

PLAIN = (type(None), bool, int, float, complex, bytes)
BOOKKEEPING = {"__dict__", "__weakref__", "__module__", "__doc__", "__firstlineno__", "__slotnames__"}
BOOKKEEPING |= {"_abc_impl"}
LONGEST_PATH = 1000


def describe_function(pickled: bytes) -> tuple[str, set[str], set[str]]:
    """A hash of its code and of the values that it uses; the modules that it may import; and its strings.

    The pickle itself will not do: it holds file names, line numbers, random IDs and the order of sets.
    """
    digest, modules, strings, here = hashlib.sha256(), set(), set(), str(Path.cwd())
    waiting: list[Any] = [pickle.loads(pickled)]
    seen: dict[int, tuple[int, Any]] = {}  # each object is kept, so that its ID stays its own
    while waiting:
        each = waiting.pop()
        if isinstance(each, os.PathLike) or type(each) is str:
            label: object = str(each).replace(here, ".")
            strings.add(str(each)[:LONGEST_PATH])
        elif type(each) in PLAIN:
            label = hashlib.sha256(each).digest() if type(each) is bytes else each
        elif id(each) in seen:
            label = "as", seen[id(each)][0]
        elif imported := _imported_as(each):
            label = imported
            modules.add(imported)
        else:
            if type(each) is not tuple:  # equal ones may or may not be shared
                seen[id(each)] = len(seen), each
            label = type(each).__name__, len(parts := list(_parts(each)))
            waiting += parts
            modules.update(_imports(each) if isinstance(each, CodeType) else ())
        digest.update(ascii(label).encode())
    return digest.hexdigest()[:24], modules, strings


def _imported_as(each: Any) -> str | None:
    """The name of a module, or of what a worker takes from one in place of a copy."""
    if isinstance(each, ModuleType):
        return each.__name__
    name = getattr(each, "__qualname__", None) if callable(each) else None
    module = getattr(each, "__module__", None) if name else None
    if name and module and module != "__main__" and getattr(sys.modules.get(module), name, None) is each:
        return f"{module}.{name}"
    return None


def _imports(code: CodeType) -> list[str]:
    return [each.argval for each in dis.get_instructions(code) if each.opname == "IMPORT_NAME"]


def _parts(each: Any) -> Iterator[Any]:
    if type(each) in (list, tuple):
        yield from each
    elif type(each) in (set, frozenset):
        yield from sorted(each, key=repr)
    elif type(each) is dict:
        yield from each.items()
    elif isinstance(each, CodeType):
        yield from (each.co_code, each.co_consts, each.co_names, each.co_varnames)
    elif isinstance(each, FunctionType):
        yield from (each.__code__, each.__defaults__, each.__kwdefaults__, each.__closure__)
        yield from (each.__globals__[name] for name in _names(each.__code__) if name in each.__globals__)
    elif isinstance(each, type):
        yield each.__bases__
        yield from (item for item in sorted(vars(each).items()) if item[0] not in BOOKKEEPING)
    elif callable(each) and hasattr(each, "__wrapped__") and not isinstance(each, MethodType):
        yield each.__wrapped__  # as numba's, whose own state holds a random ID
    else:
        reduce = cloudpickle.Pickler.dispatch_table.get(type(each), lambda own: own.__reduce_ex__(4))
        try:
            yield from (list(part) if isinstance(part, Iterator) else part for part in reduce(each))
        except (TypeError, pickle.PicklingError):  # part of a class that is made anew with it
            return


def _names(code: CodeType) -> Iterator[str]:
    """Those that it or its inner functions may take from its module, but for its place."""
    yield from (name for name in code.co_names if name not in ("__file__", "__name__"))
    for constant in code.co_consts:
        yield from _names(constant) if isinstance(constant, CodeType) else ()
