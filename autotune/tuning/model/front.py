"""Several costs: a surrogate for each, the front that they expect, and the challengers that may add to it.

All costs are minimised here. A set of points is worth its hypervolume, which is measured along rays from
a reference point behind the front (Zhang and Golovin 2020).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from autotune.tuning.model.acquisition import candidates, posterior_draws
from autotune.tuning.model.progress import searched
from autotune.tuning.model.ranking import FIRST_FIT, Ranker
from autotune.tuning.model.surrogate import Surrogate
from autotune.tuning.study.history import Arm, History

RAYS = 400
MARGIN = 0.2  # of the front's extent, by which the reference point lies behind its worst costs
MAX_POINTS = 40  # that are put in order
LEAST_GAIN = 0.01  # of the hypervolume, which a search that still improves adds
QUANTILES = np.linspace(0, 1, 11)


class Hypervolume:
    """Each cost counts in proportion to the extent of the `front`, or to `least` where that is larger."""

    def __init__(self, front: np.ndarray, least: np.ndarray | float = 0.0) -> None:
        extent = np.maximum(np.ptp(front, axis=0), least)
        extent = np.where(extent > 0, extent, np.maximum(abs(front[0]), 1e-300))
        rays = abs(np.random.default_rng(0).standard_normal((RAYS, front.shape[1])))
        self._reference = front.max(axis=0) + MARGIN * extent
        self._rays = extent * rays / np.linalg.norm(rays, axis=1, keepdims=True)

    def reach(self, costs: np.ndarray) -> np.ndarray:
        """Points by rays. The mean of a set's highest reach on each ray is in proportion to its volume."""
        along = [
            room[:, None] / ray for room, ray in zip((self._reference - costs).T, self._rays.T, strict=True)
        ]
        lengths = np.minimum.reduce(along)
        return lengths * abs(lengths) ** (costs.shape[1] - 1)

    def ordered(self, costs: np.ndarray) -> list[int]:
        """The compromise, which dominates the most alone, and then always the point that adds the most."""
        reach, covered, order = self.reach(costs), np.zeros(RAYS), list[int]()
        for _ in range(min(len(costs), MAX_POINTS)):
            order.append(_most_added(reach, covered, order))
            covered = np.maximum(covered, reach[order[-1]])
        return order


def added(reach: np.ndarray, covered: np.ndarray) -> np.ndarray:
    """The volume that each point adds. Where that is none, minus how far it is from adding any."""
    excess = reach - covered
    return np.maximum(excess, 0).mean(axis=1) + np.minimum(excess.max(axis=1), 0)


def _most_added(reach: np.ndarray, covered: np.ndarray, taken: list[int]) -> int:
    gains = added(reach, covered)
    gains[taken] = -np.inf
    return int(gains.argmax())


def non_dominated(costs: np.ndarray) -> np.ndarray:
    """The rows that no other dominates, by their first cost. Equal ones count once."""
    left, found = np.lexsort(costs.T[::-1]), []
    while len(left):
        found.append(left[0])
        left = left[(costs[left] < costs[left[0]]).any(axis=1)]
    return np.array(found, int)


@dataclass(frozen=True)
class FrontRanking:
    numbers: np.ndarray  # of the configurations that are least to blame for crashes
    costs: np.ndarray  # the mean costs that are expected of each
    order: list[int]  # the numbers of some, as `Hypervolume.ordered` has them
    volume: Hypervolume
    models: list[
        tuple[Surrogate, Callable[[np.ndarray], np.ndarray]]
    ]  # with the cost that a score stands for

    @property
    def incumbent(self) -> int:
        return self.order[0]

    def challengers(self, arm: Arm, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """The point that adds the most in each posterior draw, to the front and to the points before it."""

        def expected(points: np.ndarray) -> np.ndarray:
            return self.volume.reach(np.column_stack([cost(x.expect(points)) for x, cost in self.models]))

        covered, taken = self.volume.reach(self.costs[non_dominated(self.costs)]).max(axis=0), list[int]()
        points = candidates(arm.encoder, arm.points[self.order], lambda x: -added(expected(x), covered), rng)
        draws = [map(cost, posterior_draws(surrogate, points, rng)) for surrogate, cost in self.models]
        for drawn in zip(*draws, strict=True):
            taken.append(_most_added(self.volume.reach(np.column_stack(drawn)), covered, taken))
            covered = np.maximum(covered, expected(points[taken[-1:]])[0])
            yield points[taken[-1]]


class FrontRanker:
    """It sees the search alone, so that the final race has the same finalists in every round."""

    def __init__(self, history: History, arm: Arm) -> None:
        self._history, self.arm = history, arm
        self._rankers: dict[str, Ranker] = {}
        self._latest: tuple[int, FrontRanking] | None = None

    def ranking(self) -> FrontRanking:
        arm = searched(self.arm)
        if not self._latest or self._latest[0] != arm.count:
            self._latest = arm.count, self._rank(arm)
        return self._latest[1]

    def levelled_off(self, since: int) -> bool:
        """Whether the configurations from after the study had `since` runs add next to nothing."""
        if self.arm.count < FIRST_FIT or self.arm.runs["failed"].all():
            return False
        ranking, earlier = self.ranking(), [k for x in self.arm.races if x.after < since for k in x.entrants]
        reach = ranking.volume.reach(ranking.costs)
        before = reach[np.isin(ranking.numbers, earlier)].max(axis=0, initial=0).mean()
        return bool(before >= (1 - LEAST_GAIN) * reach.max(axis=0).mean())

    def _rank(self, arm: Arm) -> FrontRanking:
        numbers = np.unique(arm.runs["configuration"])
        columns, models = [], []
        for name in self._history.setup.costs:
            view = self._history.of_cost(name)
            own = searched(view.arm(arm.name))
            self._rankers[name] = ranker = Ranker(view, own, self._rankers.get(name))
            surrogate = ranker.ranking().surrogate
            scores = np.zeros(len(arm.configurations))
            scores[numbers] = surrogate.expect(arm.points[numbers]) + surrogate.own_effects(numbers)
            models.append((surrogate, cost := _as_cost(scores, own.runs[~own.runs["failed"]])))
            columns.append(cost(scores[numbers]))
        rates = arm.failure_rates()[numbers]
        numbers, costs = (each[rates == rates.min()] for each in (numbers, np.column_stack(columns)))
        volume = Hypervolume(costs[non_dominated(costs)], costs.std(axis=0) / 4)
        return FrontRanking(numbers, costs, numbers[volume.ordered(costs)].tolist(), volume, models)


def _as_cost(scores: np.ndarray, runs: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """From a score to the mean cost of the runs that stand as high on their instances."""
    pairs = np.column_stack([scores[runs["configuration"]], -runs["values"][:, -1]])
    each = [np.quantile(pairs[runs["instance"] == k], QUANTILES, axis=0) for k in np.unique(runs["instance"])]
    table = np.mean(each, axis=0) if each else np.zeros((2, 2))
    beyond = 10 * np.ptp(table, axis=0)  # where it goes on at its overall slope
    known, costs = np.vstack([table[0] - beyond, table, table[-1] + beyond]).T
    return lambda scores: np.interp(scores, known, costs)
