"""Working sets for max-min, on raw distances: the whole subset, or the chosen items around its closest pair.

A chosen item's gap is its distance to the nearest other. An outsider has three merits: its distance to the
nearest chosen item; the gap that it would have in that one's place, against that one's own; and its total
distance, which favours the outskirts.
"""

import numpy as np

from autotune.algorithms.operators.greedy import Start
from autotune.algorithms.run.run import Run, Search
from autotune.algorithms.solving.working_set import (
    FIRST_CANDIDATES,
    MOST_CANDIDATES,
    WorkingSet,
    draw_by_cell,
    draw_by_rank,
    solve_working_set,
)
from autotune.kernels.distances import Targets, survey
from autotune.problem.oracle import STEP_COST, DistanceOracle

ITERATIONS_PER_ITEM = 30
FIRST_FREED, MOST_FREED = 100, 1_500  # chosen items in a working set
SURVEY_PER_PAIR = 6  # distances that go into choosing candidates, for each one in their matrix
SHORTLIST = 2  # outsiders that are measured in full, for each candidate and merit
SHARES = 0.4, 0.5, 0.2  # of the candidates, for each merit; an item may be drawn for several
GAP_WEIGHT = 1.5  # above 1, so that a chosen item with a small gap gets more candidates than one well apart
NO_CUTOFFS = -np.inf, -np.inf


def max_min_rounds(search: Search, oracle: DistanceOracle, start: Start, run: Run) -> None:
    rounds, count, size = _Rounds(search, oracle, start, run), FIRST_CANDIDATES, FIRST_FREED
    while run.m <= MOST_FREED:
        rounds.improve(run.m, max(count, run.m // 2))
        count = min(count * 3 // 2, MOST_CANDIDATES)
    while True:
        if not rounds.improve(size, min(4 * size, MOST_CANDIDATES)):
            size = min(size * 3 // 2, MOST_FREED)


class _Rounds:
    def __init__(self, search: Search, oracle: DistanceOracle, start: Start, run: Run) -> None:
        self.search, self.oracle, self.run = search, oracle, run
        self.subset = start.subset.copy()
        # No pair is closer than the smaller gap of its two chosen items, and the smallest gap is kept exact.
        self.gaps = start.scores.copy()
        self.value = float(self.gaps.min())
        self.promising = start.runners_up  # later, the last whole round's candidates

    def improve(self, size: int, count: int) -> bool:
        """Free `size` chosen items, and let the solver choose among them and `count` candidates.

        Returns whether they end farther apart.
        """
        run, oracle = self.run, self.oracle
        order, pool = self._whole() if size == run.m else self._around_closest(size, count)
        freed, fixed = self.subset[order[:size]], self.subset[order[size:]]
        others = oracle.targets(np.concatenate([fixed, oracle.forced]))
        items = np.concatenate([freed, self._candidates(pool, freed, others, count)])
        matrix = run.complete(oracle.matrix(items, raw=True))
        if len(others.items):
            to_fixed = self._survey(items, others, NO_CUTOFFS)[0][:, 0]
            matrix = oracle.objective.fold(matrix, to_fixed[:, None], to_fixed, size)
            np.fill_diagonal(matrix, 0)
        among_fixed = self.gaps[order[size:]].min(initial=np.inf)

        def value(own: float) -> float:
            return oracle.distance(min(own, among_fixed))

        working = WorkingSet(fixed, items, matrix, value, ITERATIONS_PER_ITEM * len(items))
        best = solve_working_set(self.search, run, working)
        gaps = _gaps(matrix, best)
        before, after = self.value, gaps.min()
        if after >= before - 1e-12 * abs(before):  # single precision may round a pair's two directions apart
            if len(others.items):  # folding hides which chosen item of a pair is the one near a fixed item
                gaps = np.minimum(
                    _gaps(run.complete(oracle.matrix(items[best], raw=True)), np.arange(size)), to_fixed[best]
                )
            self.subset[order[:size]], self.gaps[order[:size]] = items[best], gaps
            self._settle()
        return bool(after > before)

    def _settle(self) -> None:
        """Measure the chosen items with the smallest gaps again, as their neighbours may have left."""
        targets = self.oracle.targets(np.concatenate([self.subset, self.oracle.forced]))
        exact = np.zeros(len(self.subset), np.bool_)
        while not exact[closest := int(self.gaps.argmin())]:
            row = self.oracle.raw(self.subset[[closest]], targets)[0]
            row[closest] = np.inf
            self.gaps[closest], exact[closest] = row.min(), True
        self.value = float(self.gaps[closest])
        self.run.offer(self.subset.copy(), self.oracle.distance(self.value))

    def _whole(self) -> tuple[np.ndarray, np.ndarray]:
        """All chosen items, and the outsiders in the order in which to look at them."""
        chosen = self.run.flags(self.subset)
        known = self.promising[~chosen[self.promising]]
        chosen[known] = True
        return np.arange(self.run.m), np.concatenate(
            [known, self.run.rng.permutation(np.flatnonzero(~chosen))]
        )

    def _around_closest(self, size: int, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The chosen items by their distance from one of the closest pair, and the outsiders near it."""
        run, centre = self.run, self.subset[[self.gaps.argmin()]]
        parts = []
        for top in range(0, run.n, 1 << 15):
            run.check()
            parts.append(
                self.oracle.raw(centre, self.oracle.targets(np.arange(top, min(top + (1 << 15), run.n))))[0]
            )
        distances = np.concatenate(parts)
        distances[centre] = -np.inf
        order = np.argsort(distances[self.subset], kind="stable")
        near = min(max(size * run.n // run.m, SHORTLIST * count), run.n - run.m)
        distances[self.subset] = np.inf
        return order, run.rng.permutation(np.argpartition(distances, near - 1)[:near])

    def _candidates(self, pool: np.ndarray, freed: np.ndarray, others: Targets, count: int) -> np.ndarray:
        """Measure as much of the pool as the round can afford, and draw candidates by each merit."""
        run, subset = self.run, self.oracle.targets(freed)
        gaps = self._survey(freed, subset, NO_CUTOFFS)[0][:, 1]
        work = SURVEY_PER_PAIR * (len(freed) + count) ** 2 // 2
        items, merits, cutoffs = np.zeros(0, np.int64), np.zeros((0, 3)), NO_CUTOFFS
        for top in range(0, len(pool), count):
            part = pool[top : top + count]
            rows, done = self._survey(part, others, (np.nextafter(self.value, -np.inf), np.inf))
            part = part[rows[:, 0] >= self.value]
            rows, more = self._survey(part, subset, cutoffs)
            passed, work = (rows[:, :2] > cutoffs).any(axis=1), work - done - more
            rows[:, 1] -= GAP_WEIGHT * gaps[rows[:, 3].astype(np.int64)]
            items, merits = np.concatenate([items, part[passed]]), np.concatenate([merits, rows[passed, :3]])
            if len(items) > (most := SHORTLIST * count) and run.quotas is None:
                least = np.partition(merits, -most, axis=0)[-most]
                kept = (merits[:, :2] >= least[:2]).any(axis=1)
                items, merits = items[kept], merits[kept]
                cutoffs = least[0], least[1] + GAP_WEIGHT * gaps.min()
            if work <= 0:
                break
        drawn = [
            draw_by_rank(run.rng, merit, int(count * share) + 1)
            for merit, share in zip(merits.T, SHARES, strict=True)
        ]
        drawn += [draw_by_cell(run, freed, items, merit, count // 4) for merit in merits.T[:2]]
        listed = items[np.unique(np.concatenate(drawn))]
        if len(freed) == run.m:
            self.promising = listed
        return listed

    def _survey(
        self, items: np.ndarray, targets: Targets, cutoffs: tuple[float, float]
    ) -> tuple[np.ndarray, int]:
        kernel, rows, work = self.oracle.kernel, np.empty((len(items), 4)), 0
        step, scratch = max(1, int(2 * STEP_COST / kernel.cost / (len(targets.items) + 1))), kernel.scratch()
        for top in range(0, len(items), step):
            self.run.check()
            part = slice(top, top + step)
            work += survey(kernel.space, self.oracle.rows[items[part]], targets, cutoffs, scratch, rows[part])
        return rows, work


def _gaps(matrix: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Each one's distance to the nearest other."""
    among = matrix[np.ix_(places, places)]
    np.fill_diagonal(among, np.inf)
    return among.min(axis=1)
