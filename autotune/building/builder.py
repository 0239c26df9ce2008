"""A build: each plan's studies, and then the selector among their winners."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from autotune.building.migration import earlier_results
from autotune.building.plan import InstanceSet, Plan, Start, Study, read_plan
from autotune.building.problems import Problem
from autotune.catalog.lookup import find_card
from autotune.errors import InputError
from autotune.execution.executors import Executor
from autotune.execution.runs import progress_bar
from autotune.execution.score import checkpoints, shortfalls
from autotune.execution.store import RunStore, open_store
from autotune.files import make_folder
from autotune.selection.candidate import Candidate
from autotune.selection.features import Range, ranges_in, trained_ranges
from autotune.selection.portfolio import FILE, Portfolio
from autotune.selection.slopes import TERMS, Line, Slopes, on_scale
from autotune.tuning.results import as_scores, log_costs
from autotune.tuning.study.database import FILE as STUDY_FILE
from autotune.tuning.study.scenario import Scenario
from autotune.tuning.tuner import run_study

# First seeds, apart from each other and from those of study files.
STUDY_SEEDS, SELECTOR_SEEDS, SET_SEEDS = 3_000_000, 5_000_000, 100_000
SEEDS = range(2, 4)  # of each candidate on each of the selector's instances
PROBED_DRAWS, MAX_DRAWS = 6, 30  # for each instance that a study needs: then easy ones will do, and it fails


def build_portfolio(paths: Sequence[Path], folder: Path, executor: Executor, start: Portfolio) -> Portfolio:
    """What `start` has of a solver enters its studies, or stays where no plan has a study of that solver."""
    plans = [read_plan(path) for path in paths]
    names = [f"{plan.objective}/{study.name}" for plan in plans for study in plan.studies]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f'Two studies are called "{twice[0]}". Rename one.')
    if (folder / STUDY_FILE).exists():
        raise InputError(f"{folder} holds a study, whose portfolio would be lost. Give another folder.")
    portfolio = start
    for objective in dict.fromkeys(plan.objective for plan in plans):
        warm = [*earlier_results(folder, objective), *start.members]
        make_folder(own := folder / objective)
        with open_store(own, keeps_subsets=False) as store:
            builder = Builder([each for each in plans if each.objective == objective], own, store, executor)
            portfolio = _merged(portfolio, builder.build(warm), objective)
    portfolio.save(folder / FILE)
    return portfolio


class Builder:
    """For the plans of one objective."""

    def __init__(self, plans: list[Plan], folder: Path, store: RunStore, executor: Executor) -> None:
        self._plans, self._folder, self._store, self._executor = plans, folder, store, executor
        self._objective = plans[0].objective

    def build(self, warm: list[Candidate]) -> Portfolio:
        winners: dict[bool, list[Candidate]] = {True: [], False: []}
        for plan in self._plans:
            for name, instances in plan.sets.items():
                kept: dict[
                    int, Problem | None
                ] = {}  # a set's studies share its instances; None is an easy one
                for study in (each for each in plan.studies if each.set == name):
                    print(f"{plan.objective}: the study {study.name}", file=sys.stderr)
                    winner = self._winner(study, self._training(study, instances, kept), warm)
                    winners[study.competes].append(winner)
        portfolio = self._with_selector(winners[True])
        runs = portfolio.runs + sum(each.runs for own in winners.values() for each in own)
        return replace(portfolio, runs=runs, members=(*portfolio.members, *winners[False]))

    def _training(
        self, study: Study, instances: InstanceSet, kept: dict[int, Problem | None]
    ) -> list[Problem]:
        """Those of a set that suit the solver. Easy ones are left out, since they tell no settings apart."""
        chosen = []
        for number in range(MAX_DRAWS * study.instances):
            fresh = number not in kept
            problem = Problem.draw(instances, self._objective, number, STUDY_SEEDS) if fresh else kept[number]
            if problem is None:
                continue
            if not problem.suits(first := self._typed(study, (*study.starts, Start())[0], [problem])):
                continue
            probed = fresh and instances.kinds and number < PROBED_DRAWS * study.instances
            if probed and problem.is_easy(first, self._store, self._executor):
                kept[number] = None
                continue
            kept[number] = problem
            chosen.append(problem)
            if len(chosen) == study.instances:
                return list({each.features.fingerprint: each for each in chosen}.values())
        raise InputError(
            f'Too few instances of the set "{study.set}" suit the study "{study.name}". Change one.'
        )

    def _winner(self, study: Study, problems: list[Problem], warm: list[Candidate]) -> Candidate:
        budgets, folder = sorted({each.budget for each in problems}), self._folder / study.name
        scenario = Scenario(
            cards=[find_card(study.solver)],
            objective=self._objective,
            budgets=budgets,
            runs=study.runs,
            seed=0,
            train=[each.instance for each in problems],
            test=[],
            reading={},
            names_solvers=True,
            budget_places=[budgets.index(each.budget) for each in problems],
            options={each.features.fingerprint: each.options for each in problems},
            traits=True,
        )
        starts = (*(self._typed(study, each, problems) for each in study.starts), *warm)
        tuned = run_study(scenario, folder, self._executor, Portfolio(members=starts), progress=True)
        named = {"name": study.name, "study": f"{self._objective}/{study.name}"}
        return replace(tuned.members[0], runs=tuned.runs, within=_within(study), scores=(), **named)  # type: ignore[arg-type]

    def _typed(self, study: Study, start: Start, problems: list[Problem]) -> Candidate:
        """Its slopes level off past what the problems stand for."""
        card = find_card(study.solver)
        values, lines = card.defaults | start.params, []
        reach = {x.name: x for x in trained_ranges([(each.features, each.budget) for each in problems])}
        for name, slopes in start.slopes.items():
            terms = tuple(replace(TERMS[key].within(reach[key]), slope=x) for key, x in slopes.items())
            lines.append(Line(name, on_scale(card.space.parameters[name], values[name]), terms))
        candidate = Candidate(card.name, self._objective, "preset", card.configure(start.params))
        return replace(
            candidate, slopes=Slopes(tuple(lines), values) if lines else None, within=_within(study)
        )

    def _with_selector(self, rivals: list[Candidate]) -> Portfolio:
        """Each rival runs on fresh instances, wherever it may be chosen."""
        draws = [
            partial(Problem.draw, plan.sets[name], plan.objective, number, SELECTOR_SEEDS + SET_SEEDS * place)
            for plan in self._plans
            for place, (name, count) in enumerate(plan.selector.items())
            for number in range(count if len(rivals) > 1 else 0)
        ]
        if not draws:
            return Portfolio(members=tuple(rivals))
        cases, rows = [], []
        with progress_bar(f"{self._objective}: the selector", len(draws), unit="instance") as bar:
            for problem in (draw() for draw in draws):
                if not np.isnan(row := self._shortfalls(rivals, problem)).all():
                    cases.append((problem.features, problem.budget))
                    rows.append(row)
                bar.update()
        table = np.array(rows).reshape(-1, len(rivals))
        counts = len(SEEDS) * ~np.isnan(table)
        scores = as_scores(
            [(k, budget) for k, (_, budget) in enumerate(cases)], log_costs(table).round(2), counts
        )
        members = []
        for rival, own, ran in zip(rivals, scores, counts.T, strict=True):
            ranges = _joined(rival.ranges, trained_ranges([cases[k] for k in np.flatnonzero(ran)]))
            members.append(replace(rival, scores=own, ranges=ranges))
        portfolio = Portfolio(int(counts.sum()), tuple(members), tuple(features for features, _ in cases))
        return portfolio.with_selector(self._objective)

    def _shortfalls(self, rivals: list[Candidate], problem: Problem) -> np.ndarray:
        """The mean of each rival that suits the problem."""
        row = np.full(len(rivals), np.nan)
        if not (suited := [k for k, each in enumerate(rivals) if problem.suits(each)]):
            return row
        outcomes = problem.run(
            [rivals[k] for k in suited], SEEDS, problem.budget, self._store, self._executor
        )
        values = np.array([checkpoints(each.trace, problem.budget) for own in outcomes for each in own])
        finals = values[:, -1]
        origin = (
            problem.instance.random_value if finals.max() > problem.instance.random_value else finals.min()
        )
        row[suited] = shortfalls(values, finals.max(), origin).reshape(len(suited), -1).mean(axis=1)
        return row


def _within(study: Study) -> tuple[Range, ...]:
    return tuple(Range(name, *ends) for name, ends in study.within.items())


def _joined(first: tuple[Range, ...], second: tuple[Range, ...]) -> tuple[Range, ...]:
    ends = [
        {x.name: getattr(x, end) for x in own} for own in (first, second) if own for end in ("low", "high")
    ]
    return ranges_in([dict.fromkeys(ends[0]) | each for each in ends])


def _merged(old: Portfolio, new: Portfolio, objective: str) -> Portfolio:
    """Of `old`, other objectives stay whole, and other solvers stay for those who name them."""
    solvers = {each.solver for each in new.members}
    kept = [k for k, x in enumerate(old.members) if x.objective != objective or x.solver not in solvers]
    others = [replace(x, scores=()) if (x := old.members[k]).objective == objective else x for k in kept]
    used = sorted({k for each in others for scores in each.scores for k in scores.instances})
    places = {k: len(new.instances) + place for place, k in enumerate(used)}
    moved = [
        replace(
            x,
            scores=tuple(replace(s, instances=tuple(map(places.__getitem__, s.instances))) for s in x.scores),
        )
        for x in others
    ]
    selectors = [
        replace(each, candidates=tuple(len(new.members) + kept.index(k) for k in each.candidates))
        for each in old.selectors
        if old.members[each.candidates[0]].objective != objective
    ]
    instances = (*new.instances, *(old.instances[k] for k in used))
    return Portfolio(old.runs + new.runs, (*new.members, *moved), instances, (*new.selectors, *selectors))
