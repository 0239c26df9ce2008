"""What every card promises, at its defaults and anywhere in its space."""

from contextlib import suppress
from itertools import product

import numpy as np
import pytest

import autotune
from autotune.algorithms.run.run import Run
from autotune.catalog.lookup import built_in_names, find_card

CASES = [(name, objective) for name in built_in_names() for objective in find_card(name).objectives]
every_card = pytest.mark.parametrize(("solver", "objective"), CASES)

# All have 32-bit weights and keys but for the first two, which keeps the suite's compiling short.
AWKWARD = {
    "all equal": (lambda rng: np.full((9, 9), 4), 4),
    "three values": (lambda rng: rng.integers(0, 3, (130, 130)), 64),
    "m = 2": (lambda rng: rng.integers(0, 10**5, (20, 20)), 2),
    "m = n - 1": (lambda rng: rng.integers(0, 10**5, (20, 20)), 19),
    "m = n": (lambda rng: rng.integers(0, 10**5, (5, 5)), 5),
    "m > n / 2": (lambda rng: rng.integers(0, 10**5, (70, 70)), 55),
    "negative": (lambda rng: -rng.integers(0, 10**5, (64, 64)) / 100, 9),
    "mixed signs, sparse": (
        lambda rng: rng.integers(-(10**5), 10**5, (40, 40)) * (rng.random((40, 40)) < 0.2),
        9,
    ),
    "three items": (lambda rng: np.array([[0, 1, 10**5], [0, 0, 7], [0, 0, 0]]), 2),
    "tiny distances": (lambda rng: rng.integers(0, 10**5, (30, 30)) * 1e-9, 6),
}


def corner(card, rng):
    return card.space.build(lambda p: p.draw(rng) if p.type == "choice" else (p.low, p.high)[rng.integers(2)])


@every_card
@pytest.mark.parametrize("kind", AWKWARD)
def test_valid_true_within_budget_and_repeatable(solver, objective, kind, truth):
    rng, card = np.random.default_rng(list(f"{solver} {kind}".encode())), find_card(solver)
    make, m = AWKWARD[kind]
    d = truth.symmetric(make(rng))
    for params in ({}, card.space.draw(rng), card.space.draw(rng), corner(card, rng), corner(card, rng)):
        first, second = (
            autotune.solve(d, m, objective, solver=solver, paper=True, params=params, iterations=1500, seed=7)
            for _ in range(2)
        )
        assert first.solver == solver
        assert first.indices == sorted(set(first.indices)) and len(first.indices) == m
        assert first.indices[0] >= 0 and first.indices[-1] < len(d)
        assert first.value == pytest.approx(float(truth.value(d, first.indices, objective)), rel=1e-12, abs=0)
        assert first.iterations <= 1500
        assert (first.stopped == "iterations") == (first.iterations == 1500)
        assert (first.indices, first.iterations) == (second.indices, second.iterations)
        seconds, iterations, values = np.array(first.trace).T
        assert (
            (np.diff(values) > 0).all() and (np.diff(seconds) >= 0).all() and (np.diff(iterations) >= 0).all()
        )
        assert (values[-1], seconds[-1]) == (first.value, first.time_to_best)


@every_card
@pytest.mark.parametrize(("n", "m"), [(6, 2), (10, 4), (12, 6), (11, 9)])
def test_reaches_the_brute_force_optimum(solver, objective, n, m, truth):
    for seed in range(3):
        d = truth.symmetric(np.random.default_rng(seed).integers(-(10**5), 10**5, (n, n)))
        best = float(truth.optimum(d, m, objective))
        result = autotune.solve(
            d, m, objective, solver=solver, paper=True, iterations=20_000, target=best, seed=seed
        )
        assert (result.value, result.stopped) == (best, "target")


@every_card
def test_slicing_does_not_change_the_search(solver, objective, truth, monkeypatch):
    d = truth.symmetric(np.random.default_rng(0).integers(0, 10**5, (90, 90)))
    params = {"tabu_depth": 100} if "tabu_depth" in find_card(solver).defaults else {}

    advance = Run.advance

    def run(most):
        """The subset, and the random state after each operation, with at most so many moves in a slice."""
        states = []

        def sliced(run, kernel, state, *args):
            advance(run, lambda *given: kernel(*given[:-1], min(given[-1], most)), state, *args)
            states.append(state["random"])

        monkeypatch.setattr(Run, "advance", sliced)
        result = autotune.solve(d, 12, objective, solver=solver, paper=True, params=params, iterations=4000)
        return result.indices, states

    assert run(3) == run(4000)


@every_card
def test_a_time_budget_ends_the_run(solver, objective, truth):
    d = truth.symmetric(np.random.default_rng(0).integers(0, 10**5, (300, 300)))
    result = autotune.solve(d, 30, objective, solver=solver, paper=True, time=1e-4)
    assert (result.stopped, len(set(result.indices))) == ("time", 30)
    assert result.value == truth.value(d, result.indices, objective)


@every_card
def test_include_and_exclude(solver, objective, truth):
    d = truth.symmetric(np.random.default_rng(3).integers(0, 10**5, (13, 13)))
    best = float(truth.optimum(d, 6, objective, lambda s: {1, 4} <= set(s) and not {0, 7} & set(s)))
    result = autotune.solve(
        d, 6, objective, solver=solver, include=[1, 4], exclude=[0, 7], iterations=20_000, target=best
    )
    assert (result.value, result.stopped) == (best, "target")
    assert {1, 4} <= set(result.indices) and not {0, 7} & set(result.indices)


def course(instance, solver, params):
    """The random state and value after each operation of a run, and so all that the search did."""
    states, advance = [], Run.advance

    def noted(run, kernel, state, *args):
        try:
            advance(run, kernel, state, *args)
        finally:
            states.append((int(state["random"]), int(state["value"])))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Run, "advance", noted)
        result = autotune.solve(instance, solver=solver, paper=True, params=params, iterations=ITERATIONS)
    return states, result.indices, result.iterations


ITERATIONS = 4100
# Settings at which a run of that length gets to every part of its solver.
BRIEF = {"population": 4, "tabu_depth": 12, "tabu_patience": 10, "depth": 0.3, "patience": 20, "parents": 3}
BRIEF |= {"children": 2, "tenure_period": 5, "exchange_period": 5, "perturbations": 10, "neighbours": 3000}
BRIEF |= {"generations": 1000, "crossover_rate": 0.5, "period": 2, "longest": 100, "evolution_period": 5}
BRIEF_FOR = {"clique": {"weight_period": 1}, "packing": {"patience": 1}}
INERT = {  # a condition cannot name the objective
    ("clique", "max-min"): {"tabu_share"},
    ("drop-add", "max-min"): {"stay"},
    ("hybrid", "max-min"): {"annealing_share", "heat", "cooling", "stiffness", "pruning"},
}


def changes(parameter, value):
    if parameter.type == "choice":
        return [each for each in parameter.values if each != value]
    return [each for each in (parameter.low, parameter.high) if each != value]


def acts(instance, card, base, name):
    if name not in card.configure(base):
        return False
    before, others = course(instance, card.name, base), changes(card.space.parameters[name], base[name])
    return any(course(instance, card.name, base | {name: other}) != before for other in others)


@pytest.fixture(scope="module")
def distances(truth):
    return truth.symmetric(np.random.default_rng(0).integers(0, 10**5, (120, 120)))


@every_card
def test_each_active_parameter_can_change_a_run(solver, objective, distances):
    card, rng = find_card(solver), np.random.default_rng(0)
    data = rng.random((120, 2)) if "coordinates" in card.supports else distances
    instance, brief = autotune.load(data, 12, objective), {}
    for name in BRIEF.keys() & card.defaults.keys():
        with suppress(autotune.InputError):
            brief[name] = card.space.parameters[name].check(BRIEF[name], solver)
    brief |= BRIEF_FOR.get(solver, {})
    drawn = [card.defaults | card.space.draw(rng) for _ in range(10)]
    bases = [card.defaults | brief, *(each | more for each in drawn for more in ({}, brief))]
    inert = {name for name in card.defaults if not any(acts(instance, card, base, name) for base in bases)}
    assert inert == INERT.get((solver, objective), set())


@pytest.mark.parametrize(("shape", "rate"), list(product(("triangular", "gaussian"), (0.05, 20.0))))
def test_the_fuzzy_controller_acts_at_both_ends_of_the_rates(shape, rate, distances):
    card = find_card("fuzzy-ga")
    instance, fuzzy = (
        autotune.load(distances, 12, "max-min"),
        card.defaults.keys() - set(find_card("ga").defaults),
    )
    base = card.defaults | {"population": 10, "shape": shape, "mutation_rate": rate, "small_width": 0.2}
    assert {name for name in fuzzy if acts(instance, card, base, name)} == fuzzy


@pytest.mark.parametrize(
    ("solver", "params", "inert"),
    [
        ("mses1", {"parents": 1}, {"crossover_rate"}),
        ("mses2", {}, {"intensive_tenure"}),
        ("brkga", {"populations": 1}, {"exchange_period"}),
        (
            "hybrid",
            {"population": 1, "start": "annealed"},
            {"crossover_rate", "replacement", "quality_weight"},
        ),
        ("mamdp", {"tenure_scheme": "static", "pool_update": "worst"}, {"tenure_period", "quality_weight"}),
    ],
)
def test_a_parameter_is_inactive_where_it_could_do_nothing(solver, params, inert):
    card = find_card(solver)
    assert card.defaults.keys() - card.configure(params).keys() == inert


PUBLISHED = {
    "mses1 mses2 mses3": [
        {"parents": parents, "children": ratio * parents}
        for parents, ratio in product((1, 10, 30, 50), (1, 2, 5, 10))
    ],
    "mamdp": [{"tenure_scheme": "static", "tenure": tenure} for tenure in (15, 30, 60, 120)],
    "tabu": [{"tabu_depth": 500}],
    "ga fuzzy-ga": [{"generations": 500_000, "chromosome_patience": 100_000, "value_patience": 200_000}],
}


@pytest.mark.parametrize("solvers", PUBLISHED)
def test_every_setting_that_a_paper_ran_lies_in_the_space(solvers):
    for solver, params in product(solvers.split(), PUBLISHED[solvers]):
        assert find_card(solver).configure(params).items() >= params.items()
