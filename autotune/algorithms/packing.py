"""Max-min in few dimensions, by the method of circle packing (after Huang and Ye 2008).

There, a better subset needs many items to shift a little each, which swaps of single items rarely find.
"""

import math
import sys
from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np

from autotune.algorithms.operators import neighbourhoods
from autotune.algorithms.operators.max_min_search import MaxMinSearch
from autotune.algorithms.run.record import Record
from autotune.algorithms.run.run import Run
from autotune.kernels.packing import LEVELS, Packing, PackingRule, pack
from autotune.kernels.state import new_state
from autotune.problem.oracle import DistanceOracle

USUAL_M = 20

# The searches of one run begin at the same subset, and can share what is built around it.
_sites: WeakKeyDictionary[Record, neighbourhoods.Sites] = WeakKeyDictionary()


class OverlapSearch:
    """Keeps the present subset from one stretch of perturbations to the next."""

    def __init__(self, run: Run, jump_samples: int) -> None:
        self.run, oracle = run, DistanceOracle(run.instance)
        self.distance: Callable[[float], float]
        if oracle.has_coordinates:
            start = np.flatnonzero(run.random_subset())
            if run.record not in _sites or not np.isin(start, _sites[run.record].items).all():
                _sites[run.record] = run.complete(neighbourhoods.of_points(run, oracle, start))
            self.sites = _sites[run.record]
            self.distance, self.least_scale = oracle.distance, sys.float_info.min
        else:
            start = np.flatnonzero(MaxMinSearch(run).begin().chosen)
            self.sites = run.complete(neighbourhoods.of_matrix(run))
            self.distance, self.least_scale = float, float(np.ptp(run.instance.matrix[0])) / 10
        items, forced, kernel, neighbours, _ = self.sites
        start = np.searchsorted(items, start)
        trial = kernel.targets(np.concatenate([start, len(items) + np.arange(forced)]))
        options = max(neighbours.fine.shape[1] + neighbours.coarse.shape[1], jump_samples)
        self.packing = Packing(
            trial,
            chosen=np.zeros(len(items), np.bool_),
            current=start.copy(),
            best=start.copy(),
            queue=np.zeros(run.m, np.int64),
            queued=np.zeros(run.m, np.bool_),
            options=kernel.targets(np.zeros(options, np.int64)),
            energies=np.zeros(2 * options),
            distances=np.zeros(len(trial.items)),
            levels=np.zeros(1, LEVELS)[0],
            state=new_state(run.rng),
        )
        rows = (kernel.block(start[[place]], trial)[0, place + 1 :] for place in range(run.m))
        self.packing.levels["best"], self.reported = min(row.min(initial=np.inf) for row in rows), -np.inf
        self._report()

    def improve(self, rule: PackingRule) -> bool:
        """Returns whether the best subset improved."""
        before, rule = self.reported, rule._replace(power=self.sites.power, least_scale=self.least_scale)
        arguments = self.sites.kernel.space, self.packing, self.sites.neighbours, rule
        self.run.advance(pack, self.packing.state, self._report, *arguments)
        return self.reported > before

    def restart(self, from_best: bool) -> None:
        spots = self.sites.neighbours.spots
        pool = spots if len(spots) >= 2 * self.run.m else len(self.sites.items)
        self.packing.current[:] = (
            self.packing.best if from_best else self.run.rng.choice(pool, self.run.m, replace=False)
        )

    def _report(self) -> None:
        if (best := float(self.packing.levels["best"])) > self.reported:
            self.reported = best
            self.run.offer(self.sites.items[self.packing.best], self.distance(best))


def packing(
    run: Run,
    *,
    slack: float,
    slack_range: float,
    tolerance: float,
    jump_rate: float,
    jump_samples: int,
    fine_rate: float,
    moved: int,
    perturbations: int,
    patience: int,
    return_rate: float,
) -> None:
    search, failures = OverlapSearch(run, jump_samples), 0
    size = max(run.m / USUAL_M, 1)  # a perturbation changes a smaller share of a larger subset
    tolerance, perturbations = tolerance / size, round(perturbations * size)
    while True:
        own = slack * math.exp(-math.log(slack_range) * run.rng.random())
        rule = PackingRule(own, tolerance, jump_rate, jump_samples, fine_rate, moved, perturbations)
        failures = 0 if search.improve(rule) else failures + 1
        if failures >= patience:
            search.restart(from_best=run.rng.random() < return_rate)
            failures = 0
