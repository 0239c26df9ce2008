import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autotune.algorithms.run.budget import Budget
from autotune.execution.score import gap
from benchmarks.tuners.score import score

TRACE = [(0.2, 20, 50.0), (0.5, 50, 90.0), (0.9, 90, 100.0)]


@pytest.mark.parametrize("budget", [Budget(time=1), Budget(iterations=100), Budget(time=50, iterations=100)])
def test_the_score_by_hand(budget):
    logs = [math.log(each + 1e-4) for each in (1, 0.5, 0.1, 0)]
    assert score(TRACE, budget, 100, 0) == pytest.approx(np.average(logs, weights=[1, 2, 4, 8]))


def test_a_solver_without_a_trace_is_scored_on_its_final_value():
    assert score([(1.3, 0, 90.0)], Budget(time=1), 100, 0, anytime=False) == pytest.approx(math.log(0.1001))


@given(st.floats(-1e4, 1e4), st.floats(1e-3, 1e3))
def test_a_shift_or_scale_of_the_values_changes_nothing(shift, scale):
    moved = [(seconds, moves, value * scale + shift) for seconds, moves, value in TRACE]
    expected = score(TRACE, Budget(time=1), 110, 0)
    assert score(moved, Budget(time=1), 110 * scale + shift, shift) == pytest.approx(expected)


def test_the_gap_at_its_edges():
    assert gap(-5, 0, -10) == 0.5
    assert gap(3, 3, 3) == 0
