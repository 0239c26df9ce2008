"""A solver's settings as text for another program."""

import json
import shlex
from dataclasses import replace

import tomli_w

from autotune.catalog.command import FACTS, SUBSET_FACTS, fill, switches
from autotune.catalog.space import Params, spelled
from autotune.errors import InputError, suggest
from autotune.tuning.study.history import Arm

FORMATS = ("switches", "json", "toml")


def exported(arm: Arm, params: Params, format: str) -> str:
    if format not in FORMATS:
        raise InputError(f'Unknown format for settings: "{format}". {suggest(format, FORMATS)}')
    if format == "switches":
        return shlex.join(_switches(arm, params))
    return json.dumps(params) if format == "json" else tomli_w.dumps(params).rstrip("\n")


def _switches(arm: Arm, params: Params) -> list[str]:
    """As its command got them. A built-in solver gets those of `solve`, and a function --NAME=VALUE."""
    card, space = arm.solver, replace(arm.space, irace_order=arm.solver.irace_order)
    if not card.own:
        return [word for name, value in params.items() for word in ("--set", f"{name}={spelled(value)}")]
    if card.arguments:
        return fill(
            card.arguments,
            space,
            params,
            {name: f"{{{name}}}" for name in FACTS + SUBSET_FACTS if name not in space.parameters},
        )
    if any(each.switch is not None for each in space.parameters.values()):
        return switches(space, params)
    return [f"--{name}={space.parameters[name].written(value)}" for name, value in params.items()]
