"""Moving items two at a time. Where a few distances dwarf the rest, single swaps part no such couple."""

import numpy as np

from autotune.kernels.jit import inline, kernel
from autotune.kernels.tally import below, may_go_on
from autotune.kernels.walk import NOTHING, Walk, flip, potential


@kernel
def swap_couples(walk: Walk, count: int, sample: int, allowance: int) -> int:
    """`count` times: drop a couple that costs little, and add one that brings much."""
    tally, made = walk.tally, 0
    if tally.done:
        tally.done, tally.move, tally.best = False, 0, NOTHING
    tally.work = 0
    while may_go_on(tally, made, allowance):
        for adding in (False, True):
            first, second = _best_couple(walk, adding, sample)
            flip(walk, first)
            flip(walk, second)
        tally.move += 1
        made += 1
        tally.done = tally.move >= count
    return made


@inline
def _best_couple(walk: Walk, adding: bool, sample: int) -> tuple[int, int]:
    """The best pair of outsiders, or of members, of which one is among `sample` random ones."""
    items, gains, size = walk.items, walk.listed, 0
    for item in range(len(walk.member)):
        items[size], gains[size] = item, potential(walk.key, item) * (1 if adding else -1)
        size += walk.member[item] != adding
    top, first, second = NOTHING, 0, 0
    for _ in range(sample):
        own = below(walk.tally, size)
        row, base = walk.weights[items[own]], gains[own]
        for other in range(size):
            gain = base + gains[other] + row[np.uint64(items[other])]
            if gain > top and other != own:
                top, first, second = gain, own, other
    walk.tally.work += 2 * (len(walk.member) + sample * size)
    return int(items[first]), int(items[second])
