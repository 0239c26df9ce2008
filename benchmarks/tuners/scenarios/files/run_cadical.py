"""CaDiCaL, through python-sat, on random 3-SAT at the threshold: its CPU time to either answer."""

import random

from protocol import Answer, serve, timed
from pysat.solvers import Cadical195

VARIABLES, CLAUSES = 200, 852


def run(seed: int, number: int, bound: float, given: dict[str, str]) -> Answer:
    solver, rng = Cadical195(), random.Random(number)
    solver.configure({"seed": seed % 10**9} | {name: int(value) for name, value in given.items()})
    clauses = [
        [rng.choice((-1, 1)) * k for k in rng.sample(range(1, VARIABLES + 1), 3)] for _ in range(CLAUSES)
    ]
    random.Random(seed).shuffle(clauses)
    solver.append_formula(clauses)
    return timed(lambda: solver.solve() is not None, bound)


serve(run)
