"""Which solver `solve` runs, and with what settings."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from autotune.algorithms.run.budget import Budget
from autotune.catalog.card import Card
from autotune.catalog.lookup import built_in_names, find_card
from autotune.catalog.space import Params
from autotune.errors import InputError
from autotune.problem.distances import MATRIX_LIMIT
from autotune.problem.instance import Instance
from autotune.problem.points import MetricSpace
from autotune.problem.remainder import Remainder
from autotune.selection.choose import Query, Recommendation, choose, usual_card
from autotune.selection.features import sample_features
from autotune.selection.portfolio import Portfolio, open_portfolio

NEEDS = {
    "include": "--include, --extend or --bonus",
    "quota": "--quota",
    "lazy": f"more than {MATRIX_LIMIT:,} items",
}
FEW_POINTS, FEW_CHOSEN, SHORT_TIME = 1_000, 40, 0.005


def quick_choice(instance: Instance, time: float | None) -> Recommendation | None:
    """What `solve` and `recommend` take where asking the shipped selector would outlast the search."""
    few = instance.n <= FEW_POINTS and instance.m <= FEW_CHOSEN and (time or 0) <= SHORT_TIME
    if not (few and instance.objective == "max-sum" and isinstance(instance.distances, MetricSpace)):
        return None
    reason = "With few points, and no time limit or a very short one, swaps is used without the selector."
    return Recommendation("swaps", find_card("swaps").paper, "paper", True, reason)


def configure(
    rest: Remainder,
    budget: Budget,
    portfolios: list[Portfolio],
    named: Card | None,
    cards: list[Card],
    paper: bool,
    params: Mapping[str, Any],
) -> tuple[Card, Params, str, str]:
    """The card to run, its settings, their source, and the reason for them."""
    if not isinstance(params, Mapping):
        raise InputError(f'params is {params!r}. Give a dictionary, such as {{"population": 4}}.')
    instance, needs = rest.whole, rest.constraints.needs
    if named is not None:
        check_able(named, instance.objective, rest.n, needs)
        cards = cards if named.name in built_in_names() else [*cards, named]
    needs = needs | ({"lazy"} if rest.lazy and named is None else set())
    if paper and (named or portfolios[0] is open_portfolio(None)):  # its pick may have no paper
        card = named or usual_card(instance.objective, needs)
        settings, source, reason = card.paper, "paper", ""
    else:
        solver = named.name if named else None
        features = replace(sample_features(instance), quotas="quota" in needs)
        query = Query.of(instance, features, budget, solver=solver, parameters=params.keys(), cards=cards)
        choice = choose(portfolios, replace(query, needs=needs))  # those of what the constraints leave
        card = named or find_card(choice.solver, cards)
        settings, source = (card.paper, "paper") if paper else (choice.params, choice.source)
        reason = choice.reason
    return card, card.configure({**settings, **params}), "custom" if params else source, reason


def check_able(card: Card, objective: str, n: int, needs: set[str]) -> None:
    """Refuse a solver that is named, and cannot run. It gets a full matrix wherever one can be built."""
    needs = needs | ({"lazy"} if n > MATRIX_LIMIT else set())

    def others(fits: Callable[[Card], bool]) -> str:
        names = [
            name
            for name in built_in_names()
            if objective in (each := find_card(name)).objectives and fits(each)
        ]
        return f"Leave out --solver, or choose from: {', '.join(names)}."

    if objective not in card.objectives:
        raise InputError(f"{card.name} does not solve {objective}. {others(lambda _: True)}")
    if lacking := needs - set(card.supports):
        remedy = others(lambda each: needs <= set(each.supports))
        raise InputError(f"{card.name} does not support {NEEDS[min(lacking)]}. {remedy}")
