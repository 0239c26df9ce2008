"""All that a comparison asks of the selector: the settings for each instance, and a map of its choices."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from autotune.algorithms.run.budget import Budget
from autotune.catalog.card import Card
from autotune.catalog.lookup import find_card
from autotune.catalog.outputs import OUTPUTS
from autotune.catalog.space import Params
from autotune.comparison.experiment import SelectorChoice, defaults_name
from autotune.errors import InputError
from autotune.execution.instances import AnyInstance
from autotune.problem.instance import Instance
from autotune.problem.sparse import Sparse
from autotune.selection.any_problem import for_all_instances
from autotune.selection.features import Features, dimensions, sample_features
from autotune.selection.portfolio import Portfolio
from autotune.selection.selector import Question, choose

SIZES = [step * 10**power for power in range(1, 7) for step in (1, 2, 5)]
SHARES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)
COLUMNS = 7  # of the selector's map


class Query:
    """One instance, as the selector sees it. `cards` are the user's own."""

    def __init__(self, instance: AnyInstance, objective: str, cards: Sequence[Card]) -> None:
        unread = Features(instance.name, "", None, None, None)
        self._question = Question(unread, objective, Budget(1), cards=cards)
        if isinstance(instance, Instance):
            self._question = replace(
                self._question,
                features=sample_features(instance),
                needs=("lazy",) if instance.distances.lazy else (),
                dimensions=dimensions(instance),
                sparse=isinstance(instance.distances, Sparse),
            )

    def ask(
        self, portfolio: Portfolio, budget: Budget, card: Card | None, changed: Sequence[str]
    ) -> tuple[Card, Params]:
        """The solver and its settings. With a card, that solver's, of which the user has `changed` some."""
        question = replace(self._question, budget=budget)
        if card:
            cards = [*question.cards, card]
            question = replace(question, solver=card.name, needs=(), parameters=changed, cards=cards)
        if question.objective in OUTPUTS:
            return _best_overall(portfolio, question)
        picked = choose([portfolio], question)
        return card or find_card(picked.solver, question.cards), picked.params


def _best_overall(portfolio: Portfolio, question: Question) -> tuple[Card, Params]:
    """Unread instances have no features, so one member stands for all: the best at the nearest budget."""
    members = tuple(each for each in portfolio.members if question.solver in (None, each.solver))
    best = for_all_instances(replace(portfolio, members=members), question.budget)
    digests = {member.card for member in members if member.solver == best.solver}
    if not (cards := [card for card in question.cards if card.digest in digests]):
        raise InputError(
            f'The portfolio runs "{best.solver}". Add --card PATH, with the card as it was tuned.'
        )
    return cards[-1], best.params


def objectives_of(portfolio: Portfolio) -> set[str]:
    return {member.objective for member in portfolio.members}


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
        choice = choose([portfolio], Question(features, objective, budget, cards=cards))
        card = find_card(choice.solver, cards)
        defaults = defaults_name(set() < card.paper.keys() <= set(card.published))
        name = f"{card.name}, {defaults if choice.source == 'paper' else choice.source}"
        found.append(SelectorChoice(n, share, density, name, choice.in_range))
    return found
