"""A `study.db` of an earlier format, rewritten in the present one."""

import json
import sqlite3

import numpy as np

from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.result import Improvement, Outcome
from autotune.catalog.space import Params, Space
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


def from_format_3(db: sqlite3.Connection) -> None:
    """Format 3 has no slopes, and an arm for each solver at each budget. Those become one for each solver."""
    db.execute("ALTER TABLE autotune_configurations ADD COLUMN slopes TEXT")
    db.execute("UPDATE autotune_setup SET format = 4")
    for (text,) in db.execute("SELECT setup FROM autotune_setup").fetchall():
        setup = json.loads(text)
        if len(labels := [Budget(each["time"], each["iterations"]).label for each in setup["budgets"]]) > 1:
            for solver in setup["solvers"]:
                defaults = Space.from_table(solver["space"], solver["name"]).check(
                    solver["defaults"], "study"
                )
                _merge(db, solver["name"], [f"{solver['name']} at {label}" for label in labels], defaults)


def _merge(db: sqlite3.Connection, solver: str, arms: list[str], defaults: Params) -> None:
    """Races keep the order in which they were drawn up, and an instance's place counts its budgets."""
    known = {json.dumps(defaults, sort_keys=True): 0}
    numbers, races = {(arm, 0): 0 for arm in arms}, []
    for arm in arms:
        rows = db.execute(
            "SELECT number, params FROM autotune_configurations WHERE arm = ? ORDER BY 1", [arm]
        )
        for number, params in rows.fetchall():
            numbers[arm, number] = known.setdefault(
                json.dumps(json.loads(params), sort_keys=True), len(known)
            )
            merged = solver, numbers[arm, number], params
            db.execute(
                "INSERT OR IGNORE INTO autotune_configurations (arm, number, params) VALUES (?, ?, ?)", merged
            )
        races += db.execute("SELECT * FROM autotune_races WHERE arm = ?", [arm]).fetchall()
        for table in "autotune_configurations", "autotune_races":
            db.execute(f"DELETE FROM {table} WHERE arm = ?", [arm])
    for place, race in enumerate(sorted(races, key=lambda race: (race[-1], race[1]))):
        arm, number, final, instance, seed, entrants, leader, after = race
        renumbered = {each: numbers[arm, each] for each in json.loads(entrants)}
        where = instance * len(arms) + arms.index(arm), seed, json.dumps(list(renumbered.values()))
        row = solver, place, final, *where, numbers[arm, leader], after
        db.execute("INSERT INTO autotune_races VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)
        keys = (
            (json.dumps([solver, place, new]), json.dumps([arm, number, old]))
            for old, new in renumbered.items()
        )
        db.executemany("UPDATE runs SET key = ? WHERE key = ?", keys)
