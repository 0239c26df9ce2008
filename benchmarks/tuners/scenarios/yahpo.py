"""YAHPO Gym's models of real training runs (Pfisterer et al. 2022). It imports nothing from autotune."""

import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np


class Inputs(NamedTuple):
    numbers: str  # in the model's order
    categories: str  # the data set comes first
    fidelity: dict[str, Any]  # the full one
    column: int  # of the accuracy
    scale: int


MODELS = {
    "lcbench": Inputs(
        "epoch batch_size learning_rate momentum weight_decay num_layers max_units max_dropout",
        "OpenML_task_id",
        {"epoch": 52},
        1,
        100,
    ),
    "rbv2_rpart": Inputs(
        "cp maxdepth minbucket minsplit trainsize repl",
        "task_id num.impute.selected.cpo",
        {"trainsize": 1.0, "repl": 10},
        0,
        1,
    ),
}


class Model:
    def __init__(self, folder: Path) -> None:
        import onnxruntime

        self.inputs = MODELS[folder.name]
        self.task = self.inputs.categories.split()[0]
        self.codes = json.loads((folder / "encoding.json").read_text())
        self.tasks = sorted(set(self.codes[self.task]) - {"#na#"})
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        self._session = onnxruntime.InferenceSession(folder / "model.onnx", options)

    def error(self, instance: int, params: dict[str, Any]) -> float:
        numbers, categories, fidelity, column, scale = self.inputs
        values = {name: params.get(plain(name)) for name in f"{numbers} {categories}".split()}
        values |= fidelity | {self.task: self.tasks[instance]}
        inputs = {
            "x_cat": np.array([[self.codes[name][values[name]] for name in categories.split()]], np.int32),
            "x_cont": np.array([[values[name] for name in numbers.split()]], np.float32),
        }
        return 1 - float(self._session.run(None, inputs)[0][0, column]) / scale


load_model = cache(Model)


def run(folder: Path, instance: int, params: dict[str, Any], **budget: Any) -> float:
    return load_model(folder).error(instance, params)


def plain(name: str) -> str:
    return name.replace(".", "_")
