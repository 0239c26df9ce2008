"""When tabus end: a wheel of moves, each with a linked list of the items that are then due."""

from autotune.kernels.jit import inline
from autotune.kernels.state import SearchState, below
from autotune.kernels.walk import CHOSEN, OUTSIDER, WHEEL, Walk, set_band


@inline
def capped(state: SearchState, tenure: int, side: int) -> int:
    """A tenure that leaves half of a side's items free. A cut one varies, or a small search would cycle."""
    cap = min(side // 2, WHEEL - 1)
    return tenure if tenure <= cap else cap - below(state, (cap + 1) // 2 + 1)


@inline
def free_after(walk: Walk, item: int, tenure: int) -> None:
    """Have the tabu that this move has put on an item end after `tenure` further moves."""
    wheel, move = walk.wheel, walk.state.move
    entry, slot = WHEEL + 4 * (move & WHEEL - 1) + 2 * walk.chosen[item], move + tenure & WHEEL - 1
    wheel[entry], wheel[entry + 1], wheel[slot] = item, wheel[slot], entry
    walk.free_at[item] = move + tenure


@inline
def free_due(walk: Walk) -> None:
    """End the tabus that are due with this move. A sweep must follow."""
    wheel, move = walk.wheel, walk.state.move
    entry, wheel[move & WHEEL - 1] = wheel[move & WHEEL - 1], 0
    while entry:
        item, entry = wheel[entry], wheel[entry + 1]
        if walk.free_at[item] == move:  # else aspiration has moved it again since
            set_band(walk, item, CHOSEN if walk.chosen[item] else OUTSIDER)
