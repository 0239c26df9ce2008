"""All that a comparison asks of the selector: the settings for each instance, and a map of its choices."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from autotune.algorithms.run.budget import Budget
from autotune.catalog.card import Card
from autotune.catalog.lookup import find_card, tuned_card
from autotune.catalog.outputs import OUTPUTS
from autotune.catalog.space import Params
from autotune.comparison.experiment import SelectorChoice, defaults_name
from autotune.errors import InputError
from autotune.execution.instances import AnyInstance
from autotune.problem.instance import Instance
from autotune.selection.choose import Query, choose
from autotune.selection.features import UNREAD, Features, Row, sample_features
from autotune.selection.portfolio import Portfolio
from autotune.text import listed

SIZES = [step * 10**power for power in range(1, 7) for step in (1, 2, 5)]
SHARES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)
COLUMNS = 7  # of the selector's map


class InstanceQuery:
    """One instance, as the selector sees it. `cards` and `features` are the user's own."""

    def __init__(self, instance: AnyInstance, objective: str, cards: Sequence[Card], features: Row) -> None:
        self._features = features
        self.instance, self._query = instance, Query(UNREAD, objective, Budget(1), cards=cards)
        if isinstance(instance, Instance):
            self._query = Query.of(instance, sample_features(instance), Budget(1), cards=cards)

    def ask(
        self, portfolio: Portfolio, budget: Budget, card: Card | None, changed: Sequence[str]
    ) -> tuple[Card, Params]:
        """The solver and its settings. With a card, that solver's, of which the user has `changed` some."""
        if lacking := sorted((used := portfolio.features_used) - self._features.keys()):
            raise InputError(
                f"The tuned settings depend on {listed(lacking)}, which {self.instance.name} lacks. "
                "Give --features a table with a row for each instance, as for `tune`."
            )
        query = replace(self._query, budget=budget, own_features={x: self._features[x] for x in used})
        if card:
            cards = [*query.cards, card]
            query = replace(query, solver=card.name, needs=(), parameters=changed, cards=cards)
        picked = choose([portfolio], query)
        if query.objective not in OUTPUTS:
            return card or find_card(picked.solver, query.cards), picked.params
        digest = next(each.card for each in portfolio.members if each.solver == picked.solver)
        return tuned_card(picked.solver, digest or "", query.cards), picked.params


def objectives_of(portfolio: Portfolio) -> set[str]:
    return {member.objective for member in portfolio.members if member.source != "learned"}


def picks(portfolio: Portfolio, objective: str, cards: list[Card], budget: Budget) -> list[SelectorChoice]:
    """The selector's choice on a grid that reaches past the training instances."""
    trained = [(each.n, each.density) for each in portfolio.instances if each.n and each.density is not None]
    if not trained:
        return []
    sizes, densities = zip(*trained, strict=True)
    middle = math.sqrt(min(sizes) * max(sizes))
    grid = sorted(sorted(SIZES, key=lambda n: abs(math.log(n / middle)))[:COLUMNS])
    levels = {0.1, 1.0} | {float(f"{each:.1g}") for each in np.quantile(densities, [0, 0.5]) if each < 0.75}
    found = []
    for n, share, density in product(grid, SHARES, sorted(levels)):
        features = Features("", "", n, max(2, round(n * share)), density)
        choice = choose([portfolio], Query(features, objective, budget, cards=cards))
        card = find_card(choice.solver, cards)
        defaults = defaults_name(set() < card.paper.keys() <= set(card.published))
        name = f"{card.name}, {defaults if choice.source == 'paper' else choice.source}"
        found.append(SelectorChoice(n, share, density, name, choice.in_range))
    return found
