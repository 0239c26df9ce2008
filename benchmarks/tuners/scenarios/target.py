"""What every tuner is given: a space with its defaults, numbered instances, a budget, and the runs."""

import json
import os
import subprocess
import threading
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from autotune.catalog.card import Card
from autotune.catalog.space import Parameter, Params, Space, spelled

FIRST_TEST_SEED = 1_000_000
RUNNER = """\
#!/bin/sh
shift 2
echo "$@" > requests
read cost < replies && echo "$cost"
"""


class Target(ABC):
    shares: tuple[float, ...]  # of the rivals' budget, at each of which autotune makes a study
    card: Card
    train: Sequence[int]
    options: dict[str, Any]  # irace's, for the budget and the test

    def __init__(self, name: str, folder: Path) -> None:
        self.name, self.folder = name, folder

    @abstractmethod
    def cost(self, params: Params, instance: int, seed: int) -> float:
        """Make a run on a training instance."""

    @abstractmethod
    def test_costs(self, params: Params) -> list[float]: ...

    @abstractmethod
    def arguments(self) -> dict[str, Any]:
        """Those by which a user would give the scenario to `autotune.tune`."""

    @abstractmethod
    def spent(self) -> tuple[int, float]:
        """The rivals' runs so far, and their seconds where those are the budget."""

    def serving(self) -> AbstractContextManager[None]:
        """Within which runs can be made."""
        return nullcontext()

    def write_scenario(self, **options: Any) -> None:
        """In the files of irace, which crace reads too."""
        own = {
            "trainInstancesDir": "",
            "trainInstancesFile": "instances.txt",
            "targetRunner": "target-runner",
        }
        options = own | {"configurationsFile": "defaults.txt"} | self.options | options
        lines = (f"{key} = {json.dumps(value)}\n" for key, value in options.items())
        (self.folder / "scenario.txt").write_text("".join(lines))
        (self.folder / "instances.txt").write_text("".join(f"{number}\n" for number in self.train))

    def call(self, command: list[str]) -> None:
        """Run a tuner in the folder."""
        with (self.folder / "output.txt").open("w") as output:
            subprocess.run(command, cwd=self.folder, stdout=output, stderr=output, check=True)


class ServedTarget(Target):
    """Its runs are too short to start Python for. So this process makes them, and answers through pipes."""

    runs = 0

    @abstractmethod
    def measure(self, params: Params, instance: int, seed: int) -> float: ...

    def cost(self, params: Params, instance: int, seed: int) -> float:
        if instance not in self.train:
            raise RuntimeError(f"A tuner asked for instance {instance}, which is not for training.")
        self.runs += 1
        return self.measure(self.card.configure(params), instance, seed)

    def spent(self) -> tuple[int, float]:
        return self.runs, 0.0

    def write_scenario(self, **options: Any) -> None:
        super().write_scenario(**options)
        card = self.card
        values = [f'"{spelled(card.paper[name])}"' if name in card.paper else "NA" for name in card.defaults]
        (self.folder / "defaults.txt").write_text(f"{' '.join(card.defaults)}\n{' '.join(values)}\n")
        (self.folder / "parameters.txt").write_text(parameters_text(card.space))
        (self.folder / "target-runner").write_text(RUNNER)
        (self.folder / "target-runner").chmod(0o755)

    def call(self, command: list[str]) -> None:
        """The tuner writes `SEED INSTANCE name=value...` to `requests`, and reads the cost from `replies`."""
        for name in "requests", "replies":
            os.mkfifo(self.folder / name)
        # Held open for writing too, a pipe does not end when a runner does.
        asked, answered = (os.open(self.folder / name, os.O_RDWR) for name in ("requests", "replies"))
        with os.fdopen(asked) as requests, os.fdopen(answered, "w") as replies:

            def answer() -> None:
                while words := requests.readline().split():
                    try:
                        params = dict(setting.split("=", 1) for setting in words[2:])
                        reply: object = self.cost(params, int(words[1]), int(words[0]))
                    except Exception as error:
                        reply = repr(error)  # no number, so the tuner stops and shows it
                    print(reply, file=replies, flush=True)

            (server := threading.Thread(target=answer, daemon=True)).start()
            try:
                super().call(command)
            finally:
                os.write(asked, b"\n")
                server.join()


def parameters_text(space: Space) -> str:
    return "".join(f"{_line(parameter)}\n" for parameter in space.parameters.values())


def _line(parameter: Parameter) -> str:
    if parameter.type == "choice":
        domain = f"c ({_listed(parameter.values)})"
    else:
        kind = "i" if parameter.type == "int" else "r"
        domain = f"{kind}{',log' * parameter.log} ({parameter.low}, {parameter.high})"
    tests = " & ".join(f"{name} %in% c({_listed(values)})" for name, values in parameter.when.items())
    return f'{parameter.name} "{parameter.name}=" {domain}' + (f" | {tests}" if tests else "")


def _listed(values: tuple[object, ...]) -> str:
    return ", ".join(f'"{spelled(value)}"' for value in values)
