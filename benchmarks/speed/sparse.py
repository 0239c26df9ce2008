"""Sparse graphs: against an earlier version, against peeling, and as they grow."""

import heapq
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv
from scipy.sparse import csr_array, save_npz

import autotune
from autotune.algorithms.operators import sparse_weights
from autotune.problem.distances import Matrix
from autotune.problem.sparse import Sparse

from ..published import print_table
from .fresh import in_fresh_process, peak_memory

SOLVE = """
import re, sys, autotune
instance = autotune.load(sys.argv[1], 1200)
results = [autotune.solve(instance, time=float(sys.argv[2]), seed=seed) for seed in range(3)]
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(results[0].solver, sum(each.value for each in results) / 3, peak)
"""


def random_graph(n: int, degree: int) -> csr_array:
    """The upper triangle, with weights from 1 to 100."""
    rng = np.random.default_rng(2026)
    keys = np.sort(rng.integers(n * n, size=n * degree))
    keys = keys[(keys // n < keys % n) & np.append(True, keys[1:] > keys[:-1])]
    return csr_array((rng.integers(1, 101, len(keys)) * 1.0, (keys // n, keys % n)), shape=(n, n))


def peeling(upper: csr_array, m: int) -> float:
    """Drop the item with the least weight to the rest, until m are left."""
    graph = upper + upper.T
    member, degrees, left = np.ones(graph.shape[0], bool), graph.sum(axis=1).tolist(), graph.shape[0]
    heapq.heapify(heap := [(degree, item) for item, degree in enumerate(degrees)])
    while left > m:
        degree, item = heapq.heappop(heap)
        if member[item] and degree == degrees[item]:
            member[item], left, edges = False, left - 1, slice(*graph.indptr[item : item + 2])
            for other, weight in zip(graph.indices[edges].tolist(), graph.data[edges].tolist(), strict=True):
                degrees[other] -= weight
                if member[other]:
                    heapq.heappush(heap, (degrees[other], other))
    return float(member @ graph @ member / 2)


def against_release(release: str | None) -> None:
    """`release` is a checkout of an earlier version, which solves the same graph."""

    def row(name: str, checkout: Path, seconds: float) -> tuple[str, ...]:
        command = [sys.executable, "-c", SOLVE, str(path), str(seconds)]
        solver, value, memory = subprocess.check_output(command, cwd=checkout, text=True).split()
        return name, f"`{solver}`", f"{seconds:g} s", f"{float(value):,.0f}", f"{int(memory) / 1000:,.0f} MB"

    versions = {"the release": Path(release)} if release else {}
    versions["autotune"] = Path(autotune.__file__).parents[1]
    with tempfile.TemporaryDirectory() as folder:
        save_npz(path := Path(folder, "graph.npz"), random_graph(12_000, 20))
        for version in versions.items():
            row(*version, 0.05)  # compiles
        rows = (row(*version, seconds) for version in versions.items() for seconds in (0.3, 3))
        print_table(("version", "solver", "time", "value", "the process's peak"), rows)


def solve_file(path: str) -> tuple[Any, ...]:
    started = time.perf_counter()
    instance = autotune.load(path)
    reading, result = time.perf_counter() - started, autotune.solve(instance, time=5)
    return (
        reading,
        time.perf_counter() - started - reading,
        result.value,
        bool(result.warnings),
        peak_memory(),
    )


def growth() -> None:
    def row(n: int, path: Path) -> tuple[str, ...]:
        edges, m = (upper := random_graph(n, 20)).tocoo(), n // 20
        with path.open("wb") as file:
            file.write(f"{n} {m}\n".encode())
            table = pa.table([edges.row, edges.col, edges.data.astype(int)], names=list("ijd"))
            csv.write_csv(table, file, csv.WriteOptions(include_header=False, delimiter=" "))
        reading, solving, value, warned, memory = in_fresh_process(solve_file, str(path))
        assert not warned
        lead = f"{value / peeling(upper, m) - 1:+.1%}"
        return (
            f"{n:,}",
            f"{upper.nnz:,}",
            f"{m:,}",
            f"{reading:.1f} s",
            f"{solving:.1f} s",
            lead,
            f"{memory / 1e6:,.0f} MB",
        )

    with tempfile.TemporaryDirectory() as folder:
        header = "n", "edges", "m", "reading", "the call", "against peeling", "the process's peak"
        print_table(header, (row(n, Path(folder, "graph.txt")) for n in (200_000, 2_000_000)))


def cost_of_a_move() -> None:
    def row(n: int, degree: int) -> tuple[object, ...]:
        upper = random_graph(n, degree)
        graph, times = (upper + upper.T).sorted_indices(), []
        for distances in Sparse(graph), *([Matrix(graph.toarray())] if n <= 12_000 else []):
            result = autotune.solve(
                autotune.Instance(distances, n // 10), solver="mamdp", paper=True, time=0.5
            )
            times.append(f"{1e6 * result.seconds / result.iterations:.2f} µs")
        return f"{n:,}", degree, *times, *[""] * (2 - len(times))

    usual, sparse_weights.ITEMS_PER_MOVE = sparse_weights.ITEMS_PER_MOVE, -(10**9)  # always on the graph
    sizes = (3000, 20), (6000, 20), (6000, 100), (12_000, 20), (12_000, 200), (200_000, 20)
    print_table(("n", "neighbours", "on the graph", "on the matrix"), (row(*size) for size in sizes))
    sparse_weights.ITEMS_PER_MOVE = usual
