"""The selector's explanations."""

from collections.abc import Collection

import numpy as np

from autotune.catalog.card import Card
from autotune.selection.evidence import Evidence
from autotune.selection.model import Forecast
from autotune.selection.portfolio import Member, open_portfolio
from autotune.selection.question import Question
from autotune.selection.rules import Rule

TIE = 0.05  # a lead in the score, below which two members are called tied


def explain(evidence: Evidence, expected: Forecast, outside: list[str]) -> str:
    order = np.argsort(expected.regrets, kind="stable")
    member, count = evidence.members[order[0]], len(order)
    settings = "with tuned settings" if member.source == "tuned" else "at its defaults (none beat them)"
    standing = f"is the most robust of {count}" if expected.outside else f"is expected to do best of {count}"
    standing = f"{standing} members" if count > 1 else "is the one member that fits"
    reason = f"{_name(member)} {settings} {standing} at {evidence.budget.label} a run"
    if count > 1 and not expected.outside:
        lead, second = np.ptp(expected.regrets[order[:2]]), _name(evidence.members[order[1]])
        reason += f", tied with {second}" if lead < TIE else f", {lead:.2f} ahead of {second} in score"
    reason += "."
    if near := expected.nearest:
        size = f"n = {near.n}, m = {near.m}, density {near.density:.2g}"
        reason += (
            f" The most similar training instance, by {_listed(expected.axes)}, is {near.name} ({size})."
        )
    if expected.traits_outside:
        reason += f" No training instance has distances of such {_listed(expected.traits_outside)}."
    if outside:
        reason += f" Outside what the portfolio was trained on: {', '.join(outside)}."
    return reason


def explain_rule(rule: Rule, rivals: int, instances: int, question: Question, outside: list[str]) -> str:
    features, name = question.features, rule.solver + f" ({rule.name})" * (rule.name != rule.solver)
    known = [f"n = {features.n}", f"m = {features.m}", f"density {features.density:.2g}"]
    known += [question.budget.label, *["such distances"] * (features.skew is not None)]
    standing = f"is the choice of {rivals} designs" if rivals > 1 else "is the one design that fits"
    reason = f"{name} {standing} for {_listed(known)}."
    if not rule.runs:
        reason += " Its settings were typed in, and no study tuned them."
    elif rule.coefficients:
        reason += f" Its settings follow those, by a rule that was trained on {instances:,} instances."
    return reason + f" Outside what the portfolio was trained on: {', '.join(outside)}." * bool(outside)


def explain_fallback(card: Card, solver: str | None, objective: str, needs: Collection[str]) -> str:
    wanted = f"{solver or 'solver'} tuned for {objective}"
    wanted += f" that supports {' and '.join(sorted(needs))}" if needs else ""
    shipped = any(member.solver == card.name for member in open_portfolio(None).members)
    remedy = " Add --portfolio shipped for tuned ones." if shipped else ""
    return f"The portfolio has no {wanted}, so this falls back to {card.name} at its defaults.{remedy}"


def _name(member: Member) -> str:
    return member.name or member.solver


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
