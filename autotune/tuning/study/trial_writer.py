"""Optuna's storage in `study.db`, and the copying of finished trials to it."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC
from pathlib import Path

import optuna
from optuna.distributions import distribution_to_json
from optuna.storages import RDBStorage
from optuna.trial import FrozenTrial

from autotune.errors import uninterrupted

NEW_TRIAL = """
INSERT INTO trials (number, study_id, state)
SELECT count(*), :study, 'RUNNING' FROM trials WHERE study_id = :study
"""
COLUMNS = {  # of Optuna's tables of trials
    "params": ("param_name", "param_value", "distribution_json"),
    "values": ("objective", "value", "value_type"),
    "user_attributes": ("key", "value_json"),
    "system_attributes": ("key", "value_json"),
}


def write_trial(db: sqlite3.Connection, study_id: int, trial: FrozenTrial, id_: int | None = None) -> None:
    """Store a finished trial as a new one, or in the place of the enqueued one that has `id_`.

    It fills Optuna's tables itself, as `create_new_trial` would take two queries for each parameter.
    """
    times = trial.datetime_start, trial.datetime_complete
    ending = trial.state.name, *(each and f"{each.astimezone(UTC):%Y-%m-%d %H:%M:%S.%f}" for each in times)
    kinds = trial.distributions
    rows: dict[str, list[tuple[object, ...]]] = {
        "params": [
            (name, kinds[name].to_internal_repr(value), distribution_to_json(kinds[name]))
            for name, value in trial.params.items()
        ],
        "values": [(place, value, "FINITE") for place, value in enumerate(trial.values or ())],
        "user_attributes": [(key, json.dumps(value)) for key, value in trial.user_attrs.items()],
        "system_attributes": [(key, json.dumps(value)) for key, value in trial.system_attrs.items()],
    }
    with db:
        if id_ is None:
            id_ = db.execute(NEW_TRIAL, {"study": study_id}).lastrowid
        ended = "UPDATE trials SET state = ?, datetime_start = ?, datetime_complete = ? WHERE trial_id = ?"
        db.execute(ended, (*ending, id_))
        for table, columns in COLUMNS.items():
            marks = ", ?" * len(columns)
            insert = (
                f"INSERT OR REPLACE INTO trial_{table} (trial_id, {', '.join(columns)}) VALUES (?{marks})"
            )
            db.executemany(insert, [(id_, *row) for row in rows[table]])


@contextmanager
def open_storage(path: Path) -> Iterator[RDBStorage]:
    """Optuna's log is quiet meanwhile, since the tuner shows its own progress."""

    def connect() -> sqlite3.Connection:  # a URL would mangle some paths
        db = sqlite3.connect(path, timeout=60)
        db.execute("PRAGMA synchronous = NORMAL")
        return db

    with uninterrupted():
        storage, verbosity = RDBStorage("sqlite://", {"creator": connect}), optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(max(verbosity, optuna.logging.WARNING))
    try:
        yield storage
    finally:
        optuna.logging.set_verbosity(verbosity)
        storage.engine.dispose()
