"""A portfolio: candidates, how each did on each training instance, and the selectors among them.

It is plain data. Opening one runs nothing, and a user's solver appears by its name and hash alone.
"""

import json
import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from autotune.algorithms.run.budget import Budget
from autotune.catalog.lookup import built_in_names, find_card
from autotune.catalog.outputs import OUTPUTS
from autotune.catalog.space import Params
from autotune.errors import InputError, suggest, uninterrupted
from autotune.files import check_format, shipped, write_atomically
from autotune.problem.objectives import OBJECTIVES
from autotune.schema import LARGEST, validate
from autotune.selection.candidate import Candidate
from autotune.selection.features import UNREAD, Features, Row
from autotune.selection.selector import Selector, Validation

FORMAT = 4
FILE = "portfolio.json"
SHIPPED = "shipped"
INNERMOST = re.compile(r'[\[{]\n(?:[^\[\]{}"]|"(?:[^"\\]|\\.)*+")*+[\]}]')  # such a list or table is one line


@dataclass(frozen=True)
class Portfolio:
    """Tuned settings, from which `recommend` and `solve` choose. `tune` and `learn` return one.

    Attributes
    ----------
    best : dict of str to dict
        Each solver's settings. Where they vary, these are for a middling instance and the longest budget.
    runs : int
        The solver runs that went into it.
    members : tuple
        The candidates. Each has a `solver`, its `params`, the longest `time` and `iterations` that it was
        tuned for, the `study` that it won, and a `source` as in `Recommendation`.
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
    members: tuple[Candidate, ...] = ()
    instances: tuple[Features, ...] = field(default=(), repr=False)
    selectors: tuple[Selector, ...] = field(default=(), repr=False)  # at most one for each objective
    own_features: bool = field(default=False, repr=False)  # whether it goes by the user's table of features

    def __post_init__(self) -> None:
        if isinstance(self.runs, str | os.PathLike):
            raise InputError(f"Portfolio() opens no file. Use Portfolio.load({str(self.runs)!r}).")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Portfolio":
        """Open a portfolio's file, the folder that holds it, or "shipped"."""
        return open_portfolio(path)

    @property
    def best(self) -> dict[str, Params]:
        """Each solver's settings, for a middling instance and the longest budget that it was tuned for."""
        with_settings = (each for each in self.members if each.source != "learned")
        # One with no scores, such as the winner on some of the instances, does not stand for its solver.
        by_budget = sorted(with_settings, key=lambda x: (x.time or 0, x.iterations or 0, bool(x.scores)))
        return {each.solver: each.params for each in by_budget}

    @property
    def validation(self) -> Validation | None:
        """How a learned selector did on instances that were held out."""
        return self.selectors[0].validation if self.selectors else None

    @property
    def features_used(self) -> set[str]:
        """Those of the user's own features on which an answer may depend."""
        if not self.own_features:
            return set()
        used = {name for each in self.members if each.slopes for name in each.slopes.features}
        used |= {each.name for selector in self.selectors if selector.trees for each in selector.features}
        return used & {each.name for member in self.members for each in member.ranges}

    def selector(self, objective: str) -> Selector | None:
        return next((x for x in self.selectors if self.members[x.candidates[0]].objective == objective), None)

    def with_selector(self, objective: str, own_rows: Sequence[Row] = ()) -> "Portfolio":
        """Fitted to the candidates' scores. `own_rows` has the user's features of each instance."""
        rivals = [k for k, each in enumerate(self.members) if each.objective == objective and each.scores]
        costs: dict[tuple[int, Budget], np.ndarray] = {}
        for column, place in enumerate(rivals):
            for scores in self.members[place].scores:
                for instance, mean in zip(scores.instances, scores.means, strict=True):
                    costs.setdefault((instance, scores.budget), np.full(len(rivals), np.nan))[column] = mean
        if len(rivals) < 2 or not costs:
            return self
        with uninterrupted():
            from autotune.selection.fit import fit_selector  # loads scikit-learn

        def row(instance: int, budget: Budget) -> Row:
            if own_rows:
                return UNREAD.row(budget) | own_rows[instance]
            return self.instances[instance].row(budget) | {"iterations" if budget.time else "time": None}

        fitted = fit_selector([row(*key) for key in costs], np.array(list(costs.values())), noisy=True)
        return replace(self, selectors=(*self.selectors, replace(fitted, candidates=tuple(rivals))))

    def save(self, path: str | Path) -> None:
        """Write the portfolio as a JSON file, which any `portfolio=` argument opens."""
        content = json.dumps({"format": FORMAT} | msgspec.to_builtins(self), indent=1, allow_nan=False)
        write_atomically(
            Path(path), INNERMOST.sub(lambda found: re.sub(r"\n *", "", found[0]), content) + "\n"
        )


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
    """Without the checks, which take most of the time, and which the tests make."""
    return msgspec.json.decode((shipped("studies") / FILE).read_bytes(), type=Portfolio)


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
        return _checked(validate(table, Portfolio)) if version == FORMAT else _migrated(table, version)
    except InputError as error:
        raise _damaged(path, str(error)) from None


def _damaged(path: Path, fault: str) -> InputError:
    fault = " ".join(fault.split())
    stop = "" if fault.endswith((".", "?")) else "."
    return InputError(f"{path}: damaged portfolio: {fault}{stop} Run `autotune tune` again to rewrite it.")


def _migrated(table: dict[str, Any], version: int) -> Portfolio:
    """Fixed settings came with their scores, and with no selector."""
    from autotune.selection.migration import from_older_format

    portfolio = _checked(validate(from_older_format(table, version), Portfolio))
    for objective in dict.fromkeys(each.objective for each in portfolio.members):
        if not portfolio.selector(objective):
            portfolio = portfolio.with_selector(objective)
    return portfolio


def _checked(portfolio: Portfolio) -> Portfolio:
    for position, each in enumerate(portfolio.instances, 1):
        sizes = (each.n, each.m, each.density)
        n, m, density = (math.nan if size is None else size for size in sizes)
        if sizes != (None, None, None) and not (1 <= m <= n < LARGEST and 0 <= density <= 1):
            raise InputError(f"instances {position}: n, m and density cannot be {sizes}")
    for selector in portfolio.selectors:
        selector.check(len(portfolio.members))
    members = (
        _checked_candidate(each, len(portfolio.instances), f"members {position}")
        for position, each in enumerate(portfolio.members, 1)
    )
    return replace(portfolio, members=tuple(members))


def _checked_candidate(candidate: Candidate, instances: int, place: str) -> Candidate:
    if candidate.objective not in (*OBJECTIVES, *OUTPUTS):
        raise InputError(f"{place}: objective {candidate.objective!r} is unknown")
    for scores in candidate.scores:
        if not (scores.time or scores.iterations):
            raise InputError(f"{place}: a budget needs a time or iterations above 0")
        if not len(scores.instances) == len(scores.means) == len(scores.runs):
            raise InputError(f"{place}: the instances, means and runs of its scores differ in length")
        if not all(0 <= position < instances for position in scores.instances):
            raise InputError(f"{place}: a score names an instance that is not listed")
    if candidate.card is None and candidate.source != "learned":
        if candidate.solver not in (names := built_in_names()):
            remedy = suggest(candidate.solver, names)
            raise InputError(f'{place}: unknown solver "{candidate.solver}". {remedy}')
        if candidate.objective not in (card := find_card(candidate.solver)).objectives:
            raise InputError(f"{place}: {card.name} does not solve {candidate.objective}")
        candidate = replace(candidate, params=card.configure(candidate.params, place))
    if candidate.slopes:
        candidate.solver_space.check(candidate.params, place)
        candidate.slopes.check(candidate.solver_space, place)
    return candidate
