#!/usr/bin/env python
"""CaDiCaL, through python-sat, on random 3-SAT at the threshold: its CPU time to either answer."""

import random

from protocol import answer_with_time, read_arguments
from pysat.solvers import Cadical195

VARIABLES, CLAUSES = 200, 852

seed, number, bound, given = read_arguments()
solver, rng = Cadical195(), random.Random(number)
solver.configure({"seed": seed % 10**9} | {name: int(value) for name, value in given.items()})
clauses = [[rng.choice((-1, 1)) * k for k in rng.sample(range(1, VARIABLES + 1), 3)] for _ in range(CLAUSES)]
random.Random(seed).shuffle(clauses)
solver.append_formula(clauses)
answer_with_time(lambda: solver.solve() is not None, bound)
