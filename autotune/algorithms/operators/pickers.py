"""The two ways to find the greedy's next item."""

from collections.abc import Generator

import numpy as np

from autotune.algorithms.operators.greedy import Start
from autotune.kernels.greedy import GONE, GROUP, Candidates, pick_farthest
from autotune.problem.oracle import STEP_COST, DistanceOracle
from autotune.problem.sparse import Sparse

RUNNERS_UP = 5_000
INFORMATIVE_PICKS = 30  # after which the scores tell which candidates to give up


class PlainPicker:
    """Measures every candidate against each pick, and takes the best score. It serves any objective.

    The start's scores are those of its `items` against the picks and the forced items, with their bonuses.
    """

    def __init__(self, oracle: DistanceOracle, cell: np.ndarray, first: int) -> None:
        self.oracle, self.cell, self.first = oracle, cell, first
        self.items, self.count, self.value = np.arange(oracle.n), 0, oracle.objective.empty
        self.picks, self.waiting = np.zeros(oracle.m, np.int64), oracle.forced.tolist()
        self.scores = oracle.bonus.copy() if len(oracle.bonus) else np.full(oracle.n, oracle.objective.empty)
        self.ceiling = np.full(oracle.n, np.inf)  # -inf for a candidate that is picked or ruled out
        self.cost = oracle.kernel.cost if oracle.points else 1.0
        self.targets = oracle.targets(self.items) if oracle.points else None
        self.unrestricted, self.radius = True, np.inf

    def available(self) -> np.ndarray:
        return self.ceiling > 0

    def priorities(self, rng: np.random.Generator) -> np.ndarray:
        luck = rng.random(len(self.items))
        if self.count < INFORMATIVE_PICKS:
            return luck
        sample = np.sort(-rng.choice(self.scores[self.available()], 64))
        low, high = (np.searchsorted(sample, -self.scores, side) for side in ("left", "right"))
        return (low + luck * (high - low + 1)) / (len(sample) + 1)

    def advance(self, room: np.ndarray) -> int | None:
        for _ in range(max(1, int(STEP_COST / (self.cost * len(self.items) + 10_000)))):
            if self.waiting:
                self._measure(self.waiting.pop())
            elif self.count < len(self.picks):
                best = self._best()
                if room[cell := int(self.cell[self.items[best]])] == 0:
                    return cell
                room[cell] -= 1
                self._pick(best)
        return None

    def close(self, cell: int) -> None:
        self.ceiling[self.cell[self.items] == cell], self.unrestricted = -np.inf, False

    def keep(self, flags: np.ndarray) -> None:
        flags[np.searchsorted(self.items, self.picks[: self.count])] = True
        self.items, self.scores, self.ceiling = self.items[flags], self.scores[flags], self.ceiling[flags]
        self.targets, self.unrestricted = self.targets and self.oracle.targets(self.items), False

    def start(self) -> Start:
        covers = self.oracle.points and self.oracle.objective.combine is np.minimum and self.radius < np.inf
        radius = self.oracle.least_raw(np.nextafter(self.radius, np.inf)) if covers else np.inf
        return Start(self.picks, self.oracle.folded(self.value), self.items, self.scores, radius)

    def _best(self) -> int:
        if self.count == 0 and self.unrestricted and not self.oracle.folds:
            return self.first
        return int(np.minimum(self.scores, self.ceiling).argmax())

    def _pick(self, best: int) -> None:
        self.value = float(self.oracle.objective.combine(self.value, self.scores[best]))
        self.radius = self.value if self.unrestricted else self.radius
        self.picks[self.count], self.ceiling[best] = self.items[best], -np.inf
        self.count += 1
        own = self.scores[best]
        self._measure(int(self.items[best]))
        self.scores[best] = own

    def _measure(self, item: int) -> None:
        oracle = self.oracle
        if self.targets:
            row = oracle.block(np.array([item]), self.targets)[0]
        else:
            whole, place = oracle.whole, oracle.rows[item]
            row = whole.graph[[place]].toarray()[0] if isinstance(whole, Sparse) else whole.matrix()[place]
            row = row if len(row) == len(self.items) else row[oracle.rows[self.items]]
        oracle.objective.combine(self.scores, row, out=self.scores)


class FarthestPicker:
    """Max-min among points, by the kernel that skips most distances.

    The start's scores are each pick's raw distance to the nearest earlier pick or forced item.
    """

    def __init__(self, oracle: DistanceOracle, cell: np.ndarray, first: int, size: int | None = None) -> None:
        self.oracle, self.forced, self.count, size = oracle, len(oracle.forced), 0, size or oracle.m
        self.picks = oracle.targets(np.concatenate([oracle.forced, np.zeros(size, np.int64)]))
        self.gaps, self.scratch = np.full(self.forced + size, np.inf), oracle.kernel.scratch()
        self.unrestricted = size  # how many picks were the farthest of all items
        self.items, nearest = np.arange(oracle.n), np.full(oracle.n, np.finfo(float).max)
        nearest[first] = np.inf
        self._set(cell, nearest, np.zeros(oracle.n, np.int32))

    def available(self) -> np.ndarray:
        return self.candidates.nearest > GONE

    def priorities(self, rng: np.random.Generator) -> np.ndarray:
        return rng.random(len(self.items))  # those that look worst cost nothing to keep

    def advance(self, room: np.ndarray) -> int | None:
        kernel, made = self.oracle.kernel, self.forced + self.count
        work = int(2 * STEP_COST / kernel.cost) + len(self.candidates.tops)
        made, best = pick_farthest(
            kernel.space, self.candidates, self.picks, self.gaps, made, room, self.scratch, work
        )
        self.count = made - self.forced
        return None if best < 0 else int(self.candidates.cell[best])

    def close(self, cell: int) -> None:
        self.candidates.nearest[self.candidates.cell == cell] = GONE
        self.unrestricted = min(self.unrestricted, self.count)

    def keep(self, flags: np.ndarray) -> None:
        _, cell, nearest, measured, _ = self.candidates
        self.items, self.unrestricted = self.items[flags], min(self.unrestricted, self.count)
        self._set(cell[flags], nearest[flags], measured[flags])

    def start(self) -> Start:
        subset = np.searchsorted(self.oracle.rows[: self.oracle.n], self.picks.items[self.forced :])
        gaps = self.gaps[self.forced :]
        radius = float(gaps[: self.unrestricted].min(initial=np.inf))
        items = self.items if len(self.items) == self.oracle.n else np.union1d(self.items, subset)
        return Start(subset, self.oracle.distance(gaps.min()), items, gaps, radius, self._runners_up())

    def _runners_up(self) -> np.ndarray:
        nearest = self.candidates.nearest
        top = np.argpartition(-nearest, min(RUNNERS_UP, len(nearest) - 1))[:RUNNERS_UP]
        return self.items[top[np.argsort(-nearest[top], kind="stable")]]

    def _set(self, cell: np.ndarray, nearest: np.ndarray, measured: np.ndarray) -> None:
        tops = np.maximum.reduceat(nearest, np.arange(0, len(nearest), GROUP))
        self.candidates = Candidates(self.oracle.rows[self.items], cell, nearest, measured, tops)


def farthest_first(
    oracle: DistanceOracle, count: int, among: np.ndarray | None = None
) -> Generator[None, None, np.ndarray]:
    """The first `count` items of farthest-point picking, in steps. `among` flags the candidates."""
    picker, room = FarthestPicker(oracle, np.zeros(oracle.n, np.int64), 0, count), np.array([count])
    if among is not None:
        picker.keep(among)
    while picker.count < count:
        picker.advance(room)
        yield
    return picker.start().subset
