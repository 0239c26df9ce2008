"""Learning and judging the selector, on made-up runs whose best member is known."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from autotune.building.assembly import train
from autotune.selection.features import AXES, Features
from autotune.selection.model import WIDTHS
from autotune.selection.portfolio import Member, Portfolio

sys.path.insert(0, str(Path(__file__).parents[2]))

from benchmarks.portfolio import folds

NAMES = ("tabu", "vns")


def made_up(lead, count=120):
    """`lead(features, family)` is how far vns is ahead of tabu. Each run has noise of its own."""
    rng, instances, rows = np.random.default_rng(0), [], []
    for k in range(count):
        n = int(np.exp(rng.uniform(4, 8)))
        instances.append(Features(str(k), "", n, n // rng.integers(2, 20), *rng.uniform(0.01, 1, 4).tolist()))
        for seed in range(2):
            scores = rng.normal([lead(instances[k], k % 4), 0], 0.3)
            rows += [
                (name, k, seed, 1.0, score, k % 4, "max-sum")
                for name, score in zip(NAMES, scores, strict=True)
            ]
    members = tuple(Member(name, None, "max-sum", 1.0, None, "tuned", {}, (), name) for name in NAMES)
    columns = ["entrant", "instance", "seed", "time", "score", "family", "objective"]
    return Portfolio(0, members, tuple(instances)), pd.DataFrame(rows, columns=columns)


def judged(portfolio, runs):
    return folds.scored(folds.choices(portfolio, runs, "max-sum"), runs[runs["seed"] == 1]).mean()


def by_skew(features, family):
    return 2 * np.sign(features.skew - 0.5)


def test_the_feature_that_matters_is_learned():
    stretch = np.divide(train(*made_up(by_skew)).widths("max-sum"), WIDTHS)
    assert AXES[stretch.argmin()] == "skew" and stretch.min() < 0.5


def test_a_trait_closes_a_gap_that_sizes_cannot():
    means = judged(*made_up(by_skew))
    closed = (means[folds.SINGLE] - means) / (means[folds.SINGLE] - means[folds.ORACLE])
    assert closed[folds.SELECTOR] > 0.7 and closed[folds.SIZES] < 0.4


def test_a_fold_learns_nothing_from_the_family_that_it_leaves_out():
    portfolio, runs = made_up(by_skew, 40)
    flipped = runs.assign(score=runs["score"].where(runs["family"] != 0, -runs["score"]))
    before, after = (folds.choices(portfolio, each, "max-sum").iloc[::4] for each in (runs, flipped))
    assert before.drop(columns=folds.ORACLE).equals(after.drop(columns=folds.ORACLE))
    assert (before[folds.ORACLE] != after[folds.ORACLE]).all()


def test_luck_is_no_gap():
    """Chosen and scored on one seed, the better of two equal members would seem 0.17 ahead."""
    means = judged(*made_up(lambda features, family: 0, 200))
    assert means[folds.ORACLE] == pytest.approx(means[folds.SINGLE], abs=0.07)
