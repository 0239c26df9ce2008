"""The best swap, found without a scan of all m(n - m) pairs.

A swap gains `potential[enter] - potential[leave] - weight`. Once some swap is known, a better one needs
both potentials near their extremes, so only the items in two narrow windows are paired.
"""

from autotune.kernels.gather import gather_band, gather_free
from autotune.kernels.jit import inline
from autotune.kernels.lanes import choose
from autotune.kernels.state import below
from autotune.kernels.walk import (
    BARRED,
    CHOSEN,
    HELD,
    NOTHING,
    OUTSIDER,
    TIERS,
    Walk,
    measure_tabu,
    potential,
    weight,
)

Swap = tuple[int, int, int]  # gain, leave, enter


@inline
def _rank_entering(walk: Walk, entering: int, high: int, scale: float) -> None:
    """Copy the candidates to enter, with their potentials, from a random one on, and in tiers if many.

    An item's tier is its distance below `high` times `scale`. `walk.tiers` then holds where each ends.
    """
    key, items, listed, ends, n = walk.key, walk.items, walk.listed, walk.tiers, len(walk.chosen)
    if scale:
        for tier in range(TIERS):
            ends[tier] = 0
        for k in range(entering):
            ends[int((high - potential(key, items[n + k])) * scale) + 1] += 1
        for tier in range(1, TIERS):
            ends[tier] += ends[tier - 1]
    b = below(walk.state, entering)
    for k in range(entering):
        b = b + 1 if b + 1 < entering else 0
        item, place = items[n + b], k
        if scale:
            tier = int((high - potential(key, item)) * scale)
            place, ends[tier] = ends[tier], ends[tier] + 1
        listed[2 * place], listed[2 * place + 1] = item, potential(key, item)


@inline
def best_listed(walk: Walk, leaving: int, entering: int, high: int, window: int, known: Swap) -> Swap:
    """The best swap of listed items if it gains more than `known`, or else that. Ties fall at random."""
    best, leave, enter = known
    listed, scale = walk.listed, (TIERS - 2) / (window + 1) if entering > TIERS else 0.0
    _rank_entering(walk, entering, high, scale)
    a = below(walk.state, leaving)
    for _ in range(leaving):
        a = a + 1 if a + 1 < leaving else 0
        u = walk.items[a]
        lost = potential(walk.key, u)
        slack = high - lost - walk.floor[u] - best  # a better partner is less than this below `high`
        if slack > 0:
            top, partner = NOTHING, 0
            count = walk.tiers[int(min(slack, window) * scale)] if scale else entering
            for k in range(count):
                won = listed[2 * k + 1] - weight(walk, u, listed[2 * k])
                top, partner = max(top, won), choose(won > top, listed[2 * k], partner)
            better, best = top - lost > best, max(best, top - lost)
            leave, enter = choose(better, u, leave), choose(better, partner, enter)
            walk.state.work += 2 * count
    walk.state.work += 8 * (leaving + entering)
    return best, leave, enter


@inline
def best_free_swap(walk: Walk) -> Swap:
    state = walk.state
    window, found = int(state.window), (NOTHING, 0, 0)
    while True:
        leaving, entering = gather_free(walk, window)
        found = best_listed(walk, leaving, entering, state.high, window, found)
        needed = state.high - state.low - state.least - found[0] - 1
        if needed <= window:
            break
        window = needed
    state.window += 0.06 * (1.25 * max(needed, 0) - state.window)  # a little wide: a second look is dear
    return found


@inline
def _most_with_tabu(walk: Walk) -> int:
    """No swap with a tabu item gains more."""
    state = walk.state
    low, high = min(state.low, state.held_low), max(state.high, state.barred_high)
    return max(state.barred_high - low, high - state.held_low) - state.least


@inline
def best_swap_above(walk: Walk, known: Swap, bar: int) -> Swap:
    """The best swap with a tabu item if it gains more than both `bar` and `known`, or else that."""
    state, n, bar = walk.state, len(walk.chosen), max(bar, known[0])
    if _most_with_tabu(walk) > bar:
        measure_tabu(walk)
    if _most_with_tabu(walk) <= bar:
        return known
    low, high = min(state.low, state.held_low), max(state.high, state.barred_high)
    window, leaving, entering = high - low - state.least - bar - 1, 0, n
    for band, least in ((CHOSEN, low), (HELD, low), (BARRED, high - window), (OUTSIDER, high - window)):
        leaving, entering = gather_band(walk, band, least, least + window, leaving, entering)
    found = best_listed(walk, leaving, entering - n, high, window, (bar, 0, 0))
    return found if found[0] > bar else known
