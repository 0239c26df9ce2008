"""The store of runs: a table of an SQLite file, to which each run is committed as it ends."""

import json
import platform
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from autotune.algorithms.run.result import Outcome
from autotune.errors import InputError
from autotune.execution.external.answers import REJECTED
from autotune.files import check_format

T = TypeVar("T")

FORMAT = 1
FILE = "compare.db"  # the store of a comparison or a build; a study has its runs in its own file
RUNS = (
    "CREATE TABLE IF NOT EXISTS runs (key TEXT PRIMARY KEY, machine TEXT NOT NULL, outcome TEXT, error TEXT)"
)
PLAN = "CREATE TABLE IF NOT EXISTS plan (id INTEGER PRIMARY KEY, content TEXT NOT NULL)"


@dataclass(frozen=True)
class StoredRun:
    machine: str
    outcome: Outcome | None  # None if the run failed
    error: str | None = None  # beside an outcome, that of a first attempt

    @property
    def rejected(self) -> bool:
        """Whether it failed by the solver's own verdict on its configuration, and not by a fault."""
        return REJECTED in (self.error or "").partition("\n")[0]


@dataclass
class RunStore:
    path: Path
    db: sqlite3.Connection
    keeps_subsets: bool = True

    def add(self, key: str, run: StoredRun) -> None:
        dropped: dict[str, Any] = {} if self.keeps_subsets else {"indices": []}
        outcome = to_json(vars(run.outcome) | dropped) if run.outcome else None
        with self.db:
            self.db.execute(
                "INSERT OR IGNORE INTO runs VALUES (?, ?, ?, ?)", (key, run.machine, outcome, run.error)
            )

    def remove(self, key: str) -> None:
        with self.db:
            self.db.execute("DELETE FROM runs WHERE key = ?", [key])

    def get(self, key: str) -> StoredRun | None:
        return dict(self._select("WHERE key = ?", key)).get(key)

    def items(self) -> Iterator[tuple[str, StoredRun]]:
        """In the order in which they ended."""
        return self._select("ORDER BY rowid")

    def decode(self, text: str, kind: type[T]) -> T:
        try:
            return msgspec.convert(json.loads(text), kind)
        except (ValueError, msgspec.ValidationError) as error:
            raise damaged(self.path, error) from None

    def _select(self, clause: str, *values: str) -> Iterator[tuple[str, StoredRun]]:
        for key, made_on, outcome, error in self.db.execute(f"SELECT * FROM runs {clause}", values):
            yield key, StoredRun(made_on, self.decode(outcome, Outcome) if outcome else None, error)


@contextmanager
def open_store(folder: Path, keeps_subsets: bool = True) -> Iterator[RunStore]:
    with connect(path := folder / FILE) as db:
        if found := db.execute("PRAGMA user_version").fetchone()[0]:
            check_format({"format": found}, FORMAT, path)
        else:
            db.executescript(f"BEGIN; {RUNS}; {PLAN}; PRAGMA user_version = {FORMAT}; COMMIT")
        yield RunStore(path, db, keeps_subsets)


@contextmanager
def connect(path: Path) -> Iterator[sqlite3.Connection]:
    """An error of SQLite's in the block becomes an InputError, even one that a library has wrapped."""
    try:
        with closing(sqlite3.connect(path, timeout=60)) as db:
            yield db
    except Exception as error:
        cause: BaseException | None = error
        while cause and not isinstance(cause, sqlite3.DatabaseError):
            cause = cause.__cause__
        if not (name := getattr(cause, "sqlite_errorname", "")):
            raise
        if name.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT", "SQLITE_ERROR")):
            raise damaged(path, cause) from None
        raise InputError(
            f"{path}: {cause}. The runs so far are safe. Check that the disk has free space and the folder "
            "can be written, then run the same command again."
        ) from None


def damaged(path: Path, fault: object) -> InputError:
    return InputError(f"{path}: damaged, or not a file of autotune's ({fault}). Restore it, or move it away.")


def to_json(content: Any) -> str:
    """Dataclasses become tables, and NumPy's numbers plain ones."""
    return json.dumps(msgspec.to_builtins(content, enc_hook=lambda number: number.tolist()))


@cache
def machine() -> str:
    """What a run's speed depends on. The host's name is left out, since reports get published."""
    return f"{processor()}, {platform.system()}, autotune {version('autotune-mdp')}"


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(models, platform.processor() or platform.machine())
