"""Studies of several costs beside plain Optuna with the same runs: python benchmarks/fronts.py

The solver is made up, so that the true costs of each reported front are known.
"""

import argparse
import tempfile
from statistics import fmean

import numpy as np
import optuna
from optuna.distributions import FloatDistribution

import autotune

SCALES = [1.0, 2.0, 4.0, 8.0]  # an instance multiplies both costs
NAMES = [f"x{k}" for k in range(5)]
SHAPES = {"convex": 0.5, "concave": 2.0}
REFERENCE = 1.1


def true_costs(params, power):
    """Zitzler, Deb and Thiele's (2000) first two problems, with the optimum of x1 to x4 moved to 0.3."""
    first, *others = (params[name] for name in NAMES)
    excess = 1 + 9 * fmean((each - 0.3) ** 2 for each in others)
    return first, excess * (1 - (first / excess) ** power)


def solver(power, noise):
    def run(instance, params, *, seed, **budget):
        rng = np.random.default_rng([seed, *(int(params[name] * 1e9) for name in NAMES)])
        first, second = instance * (true_costs(params, power) + noise * rng.standard_normal(2))
        return {"first": first, "second": second}

    return run


def with_autotune(run, runs, seed):
    space = dict.fromkeys(NAMES, FloatDistribution(0, 1))
    mine = autotune.Solver(run, costs=["first", "second"], space=space, defaults=dict.fromkeys(NAMES, 0.8))
    with tempfile.TemporaryDirectory() as out:
        autotune.tune(SCALES, solvers=mine, iterations=1, runs=runs, seed=seed, out=out, progress=False)
        front = autotune.load_study(out).front
    return [(row, (row["first"], row["second"])) for row in front.to_dict("records")]


def with_optuna(sampler):
    """A trial runs once on each instance, and the front is `best_trials`."""

    def tune(run, runs, seed):
        def objective(trial):
            params = {name: trial.suggest_float(name, 0, 1) for name in NAMES}
            costs = [[*run(each, params, seed=int(rng.integers(2**31))).values()] for each in SCALES]
            return np.mean(costs, axis=0).tolist()

        rng = np.random.default_rng(seed)
        study = optuna.create_study(directions=["minimize"] * 2, sampler=sampler(seed=seed))
        study.optimize(objective, n_trials=runs // len(SCALES))
        return [(each.params, each.values) for each in study.best_trials]

    return tune


def hypervolume(costs):
    first, second = np.minimum(sorted(costs), REFERENCE).T
    return np.diff(first, append=REFERENCE) @ (REFERENCE - np.minimum.accumulate(second))


TUNERS = {
    "autotune": with_autotune,
    "Optuna TPE": with_optuna(optuna.samplers.TPESampler),
    "Optuna NSGA-II": with_optuna(optuna.samplers.NSGAIISampler),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=300)
    parser.add_argument("--noise", type=float, default=0.05)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(5))
    parser.add_argument("--tuners", nargs="+", choices=TUNERS, default=list(TUNERS))
    flags = parser.parse_args()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    print(
        "| front | tuner | share of the true hypervolume | worst seed | points | bias of the stated costs |"
    )
    for shape, power in SHAPES.items():
        whole = hypervolume([(x, 1 - x**power) for x in np.linspace(0, 1, 10_001)])
        for name in flags.tuners:
            fronts = [TUNERS[name](solver(power, flags.noise), flags.runs, seed) for seed in flags.seeds]
            shares = [hypervolume([true_costs(x, power) for x, _ in front]) / whole for front in fronts]
            points = [each for front in fronts for each in front]
            bias = np.mean([np.divide(stated, fmean(SCALES)) - true_costs(x, power) for x, stated in points])
            cells = f"{fmean(shares):.1%} | {min(shares):.1%} | {len(points) / len(fronts):.0f} | {bias:+.4f}"
            print(f"| {shape} | {name} | {cells} |", flush=True)
