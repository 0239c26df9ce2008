"""irace's calling convention for a target runner."""

import hashlib
import json
import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from autotune.catalog.command import irace_switches
from autotune.catalog.expression import plain
from autotune.catalog.irace.options import Options
from autotune.catalog.irace.shell import expanded_words, operator_in
from autotune.catalog.space import Params, Space
from autotune.errors import InputError

COMMAND_LINE = "{configurationID} {instanceID} {seed} {instance} {bound} {targetRunnerArgs}"
QUEUES = {"slurm": "slurm", "pbs": "pbs", "torque": "pbs", "sge": "sge"}
SUBMISSION = re.compile(rb"^[^#\n]*\b(sbatch|qsub)\b", re.MULTILINE)


@dataclass(frozen=True)
class TargetRunner:
    program: str  # the launcher, or else the script
    script: Path
    command_line: str
    folder: Path  # where it runs
    bound: float  # boundMax, or 0 where the runner is given none. It may have any unit
    bound_digits: int
    penalty: float  # boundPar

    def rounded_bound(self, seconds: float) -> float:
        """Upwards, so that a runner that takes whole seconds gets them."""
        return math.ceil(round(seconds * 10**self.bound_digits, 9)) / 10**self.bound_digits

    def penalised(self, cost: float) -> float:
        """A cost under capping. A boundPar of 1 leaves it as it is, with any penalty of the runner's own."""
        return self.penalty * self.bound if self.penalty != 1 and cost >= self.bound else cost

    def arguments(
        self,
        space: Space,
        params: Params,
        instance: Sequence[str],
        number: int,
        seed: int,
        bound: float | None,
    ) -> list[str]:
        words = {
            "configurationID": [str(configuration_id(params))],
            "instanceID": [str(number)],
            "seed": [str(seed)],
            "instance": instance,
            "bound": [plain(bound)] if bound and self.bound else [],
            "targetRunner": [str(self.script)],
            "targetRunnerArgs": expanded_words(irace_switches(space, params)),
        }
        return [self.program, *expanded_words(self.command_line, words)]


def configuration_id(params: Params) -> int:
    """Runners name their files by it. A hash is the same in any study or comparison, on any machine."""
    digest = hashlib.sha256(json.dumps(params, sort_keys=True).encode()).digest()
    return 1 + int.from_bytes(digest) % (2**31 - 1)


def read_runner(options: Options) -> TargetRunner:
    script = options.program("targetRunner", "./target-runner")
    line = options.text("targetCmdline", COMMAND_LINE)
    if operator := operator_in(line):
        raise options.fault("targetCmdline", f"No shell is run, so move {operator} into the target runner")
    program = script
    if options.text("targetRunnerLauncher"):
        program = options.program("targetRunnerLauncher")
        around = options.text("targetRunnerLauncherArgs", "{targetRunner} {targetRunnerArgs}")  # of irace 3
        line = line if "{targetRunner}" in line else around.replace("{targetRunnerArgs}", line)
    elif not os.access(script, os.X_OK):
        raise InputError(f"{script}: not executable. Run chmod +x on it, or set targetRunnerLauncher.")
    if not 1 <= (penalty := options.number("boundPar", 1, whole=False)) < 1e6:
        raise options.fault("boundPar", "Give a number from 1 to 999,999")
    bound, digits = options.number("boundMax", whole=False), min(options.number("boundDigits"), 9)
    return TargetRunner(str(program), script, line, options.existing("execDir", "."), bound, digits, penalty)


def batch_queue(options: Options, runner: TargetRunner) -> str | None:
    """The queue of `batchmode`. The runner is run inside its jobs, where irace has it submit them."""
    if options.values.get("batchmode", [0]) in ([0], ["0"]):
        return None
    if not (queue := QUEUES.get(options.text("batchmode").lower())):
        raise options.fault("batchmode", f"Give one of {', '.join(QUEUES)}, or use --scheduler")
    if found := SUBMISSION.search(runner.script.read_bytes()):
        raise InputError(
            f"{runner.script}: it calls {found[1].decode()}, and a job's number is no cost. autotune submits "
            "the jobs: have it run the solver and print the cost, and use --queue-option for the rest."
        )
    return queue
