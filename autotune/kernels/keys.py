"""An item's key: its potential, the sum of its weights to the subset, plus the middle of one of four bands.

The bands split the integer range:

    free chosen  <  barred outsiders  <  0  <=  held chosen  <  free outsiders

So the signed minimum and maximum of the keys are the best free items to drop and to add, and the unsigned
ones are the best tabu items, for aspiration.
"""

from typing import Any

import numpy as np

from autotune.kernels.jit import inline
from autotune.kernels.lanes import width

CHOSEN, BARRED, HELD, OUTSIDER = -3, -1, 1, 3  # the bands' middles, in units of `reach`
NOTHING = -(1 << 62)  # below every value and gain


def potential_limit(key_type: Any) -> int:
    """The largest size of a potential that fits a band and leaves its top to the padding."""
    return (1 << np.iinfo(key_type).bits - 3) - 2


@inline
def reach(key: np.ndarray) -> int:
    """Half the width of a band."""
    return 1 << 512 // width(key) - 3


@inline
def potential(key: np.ndarray, item: int) -> int:
    return (key[item] & 2 * reach(key) - 1) - reach(key)
