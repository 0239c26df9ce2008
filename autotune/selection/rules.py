"""Settings as functions of the instance and the budget, and the choice among a few such rules."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from autotune.catalog.card import Card
from autotune.catalog.lookup import built_in_names, find_card
from autotune.catalog.space import Parameter, Params
from autotune.errors import InputError, suggest
from autotune.schema import Finite
from autotune.selection.feature_selector import FeatureSelector, Row
from autotune.selection.features import RARE, Features

INPUTS = ("n", "m", "m / n", "density", "time", "quotas", "skew", "ties", "structure")
SIZES, TRAITS = INPUTS[:4], INPUTS[-3:]
RANGES = ("n", "m", "density", "skew", "quotas")  # that a rule may keep to, in their own units
SPARSEST = 1e-5  # added to a density before its logarithm
DIGITS = 4  # of a real setting
# How far past the trained range an input is followed, and still counts as trained. Beyond, it is held there.
SLACK = np.array([0.5, 0.5, 0.5, 0.25, 1.8, 0, 0.5, 0.5, 0.5])
DENSE, DENSE_SLACK = 0.3, 1.5  # a density that no graph of a mixture has, and the same slack as a factor of n


def inputs(features: Features, seconds: float, quotas: bool) -> np.ndarray:
    """On `INPUTS`, each near 0 in an ordinary case and with a spread of about 1. An unknown trait is NaN."""
    n, m, density = features.n, features.m, features.density
    assert n is not None and m is not None and density is not None
    skew, ties, structure = np.array([features.skew, features.ties, features.structure], float)
    return np.array(
        [
            math.log(n / 1500) / 0.8,
            math.log(max(min(m, n - m), 1) / 150) / 1.1,
            (m / n - 0.15) / 0.2,
            math.log(density + SPARSEST) / 2.5,
            math.log(seconds / 0.15) / 1.1,
            float(quotas),
            math.asinh(skew) - 0.3,
            (math.log(ties + RARE) + 5) / 2.2,
            (structure - 0.05) / 0.2,
        ]
    )


def n_and_density(point: Sequence[float] | np.ndarray) -> tuple[int, float]:
    """From which `inputs` made the point."""
    return round(1500 * math.exp(0.8 * point[0])), math.exp(2.5 * point[3]) - SPARSEST


def as_row(point: np.ndarray) -> Row:
    return {name: None if math.isnan(x) else x for name, x in zip(INPUTS, point.tolist(), strict=True)}


def on_scale(parameter: Parameter, value: float) -> float:
    return math.log(value) if parameter.log else float(value)


def from_scale(parameter: Parameter, number: float) -> float:
    """The nearest value that the parameter can take."""
    number = min(number, on_scale(parameter, parameter.high))
    value = math.exp(number) if parameter.log else number
    value = round(value) if parameter.type == "int" else float(f"{value:.{DIGITS}g}")
    return min(max(value, parameter.low), parameter.high)


@dataclass(frozen=True)
class Rule:
    """A solver's settings. Each parameter in `coefficients` is linear in the inputs, on its own scale."""

    name: str
    solver: str
    params: Params  # those that are fixed; any others have their defaults
    coefficients: dict[str, tuple[Finite, ...]]  # the intercept, and a slope for each of INPUTS
    runs: int = 0  # that have moved them
    within: dict[str, tuple[Finite, Finite]] = field(default_factory=dict)  # the ranges that it keeps to

    @property
    def card(self) -> Card:
        return find_card(self.solver)

    def suits(self, features: Features, sparse: bool, quotas: bool) -> bool:
        """Whether it is tried, and may be chosen, on such an instance. A solver for graphs keeps to those."""
        n, m, supports = features.n or 0, features.m or 0, self.card.supports
        own = dict(zip(RANGES, (n, min(m, n - m), features.density, features.skew, quotas), strict=True))
        inside = all(
            (x := own[name]) is None or low <= x <= high for name, (low, high) in self.within.items()
        )
        return inside and (sparse or "graph" not in supports) and (not quotas or "quota" in supports)

    def settings(self, point: np.ndarray) -> Params:
        terms, parameters = np.append(1, np.nan_to_num(point)), self.card.space.parameters
        varying = {
            name: from_scale(parameters[name], float(terms @ row)) for name, row in self.coefficients.items()
        }
        return self.card.configure(self.params | varying)

    def check(self, objective: str) -> None:
        place = f'rule "{self.name}"'
        if self.solver not in (names := built_in_names()):
            raise InputError(f'{place}: unknown solver "{self.solver}". {suggest(self.solver, names)}')
        if objective not in self.card.objectives:
            raise InputError(f"{place}: {self.solver} does not solve {objective}. Change one of them.")
        self.card.configure(self.params, place)
        for name, (low, high) in self.within.items():
            if name not in RANGES:
                raise InputError(f'{place}: within has "{name}". {suggest(name, RANGES)}')
            if low > high:
                raise InputError(f"{place}: within has {name} from {low:g} to {high:g}. Swap the ends.")
        numeric = [name for name, each in self.card.space.parameters.items() if each.type != "choice"]
        for name, row in self.coefficients.items():
            if name not in numeric:
                raise InputError(
                    f'{place}: {self.solver} has no numeric parameter "{name}". {suggest(name, numeric)}'
                )
            if len(row) != 1 + len(INPUTS):
                raise InputError(f"{place}: {name} needs {1 + len(INPUTS)} coefficients")


@dataclass(frozen=True)
class RuleSet:
    """The rules for an objective, and the forest that expects a regret of each."""

    objective: str
    instances: int  # that it was trained on
    runs: int
    rules: tuple[Rule, ...]
    selector: FeatureSelector = field(repr=False)  # on INPUTS, with a choice for each rule
    largest_dense: int | None = None  # the largest n that was trained on at a density from DENSE on

    def bounded(self, point: np.ndarray) -> np.ndarray:
        low, high = np.array([(each.low, each.high) for each in self.selector.features], float).T
        return point.clip(low - SLACK, high + SLACK)

    def outside(self, point: np.ndarray) -> list[str]:
        """The inputs past their trained ranges. Large graphs say nothing of matrices of their size."""
        beyond = np.abs(point - self.bounded(point)) > 0
        n, density = n_and_density(point)
        if self.largest_dense is not None and density >= DENSE and n > DENSE_SLACK * self.largest_dense:
            beyond[INPUTS.index("n")] = True
        return np.array(INPUTS)[beyond].tolist()

    def check(self) -> None:
        self.selector.check()
        features = self.selector.features
        if tuple(each.name for each in features) != INPUTS or any(None in (x.low, x.high) for x in features):
            raise InputError(f"the selector needs a range for each of {', '.join(INPUTS)}")
        if len(self.selector.choices) != len(self.rules):
            raise InputError("the selector needs a choice for each rule")
        for rule in self.rules:
            rule.check(self.objective)
