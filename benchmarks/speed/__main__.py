"""python -m benchmarks.speed [PART]... [--max-div-python PATH] [--release DIR]"""

import argparse
import sys
from functools import partial

from . import kernels, moves, rival, scale, sparse, targets, waiting

parser = argparse.ArgumentParser(prog="python -m benchmarks.speed")
parser.add_argument("parts", nargs="*", metavar="PART", help="the parts to run; all of them by default")
parser.add_argument("--max-div-python", default=sys.executable, help="a Python that has max-div")
parser.add_argument(
    "--release", help="a checkout of an earlier version, for the parts `kernels`, `sparse` and `waiting`"
)
flags = parser.parse_args()
parts = {
    "moves": moves.against_baseline,
    "target": targets.against_baseline,
    "solvers": moves.of_each_solver,
    "kernels": partial(kernels.against_release, flags.release),
    "sharing": targets.sharing,
    "jobs": moves.with_two_jobs,
    "waiting": partial(waiting.against_release, flags.release),
    "scale": scale.growth,
    "limits": scale.time_limits,
    "sparse": partial(sparse.against_release, flags.release),
    "sparse-growth": sparse.growth,
    "sparse-moves": sparse.cost_of_a_move,
    "max-div": partial(rival.against_max_div, flags.max_div_python),
}
if not set(flags.parts) <= parts.keys():
    parser.error(f"choose parts from: {', '.join(parts)}")
for name in flags.parts or parts:
    parts[name]()
