"""Models of real training runs. An instance is a data set, and the cost is the error rate on it."""

import json
import os
from functools import partial
from pathlib import Path
from typing import Any

import autotune
from autotune.api.own_solver import card_of
from autotune.catalog.space import Params

from .target import ServedTarget
from .yahpo import load_model, plain, run

FOLDER = "AUTOTUNE_SURROGATES"  # the variable that tells each process where the models are


class Surrogate(ServedTarget):
    shares = (1 / 8, 1 / 4, 1 / 2, 1)

    def __init__(self, name: str, folder: Path) -> None:
        super().__init__(name, folder)
        self._model = model = load_model(source := Path(os.environ[FOLDER], name))
        self.train, self.test = range(0, len(model.tasks), 2), range(1, len(model.tasks), 2)
        self.options = {"maxExperiments": 1000, "testType": "t-test", "deterministic": 1}
        entries = json.loads((source / "config_space.json").read_text())["hyperparameters"]
        tuned = {
            plain(x["name"]): x for x in entries if x["name"] not in (model.task, *model.inputs.fidelity)
        }
        self.solver = autotune.Solver(
            partial(run, source),
            name,
            space={key: _parameter(entry) for key, entry in tuned.items()},
            defaults={key: entry["default"] for key, entry in tuned.items()},
            score="mean",
            deterministic=True,
        )
        self.card = card_of(self.solver)

    def measure(self, params: Params, instance: int, seed: int) -> float:
        return self._model.error(instance, params)

    def test_costs(self, params: Params) -> list[float]:
        return [self._model.error(instance, params) for instance in self.test]

    def arguments(self) -> dict[str, Any]:
        return {"data": list(self.train), "solvers": self.solver, "iterations": 1}


def _parameter(entry: dict[str, Any]) -> dict[str, Any]:
    if entry["type"] == "categorical":
        return {"type": "choice", "values": entry["choices"]}
    low, high = (float(f"{entry[end]:.6g}") for end in ("lower", "upper"))  # irace takes no more digits
    if entry["type"] == "uniform_int":
        return {"type": "int", "low": int(low), "high": int(high), "log": entry["log"]}
    return {"type": "float", "low": low, "high": high, "log": entry["log"]}
