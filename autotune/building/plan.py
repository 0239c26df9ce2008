"""A build's plan: sets of generated instances, the studies on them, and the instances for the selector."""

from pathlib import Path
from typing import Annotated, Any

from msgspec import Meta, field

from autotune.building.migration import from_older_format
from autotune.building.mixtures import KINDS
from autotune.catalog.lookup import built_in_names, find_card
from autotune.errors import InputError, check_keys, suggest
from autotune.files import check_format, read_toml
from autotune.problem.distances import check_matrix_size
from autotune.problem.generators import generate
from autotune.problem.objectives import find_objective
from autotune.schema import Count, Finite, Positive, Schema, validate
from autotune.selection.features import SIZES, TRAITS
from autotune.selection.slopes import TERMS

FORMAT = 3
FEWEST_ITEMS = 10
NAME = Meta(pattern=r"^\w[\w ,()-]*\Z", description="a name of letters, digits, spaces and hyphens")


class Listed(Schema, frozen=True):
    """The arguments of a generator."""

    family: str
    n: Count
    m: Count
    density: Positive | None = None


class InstanceSet(Schema, frozen=True):
    """Instances that are drawn from a mixture, or listed. Each gets one budget."""

    time: tuple[Positive, Positive]  # the budgets are the first, and its doublings up to the second
    kinds: dict[str, Positive] = field(default_factory=dict)
    n: tuple[Count, Count] = (100, 2000)
    share: tuple[Positive, Positive] = (0.01, 0.5)  # m / n
    m: tuple[Count, Count] | None = None  # in place of the share
    listed: tuple[Listed, ...] = ()


class Start(Schema, frozen=True):
    """Settings that are typed in, and race like any others."""

    params: dict[str, Any] = field(default_factory=dict)
    slopes: dict[str, dict[str, Finite]] = field(default_factory=dict)  # by parameter, and then by feature


class Study(Schema, frozen=True):
    name: Annotated[str, NAME]
    solver: str
    set: str
    instances: Count
    runs: Count
    starts: tuple[Start, ...] = ()
    within: dict[str, tuple[Finite, Finite]] = field(default_factory=dict)
    competes: bool = True  # or else its winner serves only those who name its solver


class Plan(Schema, frozen=True):
    objective: str
    sets: dict[str, InstanceSet]
    studies: Annotated[tuple[Study, ...], Meta(min_length=1)]
    selector: dict[str, Count] = field(
        default_factory=dict
    )  # the instances from each set that it is fitted to
    format: int = FORMAT


def read_plan(path: Path) -> Plan:
    """All is checked here, since a build takes hours."""
    table = read_toml(path)
    if check_format(table, FORMAT, path) < FORMAT and "studies" not in table:
        table = from_older_format(table, path)
    plan = validate(table, Plan, path)
    find_objective(plan.objective)
    check_keys(plan.selector, plan.sets, f"{path}, selector")
    for name, each in plan.sets.items():
        _check_set(each, f"{path}, sets.{name}")
    for study in plan.studies:
        _check_study(study, plan, f'{path}, study "{study.name}"')
    if sum(study.competes for study in plan.studies) > 1 and not plan.selector:
        raise InputError(
            f"{path}: several studies compete. Give [selector] the instances to choose among them."
        )
    return plan


def _check_set(instances: InstanceSet, place: str) -> None:
    if bool(instances.kinds) == bool(instances.listed):
        raise InputError(f"{place}: give either kinds, or listed instances.")
    check_keys(instances.kinds, KINDS, f"{place}, kinds")
    for key in "time", "n", "share", "m":
        if (ends := getattr(instances, key)) and ends[0] > ends[1]:
            raise InputError(f"{place}: {key} is {list(ends)}. Give the lower end first.")
    if instances.n[0] < FEWEST_ITEMS or instances.share[1] >= 1:
        raise InputError(f"{place}: give an n of at least {FEWEST_ITEMS}, and a share below 1.")
    if any(KINDS[kind].has_matrix for kind in instances.kinds):
        check_matrix_size(instances.n[1], f"{place}, n")
    for each in instances.listed:
        check_matrix_size(each.n, f"{place}, {each.family}")
        if not 2 <= each.m <= each.n:
            raise InputError(
                f"{place}: {each.family} has m = {each.m} with n = {each.n}. Give an m from 2 to n."
            )
        generate(each.family, 8, 2, each.density)


def _check_study(study: Study, plan: Plan, place: str) -> None:
    if study.solver not in (names := built_in_names()):
        raise InputError(
            f'{place}: "{study.solver}" is not a built-in solver. {suggest(study.solver, names)}'
        )
    if plan.objective not in (card := find_card(study.solver)).objectives:
        raise InputError(f"{place}: {card.name} does not solve {plan.objective}. Change one of them.")
    if study.set not in plan.sets:
        raise InputError(f'{place}: there is no set "{study.set}". {suggest(study.set, plan.sets)}')
    check_keys(study.within, (*SIZES, "time", *TRAITS), f"{place}, within")
    if wrong := [name for name, (low, high) in study.within.items() if low > high]:
        raise InputError(f"{place}: within has the higher end of {wrong[0]} first. Swap the ends.")
    numeric = [name for name, each in card.space.parameters.items() if each.type != "choice"]
    for start in study.starts:
        card.configure(start.params, place)
        check_keys(start.slopes, numeric, f"{place}, slopes")
        for name, slopes in start.slopes.items():
            check_keys(slopes, TERMS, f"{place}, slopes of {name}")
