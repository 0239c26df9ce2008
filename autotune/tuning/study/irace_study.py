"""An irace scenario as the settings of a study."""

import logging
from pathlib import Path
from typing import Any

from autotune.catalog.command import shell_words
from autotune.catalog.expression import plain
from autotune.catalog.irace.options import Options, read_options
from autotune.catalog.irace_card import scenario_card
from autotune.errors import InputError
from autotune.execution.instances import ListedInstance
from autotune.files import read_text

OWN_SETTINGS = {"solvers": "--solver", "objective": "--objective", "time": "--time"}
OWN_SETTINGS |= {"iterations": "--iterations", "test": "--test"}


def read_irace_study(path: Path, given: dict[str, Any]) -> tuple[list[ListedInstance], dict[str, Any], int]:
    """The training instances, the settings with those `given` in their place, and the runs at a time."""
    if clash := OWN_SETTINGS.keys() & given.keys():
        raise InputError(
            f"{path} says how its solver runs, and on what. Leave {OWN_SETTINGS[min(clash)]} out."
        )
    options = read_options(path)
    card = scenario_card(options)
    assert card.runner is not None
    if not (train := _instances(options, "train", "instances", card.runner.folder)):
        raise InputError(f"{path}: no training instances. Set trainInstancesDir or trainInstancesFile.")
    settings = {
        "solvers": [card],
        "seed": options.number("seed"),
        "time": card.runner.bound,
        "test": _instances(options, "test", "testInstances", card.runner.folder),
        "irace_starts": options.file("configurationsFile"),
    }
    if not given.keys() & {"runs", "total_time"}:
        settings["runs"] = max(options.number("maxExperiments"), options.number("minExperiments"))
        settings["total_time"] = options.number("maxTime", whole=False)
        if not (settings["runs"] or settings["total_time"]):
            raise InputError(f"{path}: no budget. Set maxExperiments or maxTime, or give --runs.")
    if options.ignored:
        message = "%s: these options of irace are not followed: %s."
        logging.getLogger(__name__).warning(message, path, ", ".join(options.ignored))
    return train, {key: x for key, x in settings.items() if x} | given, max(1, options.number("parallel"))


def _instances(options: Options, part: str, inline: str, running_in: Path) -> list[ListedInstance]:
    """A list's lines, each after the folder's path if there is one; or else all files under the folder."""
    folder, listing = options.file(f"{part}InstancesDir"), options.file(f"{part}InstancesFile")
    if inline in options.values:
        folder, lines = None, [plain(x) if isinstance(x, float) else str(x) for x in options.values[inline]]
    elif listing:
        lines = [line.partition("#")[0].strip() for line in read_text(listing).splitlines()]
        if not any(lines):
            raise InputError(f"{listing}: no instances. List one on each line.")
    elif folder:
        paths = sorted(each.relative_to(folder) for each in folder.rglob("*") if each.is_file())
        if not (names := [str(x) for x in paths if not any(name.startswith(".") for name in x.parts)]):
            raise options.fault(f"{part}InstancesDir", "Give a folder that holds instance files")
        return [ListedInstance.of(x, [str(folder / x)], k, running_in) for k, x in enumerate(names, 1)]
    else:
        return []
    instances = []
    for number, line in enumerate(filter(None, lines), 1):
        first, *rest = shell_words(line)
        words = [f"{folder}/{first}" if folder else first, *rest]
        instances.append(ListedInstance.of(line, words, number, running_in))
    return instances
