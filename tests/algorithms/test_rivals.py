"""The parts of GRASP with path relinking and of LTS-EDA, against plain computations."""

from itertools import combinations

import numpy as np
import pytest
from scipy.stats import entropy

from autotune.algorithms.eda import ClusteredModel
from autotune.algorithms.grasp import EliteSet
from autotune.algorithms.operators.max_min_search import MaxMinSearch
from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.record import Record
from autotune.algorithms.run.run import Run, Solution
from autotune.kernels import relinking
from autotune.problem.generators import generate

N, M = 40, 7


@pytest.fixture(params=["geo", "ran"])
def search(request):
    instance = generate(request.param, N, M)
    record = Record(instance, Budget(1e9), 1, lambda: False)
    return MaxMinSearch(Run(instance, None, np.random.default_rng(0), record))


def merit(d, items):
    """The value, and then the fewer closest pairs the better."""
    pairs = [d[pair] for pair in combinations(items, 2)]
    return min(pairs), -pairs.count(min(pairs))


def solution(items, value):
    return Solution(np.isin(np.arange(10), items), value)


def test_a_full_sample_builds_by_farthest_items(search):
    d = search.run.instance.matrix
    found = search.improve(relinking.construct, 1.0)
    order = search.walk.queue
    for k in range(1, M):
        assert d[order[k], order[:k]].min() == d[:, order[:k]].min(axis=1).max()
    assert found.value == merit(d, order)[0]


def test_the_descent_never_worsens_and_leaves_no_closest_pair_that_one_swap_could_part(search):
    d = search.run.instance.matrix
    for _ in range(10):
        start = search.move_to(search.run.random_subset(), M)
        found = search.improve(relinking.descend)
        end = set(search.walk.queue.tolist())
        assert merit(d, end) >= merit(d, np.flatnonzero(start.chosen))
        assert found.value == merit(d, end)[0] == merit(d, np.flatnonzero(found.chosen))[0]
        for leave in (i for i in end if d[i, list(end - {i})].min() == found.value):
            assert all(d[j, list(end - {leave})].min() <= found.value for j in set(range(N)) - end)


def test_each_step_of_a_path_is_one_swap_nearer_to_the_guide(search):
    start, guide = search.run.random_subset(), search.run.random_subset()
    apart, values = int((start & ~guide).sum()), []
    search.move_to(start, M)
    for step in range(1, apart + 1):
        assert relinking.relink(search.walk, guide, apart, 1) == 1
        assert ((search.walk.chosen & ~guide).sum(), search.walk.chosen.sum()) == (apart - step, M)
        values.append(merit(search.run.instance.matrix, search.walk.queue)[0])
    assert search.walk.state["done"] and search.walk.value[0] == max(values)


@pytest.mark.parametrize(
    ("items", "value", "values"),
    [
        ([0, 1, 9], 4, [3, 5, 7]),  # too near the first
        ([0, 1, 9], 8, [8, 5, 7]),  # a new best, however near
        ([3, 6, 9], 6, [3, 6, 7]),  # replaces the nearer of the two that are worse
        ([0, 3, 9], 3, [3, 5, 7]),  # no better than the worst
    ],
)
def test_who_enters_the_elite_set(items, value, values):
    elites = EliteSet([solution([0, 1, 2], 3), solution([3, 4, 5], 5), solution([6, 7, 8], 7)], apart=2)
    assert elites.offer(solution(items, value)) == (values != [3, 5, 7])
    assert [each.value for each in elites.members] == values


def test_centres_stay_their_clusters_means_and_combine_by_entropy():
    rng = np.random.default_rng(0)
    offered = [solution(rng.permutation(10)[:4], value) for value in rng.random(60)]
    model = ClusteredModel(offered[:12], 3)
    for each in offered[12:]:
        model.offer(each)
    assert sorted(each.value for each in model.members) == sorted(each.value for each in offered)[-12:]
    flags, labels = np.array([each.chosen for each in model.members]), np.array(model.labels)
    centres = [flags[labels == k].mean(axis=0) for k in range(3)]
    assert np.array([model.centre(k) for k in range(3)]) == pytest.approx(np.array(centres))
    rests = [flags[labels != k].mean(axis=0) for k in (0, 2)]
    first, second = (entropy([rest, 1 - rest]) for rest in rests)
    clear = ~np.isclose(first, second)
    assert model.combined(0, 2)[clear] == pytest.approx(
        np.where(first < second, centres[0], centres[2])[clear]
    )
