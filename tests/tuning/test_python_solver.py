import threading
from dataclasses import dataclass

import numpy as np
import pytest

import autotune

SPACE = {"x": {"type": "ordinal", "values": range(5)}}


@dataclass
class Job:
    """No worker can import this module, as none can a notebook."""

    weights: list


def run(instance, params, *, time, iterations, seed):
    assert isinstance(instance, Job)
    return instance.weights.pop() * (1 + abs(params["x"] - 3))


def test_instances_are_any_objects_of_which_each_run_gets_a_copy(tmp_path):
    def tune(runs):
        jobs = {"light": Job([1]), "heavy": Job([np.float32(9)])}
        mine = autotune.Solver(run, space=SPACE)
        return autotune.tune(jobs, solvers=mine, runs=runs, out=tmp_path, progress=False)

    tune(10)
    portfolio = tune(40)
    assert portfolio.best == {"run": {"x": 3}}
    assert [each.name for each in portfolio.instances] == ["light", "heavy"]


def test_a_closure_is_given_texts_as_they_are_and_may_report_its_time(tmp_path):
    best = {"one": 4}
    mine = autotune.Solver(
        lambda name, params, **_: 1 + 9 * abs(params["x"] - best[name]), "mine", output="time", space=SPACE
    )
    portfolio = autotune.tune(["one"], solvers=[mine], time=20, total_time=300, out=tmp_path, progress=False)
    assert portfolio.best == {"mine": {"x": 4}}


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"function": lambda x: x}, "Give a function like"),
        ({"name": "tabu"}, "built-in"),
        ({"space": {"x": (0, 1)}}, r"Solver\('run'\), parameter \"x\": not a table"),
        ({"output": "speed"}, '"cost" or "time"'),
        ({"defaults": {"x": 7}}, "x is 7"),
    ],
)
def test_a_faulty_solver(keywords, message):
    with pytest.raises(autotune.InputError, match=message):
        autotune.Solver(**{"function": run, "space": SPACE} | keywords)


def test_what_cannot_be_copied_is_named(tmp_path):
    with pytest.raises(autotune.InputError, match="The instance 1 cannot be sent"):
        autotune.tune([Job([]), threading.Lock()], solvers=autotune.Solver(run, space=SPACE), out=tmp_path)
