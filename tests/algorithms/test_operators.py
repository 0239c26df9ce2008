"""The operators that are written in Python, against their papers' definitions."""

from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest

from autotune.algorithms.genetic import FuzzyControl
from autotune.algorithms.operators.by_objective import Tenures
from autotune.algorithms.operators.crossover import opposite, random_crossover
from autotune.algorithms.operators.fuzzy import Controller, Term, diversity_difference
from autotune.algorithms.operators.max_sum_search import MaxSumSearch
from autotune.algorithms.operators.pool import Pool, WorstOutPool, by_range, by_rank, populate
from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.run import Run, Solution
from autotune.algorithms.solving.driver import drive
from autotune.kernels.couples import swap_couples
from autotune.problem.generators import generate
from autotune.problem.instance import Instance


def new_run(n, m):
    return Run(generate("som", n, m), None, np.random.default_rng(0), record=None)


def plain_scores(members, rule):
    sets = [set(np.flatnonzero(each.chosen)) for each in members]
    apart = [[len(a - b) for b in sets if b is not a] for a in sets]
    columns = [each.value for each in members], list(map(min if rule is by_range else sum, apart))
    if rule is by_rank:
        quality, distance = ([sum(y < x for y in column) for x in column] for column in columns)
    else:
        quality, distance = ([(x - min(c)) / (max(c) - min(c) or 1) for x in c] for c in columns)
    return [0.6 * a + 0.4 * b for a, b in zip(quality, distance, strict=True)]


@pytest.mark.parametrize("rule", [by_range, by_rank])
def test_the_pool_drops_the_worst_score(rule):
    run = new_run(30, 8)
    solutions = [Solution(run.random_subset(), value) for value in run.rng.permutation(200).tolist()]
    pool, taken = Pool(solutions[:6], 0.6, rule), 0
    for newcomer in solutions[6:]:
        before = [*pool.members, newcomer]
        pool.offer(newcomer)
        (dropped,) = (k for k, each in enumerate(before) if all(each is not kept for kept in pool.members))
        scores = plain_scores(before, rule)
        assert scores[dropped] == pytest.approx(min(scores))
        taken += dropped != 6
    assert 0 < taken < 194


def test_a_population_of_distinct_members_ends_where_there_is_one_optimum():
    run, made = SimpleNamespace(populated=False), []
    only = Solution(np.array([True, False]), 1)
    assert len(populate(run, 5, lambda: made.append(run.population_built) or only, distinct=True)) == 5
    assert (len(made), made[0], made[-1], run.population_built) == (10, 0, 0.8, 1)


@pytest.mark.parametrize(("m", "shared"), [(5, 0), (10, 0), (14, 8)])
def test_an_opposite_shares_as_little_as_it_can(m, shared):
    run = new_run(20, m)
    other = opposite(run, subset := run.random_subset())
    assert (other.sum(), (other & subset).sum()) == (m, shared)


def test_a_random_child_lies_between_its_parents():
    run = new_run(40, 15)
    first, second = run.random_subset(), run.random_subset()
    child = random_crossover(run, Solution(first, 0), Solution(second, 0))
    assert child.sum() == 15 and (first & second <= child).all() and (child <= first | second).all()


SETTINGS = {"shrunk_peak": 0.1, "shrunk_tail": 0.4, "small_width": 4, "rise_peak": 0.05, "rise_width": 1}


@pytest.mark.parametrize("shape", ["triangular", "gaussian"])
def test_a_term_is_half_true_half_way_down_each_side(shape):
    assert Term(shape, 0, 2, 10).degree(np.array([1, 2, 6])) == pytest.approx([0.5, 1, 0.5])


@pytest.mark.parametrize(
    ("rule", "shrinkage", "excess", "rise"),
    [
        ("product", 0.1, 0, 0.05),
        ("product", 0.05, 2, 0.05 * 0.25),
        ("mamdani", 0.05, 2, 0.05 * 0.75 / (0.75 + 0.5)),  # a triangle cut at half height keeps 3/4
        ("product", -0.1, 0, 0),
        ("mamdani", 0.1, 4, 0),
    ],
)
def test_the_rule_by_hand(rule, shrinkage, excess, rise):
    assert Controller("triangular", rule, **SETTINGS).rise(shrinkage, excess) == pytest.approx(rise, rel=1e-3)


@pytest.mark.parametrize("width", [0.2, 0.6])
def test_a_rule_that_fully_holds_gives_the_centroid_of_the_triangle(width):
    controller = Controller("triangular", "product", **SETTINGS | {"rise_width": width})
    assert controller.rise(0.1, 0) == pytest.approx((0 + 0.05 + 0.05 * (1 + width)) / 3, rel=1e-3)


def test_the_diversity_measures():
    assert diversity_difference(np.array([1.0, 2, 6])) == pytest.approx(3 / 6 - 1 / 3)
    assert diversity_difference(np.zeros(3)) == 0
    assert diversity_difference(np.array([-4.0, -3, 1])) == pytest.approx(5 / 7 - 7 / 10)


@pytest.mark.parametrize("first", [0.05, 20])
def test_from_any_start_the_rate_rises_in_every_fifth_generation_and_never_past_its_cap(first):
    control, rng = (
        FuzzyControl(Controller("gaussian", "mamdani", **SETTINGS), 5, first),
        np.random.default_rng(0),
    )
    rates = [first]
    for generation in range(1, 8_000):
        rates.append(control(generation, rng.random(10), rates[-1]))
    changed = np.flatnonzero(np.diff(rates)) + 1
    assert len(changed) and not (changed % 5).any() and rates == sorted(rates) and rates[-1] == 5 * first


@pytest.mark.parametrize(("n", "m"), [(12, 5), (9, 2), (9, 8)])
def test_with_a_full_sample_a_swap_of_couples_is_the_best_drop_and_the_best_add(n, m, truth):
    d = truth.symmetric(np.random.default_rng(n).integers(-(10**5), 10**5, (n, n)))
    moves = []

    def solver(run):
        search = MaxSumSearch(run)
        for _ in range(10):
            search.move_to(start := run.random_subset())
            search.apply(swap_couples, 1, 300)
            moves.append((np.flatnonzero(start), set(np.flatnonzero(search.walk.chosen))))

    def value(items):
        return truth.value(d, items)

    drive(solver, Instance.from_matrix(d, m), Budget(iterations=1000), 0)
    assert len(moves) == 10
    for start, end in moves:
        kept = set(max(combinations(start, m - 2), key=value))
        assert end == max((kept | set(pair) for pair in combinations(set(range(n)) - kept, 2)), key=value)


def test_tenures_grow_with_the_smaller_side_and_vary_within_their_spread():
    assert Tenures(10, 0.5, 0.5, 0).draw(new_run(1000, 400)) == (20, 10)
    assert Tenures(10, 0.5, 0.5, 0).draw(new_run(500, 475)) == (5, 2)
    assert Tenures(1, 0.05, 1, 0).draw(new_run(9, 2)) == (1, 0)
    run = new_run(200, 100)
    waits = {Tenures(10, 0.5, 0, np.log(2)).draw(run)[0] for _ in range(2000)}
    assert waits == set(range(5, 21))


def test_pool_worst_takes_in_even_a_child_that_is_worse_than_all():
    members = [Solution(np.arange(6) == k, value) for k, value in enumerate([7, 5, 9, 1])]
    (pool := WorstOutPool(members[:3])).offer(members[3])
    assert [each.value for each in pool.members] == [7, 1, 9]
