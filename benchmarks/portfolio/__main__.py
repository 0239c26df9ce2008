"""python -m benchmarks.portfolio [PART]... [--build DIR] [--out DIR] [--time SECONDS] [--jobs J]"""

import argparse
from functools import partial
from pathlib import Path

from . import frozen, latency, mdplib, named, own_family
from .development import DEVELOPMENT
from .families import FROZEN

parser = argparse.ArgumentParser(prog="python -m benchmarks.portfolio")
parser.add_argument("parts", nargs="*", metavar="PART", help="the parts to run; all of them by default")
parser.add_argument("--build", type=Path, help="for frozen, development and named: another portfolio")
parser.add_argument(
    "--out", type=Path, default=Path("build/families"), help="where runs on families are kept"
)
parser.add_argument("--time", type=float, choices=frozen.SEEDS, help="for frozen and development: one budget")
parser.add_argument("--jobs", type=int, default=2, help="runs at a time, on families")
flags = parser.parse_args()
on_families = flags.build, [flags.time] if flags.time else list(frozen.SEEDS), flags.out, flags.jobs
parts = {
    "latency": latency.answers,
    "frozen": partial(frozen.against_defaults, FROZEN, *on_families),
    "development": partial(frozen.against_defaults, DEVELOPMENT, *on_families),
    "named": partial(named.against_papers, flags.build),
    "own-family": partial(own_family.after_tuning, flags.out, flags.jobs),
    "best-known": mdplib.best_known,
    "baseline": mdplib.against_baseline,
}
if not set(flags.parts) <= parts.keys():
    parser.error(f"choose parts from: {', '.join(parts)}")
for name in flags.parts or parts:
    parts[name]()
