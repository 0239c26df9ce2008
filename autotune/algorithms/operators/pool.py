"""A population that stays both good and spread out."""

from collections.abc import Callable

import numpy as np

from autotune.algorithms.run.run import Run, Solution

Scores = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]


def by_range(values: np.ndarray, apart: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Wu and Hao (2013): value, and distance to the nearest other member, each as a share of its range."""
    nearest = np.partition(apart, 1)[:, 1]  # the smallest is the member's own 0
    return _share_of_range(values), _share_of_range(nearest)


def by_rank(values: np.ndarray, apart: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Zhou, Hao and Duval (2017): the ranks by value, and by mean distance to the other members."""
    return _rank(values), _rank(apart.sum(axis=1))


class Pool:
    def __init__(self, members: list[Solution], quality_weight: float, scores: Scores = by_range) -> None:
        self.members, self.quality_weight, self.scores = list(members), quality_weight, scores
        self.apart = np.zeros((len(members) + 1, len(members) + 1), np.int64)  # in swaps; last, a newcomer
        for place, member in enumerate(members):
            self._measure(place, member)

    def pick(self, rng: np.random.Generator) -> Solution:
        return self.members[rng.integers(len(self.members))]

    def pick_two(self, rng: np.random.Generator) -> tuple[Solution, Solution]:
        first, second = rng.permutation(len(self.members))[:2]
        return self.members[first], self.members[second]

    def offer(self, newcomer: Solution) -> None:
        """Drop the one with the worst score, which on a tie is the newcomer."""
        last = len(self.members)
        self._measure(last, newcomer)
        quality, distance = self.scores(
            np.array([each.value for each in (*self.members, newcomer)]), self.apart
        )
        score = self.quality_weight * quality + (1 - self.quality_weight) * distance
        worst = int(score.argmin())
        if score[worst] < score[last]:
            self.members[worst] = newcomer
            self.apart[worst] = self.apart[:, worst] = self.apart[last].copy()
            self.apart[worst, worst] = 0

    def _measure(self, place: int, solution: Solution) -> None:
        swaps = [swaps_between(solution, other) for other in self.members]
        self.apart[place, :-1] = self.apart[:-1, place] = swaps


class WorstOutPool(Pool):
    """Wu and Hao's (2013) PoolWorst: a child always replaces the worst member, however good that is."""

    def __init__(self, members: list[Solution]) -> None:
        self.members = list(members)

    def offer(self, newcomer: Solution) -> None:
        self.members[int(np.argmin([each.value for each in self.members]))] = newcomer


def swaps_between(first: Solution, second: Solution) -> int:
    return int(np.count_nonzero(first.chosen != second.chosen)) // 2


def populate(run: Run, size: int, make: Callable[[], Solution], distinct: bool = False) -> list[Solution]:
    """A population, best first. Repeats are let in once they are as many as `size`."""
    members: list[Solution] = []
    first = not run.populated
    seen: set[bytes] = set()
    repeats = 0
    while len(members) < size:
        run.population_built = len(members) / size if first else 1.0
        member = make()
        if distinct and member.chosen.tobytes() in seen and repeats < size:
            repeats += 1
        else:
            members.append(member)
            seen.add(member.chosen.tobytes())
    run.population_built, run.populated = 1.0, True
    return sorted(members, key=lambda member: -member.value)


def _share_of_range(numbers: np.ndarray) -> np.ndarray:
    above = numbers - numbers.min()
    return above / max(above.max(), 1)


def _rank(numbers: np.ndarray) -> np.ndarray:
    return np.sort(numbers).searchsorted(numbers)
