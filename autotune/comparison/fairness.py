"""The budget at which the papers' settings get past their first population, and the command that runs it.

A run that built a share of its population tells how long the whole would take. One that built none tells
nothing, so there pilot runs of growing length follow until a member is made.
"""

import math
import shlex
from collections.abc import Mapping
from dataclasses import replace

from autotune.comparison.experiment import Entry, Experiment, Request
from autotune.execution.store import StoredRun

MARGIN = 2  # a fair run spends at least as long past its first population as on it
PILOT_FACTORS = [4**power for power in range(11)]
SMALLEST_SHARE = 0.01  # stands in for none, until the pilots have run

StoredRuns = Mapping[str, StoredRun]


def fair_command(experiment: Experiment, stored: StoredRuns) -> str | None:
    """The comparison with one more budget, or None if the longest is fair already."""
    needs = [need for entry in _defaults(experiment) if (need := _need(experiment, entry, stored))]
    if not needs:
        return None
    step = 10.0 ** math.floor(math.log10(MARGIN * max(needs)))
    fair = math.ceil(MARGIN * max(needs) / step) * step
    bounds = {fair, *(each.budget.extent[1] for each in experiment.entries)}
    numbers = [f"{bound:.15g}" for bound in sorted(bounds)]
    keyword = "iterations" if experiment.entries[-1].budget.iterations else "time"
    if not experiment.command:
        return f"autotune.compare(..., {keyword}=[{', '.join(numbers)}])"
    return shlex.join(experiment.command) + "".join(f" --{keyword} {number}" for number in numbers)


def next_pilots(experiment: Experiment, stored: StoredRuns) -> list[Request]:
    pilots = (_last_pilot(experiment, entry, stored) for entry in _defaults(experiment))
    return [pilot for pilot in pilots if pilot.key not in stored]


def _defaults(experiment: Experiment) -> list[Entry]:
    """Those of a study's solvers at the longest budget, where tuning changed something."""
    pairs = experiment.pairs if experiment.tunings else []
    return [b for _, a, b in pairs if b.budget == experiment.budgets[-1] and not a.runs_as(b)]


def _need(experiment: Experiment, entry: Entry, stored: StoredRuns) -> float | None:
    """The budget that the slowest first population takes, if any run ended before it had one."""
    runs = [Request(entry, *draw) for draw in experiment.draws()]
    if not (unbuilt := [run for run in runs if _built(run, stored) < 1]):
        return None
    pilot = _last_pilot(experiment, entry, stored)
    known = [(run, _built(run, stored)) for run in (*unbuilt, pilot) if run.key in stored]
    needs = [run.entry.budget.extent[1] / share for run, share in known if share]
    return max(needs, default=entry.budget.extent[1] / SMALLEST_SHARE)


def _last_pilot(experiment: Experiment, entry: Entry, stored: StoredRuns) -> Request:
    """The shortest run on the largest instance that is not known to build nothing."""
    case = max(experiment.cases, key=lambda case: (case.n or 0, case.m or 0))
    for factor in PILOT_FACTORS:
        longer = replace(entry, budget=entry.budget.scaled(factor))
        if _built(pilot := Request(longer, case, case.seeds[0]), stored):
            break
    return pilot


def _built(request: Request, stored: StoredRuns) -> float:
    run = stored.get(request.key)
    return run.outcome.population_built if run and run.outcome else 1.0
