"""The papers' experiments, with each solver at its defaults.

python -m benchmarks.papers [PART]...

These parts are comparisons, which resume, and leave their reports in build/papers:
    fuzzy  brkga-3  brkga-4  tenures  components  rivals
In these, a run ends at the best-known value:
    memetic  brkga  mses  ga  threshold
"""

import sys
from dataclasses import fields
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import rankdata

import autotune
from autotune.algorithms.genetic import FuzzyControl, ga
from autotune.algorithms.operators.fuzzy import Controller
from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.result import Outcome
from autotune.algorithms.solving.driver import drive
from autotune.catalog.lookup import find_card
from autotune.execution.solver import run_solver
from autotune.problem.generators import generate

from .published import Published, print_table, published, published_files, shared

REPORTS = Path("build/papers")


def compared(name: str, instances: list[Any], entries: dict[str, str], **design: Any) -> autotune.Comparison:
    known = shared("mdplib/best_known.csv")
    comparison = autotune.compare(instances, entries=entries, out=REPORTS / name, best_known=known, **design)
    print(f"\n{comparison}\n\nThe report is {REPORTS / name / 'report.html'}.", flush=True)
    return comparison


@cache
def large() -> list[Any]:
    """Wu and Hao's three kinds of instance: their Type1_22, and generated ones like b2500 and p3000."""
    kinds = ("bqp", 2500, 1000), ("palubeckis", 3000, 1500)
    made = [generate(*kind, seed=seed) for kind in kinds for seed in (2013, 2014, 2015)]
    return [*(autotune.load(path) for path in published_files("MDG-a", n=2000)), *made]


def fuzzy() -> None:
    """The third entry has from the start the rate at which the fuzzy rule ends."""
    defaults = find_card("fuzzy-ga").defaults
    highest = defaults["mutation_rate"] * (1 + defaults["small_width"])
    entries = {"GA": "ga:paper", "fuzzy GA": "fuzzy-ga:paper"}
    entries |= {f"GA, rate {highest:g}": f"ga:paper,mutation_rate={highest}", "GRASP-PR": "grasp-pr:paper"}
    compared("fuzzy", published_files("Geo", "Ran"), entries, time=0.4, seeds=2)


def brkga_table(number: int, family: str, n: int, seeds: int, seconds: float) -> None:
    """Silva et al.'s deviation is that of the best run, and a run ends by their rule or after `seconds`."""
    entries = {"BRKGA": "brkga:paper"}
    table = compared(
        f"brkga-{number}", published_files(family, n=n), entries, time=seconds, seeds=seeds
    ).by_instance
    best = 100 * (1 - table.best / table.reference)
    rows = [
        *zip(table.instance, best, table.percent, strict=True),
        ("mean", best.mean(), table.percent.mean()),
    ]
    header = ("instance", f"best of {seeds}, below the best known", "mean run")
    print_table(header, ((name, f"{low:.2f}%", f"{mean:.2f}%") for name, low, mean in rows))


def tenures() -> None:
    entries = {"periodic": "mamdp:paper", "random": "mamdp:paper,tenure_scheme=random"}
    entries |= {
        f"static {each}": f"mamdp:paper,tenure_scheme=static,tenure={each}" for each in (15, 30, 60, 120)
    }
    compared("tenures", large(), entries, time=0.3, seeds=3)


def components() -> None:
    entries = {"MAMDP": "mamdp:paper", "PoolWorst": "mamdp:paper,pool_update=worst"}
    entries |= {"MAMDP, 500 moves": "mamdp:paper,tabu_depth=500"}
    entries |= {"TS, 500 moves": "tabu:paper,tabu_depth=500", "TS, 50,000 moves": "tabu:paper"}
    compared("components", large(), entries, time=2, seeds=2)


def rivals() -> None:
    entries = {name.upper(): f"{name}:paper" for name in ("mamdp", "lts-eda", "tig", "vns", "its")}
    compared("rivals", large(), entries, time=1, seeds=1)


def run(solver: str, case: Published, seconds: float, seed: int = 0, **params: int) -> Outcome:
    """A run ends when it reaches the best-known value. Time is CPU time."""
    card, budget = find_card(solver), Budget(seconds, target=case.target, cpu=True)
    return run_solver(card, case.instance, card.configure(params), budget, seed)


def hits(outcomes: list[Outcome]) -> list[Outcome]:
    return [outcome for outcome in outcomes if outcome.stopped == "target"]


def memetic() -> None:
    runs: dict[str, list[tuple[Outcome, float]]] = {"mamdp": [], "dmamdp": [], "obma": []}
    for case in published("MDG-a", n=2000):
        for solver, made in runs.items():
            made += [(run(solver, case, 5.0, seed), case.best) for seed in range(10)]
    rows = []
    for solver, made in runs.items():
        reached = hits([outcome for outcome, _ in made])
        shortfall = np.mean([best - outcome.value for outcome, best in made])
        seconds = np.mean([outcome.time_to_best for outcome in reached])
        rows.append((solver, f"{len(reached)} of {len(made)}", f"{shortfall:.2f}", f"{seconds:.2f} s"))
    print_table(("solver", "5 s runs at the best known", "mean shortfall", "mean time to reach it"), rows)


def brkga() -> None:
    def row(case: Published) -> tuple[str, ...]:
        outcomes = [run("brkga", case, 7200.0, seed) for seed in range(10)]
        below = [max(0.0, 100 * (1 - outcome.value / case.best)) for outcome in outcomes]
        seconds = np.mean([outcome.seconds for outcome in outcomes])
        return case.instance.name, f"{min(below):.3f}%", f"{np.mean(below):.2f}%", f"{seconds:.1f} s"

    header = ("instance", "best of 10, below the best known", "mean", "mean time")
    print_table(header, map(row, published("MDG-a", n=500)))


def mses() -> None:
    """Short budgets are read from the traces of the long runs."""
    rivals = {name: (name, {}) for name in ("mses1", "mses2", "mses3", "its", "vns")}
    rivals["mses1 (10+20)"] = "mses1", {"parents": 10, "children": 20}
    budgets, ranks = (0.005, 0.05, 2.0), []
    for case in published("MDG-a", "SOM-b", "GKD-c"):
        for seed in range(2):
            traces = [
                run(solver, case, budgets[-1], seed, **params).trace for solver, params in rivals.values()
            ]
            values = [
                [max((row.value for row in trace if row.seconds <= limit), default=0) for trace in traces]
                for limit in budgets
            ]
            ranks.append(rankdata(-np.minimum(values, case.target).round(6), axis=1))
    means = np.mean(ranks, axis=0).T
    rows = ((name, *(f"{rank:.2f}" for rank in own)) for name, own in zip(rivals, means, strict=True))
    print_table(("solver", *(f"mean rank at {limit:g} s" for limit in budgets)), rows)


def genetic() -> None:
    cases, seeds, rows = list(published("Glover")), range(5), []
    for solver in ("ga", "fuzzy-ga"):
        outcomes = [[run(solver, case, 7200.0, seed) for seed in seeds] for case in cases]
        reached = hits([outcome for own in outcomes for outcome in own])
        times = [1000 * outcome.time_to_best for outcome in reached]
        solved = f"{sum(bool(hits(own)) for own in outcomes)} of {len(cases)}"
        share = f"{len(reached)} of {len(cases) * len(seeds)}"
        rows.append((solver, solved, share, *(f"{f(times):.2f} ms" for f in (np.median, np.mean, max))))
    print_table(("solver", "optima", "runs that reach theirs", "median time", "mean", "longest"), rows)
    rates = np.array([_rates(case, 5000) for case in cases])
    rises = rates[:, 1:] / rates[:, :-1] - 1
    rows = [
        (
            f"{start + 1} to {end}",
            f"{(rises[:, start:end] > 1e-3).mean():.1%}",
            f"{np.median(rates[:, end]):.2f}",
        )
        for start, end in ((0, 500), (500, 2000), (2000, 5000))
    ]
    print_table(("generations", "the rate rises by over 0.1% in", "median rate at the end"), rows)


def _rates(case: Published, generations: int) -> list[float]:
    """The mutation rate at the start, and after each generation."""
    params = find_card("fuzzy-ga").paper | {"generations": generations}
    controller = Controller(**{field.name: params.pop(field.name) for field in fields(Controller)})
    rates = [params["mutation_rate"]]
    control = FuzzyControl(controller, params.pop("period"), rates[0])

    def noted(*state: Any) -> float:
        rates.append(control(*state))
        return rates[-1]

    drive(partial(ga, control=noted, **params), case.instance, Budget(7200.0), 0)
    return rates


def threshold() -> None:
    rows = []
    for name in ("Geo", "Ran"):
        outcomes = {case.instance.name: run("threshold", case, 2.0) for case in published(name)}
        missed = [instance for instance, outcome in outcomes.items() if outcome.stopped != "target"]
        times = [1000 * outcome.time_to_best for outcome in hits(list(outcomes.values()))]
        reached = f"{len(times)} of {len(outcomes)}"
        rows.append((name, reached, f"{np.median(times):.1f} ms", f"{max(times):.0f} ms", ", ".join(missed)))
    print_table(("set", "best-known values in 2 s", "median time", "longest", "missed"), rows)


PARTS = {"memetic": memetic, "brkga": brkga, "mses": mses, "ga": genetic, "threshold": threshold}
PARTS |= {"fuzzy": fuzzy, "tenures": tenures, "components": components, "rivals": rivals}
PARTS |= {
    "brkga-3": partial(brkga_table, 3, "MDG-a", 2000, 1, 20),
    "brkga-4": partial(brkga_table, 4, "MDG-b", 500, 10, 7200),
}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= PARTS.keys():
        sys.exit(__doc__)
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
