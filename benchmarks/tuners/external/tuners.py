"""Each tuner's answer on a study's scenario."""

import subprocess
from collections.abc import Callable
from functools import partial
from statistics import fmean

import numpy as np
import optuna

import autotune
from autotune.catalog.configurations import read_configurations
from autotune.catalog.space import Params
from autotune.tuning.model.distributions import suggest_value

from .studies import Study, Target

IRACE = """
best <- irace::irace(irace::readScenario(commandArgs(TRUE)))[1, ]
write.table(irace::removeConfigurationsMetaData(best), "best.txt", row.names = FALSE)
"""


def with_autotune(study: Study, share: float = 1) -> Params:
    settings = Target(study).settings
    budget = {key: int(share * settings[key]) for key in ("runs", "total_time") if key in settings}
    (best,) = autotune.tune(
        irace=study.file, out=study.folder / "study", progress=False, **budget
    ).best.values()
    return best


def with_irace(study: Study) -> Params:
    (study.folder / "irace.R").write_text(IRACE)
    with (study.folder / "output.txt").open("w") as output:
        command = [study.rscript, "irace.R", study.file.name]
        subprocess.run(command, cwd=study.folder, stdout=output, stderr=output, check=True)
    return read_configurations(study.folder / "best.txt")[0][1]


def with_tpe(study: Study) -> Params:
    """A trial runs the training instances in a random order, until `WilcoxonPruner` stops it.

    A stopped trial is told its mean so far, so that the sampler learns from it. The answer is the best of
    those that ran every instance.
    """
    target, rng = Target(study), np.random.default_rng(study.seed)
    runs, seconds = (target.settings.get(key, np.inf) for key in ("runs", "total_time"))
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    sampler, pruner = optuna.samplers.TPESampler(seed=study.seed), optuna.pruners.WilcoxonPruner()
    search = optuna.create_study(sampler=sampler, pruner=pruner)
    search.enqueue_trial(target.card.paper)
    seeds, best = rng.integers(1, 2**31, len(target.train)).tolist(), (np.inf, target.card.paper)
    while True:
        trial, costs = search.ask(), []
        params = target.card.space.build(partial(suggest_value, trial))
        for number in rng.permutation(len(target.train)).tolist():
            made, spent = study.spending()
            if made >= runs or spent >= seconds:
                return best[1]
            costs.append(target.cost(params, target.train[number], seeds[number]))
            trial.report(costs[-1], number)
            if trial.should_prune():
                break
        search.tell(trial, fmean(costs))
        if len(costs) == len(target.train) and fmean(costs) < best[0]:
            best = fmean(costs), params


TUNERS: dict[str, Callable[[Study], Params]] = {
    "autotune": with_autotune,
    "half": partial(with_autotune, share=0.5),
    "irace": with_irace,
    "tpe": with_tpe,
}
