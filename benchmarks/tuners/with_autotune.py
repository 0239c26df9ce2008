"""autotune's tuner, called as a user calls it. It makes its own runs, and is told no reference values."""

import autotune
from autotune.tuning.stored_study import StoredStudy

from .scenarios import SECONDS, TRAINING, Incumbents, instance
from .target import Target


def tune(target: Target) -> Incumbents:
    study, solver = target.study, target.study.scenario.solver
    instances = [instance(study.scenario, number) for number in TRAINING]
    autotune.tune(
        instances,
        solvers=[solver],
        time=SECONDS,
        runs=study.runs,
        seed=study.seed,
        out=study.folder,
        portfolio="none",  # the rivals know nothing but the defaults either
        progress=False,
    )
    stored = StoredStudy(study.folder)
    target.runs = stored.run_count
    return stored.incumbents(solver)
