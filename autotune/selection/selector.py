"""Choosing a portfolio's rule or member for an instance and a budget."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from autotune.catalog.card import Card
from autotune.catalog.lookup import find_card
from autotune.catalog.space import Params
from autotune.errors import InputError
from autotune.problem.objectives import OBJECTIVES
from autotune.selection.by_rules import pick_rule
from autotune.selection.evidence import budgets_of, comparable, covers, gather, relevant
from autotune.selection.model import forecast
from autotune.selection.portfolio import Member, Portfolio, open_portfolio
from autotune.selection.question import Pick, Question
from autotune.selection.reasons import explain, explain_fallback

PACKING_FEWEST_ITEMS, PACKING_ITEMS_PER_CHOSEN = 500, 20
LARGEST_GRAPH_FOR_RULES = 10_000  # past it, a pool of coolings loses to one long one on random graphs
PACKING_MOST_CHOSEN = {2: 100, 3: 40, 4: 25}  # by the number of dimensions


@dataclass(frozen=True)
class Recommendation:
    """The selector's choice, as `recommend` returns it.

    Attributes
    ----------
    solver : str
    params : dict
        Its settings. Both can be passed to `solve`.
    source : {"tuned", "preset", "paper", "learned"}
        Whether those were tuned, typed in, or are the solver's defaults. `learn` names a solver only.
    in_range : bool
        Whether the portfolio was trained on such instances and budgets.
    reason : str

    Examples
    --------
    >>> autotune.recommend(n=500, m=50, density=1.0, objective="max-min").in_range
    True
    """

    solver: str
    params: Params
    source: str
    in_range: bool
    reason: str


def choose(portfolios: Sequence[Portfolio], question: Question) -> Recommendation:
    """The pick of the first portfolio that was trained on such a case; with no member, a paper's settings.

    If none was, the first that knows such instances answers, or else the last.
    """
    picks = [(k, found) for k, each in enumerate(portfolios, 1) if (found := pick(each, question))]
    if not picks:
        return _fall_back(question)
    known = [each for each in picks if each[1].size_in_range]
    number, found = (
        max(known, key=lambda each: (each[1].traits_in_range, each[1].budget_in_range))
        if known
        else picks[-1]
    )
    if portfolios[number - 1] is open_portfolio(None) and (specialist := _specialist(question, found)):
        return specialist
    member = found.member
    params = _card(member, question.cards).configure(member.params, f"The portfolio's {member.solver}")
    reason = (f"From portfolio {number} of {len(portfolios)}: " if portfolios[1:] else "") + found.reason
    return Recommendation(
        member.solver, params, member.source, found.size_in_range and found.budget_in_range, reason
    )


def _specialist(question: Question, found: Pick) -> Recommendation | None:
    """A solver that beats the shipped portfolio on some form of input that it has seen little of."""
    n, m = question.features.n or 0, question.features.m or 0
    past_rules = n > LARGEST_GRAPH_FOR_RULES or not found.size_in_range
    if question.sparse and past_rules and annealing_wins(n, m, question.features.ties or 0):
        name, reason = "anneal", "anneal does best on sparse graphs."
    elif packing_wins(question.dimensions, n, m):
        name, reason = (
            "packing",
            f"packing does best on {n:,} points in {question.dimensions} dimensions with m = {m}.",
        )
    else:
        return None
    card = find_card(name)
    fits = question.objective in card.objectives and set(question.needs) <= set(card.supports)
    if not fits or question.solver or not card.space.parameters.keys() >= set(question.parameters):
        return None
    return Recommendation(card.name, card.paper, "paper", True, reason)


def annealing_wins(n: int, m: int, ties: float) -> bool:
    """On all sparse graphs but small unweighted ones with a small m, where tabu search is better."""
    return n > 5_000 or m >= 200 or ties < 0.5


def packing_wins(dimensions: int | None, n: int, m: int) -> bool:
    """As `python -m benchmarks.points dimensions` measures it."""
    enough = n >= max(PACKING_FEWEST_ITEMS, PACKING_ITEMS_PER_CHOSEN * m)
    return enough and m <= PACKING_MOST_CHOSEN.get(dimensions or 0, 0)


def pick(portfolio: Portfolio, question: Question) -> Pick | None:
    """By its rules, unless only its members were trained on such sizes."""
    rule_set = portfolio.rule_set(question.objective)
    by_rule = pick_rule(rule_set, question) if rule_set else None
    if by_rule and by_rule.size_in_range:
        return by_rule
    member = _pick_member(portfolio, question)
    return member if member and (member.size_in_range or not by_rule) else by_rule


def _pick_member(portfolio: Portfolio, question: Question) -> Pick | None:
    if not (members := _fitting(portfolio.members, question)):
        return None
    trained = set().union(*map(budgets_of, members))
    n = question.features.n or 0
    members = [relevant(member, portfolio.instances, n) for member in members]
    evidence = gather(members, portfolio.instances, comparable(trained, question.budget, n))
    expected = forecast(evidence, question.features, portfolio.widths(question.objective))
    budget_in_range = covers(trained, question.budget)
    outside = expected.outside + (
        [] if budget_in_range else ["time" if question.budget.time else "iterations"]
    )
    member = evidence.members[int(np.argmin(expected.regrets))]
    return Pick(
        member,
        not expected.outside,
        not expected.traits_outside,
        budget_in_range,
        explain(evidence, expected, outside),
    )


def _fitting(members: Iterable[Member], question: Question) -> list[Member]:
    own = {card.name: card for card in question.cards}
    able, settable = [], []
    for member in members:
        if member.objective == question.objective and question.solver in (None, member.solver):
            card = find_card(member.solver) if member.card is None else own.get(member.solver)
            if set(question.needs) <= set(card.supports if card else ()):
                able.append(member)
                if member.params.keys() >= set(question.parameters):
                    settable.append(member)
    return settable or able


def _card(member: Member, cards: Iterable[Card]) -> Card:
    if member.card is None:
        return find_card(member.solver)
    if (card := {each.name: each for each in cards}.get(member.solver)) is None:
        raise InputError(
            f'The portfolio chooses your own solver "{member.solver}", which runs only when you name its '
            f'card. Add --card PATH, with the card of "{member.solver}".'
        )
    if card.digest != member.card:
        raise InputError(
            f'{card.path}: "{card.name}" has changed since the portfolio was tuned. '
            "Give --card the card as it was, or tune again."
        )
    return card


def usual_card(objective: str, needs: Collection[str]) -> Card:
    """The published solver that stands in where the selector has no say."""
    cards = map(find_card, OBJECTIVES[objective].solvers)
    return min(cards, key=lambda card: len(set(needs) - set(card.supports)))


def _fall_back(question: Question) -> Recommendation:
    solver, objective, needs = question.solver, question.objective, question.needs
    card = usual_card(objective, needs) if solver is None else find_card(solver, question.cards)
    return Recommendation(
        card.name, card.paper, "paper", False, explain_fallback(card, solver, objective, needs)
    )
