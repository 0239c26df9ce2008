"""Runs SMAC3 on task.json and writes best.json. It imports nothing from autotune."""

import json
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from ConfigSpace import AndConjunction, Categorical, ConfigurationSpace, Float, InCondition, Integer
from smac import AlgorithmConfigurationFacade, Scenario
from smac.model.random_forest.random_forest import EPMRandomForest
from smac.runhistory import TrialValue


def configuration_space(table: dict[str, Any], seed: int) -> ConfigurationSpace:
    space = ConfigurationSpace(seed=seed)
    for name, entry in table.items():
        if entry["type"] == "choice":
            space.add(Categorical(name, entry["values"], default=entry["default"]))
        else:
            kind = Integer if entry["type"] == "int" else Float
            space.add(kind(name, (entry["low"], entry["high"]), log=entry["log"], default=entry["default"]))
        if tests := [InCondition(space[name], space[parent], each) for parent, each in entry["when"].items()]:
            space.add(AndConjunction(*tests) if len(tests) > 1 else tests[0])
    return space


def predict_per_tree(forest: Any, points: np.ndarray, features: np.ndarray, log_y: bool) -> np.ndarray:
    """Each tree's mean over the instances: SMAC's own numbers, without a joblib task for each pair."""
    rows = np.hstack([np.tile(points, (len(features), 1)), np.repeat(features, len(points), axis=0)])
    rows = rows.astype(np.float32)
    leaves = np.stack(
        [tree.tree_.predict(rows).reshape(len(features), -1) for tree in forest.estimators_], -1
    )
    return (leaves / len(features)).sum(axis=0)


def facade(scenario: Scenario) -> AlgorithmConfigurationFacade:
    """The default facade, which starts from the space's defaults, with tighter limits that cannot bind."""
    model = AlgorithmConfigurationFacade.get_model(scenario)
    model._rf_opts |= {"max_leaf_nodes": scenario.n_trials, "n_jobs": 1}  # else each tree clears a million
    intensifier = AlgorithmConfigurationFacade.get_intensifier(scenario, max_config_calls=scenario.n_trials)
    return AlgorithmConfigurationFacade(scenario, model=model, intensifier=intensifier, overwrite=True)


def tune(task: dict[str, Any], requests: TextIO, replies: TextIO) -> dict[str, str]:
    scenario = Scenario(
        configuration_space(task["space"], task["seed"]),
        instances=[str(number) for number in task["instances"]],
        # SMAC asks for features, and advises each instance's index where there are no others.
        instance_features={str(number): [number] for number in task["instances"]},
        n_trials=task["maxExperiments"],
        deterministic=bool(task.get("deterministic")),
        seed=task["seed"],
    )
    smac = facade(scenario)
    for _ in range(scenario.n_trials):
        trial = smac.ask()
        settings = (f"{name}={value}" for name, value in trial.config.items())
        print(trial.seed, trial.instance, *settings, file=requests, flush=True)
        smac.tell(trial, TrialValue(cost=float(replies.readline())), save=False)  # saving changes no choice
    return {name: str(value) for name, value in smac.intensifier.get_incumbent().items()}


if __name__ == "__main__":
    EPMRandomForest.predict_marginalized_over_instances_batch = predict_per_tree
    with Path("requests").open("w") as requests, Path("replies").open() as replies:
        best = tune(json.loads(Path("task.json").read_text()), requests, replies)
    Path("best.json").write_text(json.dumps(best))
