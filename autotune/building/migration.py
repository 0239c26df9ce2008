"""Plans of formats 1 and 2, and what their builds left behind.

Each solver, round and design becomes a study, and each rule or setting that was found becomes a start.
"""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from autotune.errors import InputError
from autotune.schema import Count, Finite, Positive, validate
from autotune.selection.candidate import Candidate
from autotune.selection.features import Range
from autotune.selection.migration import RULE_INPUTS, Rule
from autotune.selection.portfolio import FILE, open_portfolio

RUNS_PER_INSTANCE = 4  # of each design
STUDY_INSTANCES = 100


@dataclass(frozen=True)
class _Tuning:
    time: Positive
    runs: Count
    most_runs: Count
    long: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Round:
    solver: str
    time: Positive
    runs: Count


@dataclass(frozen=True)
class _Start:
    solver: str
    params: dict[str, Any]


@dataclass(frozen=True)
class _ForMembers:
    objective: str
    solvers: tuple[str, ...]
    times: tuple[Positive, ...]
    screening: Positive
    train: tuple[dict[str, Any], ...]
    instances: tuple[dict[str, Any], ...]
    tuning: _Tuning
    rounds: tuple[_Round, ...] = ()
    starts: tuple[_Start, ...] = ()


@dataclass(frozen=True)
class _Design:
    name: str
    solver: str
    params: dict[str, Any] = field(default_factory=dict)
    within: dict[str, Any] = field(default_factory=dict)
    slopes: dict[str, dict[str, Finite]] = field(default_factory=dict)


@dataclass(frozen=True)
class _ForRules:
    objective: str
    instances: Count
    mixture: dict[str, Any]
    designs: tuple[_Design, ...]


@dataclass(frozen=True)
class _Training:
    averages: tuple[Rule, ...]


def earlier_results(folder: Path, objective: str) -> list[Candidate]:
    """From an earlier release's build in the folder: its rules so far, and then its portfolio."""
    found = []
    if (path := folder / f"{objective}-rules" / "training.json").exists():
        try:
            rules = validate(json.loads(path.read_bytes()), _Training, path).averages
        except (OSError, ValueError) as error:
            raise InputError(f"{path}: damaged ({error}). Restore it, or move it away.") from None
        ranges = tuple(Range(each.term.feature, each.raw(-3), each.raw(3)) for each in RULE_INPUTS)
        found += [each.candidate(objective, ranges) for each in rules]
    if (folder / FILE).exists():
        found += [each for each in open_portfolio(folder).members if not each.study and each.time]
    return found


def from_older_format(table: dict[str, Any], path: Path) -> dict[str, Any]:
    if table.keys() & {"designs", "mixture"}:
        return _from_rules(validate(table, _ForRules, path))
    return _from_members(validate(table, _ForMembers, path))


def _from_members(old: _ForMembers) -> dict[str, Any]:
    """The solvers' studies keep their names and instances, so those of a stored build resume."""
    tuning, count = old.tuning, len(old.instances)
    sets = {
        "train": {"listed": old.train, "time": (tuning.time,) * 2},
        "instances": {"listed": old.instances, "time": (min([*old.times, old.screening]), old.screening)},
    }
    studies: list[dict[str, Any]] = [
        {"name": solver, "solver": solver, "set": "train", "instances": len(old.train)}
        | {"runs": tuning.most_runs if solver in tuning.long else tuning.runs}
        for solver in old.solvers
    ]
    for number, each in enumerate(old.rounds, 1):
        sets[name := f"round {number}"] = {"listed": old.instances, "time": (each.time,) * 2}
        starts = [{"params": start.params} for start in old.starts if start.solver == each.solver]
        study = {"name": name, "solver": each.solver, "set": name, "instances": count, "runs": each.runs}
        studies.append(study | {"starts": starts})
    return {"objective": old.objective, "sets": sets, "studies": studies, "selector": {"instances": count}}


def _from_rules(old: _ForRules) -> dict[str, Any]:
    spreads = {each.term.feature: each.spread for each in RULE_INPUTS}
    studies = []
    for design in old.designs:
        slopes = {
            parameter: {name: slope / spreads.get(name, 1) for name, slope in own.items()}
            for parameter, own in design.slopes.items()
        }
        study = {"name": design.name, "solver": design.solver, "set": "mixture", "within": design.within}
        sizes = {"instances": min(old.instances, STUDY_INSTANCES), "runs": RUNS_PER_INSTANCE * old.instances}
        studies.append(study | sizes | {"starts": [{"params": design.params, "slopes": slopes}]})
    sets, selector = {"mixture": old.mixture}, {"mixture": old.instances}
    return {"objective": old.objective, "sets": sets, "studies": studies, "selector": selector}
