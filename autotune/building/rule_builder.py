"""Following a plan for rules: train them, resumably, and fit the selector that chooses among them."""

import json
import logging
import time
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from autotune.building.rule_plan import RulePlan
from autotune.building.rule_selector import fit_selector
from autotune.building.training import Observation, draw_task, train_on
from autotune.errors import InputError
from autotune.execution.executors import Executor
from autotune.execution.runs import progress_bar
from autotune.files import check_format, make_folder, write_atomically
from autotune.schema import validate
from autotune.selection.rules import DENSE, Rule, RuleSet, n_and_density
from autotune.text import listed

FORMAT = 1
FILE = "training.json"
SAVE_SECONDS = 30
RECENCY = 4  # in the average of the steps, the k-th has a weight of about k to the power of this less 1
DECIMALS = 4

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Checkpoint:
    earlier: int  # the instances that the rules were trained on before this build
    rules: tuple[Rule, ...]
    averages: tuple[Rule, ...]  # over the steps, which takes out much of their noise
    observations: tuple[Observation, ...] = ()
    format: int = FORMAT

    def save(self, path: Path) -> None:
        write_atomically(path, json.dumps(asdict(self)))


def build_rules(plan: RulePlan, folder: Path, executor: Executor, start: RuleSet | None) -> RuleSet:
    path = folder / FILE
    state, saved = _resumed(plan, path) if path.exists() else _first(plan, start), time.monotonic()
    done = state.earlier + len(state.observations)
    _check_start(plan, state, start)
    make_folder(folder)
    start = start if state.earlier else None
    if done >= plan.instances:
        message = "The %s rules are trained on %d instances already. Raise instances to train them further."
        _log.warning(message, plan.objective, done)
    try:
        with progress_bar(f"{plan.objective} rules", plan.instances, done, unit="instance") as bar:
            for number in range(done, plan.instances):
                state = _advanced(state, *train_on(draw_task(plan, number), list(state.rules), executor))
                if time.monotonic() > saved + SAVE_SECONDS:
                    state.save(path)
                    saved = time.monotonic()
                bar.update()
    finally:
        state.save(path)
    if start and not state.observations:
        return start
    runs = (start.runs if start else 0) + sum(2 + sum(map(len, each.values)) for each in state.observations)
    rules, count = tuple(map(_rounded, state.averages)), state.earlier + len(state.observations)
    selector = fit_selector(rules, state.observations, [each.head_start for each in plan.designs])
    ran = np.any([list(map(bool, each.values)) for each in state.observations], axis=0)
    if idle := [rule.name for rule, any_run in zip(rules, ran, strict=True) if not any_run]:
        _log.warning("No instance suited %s. Widen its within, or the mixture.", listed(idle, 3))
    sizes = (n_and_density(each.inputs) for each in state.observations)
    dense = [n for n, density in sizes if density >= DENSE] + [(start and start.largest_dense) or 0]
    return RuleSet(plan.objective, count, runs, rules, selector, max(dense))


def _check_start(plan: RulePlan, state: Checkpoint, start: RuleSet | None) -> None:
    """The plan's rules take the place of all those of the start."""
    if start is None:
        return
    ours, theirs = list(map(_design, state.rules)), list(map(_design, start.rules))
    if ours != theirs and not state.observations and plan.instances <= state.earlier:
        raise InputError(
            f"instances is {plan.instances}, and counts the {state.earlier} that the portfolio's rules were "
            "trained on. Raise it above that."
        )
    if lost := [rule.name for rule in start.rules if _design(rule) not in ours]:
        message = (
            "The result leaves out the portfolio's %s rules %s. To keep one, copy its design into the plan."
        )
        _log.warning(message, plan.objective, listed(lost, 5))


def _first(plan: RulePlan, start: RuleSet | None) -> Checkpoint:
    """A design goes on from the start's rule, if that is of the same design."""
    known = {_design(rule): rule for rule in start.rules} if start else {}
    fresh = (design.first_rule(plan.objective) for design in plan.designs)
    rules = tuple(known.get(_design(rule), rule) for rule in fresh)
    goes_on = any(_design(rule) in known for rule in rules)
    return Checkpoint(start.instances if start and goes_on else 0, rules, rules)


def _resumed(plan: RulePlan, path: Path) -> Checkpoint:
    try:
        table = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({error}). Build into a new folder.") from None
    check_format(table if isinstance(table, dict) else {}, FORMAT, path)
    state = validate(table, Checkpoint, path)
    if list(map(_design, state.rules)) != list(map(_design, _first(plan, None).rules)):
        raise InputError(
            f"{path} holds rules of other designs. Undo the change to the plan, or build into a new folder."
        )
    return state


def _design(rule: Rule) -> str:
    return json.dumps(
        [rule.name, rule.solver, rule.params, rule.within, list(rule.coefficients)], sort_keys=True
    )


def _advanced(state: Checkpoint, rules: list[Rule], observation: Observation) -> Checkpoint:
    averages = tuple(map(_averaged, state.averages, rules))
    return Checkpoint(state.earlier, tuple(rules), averages, (*state.observations, observation))


def _averaged(old: Rule, new: Rule) -> Rule:
    kept = (old.runs / (new.runs or 1)) ** RECENCY
    rows = {
        name: kept * np.array(old.coefficients[name]) + (1 - kept) * np.array(row)
        for name, row in new.coefficients.items()
    }
    return replace(new, coefficients={name: tuple(row.tolist()) for name, row in rows.items()})


def _rounded(rule: Rule) -> Rule:
    rows = {name: tuple(round(x, DECIMALS) for x in row) for name, row in rule.coefficients.items()}
    return replace(rule, coefficients=rows)
