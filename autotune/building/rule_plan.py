"""The plan by which an objective's rules are trained."""

from pathlib import Path
from typing import Annotated, Any

from msgspec import Meta, field

from autotune.building.mixtures import KINDS
from autotune.errors import InputError, suggest
from autotune.problem.distances import check_matrix_size
from autotune.problem.objectives import find_objective
from autotune.schema import Count, Finite, Positive, Schema, validate
from autotune.selection.rules import INPUTS, Rule, on_scale

FEWEST_ITEMS = 10


class Design(Schema, frozen=True):
    """A solver and the settings that training starts from. It moves those in `train` or `slopes`."""

    name: str
    solver: str
    train: tuple[str, ...] = ()
    params: dict[str, Any] = field(default_factory=dict)
    within: dict[str, tuple[Finite, Finite]] = field(default_factory=dict)
    slopes: dict[str, dict[str, Finite]] = field(default_factory=dict)  # by parameter, and then by input
    directions: Annotated[int, Meta(ge=0, le=100, description="a whole number from 0 to 100")] = 2
    head_start: Finite = 0.0  # in log gap: by how much another must be expected to lead it, to be chosen

    def first_rule(self, objective: str) -> Rule:
        slopes = {name: self._slopes(name) for name in (*self.train, *self.slopes)}
        zeros = {name: (0.0, *row) for name, row in slopes.items()}
        blank = Rule(self.name, self.solver, self.params, zeros, within=self.within)
        blank.check(objective)
        values, parameters = (
            blank.card.defaults | blank.card.configure(self.params),
            blank.card.space.parameters,
        )
        coefficients = {
            name: (on_scale(parameters[name], values[name]), *row) for name, row in slopes.items()
        }
        fixed = {name: value for name, value in self.params.items() if name not in slopes}
        return Rule(self.name, self.solver, fixed, coefficients, within=self.within)

    def _slopes(self, parameter: str) -> tuple[float, ...]:
        given = self.slopes.get(parameter, {})
        if unknown := [name for name in given if name not in INPUTS]:
            raise InputError(f'rule "{self.name}": slopes has "{unknown[0]}". {suggest(unknown[0], INPUTS)}')
        return tuple(given.get(name, 0.0) for name in INPUTS)


class Mixture(Schema, frozen=True):
    """What the training instances and their budgets are drawn from."""

    kinds: Annotated[dict[str, Positive], Meta(min_length=1)]
    n: tuple[Count, Count]
    share: tuple[Positive, Positive]  # m / n
    time: tuple[Positive, Positive]


class RulePlan(Schema, frozen=True):
    format: Annotated[int, Meta(description="2")]
    objective: str
    instances: Annotated[int, Meta(ge=4, le=2**62, description="4 at least")]
    mixture: Mixture
    designs: Annotated[tuple[Design, ...], Meta(min_length=1)]


def rule_plan(table: dict[str, Any], path: Path) -> RulePlan:
    plan = validate(table, RulePlan, path)
    try:
        find_objective(plan.objective)
        _check_mixture(plan.mixture, plan.objective)
        _check_designs(plan)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return plan


def _check_mixture(mixture: Mixture, objective: str) -> None:
    known = [kind for kind in KINDS if kind != "graph" or objective == "max-sum"]
    for kind in mixture.kinds:
        if kind not in known:
            raise InputError(
                f'mixture.kinds: "{kind}" is no kind of {objective} instance. {suggest(kind, known)}'
            )
    for key in "n", "share", "time":
        low, high = getattr(mixture, key)
        if low > high:
            raise InputError(f"mixture.{key} is [{low}, {high}]. Give the lower end first.")
    if mixture.n[0] < FEWEST_ITEMS or mixture.share[1] >= 1:
        raise InputError(f"mixture: give an n of at least {FEWEST_ITEMS}, and a share below 1.")
    check_matrix_size(mixture.n[1], "mixture.n")


def _check_designs(plan: RulePlan) -> None:
    if len({each.name for each in plan.designs}) < len(plan.designs):
        raise InputError("two designs have the same name. Rename one.")
    first, *_ = [each.first_rule(plan.objective).card for each in plan.designs]
    if "quota" not in first.supports or plan.designs[0].within:
        raise InputError(
            "the first design runs on every instance. Give it no within, and a solver that supports "
            "quotas, such as hybrid."
        )
