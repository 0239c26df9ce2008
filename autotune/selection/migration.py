"""Portfolios of formats 1 to 3, as tables of the present one. Each setting and rule is a candidate."""

import math
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Literal, NamedTuple

import msgspec
from msgspec import Meta

from autotune.algorithms.run.budget import Budget
from autotune.catalog.lookup import find_card
from autotune.catalog.space import Params
from autotune.errors import InputError
from autotune.schema import LARGEST, Count, Finite, Positive, validate
from autotune.selection.candidate import Candidate, Scores
from autotune.selection.features import Features, Range, trained_ranges
from autotune.selection.selector import LEAF, Selector, Tree, Validation
from autotune.selection.slopes import TERMS, Line, Slopes, Term


class RuleInput(NamedTuple):
    """A feature as a rule saw it: on its term's scale, in units of `spread`."""

    term: Term
    spread: float
    slack: float  # how far past the trained range it was followed

    def raw(self, number: float) -> float:
        if abs(scaled := self.term.centre + self.spread * number) > math.log(LARGEST):
            return math.copysign(LARGEST, scaled)
        if self.term.scale == "log":
            return math.exp(scaled) - self.term.offset
        return math.sinh(scaled) if self.term.scale == "asinh" else scaled


SPREADS, SLACKS = (0.8, 1.1, 0.2, 2.5, 1.1, 1, 1, 2.2, 0.2), (0.5, 0.5, 0.5, 0.25, 1.8, 0, 0.5, 0.5, 0.5)
RULE_INPUTS = [RuleInput(*each) for each in zip(TERMS.values(), SPREADS, SLACKS, strict=False)]
Coefficients = Annotated[tuple[Finite, ...], Meta(min_length=10, max_length=10, description="ten numbers")]


@dataclass(frozen=True)
class Rule:
    """Each parameter in `coefficients` has an intercept, and a slope for each of RULE_INPUTS."""

    name: str
    solver: str
    params: Params
    coefficients: dict[str, Coefficients]
    runs: int = 0
    within: dict[str, tuple[Finite, Finite]] = field(default_factory=dict)

    def candidate(self, objective: str, ranges: tuple[Range, ...]) -> Candidate:
        """`ranges` are those of RULE_INPUTS, in their own units."""
        card = find_card(self.solver)
        terms = [x.term.within(reach) for x, reach in zip(RULE_INPUTS, ranges, strict=True)]
        lines = []
        for parameter, (intercept, *slopes) in self.coefficients.items():
            own = zip(terms, slopes, RULE_INPUTS, strict=True)
            lines.append(
                Line(parameter, intercept, tuple(replace(t, slope=s / x.spread) for t, s, x in own if s))
            )
        sloped = Slopes(tuple(lines), card.defaults | self.params)
        sloped.check(card.space, f'rule "{self.name}"')
        params = sloped.settings(card.space, card.configure(self.params), {})
        # Training left no setting a round number. So such slopes were typed in, whatever the runs say.
        typed = not self.runs or all(round(x, 2) == x for row in self.coefficients.values() for x in row[1:])
        source: Any = "paper" if params == card.paper and not lines else "preset" if typed else "tuned"
        within = tuple(Range(name, *ends) for name, ends in self.within.items())
        candidate = Candidate(self.solver, objective, source, params, name=self.name, runs=self.runs)
        return replace(candidate, slopes=sloped if lines else None, ranges=ranges, within=within)


@dataclass(frozen=True)
class _Choice:
    solver: str
    params: Params
    source: Literal["tuned", "paper", "learned"]


@dataclass(frozen=True)
class _Selector:
    features: tuple[Range, ...]
    choices: tuple[_Choice, ...]
    trees: tuple[Tree, ...]
    leaves: tuple[tuple[Finite, ...], ...]
    validation: Validation | None = None

    def among(self, first: int) -> Selector:
        """Its choices are the portfolio's candidates from `first` on."""
        places = tuple(range(first, first + len(self.choices)))
        overall = tuple(sum(each) / len(each) for each in zip(*self.leaves, strict=False))
        if self.validation:
            overall = tuple(float(each.solver != self.validation.single_best) for each in self.choices)
        selector = Selector(places, overall, self.features, self.trees, self.leaves, self.validation)
        selector.check(first + len(places))
        return selector


@dataclass(frozen=True)
class _RuleSet:
    objective: str
    rules: tuple[Rule, ...]
    selector: _Selector


@dataclass(frozen=True)
class _Score:
    instance: int
    time: Positive | None
    iterations: Count | None
    score: Finite
    runs: int


@dataclass(frozen=True)
class _FirstMember:
    scores: tuple[_Score, ...]


@dataclass(frozen=True)
class _FirstPortfolio:
    members: tuple[_FirstMember, ...]


@dataclass(frozen=True)
class _Portfolio:
    members: tuple[Candidate, ...]
    instances: tuple[Features, ...]
    selector: _Selector | None = None
    rule_sets: tuple[_RuleSet, ...] = ()


def from_older_format(table: dict[str, Any], version: int) -> dict[str, Any]:
    if version == 1:
        scored = zip(table["members"], validate(table, _FirstPortfolio).members, strict=True)
        table = table | {"members": [each | {"scores": _by_budget(old.scores)} for each, old in scored]}
    old, selectors = validate(table, _Portfolio), []
    members = [_fixed(each, old) for each in old.members]
    for rule_set in old.rule_sets:
        selectors.append(selector := _in_own_units(rule_set.selector.among(len(members))))
        if len(rule_set.rules) != len(selector.candidates):
            raise InputError("the selector needs a choice for each rule")
        members += [each.candidate(rule_set.objective, selector.features) for each in rule_set.rules]
    if old.selector:
        members, selector = _with_choices(members, old.selector)
        selectors.append(selector)
    new = {"members": members, "selectors": selectors, "own_features": bool(old.selector)}
    return table | msgspec.to_builtins(new)


def _by_budget(scores: tuple[_Score, ...]) -> Any:
    """Format 1 has a record for each score."""
    budgets: dict[tuple[float | None, int | None], list[tuple[int, float, int]]] = {}
    for each in scores:
        budgets.setdefault((each.time, each.iterations), []).append((each.instance, each.score, each.runs))
    return msgspec.to_builtins([Scores(*key, *zip(*own, strict=True)) for key, own in budgets.items()])


def _fixed(member: Candidate, old: _Portfolio) -> Candidate:
    """One that ran at its own budget only was chosen where that was the nearest of those that were tuned."""
    budgets = {Budget(member.time, member.iterations), *(each.budget for each in member.scores)}
    sized = [each for each in old.instances if each.n is None or 0 < (each.m or 0) <= each.n < LARGEST]
    member = replace(member, ranges=trained_ranges([(x, budget) for x in sized for budget in budgets]))
    kind = "time" if member.time else "iterations"
    own = getattr(member, kind)
    others = [getattr(each, kind) or own for each in old.members if each.objective == member.objective]
    if len(budgets) > 1 or set(others) == {own}:
        return member
    low = max((math.sqrt(own * x) for x in others if x < own), default=0)
    high = min((math.sqrt(own * x) for x in others if x > own), default=LARGEST)
    return replace(member, within=(Range(kind, low, high),))


def _in_own_units(selector: Selector) -> Selector:
    if [x.name for x in selector.features if None not in (x.low, x.high)] != [
        x.term.feature for x in RULE_INPUTS
    ]:
        raise InputError("the selector of the rules needs a range for each of their inputs")
    ranges = tuple(
        Range(seen.name, x.raw((seen.low or 0) - x.slack), x.raw((seen.high or 0) + x.slack))
        for x, seen in zip(RULE_INPUTS, selector.features, strict=True)
    )
    trees = []
    for tree in selector.trees:
        splits = zip(tree.features, tree.values, strict=True)
        values = tuple(x if k == LEAF or isinstance(x, str) else RULE_INPUTS[k].raw(x) for k, x in splits)
        trees.append(replace(tree, values=values))
    return replace(selector, features=ranges, trees=tuple(trees))


def _with_choices(members: list[Candidate], old: _Selector) -> tuple[list[Candidate], Selector]:
    """A study's settings for all instances stay the choice where no feature is given."""
    selector, general = old.among(len(members)), {each.solver: each for each in members}
    members = [replace(each, ranges=old.features) for each in members]
    for each in old.choices:
        candidate = general.get(each.solver) or Candidate(each.solver, "cost", each.source, {})
        members.append(
            replace(candidate, source=each.source, params=each.params, scores=(), ranges=old.features)
        )
    if not general:
        return members, selector
    means = [sum(x for row in each.scores for x in row.means) / _count(each) for each in general.values()]
    never = (LARGEST,) * len(general)
    return members, replace(
        selector,
        candidates=tuple(range(len(members))),
        overall=(*means, *[LARGEST] * len(old.choices)),
        leaves=tuple(never + leaf for leaf in selector.leaves),
    )


def _count(candidate: Candidate) -> int:
    return max(1, sum(len(row.means) for row in candidate.scores))
