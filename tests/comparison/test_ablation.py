from itertools import pairwise

import numpy as np
import pytest

from autotune.catalog.card import read_card
from autotune.catalog.lookup import built_in_names, find_card
from autotune.comparison.ablation import ablation_path


@pytest.mark.parametrize("solver", built_in_names())
@pytest.mark.parametrize("steps", [1, 4, 99])
def test_a_path_leads_to_the_tuned_settings_through_valid_ones(solver, steps):
    card, rng = find_card(solver), np.random.default_rng(0)
    for count in (1, 3) * 10:  # of instances, each with tuned settings of its own
        tuned = [card.space.draw(rng) for _ in range(count)]
        path = ablation_path(card, tuned, {name: rng.random() for name in card.space.parameters}, steps)
        points = [[card.paper] * count, *(settings for _, settings in path)]
        assert points[-1] == tuned
        assert len(path) <= steps + 1
        assert all(before != after == list(map(card.configure, after)) for before, after in pairwise(points))


def test_the_most_important_change_comes_first_and_brings_its_dependants(tmp_path):
    (tmp_path / "own.toml").write_text("""
        objectives = ["max-sum"]
        command = ["true"]
        defaults = { a = 1, b = 1, c = 1, mode = "fast" }
        [space]
        a = { type = "int", low = 1, high = 9 }
        b = { type = "int", low = 1, high = 9 }
        c = { type = "int", low = 1, high = 9 }
        mode = { type = "choice", values = ["fast", "deep"] }
        depth = { type = "int", low = 1, high = 50, when = { mode = "deep" } }
    """)
    card, tuned = read_card(tmp_path / "own.toml"), {"a": 2, "b": 3, "c": 4, "mode": "deep", "depth": 7}
    assert ablation_path(card, [tuned], {"mode": 0.6, "c": 0.3}, 2) == [
        ("mode = deep", [tuned | {"a": 1, "b": 1, "c": 1}]),
        ("c = 4", [tuned | {"a": 1, "b": 1}]),
        ("the other 2 changes", [tuned]),
    ]
    assert ablation_path(card, [tuned], {}, 0) == ablation_path(card, [card.paper], {}, 4) == []
    small, large = card.paper | {"a": 2}, card.paper | {"a": 7, "b": 5}
    assert ablation_path(card, [small, large], {"b": 1}, 4) == [
        ("b = 1 to 5", [card.paper, card.paper | {"b": 5}]),
        ("a = 2 to 7", [small, large]),
    ]
