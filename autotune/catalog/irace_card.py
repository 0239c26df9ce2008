"""The card of an irace scenario: its target runner, its parameters, and how its runs are scored."""

import os
from pathlib import Path

from autotune.catalog.card import Card, built_in_names
from autotune.catalog.configurations import read_configurations
from autotune.catalog.irace.options import Options
from autotune.catalog.irace.parameters import read_parameters
from autotune.catalog.irace.runner import COMMAND_LINE, TargetRunner
from autotune.errors import InputError

NO_TIMEOUT = 30 * 86400.0  # irace waits for as long as a run takes
CAPPED_GRACE = 30.0  # seconds, on top of twice boundMax
SCORES = {"f-test": "rank", "friedman": "rank", "t-test": "mean", "t.none": "mean"}
SCORES |= dict.fromkeys(("t-test-holm", "t.holm", "t-test-bonferroni", "t.bonferroni"), "mean")


def scenario_card(options: Options) -> Card:
    """Its defaults are the first of the scenario's configurations, or else the middle of the space."""
    space = read_parameters(_file(options, "parameterFile", "parameters.txt"), single_quotes_stay=True)
    runner, starts = _runner(options), options.file("configurationsFile")
    place, defaults = read_configurations(starts)[0] if starts else (str(options.path), {})
    capping = options.number("capping", bool(runner.bound and options.number("maxTime", whole=False)))
    if capping and not runner.bound:
        raise options.fault("boundMax", "With capping, give it the longest time that a run may take")
    if (score := SCORES.get(options.text("testType", "F-test").lower())) is None:
        raise options.fault("testType", 'Give "F-test" or "t-test"')
    name = runner.script.stem
    return Card(
        name=f"{name}-runner" if name in built_in_names() else name,
        path=options.path.absolute(),
        objectives=("time" if capping else "cost",),
        space=space,
        defaults=space.complete(defaults, place),
        command=(options.text("targetRunnerLauncher"), runner.script.name, runner.command_line),
        timeout=options.number("targetRunnerTimeout", whole=False)
        or (2 * runner.bound + CAPPED_GRACE if capping else NO_TIMEOUT),
        score=("mean" if runner.penalty == 1 else f"par{runner.penalty:g}") if capping else score,
        deterministic=bool(options.number("deterministic")),
        runner=runner,
    )


def _runner(options: Options) -> TargetRunner:
    script, folder = _file(options, "targetRunner", "target-runner"), _file(options, "execDir", ".")
    line, launcher = options.text("targetCmdline", COMMAND_LINE), options.text("targetRunnerLauncher")
    if not launcher and not os.access(script, os.X_OK):
        raise InputError(f"{script}: not executable. Run chmod +x on it, or set targetRunnerLauncher.")
    if launcher and "{targetRunner}" not in line:
        line = "{targetRunner} " + line
    if (beside := options.file("targetRunnerLauncher")) and beside.is_file():
        launcher = str(beside)
    if not 1 <= (penalty := options.number("boundPar", 1, whole=False)) < 1e6:
        raise options.fault("boundPar", "Give a number from 1 to 999,999")
    bound, digits = options.number("boundMax", whole=False), min(options.number("boundDigits"), 9)
    return TargetRunner(launcher or str(script), script, line, folder, bound, digits, penalty)


def _file(options: Options, name: str, default: str) -> Path:
    path = options.file(name, default)
    assert path is not None
    if not path.exists():
        place = options.places.get(name, options.path)
        raise InputError(f"{place}: {path} does not exist. Make it, or set {name} to where it is.")
    return path
