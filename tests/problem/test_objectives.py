import itertools
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import autotune
from autotune.problem.objectives import OBJECTIVES

MEDIAN = """
import numpy as np
from autotune.problem.distances import pair_distances, subset_pairs

class MaxMedian:
    name, solvers = "max-median", ()
    combine, empty = np.add, 0.0
    def value(self, distances, items): return float(np.median(np.hstack([*pair_distances(distances, items)])))
    def values(self, matrix, subsets): return np.median(subset_pairs(matrix, subsets), axis=0)
    def mean_value(self, distances, m): return None

OBJECTIVE = MaxMedian()
"""


@pytest.mark.parametrize("name", OBJECTIVES)
def test_folding_fixed_items_keeps_every_value(name, truth):
    objective, d = OBJECTIVES[name], truth.symmetric(np.random.default_rng(0).integers(-9, 99, (9, 9)))
    scores = objective.combine.reduce(d[2:, :2], axis=1)
    folded = objective.fold(d[2:, 2:], scores[:, None], scores, 3)
    for subset in itertools.combinations(range(7), 3):
        whole = truth.value(d, [0, 1, *(item + 2 for item in subset)], name)
        own = float(truth.value(folded, subset, name))
        assert objective.unfold(own, d[0, 1], 3) == whole
        assert objective.folded(whole, d[0, 1], 3) <= own


def test_a_new_objective_is_one_new_module(tmp_path):
    root = Path(autotune.__file__).parents[1]
    for folder in "autotune", "solvers", "spaces", "studies":
        shutil.copytree(root / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "autotune/problem/objectives/max_median.py").write_text(MEDIAN)
    (tmp_path / "a.csv").write_text("x,y\n" + "".join(f"{x},0.5\n" for x in (0.5, 1.5, 7.5, 9.5, 30.5)))
    command = [sys.executable, "-m", "autotune", "solve", "a.csv", "-m", "3", "--objective", "max-median"]
    printed = subprocess.check_output([*command, "--scale", "none", "--json"], cwd=tmp_path)
    assert (json.loads(printed)["indices"], json.loads(printed)["value"]) == ([0, 1, 4], 29)


@pytest.mark.parametrize("positions", [[-1, -2], [0, 3]])
def test_a_position_outside_the_items_has_no_value(positions):
    instance = autotune.Instance.from_matrix([[0, 2, 7], [2, 0, 4], [7, 4, 0]], 2)
    with pytest.raises(autotune.InputError, match="from 0 to 2"):
        instance.value(positions)
