"""Extending a set, bonuses, quotas on every group, and scoring: each against brute force."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist, pdist

import autotune
from autotune.problem.quotas import Quotas

COMBINE = {"max-sum": sum, "max-min": min}
SEARCHES = {"max-sum": "mamdp", "max-min": "threshold"}


def extended_value(d, new, old, objective="max-sum"):
    return COMBINE[objective](
        d[i, j] for i, j in [*itertools.combinations(new, 2), *itertools.product(new, old)]
    )


@pytest.fixture(params=["exact", "matrix", "lazy"])
def way(request):
    """The keywords for each of the ways in which a small instance may be solved."""
    if request.param == "lazy":
        request.getfixturevalue("all_lazy")
    return lambda objective: (
        {} if request.param == "exact" else {"solver": SEARCHES[objective], "iterations": 20_000}
    )


@pytest.mark.parametrize("objective", COMBINE)
@pytest.mark.parametrize(("m", "include"), [(1, []), (2, [5]), (4, []), (4, [5, 6])])
def test_extending_is_optimal_and_leaves_the_old_pairs_out(objective, m, include, way):
    x = np.random.default_rng(m).random((15, 3))
    x[1], old = x[0] + 1e-6, [0, 1, 2]
    d, subsets = cdist(x, x), itertools.combinations(range(3, 14), m)
    best = max(extended_value(d, each, old, objective) for each in subsets if set(include) <= set(each))
    result = autotune.solve(x, m, objective, extend=old, include=include, exclude=[14, 2], **way(objective))
    assert result.m == len(result.indices) == m and set(include) <= set(result.indices) <= set(range(3, 14))
    assert (
        result.value
        == pytest.approx(extended_value(d, result.indices, old, objective))
        == pytest.approx(best)
    )
    assert result.bound is None or result.bound >= best - 1e-9


def test_close_forced_items_leave_the_others_spread_out(way):
    x = np.random.default_rng(0).random((14, 2))
    x[1] = x[0] + 1e-3
    d = cdist(x, x)
    result = autotune.solve(x, 6, "max-min", include=[0, 1], **way("max-min"))
    best = max(extended_value(d, each, [0, 1], "max-min") for each in itertools.combinations(range(2, 14), 4))
    assert result.value == pytest.approx(d[0, 1])
    assert extended_value(d, result.indices[2:], [0, 1], "max-min") == pytest.approx(best)


@pytest.mark.parametrize(("weight", "old"), [(1.0, []), (-3.0, [0]), (1e6, [])])
def test_a_bonus_is_added_and_its_column_is_not_measured(weight, old, way):
    rng = np.random.default_rng(1)
    x, quality = rng.random((13, 2)), rng.normal(size=13)
    d, frame = cdist(x, x), pd.DataFrame({"a": x[:, 0], "q:x": quality, "b": x[:, 1]})
    values = {
        each: extended_value(d, each, old) + weight * quality[list(each)].sum()
        for each in itertools.combinations(range(len(old), 13), 5)
    }
    for data, bonus in (frame, f"q:x:{weight}"), (x, weight * quality), (d, (list(quality), weight)):
        result = autotune.solve(data, 5, bonus=bonus, extend=old, **way("max-sum"))
        assert (
            result.value
            == pytest.approx(values[tuple(result.indices)])
            == pytest.approx(max(values.values()))
        )
        assert result.bound is None or result.bound >= result.value


def test_a_graph_takes_a_bonus_and_old_items(all_sparse, truth):
    rng = np.random.default_rng(2)
    d, bonus = (
        truth.symmetric(rng.integers(9, size=(13, 13)) * (rng.random((13, 13)) < 0.4)),
        rng.integers(9, size=13),
    )
    best = max(
        extended_value(d, s, [0, 1]) + bonus[list(s)].sum() for s in itertools.combinations(range(2, 13), 4)
    )
    result = autotune.solve(csr_array(d), 4, bonus=bonus, extend=[0, 1], solver="anneal", iterations=20_000)
    assert result.value == best <= result.bound


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"bonus": [1, 2]}, "2 values for 5 items"),
        ({"bonus": [1, 2, None, 4, 5]}, 'at position 2 is "None"'),
        ({"bonus": [1] * 5, "objective": "max-min"}, "added to max-sum"),
        ({"bonus": "z"}, 'no column "z"'),
        ({"extend": [0, 1, 2, 3]}, "1 items are left beside those to extend"),
        ({"extend": [0], "include": [0]}, "both included and extended"),
        ({"include": [True, False]}, "2 values for 5 items"),
        ({"include": "@absent.txt"}, "absent.txt"),
        ({"groups": {"g": list("aabbc")}}, "without a quota"),
        ({"groups": {"g": list("aabbc")}, "quota": {"g": {"*": (1, None)}}}, "need 3 items in all"),
        ({"apart": 1}, "-m does not apply"),
        ({"by": "labels", "include": [1]}, 'Did you mean "label"'),
    ],
)
def test_bad_requests_are_refused(keywords, message):
    with pytest.raises(autotune.InputError, match=message):
        autotune.solve(pd.DataFrame({"x": [0.0, 1, 3, 7, 9.5]}), 2, **keywords)


def test_a_result_can_be_passed_back_where_labels_are_numbers():
    frame = pd.DataFrame(np.random.default_rng(0).random((12, 2))).sample(frac=1, random_state=1)
    first = autotune.solve(frame, 3)
    for plain in np.array(first.indices), [int(each) for each in first.labels]:
        with pytest.raises(autotune.InputError, match='by="position" or by="label"'):
            autotune.solve(frame, 3, include=plain)
    for named in first.indices, first.labels, {*first.indices[:1], *first.indices[1:]}:
        assert not set(autotune.solve(frame, 9, exclude=named).indices) & set(first.indices)
        assert autotune.score(frame, named).value == first.value
    mask = frame.index.isin(first.labels)
    for named in (
        {"include": first.indices, "by": "position"},
        {"include": first.labels, "by": "label"},
        {"include": frame.index[mask]},
        {"include": mask},
        {"include": pd.Series(mask, frame.index).sort_index()},
        {"exclude": (~mask).tolist()},
    ):
        result = autotune.solve(frame, 3, **named)
        assert result.indices == first.indices and not result.warnings


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_items_come_from_a_file_however_it_was_saved(encoding, tmp_path):
    frame = pd.DataFrame({"x": [0.0, 1, 3, 7, 9.5]}, index=["Åsa", "b, c", "@d", "e", "f"])
    (path := tmp_path / "a list.txt").write_bytes('Åsa\r\n\r\n"b, c" \r\n'.encode(encoding))
    assert autotune.solve(frame, 3, include=[f"@{path}", "@d"]).indices == [0, 1, 2]
    path.write_bytes("e\nname\n".encode(encoding))
    with pytest.raises(autotune.InputError, match=r'a list.txt, line 2: "name" is no item'):
        autotune.solve(frame, 3, include=path)


@pytest.mark.parametrize("objective", COMBINE)
def test_a_star_bounds_every_other_group(objective, truth):
    x, labels = np.random.default_rng(3).random((14, 2)), np.array([*"aaaabbbbccdd", None, None])

    def allowed(subset):
        held = labels[list(subset)].tolist()
        return held.count("a") == 2 and all(held.count(each) == 1 for each in "bcd")

    quota = {"class": {"*": (1, 1), "a": (2, 2)}}
    result = autotune.solve(x, 6, objective, groups={"class": labels}, quota=quota)
    assert result.value == pytest.approx(float(truth.optimum(cdist(x, x), 6, objective, allowed)))


@pytest.mark.parametrize("objective", COMBINE)
def test_thousands_of_groups_among_many_points(objective):
    rng = np.random.default_rng(4)
    x, family = rng.random((8000, 5)), rng.integers(3000, size=8000)
    limits = {"groups": {"family": family}, "quota": {"family": {"*": (None, 1)}}}
    start, result = (autotune.solve(x, 200, objective, iterations=count, **limits) for count in (1, 100_000))
    assert len(set(family[result.indices])) == 200 and result.value > start.value


@pytest.mark.parametrize("seed", range(30))
def test_quotas_agree_with_counting(seed):
    rng = np.random.default_rng(seed)
    groups, low = rng.integers(-1, 3, (9, 2)), rng.integers(2, size=6)
    groups[:, 1] += 3 * (groups[:, 1] >= 0)
    high, subsets = low + rng.integers(3, size=6), np.array(list(itertools.combinations(range(9), 4)))
    counts = (groups[subsets][..., None] == np.arange(6)).sum(axis=(1, 2))
    met, quotas = ((low <= counts) & (counts <= high)).all(axis=1), Quotas.of(groups, low, high, 4)
    assert quotas.met_by_each(subsets).tolist() == [quotas.met(each) for each in subsets] == met.tolist()
    assert (quotas.feasible_counts is not None) == met.any()
    for subset in subsets[::9] if met.any() else ():
        assert sorted(quotas.repair(subset, rng)) in subsets[met].tolist()


@pytest.mark.parametrize("objective", COMBINE)
@pytest.mark.parametrize("n", [12, 300, 7000])
def test_a_score_matches_a_recomputation(objective, n, truth):
    x, pick = np.random.default_rng(n).random((n, 2)), [9, 3, 4, 7]
    score, to_pick, greedy = autotune.score(x, pick, objective), cdist(x, x[pick]), [0]
    while len(greedy) < 4:
        merit = {"max-sum": np.sum, "max-min": np.min}[objective](cdist(x, x[greedy]), axis=1)
        merit[greedy] = -1
        greedy.append(merit.argmax())
    assert (score.value, score.greedy) == pytest.approx(
        [COMBINE[objective](pdist(x[each])) for each in (pick, greedy)]
    )
    assert score.nearest_all == pytest.approx(to_pick.min(axis=1).mean())
    assert score.nearest_chosen == pytest.approx(np.sort(to_pick[pick])[:, 1].mean())
    assert (
        score.random < score.greedy <= autotune.solve(x, 4, objective, iterations=3000).value <= score.bound
    )
    assert n > 12 or score.bound == pytest.approx(float(truth.optimum(cdist(x, x), 4, objective)))


@pytest.mark.parametrize(
    ("pick", "message"), [([0, 0, 1], "twice"), ([1], "two or more"), ([0, 3], "0 to 2")]
)
def test_a_bad_pick_is_refused(pick, message):
    with pytest.raises(autotune.InputError, match=message):
        autotune.score([[0], [1], [4]], pick)
