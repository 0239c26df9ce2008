"""Each solver's iterations a second, in turn with an earlier version's."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

from autotune.catalog.lookup import find_card

from ..published import print_table

ROUNDS = 7
CASES = {  # an objective, and the generator's arguments
    "integers": ("max-sum", "mdg-a", 2000, 200, None),
    "reals": ("max-sum", "mdg-b", 2000, 200, None),
    "a graph": ("max-sum", "sparse", 6000, 600, 0.003),
    "a matrix": ("max-min", "geo", 2000, 200, None),
}
WORKER = """
import dataclasses, functools, json, sys, autotune
from autotune.problem.generators import generate
make = functools.cache(lambda objective, *shape: dataclasses.replace(generate(*shape), objective=objective))
for line in sys.stdin:
    solver, case, seed = json.loads(line)
    result = autotune.solve(make(*case), solver=solver, paper=True, time=0.1, seed=seed)
    print(result.iterations / result.seconds, flush=True)
"""


def _rate(worker: subprocess.Popen, *asked: object) -> float:
    print(json.dumps(asked), file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def _cases(solver: str) -> list[str]:
    card = find_card(solver)
    if "coordinates" in card.supports:
        return []
    others = {"mamdp": ["reals", "a graph"], "anneal": ["a graph"]}.get(solver, [])
    return [{"max-sum": "integers", "max-min": "a matrix"}[each] for each in card.objectives] + others


def against_release(release: str | None) -> None:
    """The first round compiles, and does not count."""
    if release is None:
        sys.exit("The part `kernels` needs --release.")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    command, root = [sys.executable, "-c", WORKER], Path(__file__).parents[2]
    with (
        subprocess.Popen(command, cwd=root, **pipes) as now,
        subprocess.Popen(command, cwd=release, **pipes) as old,
    ):

        def row(solver: str, case: str) -> tuple[str, ...]:
            rates = [[_rate(each, solver, CASES[case], k) for each in (now, old)] for k in range(ROUNDS + 1)]
            low, median, high = np.quantile(np.divide(*np.transpose(rates[1:])), [0.25, 0.5, 0.75])
            return solver, CASES[case][0], case, f"{median:.2f} ({low:.2f} to {high:.2f})"

        solvers = sorted(path.stem for path in Path(release, "solvers").glob("*.toml"))
        rows = (row(solver, case) for solver in solvers for case in _cases(solver))
        print_table(("solver", "objective", "distances", "now / release, with its quartiles"), rows)
