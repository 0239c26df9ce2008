"""A study's runs, and its front, as DataFrames."""

import numpy as np
import pandas as pd

from autotune.catalog.outputs import OUTPUTS
from autotune.selection.features import BUDGETS
from autotune.tuning.race.front_race import FrontPoint
from autotune.tuning.study.history import Arm, History


def run_table(history: History) -> pd.DataFrame:
    """Race by race, in the order in which those were drawn up."""
    arms = [arm for arm in history.arms if arm.count]
    facts = pd.concat([_facts(history, arm) for arm in arms], ignore_index=True)
    settings = pd.DataFrame(
        [
            arm.settings(configuration, history.rows[instance])
            for arm in arms
            for configuration, instance in arm.runs[["configuration", "instance"]].tolist()
        ],
        columns=list({name: None for arm in arms for name in arm.space.parameters}),
    )
    table = _joined(facts, 3, settings)
    drawn = [arm.races[race].after for arm in arms for race in arm.runs["race"]]
    return table.iloc[np.argsort(drawn, kind="stable")].reset_index(drop=True)


def front_table(points: list[FrontPoint]) -> pd.DataFrame:
    kept = "configuration", "runs", "confirmed", "compromise"
    facts = [{"solver": x.solver, **x.costs, **{name: getattr(x, name) for name in kept}} for x in points]
    return _joined(pd.DataFrame(facts), 1, pd.DataFrame([each.params for each in points]))


def _joined(facts: pd.DataFrame, before: int, settings: pd.DataFrame) -> pd.DataFrame:
    settings = settings.rename(columns=lambda name: f"params_{name}" if name in facts else name)
    return pd.concat([facts.iloc[:, :before], settings, facts.iloc[:, before:]], axis=1)


def _facts(history: History, arm: Arm) -> pd.DataFrame:
    setup, runs = history.setup, arm.runs
    races = [arm.races[each] for each in runs["race"]]
    values = np.where(runs["failed"], np.nan, runs["values"][:, -1])
    endings = [runs["failed"], runs["capped"], runs["censored"] & (setup.objective == "time")]
    results = {"cost": 0 - values} if setup.objective in OUTPUTS else {"value": values}
    if setup.costs:
        costs = np.where(runs["failed"][:, None], np.nan, arm.costs[: arm.count]) * list(setup.costs.values())
        results = dict(zip(setup.costs, costs.T, strict=True))
    spent = {"seconds": np.where(runs["failed"], np.nan, runs["seconds"])}
    for name in (each for each in BUDGETS if setup.timed and getattr(setup.budgets[0], each)):
        spent[name] = np.array([getattr(history.budget(race.instance), name) for race in races])
    return pd.DataFrame(
        {
            "solver": arm.name,
            "instance": [setup.train[history.instances[race.instance][0]].name for race in races],
            "seed": [race.seed for race in races],
            **results,
            "status": np.select(endings, ["failed", "capped", "timeout"], "ok"),
            **{f"run_{name}" if name in results else name: column for name, column in spent.items()},
            "configuration": runs["configuration"],
            "race": runs["race"],
            "final": [race.final for race in races],
        }
    )
