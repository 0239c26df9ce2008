"""The greedy start: add the best item m times, under the quotas, and from a sample if time is short."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, Protocol

import numpy as np

from autotune.algorithms.run.record import Record
from autotune.problem.oracle import DistanceOracle
from autotune.problem.quotas import Quotas

FIRST_STRIDE = 2_654_435_761  # a seed times this prime is the first item, so seed 0 begins with item 0
TRIAL_SHARE = 0.3  # of the time passes before any item is given up, as the first picks are the slowest
REVIEW_SHARE = 0.04  # of the time passes between two estimates of the rest
PROGRESS_AFTER = 2.0  # seconds


class Start(NamedTuple):
    subset: np.ndarray
    value: float  # as the instance counts it, but for rounding
    items: np.ndarray  # those that were looked at to the end, sorted
    scores: np.ndarray  # what the picker knows: see each one
    radius: float = math.inf  # a raw distance within which fewer than m picks cover all items
    runners_up: np.ndarray = np.zeros(0, np.int64)  # outsiders that may have come close to being picked


class Picker(Protocol):
    """Picks from its candidates while their cells have room."""

    items: np.ndarray
    count: int  # of the picks so far

    def available(self) -> np.ndarray:
        """A flag for each candidate that may still be picked."""

    def priorities(self, rng: np.random.Generator) -> np.ndarray:
        """For each candidate, evenly spread from 0 to 1. A sample keeps the lowest."""

    def advance(self, room: np.ndarray) -> int | None:
        """Pick for a millisecond or so. Returns the cell of the best candidate, if it has no room."""

    def close(self, cell: int) -> None:
        """Pick no more from this cell."""

    def keep(self, flags: np.ndarray) -> None:
        """Forget the other candidates."""

    def start(self) -> Start: ...


NewPicker = Callable[[DistanceOracle, np.ndarray, int], Picker]  # from each item's cell, and the first item


class QuotaPlan:
    """How many more items to take from each cell: always a way to meet the quotas, and changed on demand.

    With quotas on one column, a cell is closed only if no subset that meets them could take its item. So the
    greedy picks freely at first, and fills the quotas last.
    """

    def __init__(self, quotas: Quotas | None, n: int, m: int) -> None:
        self.quotas = quotas or Quotas.none(n, m)
        counts = np.array([m]) if quotas is None else quotas.feasible_counts
        assert counts is not None, "quotas are checked before a search"
        self.cell, self.room, self.totals = self.quotas.cell, counts.copy(), self.quotas.in_groups(counts)

    def make_room(self, cell: int) -> bool:
        """Move one place to this cell from another, if the quotas allow that."""
        quotas, totals, donors = self.quotas, self.totals, np.flatnonzero(self.room)
        gaining, losing = quotas.groups[cell], quotas.groups[donors]
        fits = (totals[gaining] < quotas.high[gaining]) & (totals[losing] > quotas.low[losing])
        allowed = (fits | (gaining == losing)).all(axis=1)
        if not allowed.any():
            return False
        best = np.argmax(self.room[donors] * allowed)
        self.room[donors[best]] -= 1
        self.room[cell] += 1
        np.add.at(totals, gaining, 1)
        np.subtract.at(totals, losing[best], 1)
        return True

    def sample(self, picker: Picker, share: float, rng: np.random.Generator) -> np.ndarray:
        """Flags for about this share of the candidates, but twice what each cell still has to give."""
        cells, available = self.cell[picker.items], picker.available()
        sizes = np.bincount(cells[available], minlength=len(self.room))
        chances = np.maximum(share, (2 * self.room + 8) / np.maximum(sizes, 1))
        kept = available & (picker.priorities(rng) < chances[cells])
        short = np.bincount(cells[kept], minlength=len(self.room)) < self.room
        return kept | (available & short[cells])


def greedy_start(
    new_picker: NewPicker, oracle: DistanceOracle, quotas: Quotas | None, seed: int, record: Record | None
) -> Start:
    """With a `record`, its time limit is kept and Ctrl-C is obeyed, by picking from fewer items."""
    plan, rng = QuotaPlan(quotas, oracle.n, oracle.m), np.random.default_rng(seed)
    picker = new_picker(oracle, plan.cell, seed * FIRST_STRIDE % oracle.n)
    pace = _Pace(record, oracle.m) if record else None
    with progress_bar(record, oracle.m, " picks") as show:
        while picker.count < oracle.m:
            cell = picker.advance(plan.room)
            if cell is not None and not plan.make_room(cell):
                picker.close(cell)
            if pace and picker.count < oracle.m and (share := pace.affordable_share(picker.count)) < 1:
                kept = plan.sample(picker, share, rng)
                if np.count_nonzero(kept) < 0.9 * np.count_nonzero(picker.available()):
                    picker.keep(kept)
            show(picker.count)
    return picker.start()


class _Pace:
    """Estimates from the latest picks whether the rest will fit in the time."""

    def __init__(self, record: Record, m: int) -> None:
        self.record, self.m = record, m
        self.since, self.count, self.ended = 0.0, 0, False

    def affordable_share(self, count: int) -> float:
        """Of the present candidates. It falls in steps, since an estimate may be far off."""
        now, limit = self.record.seconds, self.record.time_limit
        if self.ended:
            return 1.0
        if self.record.interrupted() or now >= limit:
            self.ended = True
            return 0.0
        if now < REVIEW_SHARE * limit + self.since:
            return 1.0
        needed = (now - self.since) / max(count - self.count, 0.5) * (self.m - count)
        self.since, self.count = now, count
        if needed < (limit - now) * (10 if now < TRIAL_SHARE * limit else 1):
            return 1.0
        return max(0.8 * (limit - now) / needed, 0.4)


@contextmanager
def progress_bar(record: Record | None, total: int, unit: str) -> Iterator[Callable[[int], None]]:
    """A bar on standard error, once the start has proved to be long."""
    bar = None

    def show(count: int) -> None:
        nonlocal bar
        if bar is None and record and record.shows_progress and record.seconds > PROGRESS_AFTER:
            from tqdm import tqdm

            bar = tqdm(desc="Greedy start", total=total, initial=count, unit=unit, mininterval=0.5)
        if bar is not None:
            bar.update(count - bar.n)

    try:
        yield show
    finally:
        if bar is not None:
            bar.close()
