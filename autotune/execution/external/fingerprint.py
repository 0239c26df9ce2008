"""Telling whether a user's solver has been edited, which its card's hash does not show.

A fingerprint holds a hash of each file that the card names, of the files that those name or import in turn,
and of a function that has no file. Installed libraries and system programs are left out.
"""

import ast
import hashlib
import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path

from autotune.catalog.card import Card
from autotune.catalog.command import PLACEHOLDER
from autotune.execution.external.pickled_function import describe_function

Fingerprint = dict[str, str]  # by a file's name without its folder, so that a folder may move

CODE, DATA, OUTPUT = "code ", "data ", "output"  # how a value starts
FUNCTION = "the function"
SCRIPTS = {".py", ".sh", ".bash", ".r", ".jl", ".js", ".pl", ".rb", ".lua", ".m", ".awk"}
PROGRAM_STARTS = (b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")  # Linux, macOS, Java
SYSTEM = re.compile(r"^/(usr/)?(s?bin|lib\w*|etc|dev|proc|sys)/|/(site|dist)-packages/|/python[\d.]*$")
WORD = re.compile(r"[\w.~/+-]+")


def fingerprint(card: Card) -> Fingerprint:
    """The solver as it is now. That of a built-in solver is empty."""
    folder, function = card.runner.folder if card.runner else card.path.parent, {}
    source = (card.function or "").rpartition(":")[0]
    if card.code:
        digest, modules, words = describe_function(card.code)
        function = {FUNCTION: CODE + digest}
        waiting = [*_imported(modules, [folder]), *_named(words, [folder])]
    elif source and not source.endswith(".py"):
        waiting = list(_module_files(source, [folder]))  # even if it is installed
    else:
        runner = [card.runner.program, str(card.runner.script)] if card.runner else []
        waiting = list(_in_command([source, *card.command, *runner], [folder]))
    hashes: dict[Path, str] = {}
    while waiting:
        if (file := waiting.pop().resolve()) not in hashes:
            with suppress(OSError):  # the solver cannot read it either
                hashes[file], used = _read(file, [folder, file.parent])
                waiting += used
    by_name: Fingerprint = {}
    for file, content in sorted(hashes.items(), key=lambda item: item[1]):
        by_name[file.name] = by_name.get(file.name, "") + content
    return function | by_name


def edits(before: Fingerprint, now: Fingerprint) -> list[str]:
    """The names of what has changed. A new file counts only if it is a program, and not, say, a log."""
    return sorted(
        name
        for name, content in now.items()
        if before.get(name) not in (content, OUTPUT) and (name in before or content.startswith(CODE))
    )


def mark_outputs(before: Fingerprint, now: Fingerprint) -> Fingerprint:
    """`before` some runs, with a mark on each file that they wrote, so that it never counts as an edit.

    Code that changed meanwhile was edited by the user, and gets no mark.
    """
    written = (name for name in now if now[name] != before.get(name))
    return before | {name: OUTPUT for name in written if not before.get(name, "").startswith(CODE)}


def _read(file: Path, folders: list[Path]) -> tuple[str, list[Path]]:
    """A file's hash, and the files that it uses. Python's comments and layout do not count."""
    with file.open("rb") as stream:
        start = stream.readline(200)
        stream.seek(0)
        if not (start.startswith(b"#!") or file.suffix.lower() in SCRIPTS):
            compiled = start.startswith(PROGRAM_STARTS) or file.suffix == ".jar"
            return (CODE if compiled else DATA) + hashlib.file_digest(stream, "sha256").hexdigest()[:24], []
        text = stream.read()
    used = _in_command(re.sub(r"(?m)^\s*#.*", "", os.fsdecode(text)).splitlines(), folders)
    if file.suffix == ".py" or b"python" in start:
        with suppress(SyntaxError, ValueError, RecursionError):  # then it is read as any other script
            tree = ast.parse(text)
            text, used = ast.unparse(tree).encode(), _used_by_python(tree, file, folders)
    return CODE + hashlib.sha256(text).hexdigest()[:24], list(used)


def _used_by_python(tree: ast.Module, file: Path, folders: list[Path]) -> Iterator[Path]:
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings:
            yield from _named([node.value], folders)
        elif isinstance(node, ast.Import):
            yield from _imported((alias.name for alias in node.names), folders)
        elif isinstance(node, ast.ImportFrom):
            names = [f"{node.module or ''}.{alias.name}".lstrip(".") for alias in node.names]
            if package := list(file.parents)[node.level - 1 : node.level]:
                yield from (each for name in names for each in _files_along(name.split("."), package))
            else:
                yield from _imported(names, folders)


def _in_command(arguments: list[str], folders: list[Path]) -> Iterator[Path]:
    yield from _named(arguments, folders)
    for module in re.findall(r"(?:^|\s)-m\s+([\w.]+)", " ".join(arguments)):
        yield from _imported([f"{module}.__main__"], folders)
    for word in arguments:  # a parameter may choose the program, as in "./solve-{method}"
        if re.fullmatch(r"[\w./-]*[^\W\d][\w./-]*", PLACEHOLDER.sub("", word)) and "{instance}" not in word:
            pattern = PLACEHOLDER.sub("*", word)
            if "*" in pattern and "**" not in pattern and not pattern.startswith("/"):
                chosen = (each for each in folders[0].glob(pattern) if each.is_file())
                yield from (each for each in chosen if each.suffix in SCRIPTS or os.access(each, os.X_OK))


def _named(texts: Iterable[str], folders: list[Path]) -> Iterator[Path]:
    """The files that each text, or a word of it, may name. "$HERE/solve" is looked for as "solve" too."""
    for word in {word for text in texts for word in (text, *WORD.findall(text)) if word.isprintable()}:
        forms = os.path.expanduser(word), word.partition("/")[2], f"{word}.class"  # noqa: PTH111
        paths = [folder / form for folder in folders for form in forms]
        program = shutil.which(word) if "/" not in word else None
        paths += [Path(program)] if program and Path(program).parent != Path(sys.executable).parent else []
        yield from (path for path in paths if os.path.isfile(path) and _is_own(path))  # noqa: PTH113


def _imported(modules: Iterable[str], folders: list[Path]) -> Iterator[Path]:
    for module in modules:
        if module.partition(".")[0] not in (*sys.stdlib_module_names, "autotune", "__main__"):
            yield from filter(_is_own, _module_files(module, folders))


def _module_files(module: str, folders: list[Path]) -> Iterator[Path]:
    """Beside the solver, or else wherever this process would find it. Nothing is imported."""
    top, *rest = module.split(".")
    with suppress(ValueError):  # a module that was made in memory
        spec = PathFinder.find_spec(top, [str(each.absolute()) for each in folders]) or find_spec(top)
        yield from _files_of(spec, rest)


def _files_along(names: list[str], folders: Iterable[Path | str]) -> Iterator[Path]:
    return _files_of(PathFinder.find_spec(names[0], list(map(str, folders))), names[1:])


def _files_of(spec: ModuleSpec | None, submodules: list[str]) -> Iterator[Path]:
    if spec and spec.origin and spec.has_location:
        yield Path(spec.origin)
    if spec and submodules:
        yield from _files_along(submodules, spec.submodule_search_locations or [])


def _is_own(file: Path) -> bool:
    return not SYSTEM.search(str(file.resolve()))
