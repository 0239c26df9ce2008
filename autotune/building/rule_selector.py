"""The forest that chooses among rules, fitted to the runs that trained them."""

from collections.abc import Sequence

import numpy as np

from autotune.building.training import Observation
from autotune.execution.score import gap
from autotune.selection.feature_selector import FeatureSelector
from autotune.selection.rules import TRAITS, Rule, as_row

TREES = 30
LEAF_SHARE, SMALLEST_LEAF = (
    0.02,
    20,
)  # of the rows; one instance says little, as two runs differ as much as two rules
NEIGHBOURS = 20
UNTRIED = 1.0  # the cost, above the first rule's, of one that never ran
WARM_UP = 0.2  # the share of the instances that came while the rules were still poor
MARGIN = 0.3  # of the runs' mean gap: how far the optimum is taken to lie above the best of them
FINEST_GAP = 1e-5
TIME_WEIGHT, SOONEST = 0.05, 0.01  # of the log of the share of the budget in which a value was found


def costs(observation: Observation) -> np.ndarray:
    """The log of each rule's gap, and a little for lateness. It is NaN for one that did not run.

    The log is taken for each mirrored pair of runs. That of a mean would favour rules with few runs.
    """
    best = max(max(own) for own in observation.values if own)
    ran = np.array([bool(own) for own in observation.values])
    runs = (gap(own, best, observation.random_value) for own in observation.values if own)
    pairs = [each.reshape(min(len(each), 2), -1).mean(axis=0) for each in runs]
    floor = MARGIN * np.mean([each.mean() for each in pairs]) + FINEST_GAP
    times = np.array([np.mean(own) for own in observation.times if own])
    known = np.array([np.log(each + floor).mean() for each in pairs]) + TIME_WEIGHT * np.log(times + SOONEST)
    every = np.full(len(ran), np.nan)
    every[ran] = known
    return every


def _completed(table: np.ndarray, points: np.ndarray) -> np.ndarray:
    """A rule that did not run gets the lead over the first that it had on the nearest instances where it did.

    Any fixed penalty would count against it within its ranges too, wherever a leaf reaches past them.
    """
    from sklearn.neighbors import KNeighborsRegressor

    leads = table - table[:, :1]
    for column in leads.T:
        ran = ~np.isnan(column)
        if not ran.any():
            column[:] = UNTRIED
        elif not ran.all():
            nearest = KNeighborsRegressor(min(NEIGHBOURS, int(ran.sum()))).fit(points[ran], column[ran])
            column[~ran] = nearest.predict(points[~ran])
    return leads


def fit_selector(
    rules: Sequence[Rule], observations: Sequence[Observation], head_starts: Sequence[float]
) -> FeatureSelector:
    """Each instance counts twice, once without its traits, so that the forest can do without them.

    It averages plain regrets over large leaves. So a rule that sometimes loses by much is not chosen for
    winning often by little, and a few lucky runs decide nothing.
    """
    from autotune.selection.forest import Forest

    kept = observations[int(WARM_UP * len(observations)) :]
    rows = [as_row(np.array(each.inputs)) for each in kept]
    rows += [row | dict.fromkeys(TRAITS) for row in rows]
    table = _completed(np.array([costs(each) for each in kept]), np.array([each.inputs for each in kept]))
    table -= head_starts
    regrets = np.tile(table - table.min(axis=1, keepdims=True), (2, 1))
    leaf_size = max(SMALLEST_LEAF, int(LEAF_SHARE * len(rows)))
    return Forest(rows).grow(regrets, TREES, 0, leaf_size).selector([rule.solver for rule in rules])
