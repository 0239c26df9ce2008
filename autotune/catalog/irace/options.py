"""Reading the options of irace's scenario.txt. It is R, of which plain assignments are taken."""

import math
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from autotune.catalog.expression import Vector, evaluate_all, names_in
from autotune.catalog.r_syntax import BINDING, STRING, SYNONYMS, TOKEN
from autotune.errors import InputError, suggest
from autotune.files import read_text

FOLLOWED = """
    parameterFile configurationsFile execDir trainInstancesDir trainInstancesFile instances testInstancesDir
    testInstancesFile testInstances targetRunner targetRunnerLauncher targetCmdline targetRunnerTimeout
    maxExperiments minExperiments maxTime capping boundMax boundPar boundDigits deterministic seed parallel
    testType scenarioFile batchmode forbiddenFile digits targetRunnerLauncherArgs
"""
# These steer irace's own search or its logs, so the scenario means the same without them.
IGNORED = """
    logFile recoveryFile sampleInstances testNbElites testIterationElites firstTest blockSize eachTest
    targetRunnerRetries targetRunnerData budgetEstimation minMeasurableTime loadBalancing mpi quiet debugLevel
    softRestart softRestartThreshold elitist elitistNewInstances elitistLimit cappingAfterFirstTest
    cappingType boundType boundAsTimeout postselection nbIterations nbExperimentsPerIteration minNbSurvival
    nbConfigurations mu confidence
"""
# Without these a run would mean something else. Each has its remedy.
REFUSED = {
    "targetEvaluator": "Have the target runner run the solver itself, and print the cost",
    "aclib": "Wrap the runner in one that takes irace's own arguments",
    "targetRunnerParallel": "Use --jobs or --scheduler",
    "repairConfiguration": "Rule such settings out under [forbidden]",
    "parameters": "Write them in a parameterFile",
    "initConfigurations": "Write them in a configurationsFile",
}
TRUTHS: dict[Any, Any] = {"TRUE": 1, "FALSE": 0}
UNCOMMENTED = re.compile(rf"(?:{STRING}|[^#])*")
STATEMENT = re.compile(rf"(?:{STRING}|[^;])+")
ASSIGNMENT = re.compile(r"([\w.]+)\s*(?:<-|=(?!=))\s*(.*)", re.DOTALL)


@dataclass(frozen=True)
class Options:
    path: Path
    values: dict[str, Vector]  # without those that are empty or NA
    places: dict[str, str]

    @property
    def ignored(self) -> list[str]:
        return [name for name in self.values if name in IGNORED.split()]

    def text(self, name: str, default: str = "") -> str:
        match self.values.get(name, [default]):
            case [str(text)]:
                return text
        raise self.fault(name, "Give one text, in quotes")

    def file(self, name: str, default: str = "") -> Path | None:
        """A path is relative to the scenario."""
        text = self.text(name, default)
        return (self.path.parent / Path(text).expanduser()).absolute() if text else None

    def existing(self, name: str, default: str) -> Path:
        path = self.file(name, default)
        if not (path and path.exists()):
            place = self.places.get(name, self.path)
            raise InputError(f"{place}: {path} does not exist. Make it, or set {name} to where it is.")
        return path

    def program(self, name: str, default: str = "") -> Path:
        """As in irace, a bare name is looked for on the PATH first."""
        text = self.text(name, default)
        found = "/" not in text and shutil.which(text)
        return Path(found).absolute() if found else self.existing(name, default)

    def number(self, name: str, default: float = 0, whole: bool = True) -> Any:
        """R's TRUE is 1, and irace takes a number in quotes too."""
        try:
            (given,) = self.values.get(name, [default])
            number = TRUTHS[given] if given in TRUTHS else float(given)
        except ValueError:
            number = math.nan
        if not 0 <= number < 1e15 or (whole and number % 1):
            raise self.fault(name, f"Give a {'whole ' * whole}number of at least 0")
        return int(number) if whole else number

    def fault(self, name: str, remedy: str) -> InputError:
        shown = ", ".join(map(repr, self.values.get(name, ["not set"])))
        return InputError(f"{self.places.get(name, self.path)}: {name} is {shown:.60}. {remedy}.")


def read_options(path: Path) -> Options:
    values: dict[str, Vector] = {}
    places = {}
    known = [*FOLLOWED.split(), *IGNORED.split(), *REFUSED]
    for place, statement in statements(path):
        if not (found := ASSIGNMENT.fullmatch(statement)):
            raise InputError(f'{place}: not an option, and no R is run. Write each one as: name = "value"')
        name, expression = found.groups()
        if name not in known and not name.startswith("."):  # irace leaves such names to the user
            raise InputError(f'{place}: irace has no option "{name}". {suggest(name, known)}')
        if re.match(r"function\b", expression):
            remedy = REFUSED.get(name, "Put it in a script, and give that file's name")
            raise InputError(f"{place}: {name} is an R function, and no R is run. {remedy}.")
        scalars = {key: each[0] for key, each in values.items() if len(each) == 1}
        names_in(expression, scalars, f"{place}, {name}")
        try:
            values[name], places[name] = evaluate_all(expression, scalars), place
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    values = {name: each for name, each in values.items() if each not in ([], [None], [""])}
    for name, remedy in REFUSED.items():
        if values.get(name, [0]) not in ([0], ["0"]):
            raise InputError(f"{places[name]}: {name} is not supported. {remedy}.")
    return Options(path, values, places)


def statements(path: Path) -> Iterator[tuple[str, str]]:
    """As in R, a statement goes on in the next line while a bracket is open or an operand is missing."""
    lines: list[str] = []
    place, open_brackets = "", 0
    for number, whole in enumerate(read_text(path).splitlines(), 1):
        line = UNCOMMENTED.findall(whole)[0].strip()
        if not (words := [token[0] for token in TOKEN.finditer(line)]):
            continue
        place = place if lines else f"{path}, line {number}"
        lines.append(line)
        open_brackets += words.count("(") - words.count(")")
        if open_brackets <= 0 and words[-1] not in (*BINDING, *SYNONYMS, "="):
            yield from ((place, x.strip()) for x in STATEMENT.findall(" ".join(lines)) if x.strip())
            lines, open_brackets = [], 0
    if lines:
        yield place, " ".join(lines)
