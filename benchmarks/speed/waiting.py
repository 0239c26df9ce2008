"""What a user waits for around the search: a small call, the first commands, and a warm command.

Each is measured in CPU time on one thread, for this checkout and for a release.
"""

import compileall
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from ..published import print_table

HERE = Path(__file__).resolve().parents[2]
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
COMMANDS = {
    "a table, max-sum": "table.csv -m 20",
    "a table, max-min": "table.csv -m 20 --objective max-min",
    "bits": "bits.npy -m 50 --objective max-min --metric jaccard",
    "sites with a quota": "sites.csv -m 20 --objective max-min --drop region --quota region=north:8:12",
    "a sparse graph": "graph.npz -m 100",
    "`--apart`": "table.csv --apart 2",
}
WARM = "table.csv -m 20 --time 0.1"

Python = Callable[..., tuple[float, bytes]]  # runs with some arguments, and gives the CPU time and the output


def against_release(release: str | None) -> None:
    checkouts = {"now": HERE} | ({"release": Path(release)} if release else {})
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(Path(folder))
        columns = _measure([_installed(Path(folder), each, name) for name, each in checkouts.items()])
    rows = [
        (what, *(f"{each[what]:.3g}" for each in columns), f"{now / columns[-1][what]:.2f}")
        for what, now in columns[0].items()
    ]
    print_table(("what", *checkouts, "ratio"), rows)


def write_inputs(folder: Path) -> None:
    rng = np.random.default_rng(0)
    pd.DataFrame(rng.normal(size=(1000, 8)), columns=[*"abcdefgh"]).to_csv(folder / "table.csv", index=False)
    np.save(folder / "bits.npy", rng.random((3000, 1024)) < 0.05)
    sites = pd.DataFrame({"latitude": rng.uniform(45, 55, 800), "longitude": rng.uniform(0, 15, 800)})
    sites.assign(region=np.where(sites.latitude > 52, "north", "south")).to_csv(
        folder / "sites.csv", index=False
    )
    edges = sparse.triu(sparse.random(20_000, 20_000, 5e-4, rng=rng, data_rvs=lambda k: np.ones(k)), 1)
    sparse.save_npz(folder / "graph.npz", (edges + edges.T).tocsr())


def _installed(folder: Path, checkout: Path, name: str) -> Python:
    for part in "autotune", "solvers", "spaces", "studies":
        shutil.copytree(checkout / part, folder / name / part, ignore=shutil.ignore_patterns("__pycache__"))
    compileall.compile_dir(folder / name, quiet=1)  # as pip does
    places = {"PYTHONPATH": str(folder / name), "NUMBA_CACHE_DIR": str(folder / name / "cache")}
    environment = os.environ | ONE_THREAD | places

    def run(*arguments: str) -> tuple[float, bytes]:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        done = subprocess.run(
            [sys.executable, *arguments], env=environment, cwd=folder, check=True, capture_output=True
        )
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, done.stdout

    return run


def _measure(versions: list[Python]) -> list[dict[str, float]]:
    """The versions take turns, so that a busy spell hits them alike."""

    def solve(flags: str) -> list[float]:
        return [run("-m", "autotune", "solve", *flags.split())[0] for run in versions]

    rows = {f"first command on {what}, s": solve(flags) for what, flags in COMMANDS.items()}
    rows["the six together, s"] = np.sum(list(rows.values()), axis=0)
    rows["a warm command at 0.1 s, s"] = np.median([solve(WARM) for _ in range(8)][1:], axis=0)
    small = [json.loads(run(str(Path(__file__).with_name("small_call.py")))[1]) for run in versions]
    return [{what: row[k] for what, row in rows.items()} | own for k, own in enumerate(small)]
