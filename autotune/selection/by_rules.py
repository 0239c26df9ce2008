"""Choosing one of a portfolio's rules, and working out its settings."""

import numpy as np

from autotune.problem.distances import MATRIX_LIMIT
from autotune.selection.evidence import as_seconds
from autotune.selection.portfolio import Member
from autotune.selection.question import Pick, Question
from autotune.selection.reasons import explain_rule
from autotune.selection.rules import SIZES, TRAITS, Rule, RuleSet, as_row, inputs


def pick_rule(rule_set: RuleSet, question: Question) -> Pick | None:
    """None if no rule fits; or for more points than a matrix holds, which no rule was trained on."""
    features, budget = question.features, question.budget
    if (n := features.n or 0) > MATRIX_LIMIT and not question.sparse:
        return None
    asked = inputs(features, as_seconds(budget, n), "quota" in question.needs)
    point, outside = rule_set.bounded(asked), rule_set.outside(asked)
    fitting = [k for k, rule in enumerate(rule_set.rules) if _fits(rule, point, question)]
    if not fitting:
        return None
    costs = rule_set.selector.costs(as_row(point))
    rule = rule_set.rules[min(fitting, key=costs.__getitem__)]
    settings = rule.settings(point)
    source = "paper" if settings == rule.card.paper else "tuned" if rule.runs else "preset"
    member = Member(
        rule.solver, None, question.objective, budget.time, budget.iterations, source, settings, (), rule.name
    )
    return Pick(
        member,
        size_in_range=set(outside).isdisjoint(SIZES),
        traits_in_range=set(outside).isdisjoint(TRAITS),
        budget_in_range=budget.time is not None and "time" not in outside,
        reason=explain_rule(rule, len(fitting), rule_set.instances, question, outside),
    )


def _fits(rule: Rule, point: np.ndarray, question: Question) -> bool:
    card = rule.card
    return (
        question.solver in (None, rule.solver)
        and rule.suits(question.features, question.sparse, "quota" in question.needs)
        and set(question.needs) <= set(card.supports)
        and (not question.parameters or rule.settings(point).keys() >= set(question.parameters))
    )
