"""An irace scenario as the settings of a study."""

import logging
from pathlib import Path
from typing import Any

from autotune.catalog.irace.instances import read_instances
from autotune.catalog.irace.options import Options, read_options
from autotune.catalog.irace.runner import batch_queue
from autotune.catalog.irace_card import allowed_starts, scenario_card
from autotune.errors import InputError
from autotune.execution.instances import ListedInstance

OWN_SETTINGS = {"solvers": "--solver", "objective": "--objective", "time": "--time"}
OWN_SETTINGS |= {"iterations": "--iterations", "test": "--test"}


def read_irace_study(
    path: Path, given: dict[str, Any]
) -> tuple[list[ListedInstance], dict[str, Any], int, str | None]:
    """The training instances, the settings with those `given` in their place, the jobs, and any queue."""
    if clash := OWN_SETTINGS.keys() & given.keys():
        raise InputError(
            f"{path} says how its solver runs, and on what. Leave {OWN_SETTINGS[min(clash)]} out."
        )
    options = read_options(path)
    card = scenario_card(options)
    assert card.runner is not None
    if not (train := _instances(options, "train", card.runner.folder)):
        raise InputError(f"{path}: no training instances. Set trainInstancesDir or trainInstancesFile.")
    starts, dropped = allowed_starts(options, card.space)
    for place in dropped:
        logging.getLogger(__name__).warning("%s: this configuration is forbidden, and is left out.", place)
    settings = {
        "solvers": [card],
        "seed": options.number("seed"),
        "time": card.runner.bound,
        "test": _instances(options, "test", card.runner.folder),
        "irace_starts": starts,
    }
    if not given.keys() & {"runs", "total_time"}:
        settings["runs"] = max(options.number("maxExperiments"), options.number("minExperiments"))
        settings["total_time"] = options.number("maxTime", whole=False)
        if not (settings["runs"] or settings["total_time"]):
            raise InputError(f"{path}: no budget. Set maxExperiments or maxTime, or give --runs.")
    if options.ignored:
        message = "%s: these options of irace are not followed: %s."
        logging.getLogger(__name__).warning(message, path, ", ".join(options.ignored))
    settings = {key: x for key, x in settings.items() if x} | given
    return train, settings, max(1, options.number("parallel")), batch_queue(options, card.runner)


def _instances(options: Options, part: str, running_in: Path) -> list[ListedInstance]:
    listed = enumerate(read_instances(options, part), 1)
    return [ListedInstance.of(name, words, number, running_in) for number, (name, words) in listed]
