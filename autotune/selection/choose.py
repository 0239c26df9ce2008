"""Choosing a portfolio's candidate for an instance and a budget, and saying why."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from autotune.algorithms.run.budget import Budget
from autotune.catalog.card import Card
from autotune.catalog.lookup import find_card, tuned_card
from autotune.catalog.outputs import OUTPUTS
from autotune.catalog.space import Params
from autotune.errors import InputError, suggest
from autotune.problem.instance import Instance
from autotune.problem.objectives import OBJECTIVES
from autotune.problem.sparse import Sparse
from autotune.selection.candidate import Candidate
from autotune.selection.explain import origin, standing
from autotune.selection.features import BUDGETS, SIZES, TRAITS, UNREAD, Features, Row, as_value
from autotune.selection.portfolio import Portfolio, open_portfolio
from autotune.text import listed


@dataclass(frozen=True)
class Recommendation:
    """The selector's choice, as `recommend` returns it.

    Attributes
    ----------
    solver : str
    params : dict
        Its settings. Both can be passed to `solve`.
    source : {"tuned", "paper", "preset", "learned"}
        Whether those were tuned, are the solver's defaults, or were typed in. `learn` names a solver only.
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


@dataclass(frozen=True)
class Query:
    features: Features
    objective: str
    budget: Budget
    solver: str | None = None  # the one solver to consider
    needs: Collection[str] = ()  # what its card must support
    parameters: Collection[str] = ()  # what its settings should have, since the user sets them
    cards: Sequence[Card] = field(default=(), repr=False)  # the user's own
    sparse: bool = False  # whether the distances are held as a graph
    own_features: Mapping[str, Any] = field(default_factory=dict)  # for a portfolio that goes by them

    @classmethod
    def of(cls, instance: Instance, features: Features, budget: Budget, **more: Any) -> "Query":
        """With what the instance needs of a solver."""
        needs = ["quota"] * features.quotas + ["lazy"] * instance.distances.lazy
        sparse = isinstance(instance.distances, Sparse)
        return cls(features, instance.objective, budget, needs=needs, sparse=sparse, **more)


@dataclass(frozen=True)
class _Answer:
    candidate: Candidate
    recommendation: Recommendation
    outside: set[str]


def choose(portfolios: Sequence[Portfolio], query: Query) -> Recommendation:
    """The answer of the first portfolio that was trained on such a case; with no candidate, the defaults.

    If none was, the first that knows such sizes answers, or else the last.
    """
    answers = []
    for number, each in enumerate(portfolios, 1):
        prefix = f"From portfolio {number} of {len(portfolios)}: " * (len(portfolios) > 1)
        if answer := _answer(each, query, prefix):
            answers.append(answer)
    if not answers:
        return _fall_back(query)
    known = [each for each in answers if each.outside <= {*TRAITS, *BUDGETS}]
    answer = max(
        known or answers[-1:],
        key=lambda each: (each.outside.isdisjoint(TRAITS), each.recommendation.in_range),
    )
    if query.features.n is not None and (digest := answer.candidate.card):
        tuned_card(answer.candidate.solver, digest, query.cards)
    return answer.recommendation


def can_run(candidate: Candidate, query: Query, row: Row) -> bool:
    """A solver for graphs or for coordinates keeps to those, unless it is asked for by name."""
    if candidate.card is None and candidate.source != "learned":
        supports = set(find_card(candidate.solver).supports)
    else:
        supports = {x for card in query.cards if card.name == candidate.solver for x in card.supports}
    if not supports >= set(query.needs):
        return False
    suited = (query.sparse or "graph" not in supports) and (
        query.features.dimensions is not None or "coordinates" not in supports
    )
    return (suited or candidate.solver == query.solver) and candidate.admits(row)


def _answer(portfolio: Portfolio, query: Query, prefix: str) -> _Answer | None:
    members = portfolio.members
    row = _own_row(portfolio, query) if portfolio.own_features else query.features.row(query.budget)
    fitting = [
        place
        for place, each in enumerate(members)
        if each.objective == query.objective
        and query.solver in (None, each.solver)
        and can_run(each, query, row)
    ]
    if query.parameters:
        fitting = [k for k in fitting if members[k].settings(row).keys() >= set(query.parameters)] or fitting
    if not fitting:
        return None
    best = max(fitting, key=lambda k: len(members[k].within))  # without a selector, the specialist
    rivals, robust, lacking = len(fitting), True, set[str]()
    if (selector := portfolio.selector(query.objective)) and set(fitting) & set(selector.candidates):
        columns = [k for k, each in enumerate(selector.candidates) if each in fitting]
        regrets, lacking = selector.regrets(row)
        column = min(columns, key=regrets.__getitem__)
        best, rivals = selector.candidates[column], len(columns)
        robust = column == min(columns, key=selector.overall.__getitem__)
    candidate = members[best]
    outside, wanted = _outside(candidate, query, row), []
    if portfolio.own_features:
        followed = candidate.slopes.features if candidate.slopes else set()
        wanted = sorted(
            name for name in {*lacking, *followed} if row.get(name) is None and name not in BUDGETS
        )
    reason = (
        f"{prefix}{standing(candidate, rivals, robust, query.features, query.budget)} {origin(candidate)}"
    )
    reason += f" The choice was made without {listed(wanted)}: give --feature KEY=VALUE." * bool(wanted)
    reason += f" Outside what the portfolio was trained on: {listed(outside)}." * bool(outside)
    beyond = set(outside) if portfolio.own_features else set(outside) - set(TRAITS)
    in_range = bool(candidate.ranges) and not (wanted or beyond)
    choice = Recommendation(candidate.solver, candidate.settings(row), candidate.source, in_range, reason)
    return _Answer(candidate, choice, set(outside) if candidate.ranges else set(SIZES))


def _outside(candidate: Candidate, query: Query, row: Row) -> list[str]:
    """A budget in seconds is outside for a candidate that was trained on iterations, and the reverse."""
    outside, trained = candidate.outside(row), {each.name for each in candidate.ranges}
    if query.features.n is None:
        return [name for name in outside if name not in BUDGETS or name in query.own_features]
    asked = [name for name in BUDGETS if getattr(query.budget, name)]
    covered = any(name in trained and name not in outside for name in asked)
    return [name for name in outside if name not in BUDGETS] + asked[:1] * (not covered)


def _own_row(portfolio: Portfolio, query: Query) -> Row:
    known = {each.name: each for candidate in portfolio.members for each in candidate.ranges}
    row = UNREAD.row(query.budget)  # a feature of the user's may have the name of a budget
    for name, value in query.own_features.items():
        if (feature := known.get(str(name))) is None:
            raise InputError(f'The portfolio has no feature "{name}". {suggest(name, known)}')
        text = as_value(value, text=bool(feature.texts))
        # A word such as "none" is a gap, unless training had it as a category.
        row[feature.name] = text if text in feature.texts or as_value(value) is not None else None
        if isinstance(row[feature.name], str) and not feature.texts:
            raise InputError(f"The feature {name} is {value!r}. Give a finite number, as in training.")
    return row


def usual_card(objective: str, needs: Collection[str]) -> Card:
    """The published solver that stands in where the selector has no say."""
    cards = map(find_card, OBJECTIVES[objective].solvers)
    return min(cards, key=lambda card: len(set(needs) - set(card.supports)))


def _fall_back(query: Query) -> Recommendation:
    solver, objective, needs = query.solver, query.objective, query.needs
    if objective in OUTPUTS and solver not in [card.name for card in query.cards]:
        raise InputError(
            f"The portfolio has no settings of {solver or 'any solver'}. Tune it, or name another."
        )
    card = usual_card(objective, needs) if solver is None else find_card(solver, query.cards)
    if objective not in card.objectives:
        raise InputError(f"{card.name} does not solve {objective}. Change the objective or the solver.")
    wanted = f"{solver or 'solver'} tuned for {objective}"
    wanted += f" that supports {' and '.join(sorted(needs))}" if needs else ""
    reason = (
        f"The portfolio has no {wanted} on such instances, so this falls back to {card.name} at its defaults."
    )
    shipped = open_portfolio(None).members
    row = query.features.row(query.budget)
    if any((x.solver, x.objective) == (card.name, objective) and can_run(x, query, row) for x in shipped):
        reason += " Add --portfolio shipped for tuned ones."
    return Recommendation(card.name, card.paper, "paper", False, reason)
