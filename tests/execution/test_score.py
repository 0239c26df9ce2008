import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autotune.algorithms.run.budget import Budget
from autotune.execution.score import checkpoints, gap, shortfalls

TRACE = [(0.2, 20, 50.0), (0.5, 50, 90.0), (0.9, 90, 100.0)]


@pytest.mark.parametrize("budget", [Budget(time=1), Budget(iterations=100), Budget(time=50, iterations=100)])
def test_the_checkpoints_and_the_shortfall_by_hand(budget):
    values = checkpoints(TRACE, budget)
    assert values.tolist() == [-np.inf, 50, 90, 100]
    assert shortfalls(values[None], 100, 0) == pytest.approx([0.75e-4])
    assert shortfalls(values[None], 125, 0) == pytest.approx([0.2001])


def test_a_solver_without_a_trace_is_scored_on_its_final_value():
    assert checkpoints([(1.3, 0, 90.0)], Budget(time=1), anytime=False).tolist() == [90] * 4


@given(st.floats(-1e4, 1e4), st.floats(1e-3, 1e3))
def test_a_shift_or_scale_of_the_values_changes_nothing(shift, scale):
    values = checkpoints(TRACE, Budget(time=1))[None]
    moved = shortfalls(values * scale + shift, 110 * scale + shift, shift)
    assert moved == pytest.approx(shortfalls(values, 110, 0))


def test_the_gap_at_its_edges():
    assert gap(-5, 0, -10) == 0.5
    assert gap(3, 3, 3) == 0
