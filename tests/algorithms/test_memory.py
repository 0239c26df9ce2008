import gc
import weakref
from dataclasses import replace

import pytest

import autotune
from autotune.problem.generators import generate


@pytest.mark.parametrize("objective", ["max-sum", "max-min"])
@pytest.mark.parametrize("shape", [("mdg-a", 300, 30), ("geo", 1500, 30), ("sparse", 2000, 50, 0.005)])
def test_an_instance_is_freed_as_soon_as_its_user_drops_it(shape, objective):
    autotune.solve(replace(generate(*shape), objective=objective), time=0.01)  # compiling leaves cycles
    instance = replace(generate(*shape), objective=objective)
    distances = weakref.ref(instance.distances)
    gc.disable()
    try:
        autotune.solve(instance, time=0.05)
        del instance
        assert distances() is None
    finally:
        gc.enable()
