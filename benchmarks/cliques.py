"""How often `solve` reaches the optimum on DIMACS and BHOSLIB graphs.

python -m benchmarks.cliques [--solver NAME] [--time SECONDS] [--seeds COUNT]
"""

import argparse
import csv

import numpy as np

import autotune

from .published import print_table, shared

OBJECTIVES = "max-sum", "max-min"


def reached(graph: dict[str, str], objective: str, solver: str | None, time: float, seeds: int) -> int:
    """In how many runs. The solver is not told the optimum."""
    instance = autotune.load(shared(f"cliques/{graph['file']}"), int(graph["m"]), objective)
    optimum = int(graph["optimum"]) if objective == "max-sum" else 1
    runs = (autotune.solve(instance, solver=solver, time=time, seed=seed) for seed in range(seeds))
    return sum(run.value == optimum for run in runs)


def with_interval(shares: np.ndarray) -> str:
    """The mean, and a 95% interval from resampling the graphs."""
    means = np.random.default_rng(0).choice(shares, (10_000, len(shares))).mean(axis=1)
    low, high = np.quantile(means, [0.025, 0.975])
    return f"{shares.mean():.0%} ({low:.0%} to {high:.0%})"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.cliques")
    parser.add_argument("--solver", help="in place of the selector's choice")
    parser.add_argument("--time", type=float, default=1.0)
    parser.add_argument("--seeds", type=int, default=5)
    flags = parser.parse_args()
    with shared("cliques/cliques.csv").open() as file:
        graphs = list(csv.DictReader(file))
    counts = [[reached(graph, objective, **vars(flags)) for objective in OBJECTIVES] for graph in graphs]
    rows = [
        (graph["file"].removesuffix(".npz"), *(f"{count} of {flags.seeds}" for count in own))
        for graph, own in zip(graphs, counts, strict=True)
    ]
    total = ("all", *map(with_interval, np.transpose(counts) / flags.seeds))
    print_table(("graph", *OBJECTIVES), [*rows, total])


if __name__ == "__main__":
    main()
