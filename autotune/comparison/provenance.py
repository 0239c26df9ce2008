"""What it takes to repeat a comparison: its command, study, machine and versions."""

import os
import platform
import shlex
from datetime import UTC, datetime
from importlib.metadata import version

from autotune.execution.store import processor
from autotune.text import counted, listed
from autotune.tuning.stored_study import StoredStudy

LIBRARIES = ("numpy", "numba", "scipy", "optuna", "pandas", "matplotlib")


def describe(study: StoredStudy | None, command: list[str]) -> dict[str, str]:
    libraries = ", ".join(f"{name} {version(name)}" for name in LIBRARIES)
    tuning = {}
    if study:
        trained = listed([each.name for each in study.train], most=40)
        tuning["Study"] = f"{counted(study.run_count, 'run')} with seed {study.seed}, on {trained}"
    return {
        "Command": shlex.join(command) or "autotune.compare(...), on instances held in memory",
        **tuning,
        "Clock": "its thread's CPU time for a built-in solver, and wall time for any other",
        "Machine": f"{processor()}, {os.cpu_count()} logical cores, {platform.system()}",
        "Versions": f"autotune {version('autotune-mdp')}, Python {platform.python_version()}, {libraries}",
        "Date": f"{datetime.now(UTC):%Y-%m-%d}",
    }
