"""A `study.db` of an earlier format, rewritten in the present one."""

import json
import sqlite3

import numpy as np

from autotune.algorithms.run.result import Improvement, Outcome
from autotune.execution.store import RUNS, to_json


def from_format_1(db: sqlite3.Connection) -> None:
    """Format 1 has a table of runs of its own, with each trace as bytes, and budgets without their clock."""
    db.execute(RUNS)
    for *key, value, packed, capped, error in db.execute("SELECT * FROM autotune_runs ORDER BY rowid"):
        outcome = None
        if error is None:
            trace = [Improvement(s, int(k), v) for s, k, v in np.frombuffer(packed, "<f8").reshape(-1, 3)]
            seconds, iterations, _ = trace[-1]
            stopped = "capped" if capped else "unknown"
            outcome = to_json(Outcome([], value, iterations, seconds, seconds, stopped, trace, 1.0))
        db.execute("INSERT INTO runs VALUES (?, 'unknown', ?, ?)", (json.dumps(key), outcome, error))
    db.execute("DROP TABLE autotune_runs")
    for (text,) in db.execute("SELECT setup FROM autotune_setup").fetchall():
        setup = json.loads(text)
        setup["budgets"] = [each | {"cpu": True} for each in setup["budgets"]]
        db.execute("UPDATE autotune_setup SET format = 2, setup = ?", [json.dumps(setup)])
