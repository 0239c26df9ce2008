"""The portfolio of a study: each arm's winner, its costs on the training instances, and the selector."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from autotune.algorithms.run.budget import Budget
from autotune.catalog.outputs import OUTPUTS
from autotune.execution.score import FLOOR
from autotune.selection.candidate import Candidate, Scores
from autotune.selection.features import BUDGETS, middle_of, ranges_in, trained_ranges
from autotune.selection.portfolio import Portfolio
from autotune.tuning.study.history import DEFAULTS, Arm, History, group_means

MARGIN = 0.3  # of the median shortfall: how far the optimum is taken to lie above the best run


def build_portfolio(history: History, winners: dict[Arm, int], typed: Collection[Arm] = ()) -> Portfolio:
    """An arm that has not run yet keeps its defaults. One whose runs all failed has no candidate.

    The winners of the `typed` arms are starts that no study had tuned.
    """
    setup, size = history.setup, len(history.instances)
    arms = [arm for arm in history.arms if arm in winners or not arm.count]
    if not arms:
        return Portfolio(history.count, (), tuple(setup.train))
    if setup.objective in OUTPUTS:
        losses = history.losses(*arms)
    else:
        traced = all(arm.solver.traced for arm in arms)
        losses = [history.shortfalls(arm.runs, history.references, traced) for arm in arms]
    costs, counts = np.empty((2, size, len(arms)))
    for column, (arm, own) in enumerate(zip(arms, losses, strict=True)):
        rows = _standing_for(arm, winners.get(arm, DEFAULTS))
        # A run that failed on a diversity problem counts as a random subset.
        costs[:, column] = group_means(np.nan_to_num(own[rows], nan=1), arm.runs["instance"][rows], size)
        counts[:, column] = np.bincount(arm.runs["instance"][rows], minlength=size)
    costs = costs if setup.objective in OUTPUTS else log_costs(costs)
    members = tuple(
        replace(_candidate(history, arm, winners.get(arm, DEFAULTS), arm in typed), scores=scores)
        for arm, scores in zip(arms, as_scores(history.instances, costs, counts), strict=True)
    )
    portfolio = Portfolio(history.count, members, tuple(setup.train), own_features=bool(setup.features))
    own_rows = [setup.features[each.fingerprint] for each in setup.train if setup.features]
    return portfolio.with_selector(setup.objective, own_rows)


def log_costs(shortfalls: np.ndarray) -> np.ndarray:
    """Instances by candidates: mean shortfalls as logarithms, so that all instances weigh alike."""
    typical = np.ma.median(np.ma.masked_invalid(shortfalls), axis=1, keepdims=True).filled(0)
    return np.log(shortfalls + MARGIN * typical + FLOOR / 2)


def as_scores(
    instances: Sequence[tuple[int, Budget]], costs: np.ndarray, counts: np.ndarray
) -> list[tuple[Scores, ...]]:
    """For each column of a table that has a row for each of `instances`."""
    tables: list[dict[Budget, list[tuple[int, float, int]]]] = [{} for _ in costs.T]
    for row, column in np.argwhere(counts > 0).tolist():
        place, budget = instances[row]
        cell = place, float(f"{costs[row, column]:.6g}"), int(counts[row, column])
        tables[column].setdefault(budget, []).append(cell)
    return [
        tuple(
            Scores(budget.time, budget.iterations, *zip(*own[budget], strict=True)) for budget in sorted(own)
        )
        for own in tables
    ]


def unreached(arm: Arm, configuration: int) -> list[str]:
    """The parameters that made no difference, since none of its runs got past the first population."""
    runs = arm.runs[arm.runs["configuration"] == configuration]
    if configuration == DEFAULTS or runs["evolved"].any():
        return []
    return [name for name in arm.configurations[configuration] if name in arm.solver.after_population]


def _candidate(history: History, arm: Arm, winner: int, typed: bool) -> Candidate:
    setup, longest = history.setup, history.setup.budgets[-1]
    idle, slopes = unreached(arm, winner), arm.slopes.get(winner)
    tuned = {name: x for name, x in arm.configurations[winner].items() if name not in idle}
    params = arm.space.check(arm.solver.defaults | tuned, arm.name)
    if slopes and (lines := tuple(line for line in slopes.lines if line.parameter not in idle)):
        slopes = replace(slopes, lines=lines)
        middle = {} if setup.features else middle_of(history.rows)
        budget = {
            name: x for name in BUDGETS if (x := getattr(longest, name)) and name not in setup.feature_names
        }
        params = slopes.settings(arm.space, params, middle | budget)
    else:
        slopes = None
    if setup.features:
        ranges = ranges_in(list(setup.features.values()))
    else:
        ranges = trained_ranges([(setup.train[place], budget) for place, budget in history.instances])
    return Candidate(
        solver=arm.name,
        objective=setup.objective,
        source="paper" if params == arm.defaults and not slopes else "preset" if typed else "tuned",
        params=params,
        time=longest.time,
        iterations=longest.iterations,
        study=arm.name,
        runs=arm.count,
        card=arm.solver.digest if arm.solver.own else None,
        slopes=slopes,
        space=arm.solver.space if slopes and arm.solver.own else None,
        ranges=ranges,
    )


def _standing_for(arm: Arm, winner: int) -> np.ndarray:
    """The runs that tell how the winner does: its own, and those of the late incumbents of its kind.

    The run that made a challenger an elite was a lucky one, so it counts only where there is no other.
    """
    runs = arm.runs
    own = runs["configuration"] == winner
    late = runs["incumbent"] & (runs["race"] >= len(arm.races) / 2)
    late &= np.isin(runs["configuration"], list(arm.slopes)) == (winner in arm.slopes)
    counted = own & (np.cumsum(own) > (winner != DEFAULTS)) | late & (winner != DEFAULTS)
    counted |= own & ~np.isin(runs["instance"], runs["instance"][counted])
    return counted & ~(runs["failed"] & (arm.failure_rates()[runs["configuration"]] == 0))
