"""A study's runs as one DataFrame."""

import numpy as np
import pandas as pd

from autotune.catalog.outputs import OUTPUTS
from autotune.selection.features import BUDGETS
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
    settings = settings.rename(columns=lambda name: f"params_{name}" if name in facts else name)
    table = pd.concat([facts.iloc[:, :3], settings, facts.iloc[:, 3:]], axis=1)
    drawn = [arm.races[race].after for arm in arms for race in arm.runs["race"]]
    return table.iloc[np.argsort(drawn, kind="stable")].reset_index(drop=True)


def _facts(history: History, arm: Arm) -> pd.DataFrame:
    setup, runs = history.setup, arm.runs
    races = [arm.races[each] for each in runs["race"]]
    values = np.where(runs["failed"], np.nan, runs["values"][:, -1])
    endings = [runs["failed"], runs["capped"], runs["censored"] & (setup.objective == "time")]
    budgets = [name for name in BUDGETS if setup.timed and getattr(setup.budgets[0], name)]
    return pd.DataFrame(
        {
            "solver": arm.name,
            "instance": [setup.train[history.instances[race.instance][0]].name for race in races],
            "seed": [race.seed for race in races],
            **({"cost": 0 - values} if setup.objective in OUTPUTS else {"value": values}),
            "status": np.select(endings, ["failed", "capped", "timeout"], "ok"),
            "seconds": np.where(runs["failed"], np.nan, runs["seconds"]),
            **{name: [getattr(history.budget(race.instance), name) for race in races] for name in budgets},
            "configuration": runs["configuration"],
            "race": runs["race"],
            "final": [race.final for race in races],
        }
    )
