"""A portfolio from several plans."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from autotune.building.assembly import assemble
from autotune.building.builder import build
from autotune.building.plan import Plan, read_plan
from autotune.building.rule_builder import build_rules
from autotune.building.rule_plan import RulePlan
from autotune.errors import InputError
from autotune.execution.executors import Executor
from autotune.selection.portfolio import FILE, Portfolio


def build_portfolio(paths: Sequence[Path], folder: Path, executor: Executor, start: Portfolio) -> Portfolio:
    """Plans for members replace all those of `start`. A plan for rules trains its rules further."""
    plans = [read_plan(path) for path in paths]
    if len({(type(plan), plan.objective) for plan in plans}) < len(plans):
        raise InputError("Two plans of one kind have the same objective. Build them into separate folders.")
    portfolio = start
    if built := [build(plan, folder / plan.objective, executor) for plan in plans if isinstance(plan, Plan)]:
        portfolio = assemble(built, folder)
        portfolio = replace(
            portfolio, runs=portfolio.runs + sum(x.runs for x in start.rule_sets), rule_sets=start.rule_sets
        )
    for plan in (each for each in plans if isinstance(each, RulePlan)):
        old = portfolio.rule_set(plan.objective)
        new = build_rules(plan, folder / f"{plan.objective}-rules", executor, old)
        others = (each for each in portfolio.rule_sets if each is not old)
        portfolio = replace(
            portfolio, runs=portfolio.runs + new.runs - (old.runs if old else 0), rule_sets=(*others, new)
        )
    portfolio.save(folder / FILE)
    return portfolio
