"""With `score = "mean"`, ranks guide the search, but the mean is what is minimised."""

import zlib

import numpy as np
import pytest

import autotune
from autotune.execution.external.answers import Answer, check_answer


@pytest.fixture
def best_x(tmp_path, monkeypatch):
    def tune(cost, runs, seed):
        def run(card, instance, params, budget, seed, options):
            rng = np.random.default_rng([seed, zlib.crc32(str(params).encode())])
            return check_answer(
                card, instance, Answer(float(cost(int(instance.name), params["x"], rng))), 0, budget
            )

        monkeypatch.setattr("autotune.execution.spec.run_solver", run)
        space = dict.fromkeys(["x", "idle"], {"type": "float", "low": 0, "high": 1})  # noqa: RUF024
        mine = autotune.Solver(lambda *_, **__: 0, "mine", space=space, score="mean")
        keywords = {"iterations": 1, "runs": runs, "seed": seed, "out": tmp_path, "progress": False}
        return autotune.tune(range(6), solvers=mine, **keywords).best["mine"]["x"]

    return tune


@pytest.mark.parametrize("seed", range(3))
def test_one_large_instance_outweighs_five_small_ones(best_x, seed):
    def cost(instance, x, rng):
        return (100 * (x - 0.8) ** 2 if instance == 0 else (x - 0.2) ** 2) * rng.normal(1, 0.05)

    assert abs(best_x(cost, 150, seed) - 0.77) < 0.12


@pytest.mark.parametrize("seed", range(3))
def test_a_setting_that_often_wins_a_little_and_sometimes_loses_much_loses(best_x, seed):
    def cost(instance, x, rng):
        return 2 - x + 20 * (x > 0.7 and rng.random() < 0.25) + rng.normal(0, 0.02)

    assert 0.5 <= best_x(cost, 200, seed) <= 0.7  # by ranks alone, x = 1 is best


@pytest.mark.parametrize("seed", range(3))
def test_a_rate_near_the_end_of_a_linear_range_is_found(best_x, seed):
    def cost(instance, x, rng):
        return 2**instance * (np.log((x + 1e-4) / 0.01) ** 2 + rng.normal(0, 0.1))

    assert 0.005 < best_x(cost, 100, seed) < 0.02


@pytest.mark.parametrize("seed", range(3))
def test_noise_alone_leaves_the_defaults(best_x, seed):
    assert best_x(lambda instance, x, rng: rng.normal(), 80, seed) == 0.5
