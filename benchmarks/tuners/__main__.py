"""Runs the benchmark or resumes it, and prints its tables: python -m benchmarks.tuners --out DIR"""

import argparse
import os
import shutil
import sys
from pathlib import Path

import joblib
from threadpoolctl import threadpool_limits

from .scenarios import surrogates
from .study import SCENARIOS, Study, attempt
from .summary import read_results, summarise
from .tuners import ONLY_ON, TUNERS, Terms

THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
ROOT = Path(__file__).parents[2]


def main() -> int:
    flags = _flags()
    out = flags.out.resolve()
    # For the workers, the rivals and the runners.
    os.environ |= dict.fromkeys(THREAD_LIMITS, "1") | {"PYTHONHASHSEED": "0"}
    os.environ[surrogates.FOLDER] = str(flags.surrogates.resolve())
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    programs = {
        name: _find(getattr(flags, name), name) for name in flags.tuners if flags.seeds and name in flags
    }
    studies = [
        Study(scenario, tuner, Terms(seed, share, programs.get(tuner, "")), out)
        for seed in range(flags.seeds)  # outermost, so that a partial result is balanced
        for scenario in flags.scenarios
        for tuner in flags.tuners
        for share in (flags.shares or SCENARIOS[scenario].shares if tuner == "autotune" else [1])
        if scenario in ONLY_ON.get(tuner, SCENARIOS)
    ]
    missing = (
        joblib.delayed(attempt)(study) for study in studies if flags.again or not study.result.exists()
    )
    with threadpool_limits(1):
        done = joblib.Parallel(flags.jobs, batch_size=1)(missing)
    print(f"{sum(done)} studies made, {len(done) - sum(done)} failed.", file=sys.stderr)
    for scenario in flags.scenarios:
        if not (results := read_results(out / scenario)).empty:
            print(f"### {scenario}\n\n{summarise(results)}")
    return 0 if all(done) else 1


def _flags() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.tuners", description=__doc__)
    parser.add_argument("--out", type=Path, required=True, help="the folder for the results")
    parser.add_argument("--jobs", type=int, default=1, help="studies at a time")
    parser.add_argument("--tuners", nargs="+", choices=TUNERS, default=list(TUNERS))
    parser.add_argument("--scenarios", nargs="+", choices=SCENARIOS, default=list(SCENARIOS))
    parser.add_argument("--seeds", type=int, default=8, help="tuner seeds; 0 only prints the tables")
    parser.add_argument("--shares", nargs="+", type=float, help="of the rivals' budget, for autotune")
    parser.add_argument("--again", action="store_true", help="make the chosen studies anew")
    parser.add_argument(
        "--surrogates", type=Path, default=ROOT.parent / "shared/surrogates", help="their folder"
    )
    parser.add_argument("--irace", default="Rscript", help="an Rscript that has irace")
    parser.add_argument("--crace", default="crace", help="that program")
    parser.add_argument("--smac", default=sys.executable, help="a Python that has smac")
    return parser.parse_args()


def _find(program: str, tuner: str) -> str:
    if (path := shutil.which(program)) is None:
        sys.exit(f"{program} was not found. Give its path with --{tuner}, or leave it out with --tuners.")
    return str(Path(path).absolute())  # not resolved: a virtual environment's Python is a link


if __name__ == "__main__":
    sys.exit(main())
