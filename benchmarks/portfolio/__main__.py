"""python -m benchmarks.portfolio [PART]... [--build DIR]"""

import argparse
from functools import partial
from pathlib import Path

from autotune.building.assembly import SCORES

from . import folds, latency, mdplib, tuned

parser = argparse.ArgumentParser(prog="python -m benchmarks.portfolio")
parser.add_argument("parts", nargs="*", metavar="PART", help="the parts to run; all of them by default")
parser.add_argument("--build", type=Path, default="build/portfolio", help="what `make portfolio` wrote")
flags = parser.parse_args()
parts = {
    "latency": latency.answers,
    "folds": partial(folds.left_out, flags.build),
    "tuned": partial(tuned.against_papers, flags.build),
    "best-known": mdplib.best_known,
    "baseline": mdplib.against_baseline,
}
if not set(flags.parts) <= parts.keys():
    parser.error(f"choose parts from: {', '.join(parts)}")
if {"folds", "tuned"} & set(flags.parts or parts) and not (flags.build / SCORES).exists():
    parser.error(f"folds and tuned need {flags.build / SCORES}. Run `make portfolio` first.")
for name in flags.parts or parts:
    parts[name]()
