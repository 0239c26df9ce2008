"""irace's calling convention for a target runner."""

import hashlib
import json
import math
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from autotune.catalog.command import shell_words, switches
from autotune.catalog.expression import plain
from autotune.catalog.space import Params, Space

COMMAND_LINE = "{configurationID} {instanceID} {seed} {instance} {bound} {targetRunnerArgs}"


@dataclass(frozen=True)
class TargetRunner:
    program: str  # the launcher, or else the script
    script: Path
    command_line: str
    folder: Path  # where it runs
    bound: float  # boundMax, or 0 where the runner is given none
    bound_digits: int
    penalty: float  # boundPar

    def rounded_bound(self, seconds: float) -> float:
        """Upwards, so that a runner that takes whole seconds gets them."""
        return math.ceil(round(seconds * 10**self.bound_digits, 9)) / 10**self.bound_digits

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
            "targetRunnerArgs": switches(space, params),
        }
        line = re.sub(
            r"\{(\w+)\}", lambda m: shlex.join(words[m[1]]) if m[1] in words else m[0], self.command_line
        )
        return [self.program, *shell_words(line)]


def configuration_id(params: Params) -> int:
    """Runners name their files by it. A hash is the same in any study or comparison, on any machine."""
    digest = hashlib.sha256(json.dumps(params, sort_keys=True).encode()).digest()
    return 1 + int.from_bytes(digest) % (2**31 - 1)
