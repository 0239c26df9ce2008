"""Max-min as a series of searches for m items of which no two are too close.

After Della Croce, Grosso and Locatelli (2009).
"""

from typing import Any

from autotune.algorithms.operators.flips import redrawn
from autotune.algorithms.operators.max_min_search import MaxMinSearch
from autotune.algorithms.operators.threshold_search import ThresholdSearch
from autotune.algorithms.run.run import Run


def threshold(run: Run, *, redraw: float, **settings: Any) -> None:
    tabu, best = ThresholdSearch(run, **settings), MaxMinSearch(run).begin()
    start = best.chosen
    while True:
        nearest, best = tabu.climb(start, best)
        start = run.redraw(nearest, redrawn(run, redraw))
