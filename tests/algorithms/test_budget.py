import numpy as np
import pytest

import autotune
from autotune.algorithms.operators.threshold_search import ThresholdSearch
from autotune.algorithms.run.budget import Budget, budget_grid
from autotune.algorithms.run.record import Record
from autotune.algorithms.run.run import Run, Solution
from autotune.problem.generators import generate


def test_a_grid_is_sorted_and_holds_each_budget_once():
    assert [(each.time, each.iterations) for each in budget_grid([2, 1.0, 1], [9, 3])] == [
        (1, 3),
        (1, 9),
        (2, 3),
        (2, 9),
    ]


@pytest.mark.parametrize(
    ("asked", "budgets", "nearest"),
    [
        (Budget(0.4), [Budget(0.1), Budget(1)], Budget(1)),  # by ratio, not by difference
        (Budget(2), [Budget(4), Budget(1)], Budget(4)),
        (Budget(1, 50), [Budget(1, 50), Budget(9, 50)], Budget(1, 50)),
        (Budget(iterations=5), [Budget(1), Budget(2)], Budget(2)),
        (Budget(iterations=5), [Budget(5), Budget(iterations=900)], Budget(iterations=900)),
    ],
)
def test_the_nearest_budget(asked, budgets, nearest):
    assert asked.nearest(budgets) == nearest


def test_a_job_goes_on_from_a_better_subset_of_another():
    instance = generate("geo", 200, 20)
    good = autotune.solve(instance, solver="threshold", iterations=20_000)
    run = Run(
        instance, None, np.random.default_rng(0), Record(instance, Budget(iterations=9999), 2, lambda: False)
    )
    run.offer(np.array(good.indices), good.value)
    poor = Solution(run.flags(np.arange(20)), instance.value(range(20)))
    assert run.better_elsewhere(poor.value) is None
    run.cooperates = True
    assert (
        ThresholdSearch(run, wait=1, stay=0, jitter=1, patience=1).climb(poor.chosen, poor)[1].value
        >= good.value
    )
