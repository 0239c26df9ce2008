"""Answers each line of standard input with max-div's subset, from its default preset on one thread."""

import json
import sys
from contextlib import redirect_stdout

import numpy as np
from max_div import DiversityMetric, MaxDivProblem, MaxDivSolverBuilder, seconds

METRICS = {"max-sum": DiversityMetric.mean_pairwise_distance(), "max-min": DiversityMetric.min_separation()}

for line in sys.stdin:
    path, m, objective, limit, seed = json.loads(line)
    with redirect_stdout(sys.stderr):
        problem = MaxDivProblem.from_distances(np.load(path), m, METRICS[objective])
        solver = MaxDivSolverBuilder(problem).with_preset(seconds(limit)).with_seed(seed).build()
        chosen = solver.solve(verbosity=0).i_selected
    print(json.dumps(chosen.tolist()), flush=True)
