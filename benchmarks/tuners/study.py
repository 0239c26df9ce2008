"""One study: a tuner on a scenario with a seed, and the judging of its answer on the test instances."""

import json
import os
import shutil
import sys
import traceback
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from filelock import FileLock

from autotune.catalog.irace.runner import configuration_id
from autotune.catalog.space import Params
from autotune.files import write_atomically

from .scenarios.diversity import FAMILIES, Diversity
from .scenarios.programs import PROGRAMS, Program
from .scenarios.surrogates import Surrogate
from .scenarios.target import Target
from .scenarios.yahpo import MODELS
from .tuners import TUNERS, Terms

SCENARIOS: dict[str, type[Target]] = {
    name: kind
    for kind, names in ((Surrogate, MODELS), (Program, PROGRAMS), (Diversity, FAMILIES))
    for name in names
}


@dataclass(frozen=True)
class Study:
    scenario: str
    tuner: str
    terms: Terms
    out: Path

    @property
    def folder(self) -> Path:
        """For the tuner's own files, which go once the study has its result."""
        return self.out / self.scenario / f"{self.tuner}-{1 / self.terms.share:g}-{self.terms.seed}"

    @property
    def result(self) -> Path:
        return self.folder.with_suffix(".json")


def attempt(study: Study) -> bool:
    """A study that fails is reported and leaves no result, so the others go on and a rerun makes it."""
    try:
        _conduct(study)
    except Exception:
        print(f"{study.folder} failed:\n{traceback.format_exc()}", file=sys.stderr, flush=True)
        return False
    print(f"{study.result} is done", file=sys.stderr, flush=True)
    return True


def _conduct(study: Study) -> None:
    shutil.rmtree(study.folder, ignore_errors=True)  # a study that was cut short starts again
    study.folder.mkdir(parents=True)
    target = SCENARIOS[study.scenario](study.scenario, study.folder)
    with target.serving():
        started = _cpu_time()
        params, runs = TUNERS[study.tuner](target, study.terms)
        result = {"scenario": study.scenario, "tuner": study.tuner, "share": study.terms.share}
        result |= {"seed": study.terms.seed, "runs": runs, "cpu": _cpu_time() - started}
        result |= {"solving": target.spent()[1], "params": target.card.configure(params)}
        result |= {"cost": judge(target, params), "defaults": judge(target, {})}
    write_atomically(study.result, json.dumps(result, indent=1))
    shutil.rmtree(study.folder)


def judge(target: Target, params: Params) -> float:
    """The mean cost on the test instances. Equal configurations share their runs, and so tie."""
    params = target.card.configure(params)
    (folder := target.folder.with_name("judged")).mkdir(exist_ok=True)
    path = folder / f"{configuration_id(params)}.json"
    with FileLock(path.with_suffix(".lock")):
        if not path.exists():
            write_atomically(path, json.dumps({"params": params, "costs": target.test_costs(params)}))
    return fmean(json.loads(path.read_text())["costs"])


def _cpu_time() -> float:
    """Of this process, and of its children that have ended."""
    return sum(os.times()[:4])
