"""`study.db`: a study's setup, races and runs, in tables of our own beside Optuna's."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from filelock import FileLock, Timeout

from autotune.errors import InputError
from autotune.execution.store import RUNS, RunStore, connect, damaged, to_json
from autotune.files import check_format, make_folder, on_network
from autotune.selection import portfolio
from autotune.selection.slopes import Slopes
from autotune.tuning.study.history import Arm, History, Race
from autotune.tuning.study.migration import from_format_1, from_format_3
from autotune.tuning.study.setup import Setup

FORMAT = 4
FILE = "study.db"
TABLES = """
CREATE TABLE autotune_setup (format INTEGER, setup TEXT);
CREATE TABLE autotune_configurations (
    arm TEXT, number INTEGER, params TEXT, slopes TEXT, PRIMARY KEY (arm, number));
CREATE TABLE autotune_races (
    arm TEXT, number INTEGER, final INTEGER, instance INTEGER, seed INTEGER, entrants TEXT, leader INTEGER,
    after INTEGER, PRIMARY KEY (arm, number))
"""
VIEW = """
CREATE VIEW autotune_runs AS SELECT
    json_extract(key, '$[0]') AS arm, json_extract(key, '$[1]') AS race,
    json_extract(key, '$[2]') AS configuration, json_extract(outcome, '$.value') AS value,
    json_extract(outcome, '$.trace') AS trace, json_extract(outcome, '$.stopped') IS 'capped' AS capped, error
FROM runs
"""


def run_key(arm: Arm, race: int, configuration: int) -> str:
    return json.dumps([arm.name, race, configuration])


class StudyStore(RunStore):
    def begin(self, setup: Setup) -> None:
        """Store the setup, and forget what was planned for arms that never made a run."""
        self.update(setup)
        with self.db as db:
            for table in ("autotune_races", "autotune_configurations"):
                db.execute(f"DELETE FROM {table} WHERE arm NOT IN (SELECT arm FROM autotune_runs)")

    def update(self, setup: Setup) -> None:
        with self.db as db:
            db.execute("DELETE FROM autotune_setup")
            db.execute("INSERT INTO autotune_setup VALUES (?, ?)", (FORMAT, to_json(setup)))

    def mark_running(self, running: bool) -> None:
        if setup := self.setup():
            self.update(replace(setup, running=running))

    def forget_crashes(self, solver: str) -> None:
        """After its code was fixed. Its failed runs are then made again."""
        own = "json_extract(key, '$[0]') = ? AND error IS NOT NULL"
        with self.db as db:
            db.execute(f"DELETE FROM runs WHERE {own} AND outcome IS NULL", [solver])
            db.execute(f"UPDATE runs SET error = NULL WHERE {own}", [solver])

    def add_race(self, arm: Arm, race: Race) -> None:
        entrants = [
            (
                arm.name,
                k,
                json.dumps(arm.configurations[k]),
                to_json(arm.slopes[k]) if k in arm.slopes else None,
            )
            for k in race.entrants
        ]
        row = (arm.name, *race[:4], json.dumps(race.entrants), *race[5:])
        with self.db as db:
            table = "autotune_configurations (arm, number, params, slopes)"  # format 1 has a further column
            db.executemany(f"INSERT OR IGNORE INTO {table} VALUES (?, ?, ?, ?)", entrants)
            db.execute("INSERT INTO autotune_races VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)

    def setup(self) -> Setup | None:
        row = self.db.execute("SELECT setup FROM autotune_setup").fetchone()
        return self.decode(row[0], Setup) if row else None

    def history(self) -> History | None:
        with self.db as db:
            db.execute("BEGIN")  # one view of all the tables, though a tuner may be writing
            if not (setup := self.setup()):
                return None
            history = History(setup)
            arms = {arm.name: arm for arm in history.arms}
            configurations = "SELECT arm, params, slopes FROM autotune_configurations ORDER BY number"
            for name, params, slopes in db.execute(configurations):
                arms[name].number(json.loads(params), slopes and self.decode(slopes, Slopes))
            for name, *row in db.execute("SELECT * FROM autotune_races ORDER BY number"):
                arms[name].add_race(Race(*row)._replace(final=bool(row[1]), entrants=json.loads(row[4])))
            for key, run in self.items():
                name, race, configuration = json.loads(key)
                history.add_run(arms[name], race, configuration, run)
        return history


def read_history(folder: Path) -> History | None:
    """It changes nothing: a file of an earlier format is migrated in memory."""
    if not (path := folder / FILE).is_file():
        raise InputError(f"{folder}: no study is here. Give a folder that `autotune tune` wrote.")
    with connect(path) as db, closing(sqlite3.connect(":memory:")) as copy:
        if _format(db, path) == FORMAT:
            return StudyStore(path, db).history()
        db.backup(copy)
        return _upgraded(copy, path).history()


@contextmanager
def claim(folder: Path) -> Iterator[StudyStore]:
    """The folder's store, for this process alone. The system frees the lock if the process is killed."""
    with ExitStack() as stack:
        make_folder(folder)
        try:
            stack.enter_context(FileLock(folder / ".lock", blocking=False))
        except Timeout:
            raise InputError(
                f"{folder}: another `autotune tune` is running in this folder. Wait, or use another folder."
            ) from None
        except OSError as error:
            raise InputError(f"{folder}: {error.strerror}. Give a folder that can be written.") from None
        tables = _tables(path := folder / FILE)
        if "autotune_setup" not in tables:
            if (other := folder / portfolio.FILE).exists():
                raise InputError(f"{other}: tuning would replace it. Remove it, or use another folder.")
            if tables and "trials" not in tables:  # Optuna may have made the file, to enqueue trials
                raise damaged(path, "it holds no study")
        db = stack.enter_context(connect(path))
        if "autotune_setup" not in tables:
            db.executescript(f"BEGIN; {TABLES}; {RUNS}; {VIEW}; COMMIT")
        yield _upgraded(db, path)


@contextmanager
def write_ahead_log(store: StudyStore) -> Iterator[None]:
    """The log makes a commit cheap. It is folded back in, so that the study is one file.

    It needs shared memory, which a network file system lacks. There the rollback journal is used.
    """
    db, mode = store.db, "DELETE" if on_network(store.path) else "WAL"
    db.executescript(f"PRAGMA journal_mode = {mode}; PRAGMA synchronous = NORMAL")
    try:
        yield
    finally:
        with suppress(sqlite3.OperationalError):  # with a dashboard open, or no space, the log stays
            db.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE")


def _tables(path: Path) -> set[str]:
    if not path.exists():
        return set()
    with connect(path) as db:
        return {name for (name,) in db.execute("SELECT name FROM sqlite_master")}


def _format(db: sqlite3.Connection, path: Path) -> int:
    row = db.execute("SELECT format FROM autotune_setup").fetchone()
    old = db.execute("SELECT 1 FROM sqlite_master WHERE name = 'autotune_runs' AND type = 'table'").fetchone()
    return check_format({"format": row[0] if row else 1 if old else FORMAT}, FORMAT, path)


def _upgraded(db: sqlite3.Connection, path: Path) -> StudyStore:
    if (version := _format(db, path)) < FORMAT:
        with db:
            db.execute("BEGIN")
            if version == 1:
                from_format_1(db)
                db.execute(VIEW)
            from_format_3(db)  # format 3 only added keys to the setup
    return StudyStore(path, db, keeps_subsets=False)
