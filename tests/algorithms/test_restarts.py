"""With no budget, a run ends once independent searches agree. The clock here counts iterations."""

import numpy as np
import pytest

import autotune
from autotune.algorithms.run.record import Record
from autotune.problem.generators import generate


@pytest.fixture(autouse=True)
def iteration_clock(monkeypatch):
    monkeypatch.setattr(Record, "seconds", property(lambda record: 3e-7 * sum(record.iterations)))


@pytest.mark.parametrize("family", ["mdg-b", "gkd", "som"])
def test_a_small_instance_ends_early_with_the_value_of_a_long_run(family):
    instance = generate(family, 100, 10)
    early, long = autotune.solve(instance), autotune.solve(instance, iterations=500_000)
    assert early.stopped in ("converged", "optimal") and early.iterations < 100_000
    assert early.value == long.value


def test_a_hard_instance_gets_the_whole_second():
    result = autotune.solve(generate("mdg-a", 1000, 300))
    assert result.stopped == "time" and result.seconds == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("asked", [{"time": 1}, {"solver": "tabu"}, {"target": 1e9}])
def test_what_the_user_asks_for_is_not_cut_short(asked):
    assert autotune.solve(generate("mdg-b", 100, 10), **asked).stopped == "time"


def test_searches_that_disagree_do_not_end_the_run(monkeypatch):
    def random_search(run, **params):
        run.offer(subset := np.flatnonzero(run.random_subset()), run.instance.value(subset))
        while True:
            run.spend(1000)
            run.check()

    for name in "memetic.mamdp", "memetic.dmamdp", "memetic.obma", "hybrid.hybrid", "tabu.multi_start":
        monkeypatch.setattr(f"autotune.algorithms.{name}", random_search)
    assert autotune.solve(generate("mdg-b", 100, 10)).stopped == "time"
