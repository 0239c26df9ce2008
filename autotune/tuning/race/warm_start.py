"""What a portfolio knows of a solver, as the settings that enter a study's opening races."""

from contextlib import suppress

from autotune.errors import InputError
from autotune.selection.candidate import Candidate
from autotune.selection.features import middle_of
from autotune.selection.portfolio import Portfolio
from autotune.selection.slopes import Slopes
from autotune.tuning.study.history import Arm, History
from autotune.tuning.study.setup import WarmStart

MAX_WARM_STARTS = 4  # for each arm


def warm_starts(portfolio: Portfolio, arm: Arm, history: History) -> list[WarmStart]:
    """The solver's candidates, the most promising first, as far as they lie in its present space.

    Slopes stay where the study's instances or budgets differ. Otherwise they are applied once.
    """
    objective, middle = history.setup.objective, middle_of(history.rows)
    regrets: dict[int, float] = {}
    if selector := portfolio.selector(objective):
        regrets = dict(zip(selector.candidates, selector.regrets(middle)[0].tolist(), strict=True))
    members = portfolio.members
    own = [k for k, each in enumerate(members) if (each.solver, each.objective) == (arm.name, objective)]
    own.sort(key=lambda k: (not members[k].admits(middle), k not in regrets, regrets.get(k, 0)))
    starts = []
    for candidate in (members[k] for k in own if members[k].source != "learned"):
        params, known = dict(arm.solver.defaults), candidate.settings(middle)
        for name in arm.space.parameters.keys() & known.keys():
            with suppress(InputError):
                params[name] = arm.space.parameters[name].check(known[name], arm.name)
        with suppress(InputError):
            slopes = _usable_slopes(candidate, arm) if history.context.terms else None
            starts.append(WarmStart(arm.space.check(params, arm.name), slopes, candidate.source == "preset"))
    return starts[:MAX_WARM_STARTS]


def _usable_slopes(candidate: Candidate, arm: Arm) -> Slopes | None:
    """They are on the scales of the space that they were found in."""
    if candidate.slopes and candidate.card in (None, arm.solver.digest):
        with suppress(InputError):
            candidate.slopes.check(arm.space, arm.name)
            return candidate.slopes
    return None
