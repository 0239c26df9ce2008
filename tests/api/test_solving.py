import signal
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import autotune
from autotune.algorithms.run.record import Record
from autotune.algorithms.solving.driver import cancel
from autotune.problem.generators import generate

INSTANCE = generate("mdg-b", 200, 20)


@given(st.integers(0, 10**6), st.integers(2, 11), st.data(), st.sampled_from(["max-sum", "max-min"]))
def test_a_tiny_instance_is_solved_exactly(truth, seed, n, data, objective):
    d = truth.symmetric(np.random.default_rng(seed).integers(-5, 6, (n, n)))
    m = data.draw(st.integers(2, n))
    result = autotune.solve(d, m, objective, metric="precomputed")
    assert (result.value, result.stopped, len(result.indices)) == (
        truth.optimum(d, m, objective),
        "optimal",
        m,
    )


@pytest.mark.parametrize("objective", ["max-sum", "max-min"])
def test_all_but_one_of_many_items_is_solved_exactly(objective, truth):
    d = truth.symmetric(np.random.default_rng(0).random((150, 150)))
    result = autotune.solve(d, 149, objective)
    rest = (np.delete(np.delete(d, i, 0), i, 1)[np.triu_indices(149, 1)] for i in range(150))
    assert result.stopped == "optimal"
    assert result.value == pytest.approx(max(map(np.sum if objective == "max-sum" else np.min, rest)))


def test_the_source_says_where_the_settings_came_from():
    paper = autotune.solve(INSTANCE, solver="mamdp", paper=True, iterations=10)
    custom = autotune.solve(INSTANCE, solver="mamdp", paper=True, params={"population": 4}, iterations=10)
    assert (paper.source, paper.params["population"]) == ("paper", 10)
    assert (custom.source, custom.params) == ("custom", paper.params | {"population": 4})


def test_seeds_differ():
    assert len({autotune.solve(INSTANCE, iterations=5, seed=seed).value for seed in range(5)}) == 5


def test_jobs_share_the_iterations_and_the_best_of_them_wins():
    one = autotune.solve(INSTANCE, solver="tabu", iterations=34)
    three = autotune.solve(INSTANCE, solver="tabu", iterations=100, jobs=3)
    assert (three.iterations, three.stopped) == (100, "iterations") and three.value >= one.value
    assert autotune.solve(INSTANCE, solver="tabu", iterations=1, jobs=3).iterations == 1


def test_a_target_ends_every_job():
    result = autotune.solve(INSTANCE, time=1e6, target=1.2 * INSTANCE.random_value, jobs=2)
    assert result.stopped == "target" and result.value >= 1.2 * INSTANCE.random_value


def test_a_target_just_out_of_reach_is_not_reached(truth):
    d = truth.symmetric(np.random.default_rng(0).integers(0, 10, (10, 10)) + 10**9)
    result = autotune.solve(d, 4, solver="tabu", iterations=500, target=float(truth.optimum(d, 4)) + 1)
    assert result.stopped == "iterations"


def test_a_solver_with_a_stopping_rule_converges():
    assert autotune.solve(INSTANCE, solver="brkga", params={"patience": 20}, time=1e6).stopped == "converged"


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_gives_the_best_so_far(jobs, monkeypatch):
    offer, pressed = Record.offer, threading.Lock()

    def offer_and_press(*arguments):
        offer(*arguments)
        if pressed.acquire(blocking=False):
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Record, "offer", offer_and_press)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        if threading.current_thread() is not threading.main_thread():
            pytest.skip("signals reach the main thread only")
        result = autotune.solve(INSTANCE, time=1e6, jobs=jobs)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert (result.stopped, result.value) == ("interrupted", INSTANCE.value(result.indices))


def test_cancel_ends_runs_only_while_it_holds():
    with cancel():
        assert autotune.solve(INSTANCE, time=1e6).stopped == "interrupted"
    assert autotune.solve(INSTANCE, iterations=100).stopped == "iterations"


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"solver": "mamdb"}, 'Did you mean "mamdp"'),
        ({"solver": "ga"}, "ga does not solve max-sum.*mamdp"),
        ({"solver": "mamdp", "params": {"populaton": 4}}, 'Did you mean "population"'),
        ({"solver": "mamdp", "params": {"population": 1}}, "from 2 to 50"),
        ({"params": [1]}, "Give a dictionary"),
        ({"time": 0}, "time is 0"),
        ({"time": float("nan")}, "time is nan"),
        ({"iterations": 2.5}, "iterations is 2.5"),
        ({"seed": -1}, "seed is -1"),
        ({"jobs": 0}, "jobs is 0"),
        ({"include": [200]}, "from 0 to 199"),
        ({"quota": {"a": {"b": (1, 2)}}}, "no columns"),
        ({"out": "no/such/folder/chosen.csv"}, "cannot be written"),
    ],
)
def test_bad_arguments(keywords, message):
    with pytest.raises(autotune.InputError, match=message):
        autotune.solve(INSTANCE, **keywords)


@pytest.mark.parametrize(
    ("path", "m", "objective", "best"),
    [
        ("MDG-a/MDG-a_9_n500_m50.txt.xz", None, "max-sum", 7770.07 - 0.006),
        ("Geo/Geo_500_1.txt.xz", 50, "max-min", 124.79 - 0.01),
    ],
)
def test_a_published_best_value_is_reached(shared, path, m, objective, best):
    result = autotune.solve(shared / "mdplib" / path, m, objective, iterations=5_000_000, target=best)
    assert best <= result.value < best + 0.02


@pytest.mark.parametrize(
    ("name", "wrong", "right"),
    [("solve", "tiem", "time"), ("recommend", "tiem", "time"), ("score", "metrc", "metric")],
)
def test_a_misspelt_keyword_names_the_public_function_and_the_nearest_one(name, wrong, right):
    with pytest.raises(TypeError, match=rf"^{name}\(\) got .* '{wrong}'. Did you mean \"{right}\""):
        getattr(autotune, name)([[0], [1], [3]], [0, 1] if name == "score" else 2, **{wrong: 1})
