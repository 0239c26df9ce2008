"""Judging configurations on the test instances. Equal configurations share their runs, and so tie."""

import hashlib
import json
from pathlib import Path

import numpy as np
from filelock import FileLock

from autotune.catalog.space import Params
from autotune.execution.score import checkpoints
from autotune.files import write_atomically

from .scenarios import BUDGET, TEST, Scenario, instance
from .score import score_checkpoints
from .target import read_references, run

FIRST_TEST_SEED = 1_000_000


def judge(scenario: Scenario, params: Params, rounds: int, out: Path) -> str:
    """Run `params` until it has `rounds` runs on each test instance. Returns the name of its judgement."""
    name = hashlib.sha256(json.dumps(params, sort_keys=True).encode()).hexdigest()[:16]
    path = out / scenario.name / "judged" / f"{name}.json"
    with FileLock(path.with_suffix(".lock")):
        values = json.loads(path.read_text())["values"] if path.exists() else []
        while len(values) < rounds:
            values.append([_checkpoints(scenario, params, number, len(values)) for number in TEST])
            write_atomically(path, json.dumps({"params": params, "values": values}))
    return name


def qualities(scenario: Scenario, out: Path) -> dict[str, float]:
    """Each judgement's mean score. An instance's reference is the best value that any run reached on it."""
    paths = (out / scenario.name / "judged").glob("*.json")
    judged = {path.stem: np.array(json.loads(path.read_text())["values"]) for path in paths}
    references, random_values = np.array(read_references(scenario, out))[list(TEST)].T
    best = np.max([references, *(values.max(axis=(0, 2)) for values in judged.values())], axis=0)
    return {
        name: float(score_checkpoints(values, best[:, None], random_values[:, None]).mean())
        for name, values in judged.items()
    }


def _checkpoints(scenario: Scenario, params: Params, number: int, repeat: int) -> list[float]:
    seed = FIRST_TEST_SEED + 1000 * repeat + number
    outcome = run(scenario.card, instance(scenario, number), params, BUDGET, seed)
    return checkpoints(outcome.trace, BUDGET).tolist()
