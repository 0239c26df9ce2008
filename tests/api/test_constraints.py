import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import milp
from scipy.spatial.distance import cdist, pdist

import autotune


def sites(n, seed=0):
    rng = np.random.default_rng(seed)
    columns = {"x": rng.integers(0, 10**5, n), "y": rng.integers(0, 10**5, n)}
    groups = {
        "region": np.resize(["north", "south", "east"], n),
        "soil": rng.permutation(np.resize([1, 2], n)),
    }
    return pd.DataFrame(columns | groups, index=[f"site {k}" for k in range(n)])


def solve(frame, m, *args, **keywords):
    return autotune.solve(frame, m, *args, columns=["x", "y"], metric="manhattan", **keywords)


bounds = st.tuples(st.integers(0, 3), st.integers(0, 2)).map(lambda pair: (pair[0], sum(pair)))
quotas = st.fixed_dictionaries(
    {
        "region": st.dictionaries(st.sampled_from(["north", "south", "east"]), bounds),
        "soil": st.dictionaries(st.sampled_from([1, 2]), bounds),
    }
)


@pytest.mark.parametrize(
    ("objective", "solver"),
    [
        ("max-sum", None),
        ("max-min", None),
        ("max-sum", "drop-add"),
        ("max-min", "drop-add"),
        ("max-min", "threshold"),
        ("max-min", "hybrid"),
        *(("max-sum", solver) for solver in ("mamdp", "dmamdp", "obma", "tabu", "hybrid")),
    ],
)
@given(
    seed=st.integers(0, 99),
    m=st.integers(2, 6),
    quota=quotas,
    forced=st.integers(0, 3),
    banned=st.integers(0, 2),
)
def test_the_constrained_optimum_or_a_true_refusal(objective, solver, truth, seed, m, quota, forced, banned):
    frame = sites(10, seed)
    d = cdist(frame[["x", "y"]], frame[["x", "y"]], "cityblock")
    groups = [
        ((frame[column] == value).to_numpy(), *pair)
        for column in quota
        for value, pair in quota[column].items()
    ]

    def allowed(subset):
        within = all(low <= belongs[list(subset)].sum() <= high for belongs, low, high in groups)
        return within and set(range(forced)) <= set(subset) and max(subset) < 10 - banned

    best = truth.optimum(d, m, objective, allowed)
    keywords = {"include": frame.index[:forced], "exclude": frame.index[10 - banned :], "quota": quota}
    if best is None:
        with pytest.raises(autotune.InputError, match=r"cannot be met|are included"):
            solve(frame, m, objective, solver=solver, **keywords)
    else:
        result = solve(frame, m, objective, solver=solver, iterations=20_000, target=float(best), **keywords)
        assert allowed(result.indices) and len(set(result.indices)) == m and result.value == best
        assert result.trace[-1].value == best and result.stopped in ("optimal", "target")


@pytest.mark.parametrize("objective", ["max-sum", "max-min"])
def test_the_selector_picks_a_solver_that_keeps_quotas(objective):
    frame = sites(300)
    quota = {"region": {"north": (10, 10), "south": (None, 2)}, "soil": {"1": (15, None)}}
    chosen = frame.loc[solve(frame, 20, objective, quota=quota, iterations=5000, jobs=2).labels]
    assert (chosen.region == "north").sum() == 10 and (chosen.region == "south").sum() <= 2
    assert (chosen.soil == 1).sum() >= 15


def test_ids_are_labels_before_they_are_positions():
    frame = sites(12).set_axis(np.arange(12)[::-1])
    assert {0, 1} <= set(solve(frame, 3, include=["11", "10"]).indices)
    assert solve(sites(12), 2, include=[3, "site 7"]).labels == ["site 3", "site 7"]


def test_labels_that_are_numbers_are_never_mixed_with_positions():
    with pytest.raises(autotune.InputError, match='include "0" is no item'):
        solve(sites(4).set_axis(list("1234")), 3, include=[0, 1])


@pytest.mark.parametrize("value", [1, 1.0, "1", "1.0"])
def test_a_quota_matches_a_number_however_it_is_written(value, tmp_path):
    sites(12).astype({"soil": float}).to_csv(tmp_path / "sites.csv")
    result = solve(tmp_path / "sites.csv", 4, quota={"soil": {value: (4, 4)}})
    assert (sites(12).soil.iloc[result.indices] == 1).all()


def test_under_exact_quotas_on_three_columns_it_matches_an_integer_program():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"x": rng.random(600), "y": rng.random(600), **{c: rng.integers(6, size=600) for c in "abc"}}
    )
    groups = np.array([frame[column] == value for column in "abc" for value in range(6)], float)
    outward = np.abs(frame[["x", "y"]] - 0.5).sum(axis=1)
    outermost = milp(-outward, constraints=(groups, 5, 5), integrality=np.ones(600), bounds=(0, 1)).x > 0.5
    result = solve(
        frame, 30, quota={column: dict.fromkeys(range(6), (5, 5)) for column in "abc"}, iterations=50_000
    )
    assert (groups[:, result.indices].sum(axis=1) == 5).all()
    assert result.value >= pdist(frame[["x", "y"]][outermost], "cityblock").sum()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"include": "site 1", "exclude": ["site 1"]}, "'site 1' is both included and excluded"),
        ({"include": ["site 30"]}, 'include "site 30" is no item. Did you mean "site 3"'),
        ({"exclude": np.arange(11) > 9}, "11 values for 12 items"),
        ({"include": range(5)}, "5 items are included, but m = 4"),
        ({"exclude": range(9)}, "3 items are left after the exclusions, but m = 4"),
        ({"quota": {"regoin": {"north": (1, 2)}}}, 'Did you mean "region"'),
        ({"quota": {"region": {"nord": (1, 2)}}}, "no item has region=nord"),
        ({"quota": {"region": {"north": (3, 2)}}}, "minimum <= maximum"),
        ({"quota": {"region": {"north": 3}}}, "whole minimum and maximum"),
        ({"quota": {"region": (1, 2)}}, "wrong form"),
        ({"quota": {"region": {"north": (5, 9)}}}, "region=north needs 5, but only 4"),
        ({"quota": {"region": {"north": (0, 1)}}, "include": [0, 3]}, "region=north allows 1, but 2"),
        ({"quota": {"region": {"north": (3, 4), "east": (2, 4)}}}, 'minima of "region" need 5'),
        ({"quota": {"soil": {1: (0, 1), 2: (0, 2)}}}, 'maxima of "soil" allow 3'),
        ({"quota": {"soil": {1: (0, 1)}}, "solver": "brkga"}, "brkga does not support --quota.*drop-add"),
    ],
)
def test_a_refusal_gives_its_reason(keywords, message):
    with pytest.raises(autotune.InputError, match=message):
        solve(sites(12), 4, **keywords)
