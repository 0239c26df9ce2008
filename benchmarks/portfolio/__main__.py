"""python -m benchmarks.portfolio [PART]... [--build DIR] [--out DIR] [--jobs J]"""

import argparse
from functools import partial
from pathlib import Path

from autotune.building.assembly import SCORES

from . import folds, latency, mdplib, own_family, tuned, unseen
from .families import FAMILIES, SEEN

parser = argparse.ArgumentParser(prog="python -m benchmarks.portfolio")
parser.add_argument("parts", nargs="*", metavar="PART", help="the parts to run; all of them by default")
parser.add_argument(
    "--build", type=Path, help="for unseen, seen, folds and tuned: a build other than the shipped one"
)
parser.add_argument(
    "--out", type=Path, default=Path("build/unseen"), help="where unseen, seen and own-family keep their runs"
)
parser.add_argument("--jobs", type=int, default=2, help="runs at a time, in those three")
flags = parser.parse_args()
parts = {
    "latency": latency.answers,
    "unseen": partial(unseen.against_defaults, FAMILIES, flags.build, flags.out, flags.jobs),
    "seen": partial(unseen.against_defaults, SEEN, flags.build, flags.out / "seen", flags.jobs),
    "own-family": partial(own_family.after_tuning, flags.out, flags.jobs),
    "folds": partial(folds.left_out, flags.build),
    "tuned": partial(tuned.against_papers, flags.build),
    "best-known": mdplib.best_known,
    "baseline": mdplib.against_baseline,
}
if not set(flags.parts) <= parts.keys():
    parser.error(f"choose parts from: {', '.join(parts)}")
if (
    flags.build
    and not set(flags.parts or parts) <= {"unseen", "seen"}
    and not (flags.build / SCORES).exists()
):
    parser.error(f"{flags.build} has no {SCORES}. Give the --out folder of `autotune build`.")
for name in flags.parts or parts:
    parts[name]()
