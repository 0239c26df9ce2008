import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import rankdata

from autotune.tuning.study.history import ranks_within


@given(st.lists(st.tuples(st.integers(-3, 3), st.integers(0, 4)), min_size=1))
def test_ranks_within_groups_agree_with_scipy(rows):
    values, groups = np.array(rows).T
    ranks = ranks_within(values, groups)
    for group in set(groups):
        own = groups == group
        assert ranks[own] == pytest.approx((rankdata(values[own]) - 0.5) / own.sum())
