"""Each tuner's answer on a scenario, and the runs that it made."""

import csv
import json
from collections.abc import Callable
from functools import partial
from math import inf
from pathlib import Path
from statistics import fmean
from subprocess import CalledProcessError
from typing import NamedTuple

import numpy as np
import optuna

import autotune
from autotune.catalog.configurations import read_configurations
from autotune.catalog.space import Params, spelled
from autotune.execution.external.function import end_idle_workers
from autotune.tuning.model.distributions import suggest_value

from .scenarios.diversity import FAMILIES
from .scenarios.target import Target
from .scenarios.yahpo import MODELS

IRACE = """
best <- irace::irace(irace::readScenario("scenario.txt"))[1, ]
write.table(irace::removeConfigurationsMetaData(best), "best.txt", row.names = FALSE)
"""
DIGITS = 10  # of reals, which irace and crace would round to 4
Answer = tuple[Params, int]


class Terms(NamedTuple):
    seed: int
    share: float = 1  # of the scenario's budget; less for autotune only
    program: str = ""  # that runs the rival


def with_autotune(target: Target, terms: Terms) -> Answer:
    limits = {"runs": "maxExperiments", "total_time": "maxTime"}
    budget = {key: int(terms.share * target.options[x]) for key, x in limits.items() if x in target.options}
    keywords = {"seed": terms.seed, "portfolio": "none", "progress": False}
    portfolio = autotune.tune(out=target.folder / "study", **target.arguments(), **budget, **keywords)
    end_idle_workers()  # their CPU time counts once they have ended
    return next(iter(portfolio.best.values())), portfolio.runs


def with_irace(target: Target, terms: Terms) -> Answer:
    target.write_scenario(seed=terms.seed + 1)
    with (target.folder / "parameters.txt").open("a") as file:
        file.write(f"[global]\ndigits = {DIGITS}\n")
    (target.folder / "irace.R").write_text(IRACE)
    target.call([terms.program, "irace.R"])
    return read_configurations(target.folder / "best.txt")[0][1], target.spent()[0]


def with_crace(target: Target, terms: Terms) -> Answer:
    """It has no bound that depends on another parameter, so PyVRP's is given as a forbidden expression."""
    options = {"seed": terms.seed + 1, "digits": DIGITS}
    if target.name == "pyvrp":
        parameters = target.folder / "parameters.txt"
        parameters.write_text(parameters.read_text().replace('"most")', "60)"))
        (target.folder / "forbidden.txt").write_text("fewest > most\n")
        options["forbiddenFile"] = "forbidden.txt"
    target.write_scenario(**options)
    try:
        target.call([terms.program, "--scenario", "scenario.txt"])
    except CalledProcessError:  # its status is 1 after a whole study too
        if "final best configuration" not in (target.folder / "output.txt").read_text():
            raise
    with (target.folder / "race_log" / "elite.log").open() as file:
        best = next(csv.DictReader(file))
    return {name: best[name] for name in target.card.space.parameters if best[name]}, target.spent()[0]


def with_smac(target: Target, terms: Terms) -> Answer:
    """It runs in a process of its own, so that it can have its own environment."""
    card = target.card
    space = card.space.as_table()
    for name, entry in space.items():
        entry["default"] = card.defaults[name]
        if entry["type"] == "choice":  # as text, since ConfigSpace would turn mixed types into one
            entry |= {"values": list(map(spelled, entry["values"])), "default": spelled(entry["default"])}
        entry["when"] = {
            parent: list(map(spelled, values)) if space[parent]["type"] == "choice" else values
            for parent, values in entry.get("when", {}).items()
        }
    task = {"space": space, "instances": list(target.train), "seed": terms.seed, **target.options}
    (target.folder / "task.json").write_text(json.dumps(task))
    target.call([terms.program, str(Path(__file__).with_name("smac_process.py"))])
    return json.loads((target.folder / "best.json").read_text()), target.spent()[0]


def with_optuna(sampler: Callable[..., optuna.samplers.BaseSampler], target: Target, terms: Terms) -> Answer:
    """A trial runs the training instances in a random order, until `WilcoxonPruner` stops it.

    A stopped trial is told its mean so far, so that the sampler learns from it. The answer is the best of
    those that ran every instance.
    """
    card, rng = target.card, np.random.default_rng(terms.seed)
    runs, seconds = (target.options.get(key, inf) for key in ("maxExperiments", "maxTime"))
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    search = optuna.create_study(sampler=sampler(seed=terms.seed), pruner=optuna.pruners.WilcoxonPruner())
    search.enqueue_trial(card.paper)
    seeds, best = rng.integers(1, 2**31, len(target.train)).tolist(), (inf, card.paper)
    while True:
        trial, costs = search.ask(), []
        params = card.space.build(partial(suggest_value, trial))
        for number in rng.permutation(len(target.train)).tolist():
            made, spent = target.spent()
            if made >= runs or spent >= seconds:
                return best[1], made
            costs.append(target.cost(params, target.train[number], seeds[number]))
            trial.report(costs[-1], number)
            if trial.should_prune():
                break
        else:
            best = min(best, (fmean(costs), params), key=lambda each: each[0])
        search.tell(trial, fmean(costs))


TUNERS: dict[str, Callable[[Target, Terms], Answer]] = {
    "autotune": with_autotune,
    "irace": with_irace,
    "crace": with_crace,
    "smac": with_smac,
    "tpe": partial(with_optuna, optuna.samplers.TPESampler),
    "random": partial(with_optuna, optuna.samplers.RandomSampler),
}
# crace 1.4.0 cannot sample an ordinal or a real on a log scale, and then never ends. SMAC3 needs the pipes.
ONLY_ON = {"crace": {"pyvrp", "highs"}, "smac": {*MODELS, *FAMILIES}}
