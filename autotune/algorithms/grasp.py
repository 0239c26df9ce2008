"""GRASP with path relinking for max-min (Resende, Martí, Gallego and Duarte 2010)."""

import math
from itertools import combinations, count

import numpy as np

from autotune.algorithms.operators.max_min_search import MaxMinSearch
from autotune.algorithms.operators.pool import populate, swaps_between
from autotune.algorithms.run.run import Run, Solution
from autotune.kernels import relinking


class EliteSet:
    """Good subsets that are at least `apart` swaps from each other, unless one is a new best."""

    def __init__(self, members: list[Solution], apart: int) -> None:
        self.members, self.apart = members, apart
        self.paired = [False] * len(members)

    def offer(self, newcomer: Solution) -> bool:
        """Whether it came in. It replaces the most similar of the members that are worse."""
        swaps = [swaps_between(newcomer, member) for member in self.members]
        worse = [place for place, member in enumerate(self.members) if member.value < newcomer.value]
        if not worse or (len(worse) < len(self.members) and min(swaps) < self.apart):
            return False
        place = min(worse, key=swaps.__getitem__)
        self.members[place], self.paired[place] = newcomer, False
        return True

    def new_pairs(self) -> list[tuple[Solution, Solution]]:
        """The pairs of members that no earlier call gave."""
        places = [
            (a, b)
            for a, b in combinations(range(len(self.members)), 2)
            if not (self.paired[a] and self.paired[b])
        ]
        self.paired = [True] * len(self.members)
        return [(self.members[a], self.members[b]) for a, b in places]

    def pick(self, rng: np.random.Generator) -> Solution:
        """A member, with a chance in proportion to its rank from the worst."""
        ranked = sorted(self.members, key=lambda member: member.value)
        ranks = np.arange(1, len(ranked) + 1)
        return ranked[rng.choice(len(ranked), p=ranks / ranks.sum())]


def grasp_pr(
    run: Run,
    *,
    sample_share: float,
    elite: int,
    elite_distance: float,
    path_share: float,
    evolution_period: int,
) -> None:
    search = MaxMinSearch(run)

    def local_optimum() -> Solution:
        if run.start is None:
            search.improve(relinking.construct, sample_share)
        else:
            search.move_to(run.random_subset(), run.m)
        return search.improve(relinking.descend)

    def relinked(first: Solution, second: Solution) -> Solution:
        """The descent from the best subset on the two paths between them. Neighbours have none."""
        if (steps := math.ceil(path_share * (swaps_between(first, second) - 1))) < 1:
            return first
        between = []
        for start, guide in (first, second), (second, first):
            search.move_to(start.chosen, run.m)
            between.append(search.improve(relinking.relink, guide.chosen, steps))
        search.move_to(max(between, key=lambda solution: solution.value).chosen, run.m)
        return search.improve(relinking.descend)

    apart = math.ceil(elite_distance * min(run.m, run.n - run.m))
    elites = EliteSet(populate(run, elite, local_optimum, distinct=True), apart)
    for iteration in count(1):
        fresh = local_optimum()
        elites.offer(max(fresh, relinked(fresh, elites.pick(run.rng)), key=lambda solution: solution.value))
        while iteration % evolution_period == 0 and (pairs := elites.new_pairs()):
            for pair in pairs:
                elites.offer(relinked(*pair))
                run.check()
