import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime

from autotune.catalog.lookup import built_in_names, find_card
from autotune.catalog.space import Space
from autotune.tuning.model import ranking, surrogate
from autotune.tuning.model.surrogate import Observations, Surrogate, fit
from autotune.tuning.study.encoding import UnitEncoder

SPACE = Space.from_table(
    {
        "rate": {"type": "float", "low": 1e-8, "high": 1, "log": True},
        "mode": {"type": "choice", "values": ["a", 2, True]},
        "depth": {"type": "int", "low": 1, "high": 9, "log": True, "when": {"mode": ["a", 2]}},
        "narrow": {"type": "float", "low": 1000.0001, "high": 1000.0002, "when": {"depth": [1, 2]}},
    },
    "test",
)
ENCODER = UnitEncoder(SPACE, {"rate": 1e-3, "mode": True, "depth": 2})


@given(st.lists(st.floats(0, 1), min_size=4, max_size=4))
def test_every_point_is_a_valid_configuration(point):
    params = ENCODER.decode(np.array(point))
    assert SPACE.check(params, "test") == params
    assert ENCODER.encode([params]) == pytest.approx(ENCODER.snap(np.array([point])), abs=1e-5)


@pytest.mark.parametrize("name", built_in_names())
def test_paper_settings_survive_the_cube(name):
    card = find_card(name)
    encoder = UnitEncoder(card.space, card.defaults)
    close = {
        name: pytest.approx(value, rel=1e-5) if type(value) is float else value
        for name, value in card.paper.items()
    }
    assert encoder.decode(encoder.encode([card.paper])[0]) == close


@pytest.fixture(params=[0, 2], ids=["no features", "features"])
def features(request):
    return request.param


@pytest.fixture
def runs(features):
    rng = np.random.default_rng(0)
    rows, races = np.arange(40) % 12, rng.integers(8, size=40)
    points = np.hstack([ENCODER.snap(rng.random((12, 4))), rng.normal(size=(12, features))])
    return points, np.arange(12) % (5 if features else 12), rows, races % 3, races, rng.normal(size=40)


def test_it_agrees_with_a_gaussian_process_over_single_runs(runs, features):
    points, configurations, rows, instances, races, scores = runs
    model = Surrogate(ENCODER, Observations.of(*runs), fit(ENCODER, None, features))
    same_instance, same_race = instances[:, None] == instances, races[:, None] == races
    noise = np.eye(40) + surrogate.INSTANCE_VARIANCE * same_instance + surrogate.SEED_VARIANCE * same_race
    between = model._prior[:, rows]
    gain = between @ np.linalg.inv(between[rows] + model.noise * noise)

    sets = list(points[:, None])
    assert model.means(sets, configurations) == pytest.approx(gain @ scores)
    assert model.covariance(sets, configurations) == pytest.approx(model._prior - gain @ between.T, abs=1e-6)
    assert model.expect(points) == pytest.approx(model.predict(points)[0])


def test_the_gradient_agrees_with_finite_differences(runs, features):
    observations, start = Observations.of(*runs), fit(ENCODER, None, features) + 0.3
    numeric = approx_fprime(
        start, lambda each: Surrogate(ENCODER, observations, each).negative_log_likelihood()[0], 1e-6
    )
    assert Surrogate(ENCODER, observations, start).negative_log_likelihood()[1] == pytest.approx(
        numeric, abs=1e-3
    )


def test_a_long_study_keeps_its_surrogate_small_and_still_finds_the_optimum(lab, monkeypatch):
    sizes, build = [], Observations.of
    monkeypatch.setattr(ranking, "MAX_MODELLED", 48)
    monkeypatch.setattr(
        Observations, "of", lambda points, *rest: sizes.append(len(points)) or build(points, *rest)
    )
    assert lab.bowl(lab.tune(300).best["fake"]) < 0.3
    assert max(sizes) == 48
