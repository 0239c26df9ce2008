"""A portfolio: tuned configurations, and how each did on each training instance and budget.

It is plain data. Opening one runs nothing, and a user's solver appears by its name and hash alone.
"""

import json
import math
import os
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from autotune.algorithms.run.budget import Budget
from autotune.catalog.lookup import built_in_names, find_card
from autotune.catalog.outputs import OUTPUTS
from autotune.catalog.space import Params
from autotune.errors import InputError, suggest
from autotune.files import check_format, shipped, write_atomically
from autotune.problem.objectives import OBJECTIVES
from autotune.schema import LARGEST, Count, Finite, Positive, validate
from autotune.selection.feature_selector import FeatureSelector, Validation
from autotune.selection.features import AXES, Features
from autotune.selection.migration import from_format_1
from autotune.selection.rules import RuleSet

FORMAT = 3  # it adds `selector`, `rule_sets` and the objective "time", so format 2 reads as one without them
FILE = "portfolio.json"
SHIPPED = "shipped"
MIN_WIDTH = 0.001
NUMBERS = re.compile(r"\[\n[-+.,e\d\s]+\]")  # a list of them is kept on one line


@dataclass(frozen=True)
class Scores:
    """A member's mean scores at one budget. Lower is better."""

    time: Positive | None
    iterations: Count | None
    instances: tuple[int, ...]  # positions in Portfolio.instances
    means: tuple[Finite, ...]
    runs: tuple[int, ...]

    @property
    def budget(self) -> Budget:
        return Budget(self.time, self.iterations)


@dataclass(frozen=True)
class Member:
    """A configuration, and the budget that it was tuned for."""

    solver: str
    card: str | None  # the digest of a user's card; None for a built-in solver
    objective: str
    time: Positive | None
    iterations: Count | None
    source: str  # tuned, or paper where nothing beat the paper's settings
    params: Params
    scores: tuple[Scores, ...] = field(repr=False)
    name: str | None = None  # tells apart the members that one solver has at one budget

    @property
    def budget(self) -> Budget:
        return Budget(self.time, self.iterations)


@dataclass(frozen=True)
class Model:
    """What the selector has learned for an objective."""

    objective: str
    widths: tuple[Finite, ...]  # on each of AXES: how far apart two instances are when they differ


@dataclass(frozen=True)
class Portfolio:
    """Tuned configurations, from which `recommend` and `solve` choose. `tune` and `learn` return one.

    Attributes
    ----------
    best : dict of str to dict
        Each solver's settings, for the longest budget that it was tuned for.
    runs : int
        The solver runs that went into it.
    members : tuple
        The configurations. Each has a `solver`, its `params`, the `time` and `iterations` that it was tuned
        for, and a `source`: "tuned", or "paper" where nothing beat the defaults.
    instances : tuple
        The training instances, each with its `name`, `n`, `m` and `density`.
    validation : object or None
        From `learn`: the cross-validated `gap_closed`, with `gap_closed_low` and `gap_closed_high`; and the
        mean costs `single_best_cost` (of the solver `single_best`), `selector_cost` and `virtual_best_cost`.

    Examples
    --------
    >>> points = np.random.default_rng(0).random((40, 2))
    >>> portfolio = autotune.tune(points, m=5, solvers="tabu", iterations=20, runs=10, out="study")
    >>> portfolio.runs, list(portfolio.best)
    (10, ['tabu'])
    >>> portfolio.save("copy.json")
    >>> autotune.recommend(points, m=5, portfolio="copy.json").solver
    'tabu'
    """

    runs: int = 0
    members: tuple[Member, ...] = ()
    instances: tuple[Features, ...] = field(default=(), repr=False)
    models: tuple[Model, ...] | None = field(default=None, repr=False)
    selector: FeatureSelector | None = field(default=None, repr=False)  # on the user's own features
    rule_sets: tuple[RuleSet, ...] = field(default=(), repr=False)

    @property
    def best(self) -> dict[str, Params]:
        """Each solver's settings, for the longest budget that it was tuned for."""
        by_budget = sorted(self.members, key=lambda member: member.budget)
        return {member.solver: member.params for member in by_budget}

    @property
    def validation(self) -> Validation | None:
        """How a learned selector did on instances that were held out."""
        return self.selector.validation if self.selector else None

    def widths(self, objective: str) -> tuple[float, ...] | None:
        return next((each.widths for each in self.models or () if each.objective == objective), None)

    def rule_set(self, objective: str) -> RuleSet | None:
        return next((each for each in self.rule_sets if each.objective == objective), None)

    def save(self, path: str | Path) -> None:
        """Write the portfolio as a JSON file, which any `portfolio=` argument opens."""
        content = json.dumps({"format": FORMAT} | asdict(self), indent=1, allow_nan=False)
        content = NUMBERS.sub(lambda found: "".join(found[0].split()), content)
        write_atomically(Path(path), content + "\n")


PortfolioLike = Portfolio | str | os.PathLike[str] | None


def open_portfolio(source: PortfolioLike) -> Portfolio:
    """A portfolio itself, the one in a file or folder, or the shipped one for None or for its name."""
    if isinstance(source, Portfolio):
        return source
    if source is None or (str(source) == SHIPPED and not Path(SHIPPED, FILE).exists()):
        return _shipped()
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"portfolio is a {type(source).__name__}. Give a path, or what `tune` returned.")
    path = Path(source)
    return _read(path / FILE if path.is_dir() else path)


def open_portfolios(sources: PortfolioLike | Sequence[PortfolioLike]) -> list[Portfolio]:
    """One or several. With none, the shipped one."""
    several: Sequence[Any] = sources if isinstance(sources, list | tuple) else [sources]
    return [open_portfolio(source) for source in several or [None]]


@cache
def _shipped() -> Portfolio:
    return _read(shipped("studies") / FILE)


def _read(path: Path) -> Portfolio:
    try:
        table = json.loads(path.read_bytes())
    except OSError as error:
        remedy = "Give the folder that `autotune tune` wrote, or that of a finished `build` or `learn`."
        raise InputError(f"{path}: {error.strerror}. {remedy}") from None
    except (ValueError, RecursionError) as error:
        raise _damaged(path, f"not valid JSON: {error}") from None
    for key in ("format", "runs", "members", "instances"):
        if not isinstance(table, dict) or key not in table:
            raise _damaged(path, f'it has no "{key}"')
    version = check_format(table, FORMAT, path)
    try:
        return _checked(validate(from_format_1(table) if version == 1 else table, Portfolio))
    except InputError as error:
        raise _damaged(path, str(error)) from None


def _damaged(path: Path, fault: str) -> InputError:
    fault = " ".join(fault.split())
    stop = "" if fault.endswith((".", "?")) else "."
    return InputError(f"{path}: damaged portfolio: {fault}{stop} Run `autotune tune` again to rewrite it.")


def _checked(portfolio: Portfolio) -> Portfolio:
    for position, each in enumerate(portfolio.instances, 1):
        sizes = (each.n, each.m, each.density)
        n, m, density = (math.nan if size is None else size for size in sizes)
        if sizes != (None, None, None) and not (1 <= m <= n < LARGEST and 0 <= density <= 1):
            raise InputError(f"instances {position}: n, m and density cannot be {sizes}")
        if not (0 <= (each.ties or 0) <= 1):
            raise InputError(f"instances {position}: ties is a chance, and cannot be {each.ties}")
        if not all(abs(trait or 0) < LARGEST for trait in (each.skew, each.structure)):
            raise InputError(f"instances {position}: skew and structure must be finite numbers")
    for position, model in enumerate(portfolio.models or (), 1):
        if len(model.widths) != len(AXES) or min(model.widths) < MIN_WIDTH:
            raise InputError(f"models {position}: it needs {len(AXES)} widths of at least {MIN_WIDTH}")
    if portfolio.selector:
        portfolio.selector.check()
    for rule_set in portfolio.rule_sets:
        rule_set.check()
    members = (
        _checked_member(member, portfolio.instances, f"members {position}")
        for position, member in enumerate(portfolio.members, 1)
    )
    return replace(portfolio, members=tuple(members))


def _checked_member(member: Member, instances: tuple[Features, ...], place: str) -> Member:
    if member.objective not in (*OBJECTIVES, *OUTPUTS) or member.source not in ("tuned", "paper"):
        raise InputError(f"{place}: objective {member.objective!r} or source {member.source!r} is unknown")
    budgeted: tuple[Any, ...] = (member, *member.scores)
    if not all(each.time or each.iterations for each in budgeted):
        raise InputError(f"{place}: a budget needs a time or iterations above 0")
    if any(not len(row.instances) == len(row.means) == len(row.runs) for row in member.scores):
        raise InputError(f"{place}: the instances, means and runs of its scores differ in length")
    for position in sorted(set().union(*(row.instances for row in member.scores))):
        if not 0 <= position < len(instances):
            raise InputError(f"{place}: a score names instance {position}, which is not listed")
        if instances[position].n is None and member.objective not in OUTPUTS:
            raise InputError(f"instances {position + 1} has no size")
    if member.card is not None:
        return member
    if member.solver not in (names := built_in_names()):
        raise InputError(f'{place}: unknown solver "{member.solver}". {suggest(member.solver, names)}')
    card = find_card(member.solver)
    if member.objective not in card.objectives:
        raise InputError(f"{place}: {card.name} does not solve {member.objective}")
    return replace(member, params=card.configure(member.params, place))
