"""Running a study: a trial run, the races of the search, the final race, and the portfolio."""

import logging
import math
import sys
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from itertools import islice
from pathlib import Path

from optuna.samplers import BaseSampler
from optuna.storages import RDBStorage
from threadpoolctl import threadpool_limits

from autotune.algorithms.run.options import NO_OPTIONS
from autotune.errors import InputError, Interrupted
from autotune.execution.executors import Executor
from autotune.execution.runs import progress_bar, run_missing
from autotune.execution.spec import RunSpec
from autotune.execution.store import StoredRun
from autotune.selection.portfolio import FILE, Portfolio, open_portfolio
from autotune.text import listed
from autotune.tuning.model.front import FrontRanker
from autotune.tuning.model.ranking import Ranker
from autotune.tuning.model.sampler import find_sampler
from autotune.tuning.race import capping, final, front_race, racing
from autotune.tuning.race.stopping import NEVER, Stopping, searched_runs
from autotune.tuning.race.study_budget import StudyBudget
from autotune.tuning.race.trials import Trials
from autotune.tuning.race.warm_start import warm_starts
from autotune.tuning.results import build_portfolio
from autotune.tuning.status import standing
from autotune.tuning.study.database import StudyStore, claim, run_key, write_ahead_log
from autotune.tuning.study.history import DEFAULTS, Arm, History, Race
from autotune.tuning.study.resuming import MAX_CONSECUTIVE_FAILURES, begin, note_outputs
from autotune.tuning.study.scenario import Scenario
from autotune.tuning.study.trial_writer import open_storage

SIZE_SLACK = 1.5  # the factor in n within which instances stand for each other
SAVE_GROWTH = 1.25  # the portfolio is rewritten when the runs have grown by this factor
LEAD_SECONDS = 3  # between updates of the lead in the progress bar, each of which costs a ranking


def run_study(
    scenario: Scenario,
    folder: Path,
    executor: Executor,
    warm: Portfolio,
    progress: bool,
    sampler: BaseSampler | str | None = None,
    stopping: Stopping = NEVER,
    earlier: Path | None = None,
) -> Portfolio:
    sampler = find_sampler(sampler, scenario.seed)
    # The surrogate's matrices are small: more threads would only take cores from the solvers.
    with claim(folder) as store, threadpool_limits(1):
        scenario = begin(store, scenario, earlier)
        with open_storage(store.path):
            pass  # Optuna makes its tables, which would swell the log
        with write_ahead_log(store), open_storage(store.path) as storage:
            try:
                return Tuner(scenario, store, storage, sampler, warm).tune(executor, progress, stopping)
            except KeyboardInterrupt:
                # The key may have struck in mid-step, so all is read afresh.
                tuner = Tuner(scenario, store, storage, find_sampler(None, 0), warm)
                raise Interrupted(portfolio=tuner.finish()) from None
            finally:
                note_outputs(store, scenario.cards)


class Tuner:
    def __init__(
        self,
        scenario: Scenario,
        store: StudyStore,
        storage: RDBStorage,
        sampler: BaseSampler,
        warm: Portfolio,
    ) -> None:
        history = store.history()
        assert history is not None
        self.history: History = history
        self._store, self._starts = store, scenario.starts
        self._budget = StudyBudget(history, scenario.runs, scenario.total_time, scenario.equal)
        self._cards = {card.name: card for card in scenario.cards}
        by_content = {instance.fingerprint: instance for instance in scenario.train}
        self._instances = [
            by_content[history.setup.train[place].fingerprint] for place, _ in history.instances
        ]
        self._options = scenario.options
        self._rankers: dict[Arm, Ranker | FrontRanker] = {
            arm: (FrontRanker if history.setup.has_front else Ranker)(history, arm) for arm in history.arms
        }
        # A solver's starts bear on its final race too, so they stay whatever portfolio it resumes with.
        fresh = {arm.name: warm_starts(warm, arm, history) for arm in history.arms if not arm.count}
        history.setup = replace(history.setup, warm=history.setup.warm | fresh)
        store.update(history.setup)
        self._warm = {arm: history.setup.warm.get(arm.name, []) for arm in history.arms}
        if history.count:
            sampler.reseed_rng()  # or it would repeat its first suggestions
        self._trials = {  # a sampler serves one Optuna study
            arm: Trials(history, arm, storage, store.db, deepcopy(sampler) if place else sampler)
            for place, arm in enumerate(history.arms)
        }
        self._failures: Counter[Arm] = Counter()
        self._saved = history.count

    def tune(self, executor: Executor, progress: bool, stopping: Stopping) -> Portfolio:
        """Make the runs that remain. The first failure is shown, and later ones are counted."""
        history, budget, failures = self.history, self._budget, 0
        notes: dict[str, object] = {}
        noted = -math.inf
        self._store.mark_running(True)

        def spent() -> int:
            return history.count if budget.runs else round(history.seconds)

        total, unit = (budget.runs, "run") if budget.runs else (math.ceil(budget.seconds or 0), "s")
        with progress_bar("tuning", total, spent(), progress, unit) as bar:
            for made, run in enumerate(self._phases(executor, stopping), 1):
                if made == 1:
                    note_outputs(self._store, self._cards.values())
                if run.error is not None:
                    if progress and not failures and not run.rejected:
                        bar.write(f"A run failed, and the study goes on: {run.error}", file=sys.stderr)
                    failures += 1
                    notes["failed"] = failures
                if progress and history.count >= racing.MIN_SIZE and time.monotonic() > noted + LEAD_SECONDS:
                    notes, noted = notes | self._leads(), time.monotonic()
                bar.set_postfix(notes, refresh=False)
                bar.total = (budget.runs and max(self._budget.runs or 0, bar.n)) or bar.total
                bar.update(min(spent(), bar.total) - bar.n)
            if progress:
                bar.set_postfix(notes | self._leads(), refresh=False)
        if left := sum(len(trials.enqueued()) for trials in self._trials.values()):
            logging.getLogger(__name__).warning(
                "Enqueued trials still wait: %d. Raise --runs to run them.", left
            )
        return self.finish()

    def _leads(self) -> dict[str, str]:
        """Over the defaults; with several solvers, that of the one that has had the most runs."""
        arm = max(self.history.arms, key=lambda each: each.count)
        if arm.runs["failed"].all():
            return {}
        whose = f" ({arm.name})" * (len(self.history.arms) > 1)
        if isinstance(ranker := self._rankers[arm], FrontRanker):
            return {"front": f"{len(front_race.front(self.history, [ranker]))}{whose}"}
        return {"lead": standing(self.history, ranker) + whose}

    def finish(self) -> Portfolio:
        portfolio, winners = self._save()
        self._store.mark_running(False)
        for arm, trials in self._trials.items():
            trials.tell()
            if arm.count and arm.name in portfolio.best:
                trials.mark_winner(portfolio.best[arm.name])
        for arm, winner in winners.items():
            _warn_of_untried_instances(self.history, arm, winner)
        return portfolio

    def _earlier_result(self) -> Portfolio | None:
        """The stored portfolio, if an earlier release wrote it. That chose its winners in its own way."""
        if self._store.path.with_name(FILE).exists():
            with suppress(InputError):
                stored = open_portfolio(self._store.path.parent)
                return stored if any(not each.study for each in stored.members) else None
        return None

    def _save(self) -> tuple[Portfolio, dict[Arm, int]]:
        """An earlier release's winners stand until there are new runs, and its groups' until slopes win."""
        history, earlier = self.history, self._earlier_result()
        if earlier and earlier.runs == history.count:
            return earlier, {}
        winners = {arm: self._winner(arm) for arm in history.arms if not arm.runs["failed"].all()}
        typed = [
            arm
            for arm, winner in winners.items()
            if any(each.typed and arm.find(each.params, each.slopes) == winner for each in self._warm[arm])
        ]
        portfolio = build_portfolio(history, winners, typed)
        grouped = earlier and earlier.features_used and earlier.best.keys() == portfolio.best.keys()
        if earlier and grouped and not any(each.slopes for each in portfolio.members):
            portfolio, winners = replace(earlier, runs=history.count), {}
        portfolio.save(self._store.path.with_name(FILE))
        self._saved = history.count
        return portfolio, winners

    def _winner(self, arm: Arm) -> int:
        if isinstance(ranker := self._rankers[arm], FrontRanker):
            return front_race.winner(self.history, ranker)
        return final.winner(self.history, arm, ranker.ranking(bool(final.final_races(arm))), self._start(arm))

    def _start(self, arm: Arm) -> list[int]:
        return racing.first_start(arm, self._warm[arm])

    def _phases(self, executor: Executor, stopping: Stopping) -> Iterator[StoredRun]:
        history = self.history
        for arm in history.arms:
            if not arm.count and not arm.solver.traced and self._budget.room(arm):
                yield from self._make(executor, islice(self._search_race(arm), 1), trial_run=True)
        yield from self._make(executor, self._search(stopping))
        racing_on = [ranker for arm, ranker in self._rankers.items() if arm.count]
        made = -1
        while made < history.count:
            made = history.count
            yield from self._make(executor, self._final_round(racing_on))

    def _search(self, stopping: Stopping) -> Iterator[RunSpec]:
        """Races that were drawn up before, new ones until the final race is due, and any enqueued trials."""
        history, budget = self.history, self._budget
        waiting = (spec for arm in history.arms for spec in self._specs(arm, list(arm.waiting)))
        yield from islice(waiting, budget.runs and max(0, budget.runs - history.count))
        while True:
            stop = history.count > 0 and stopping.due(history, self._rankers.values())
            arms = [
                x for x in history.arms if budget.room(x, searching=True) and not racing.exhausted(history, x)
            ]
            if stop and arms:
                self._budget = budget = budget.ended_at(searched_runs(history))
            if stop or not arms:
                break
            yield from self._search_race(racing.next_arm(history, arms, budget.equal))
        for arm, trials in self._trials.items():
            while (room := budget.room(arm)) and (enqueued := trials.enqueued()):
                planned = arm.planned
                yield from self._search_race(arm, min(room, len(enqueued) + 1))
                if arm.planned == planned:  # a deterministic solver has run them already
                    break

    def _search_race(self, arm: Arm, room: int | None = None) -> Iterator[RunSpec]:
        history, budget = self.history, self._budget
        unstarted = sum(not each.races for each in history.arms)  # in a small study, each gets some room
        room = room or max(1, budget.room(arm, searching=True) // (1 if budget.equal else max(1, unstarted)))
        entries = self._warm[arm], self._starts.get(arm.name, [])
        return self._enter(
            arm, racing.next_race(history, self._rankers[arm], self._trials[arm], *entries, room)
        )

    def _final_round(self, racing_on: list[Ranker | FrontRanker]) -> Iterator[RunSpec]:
        """One more round for the arms that have had the fewest. One with nothing to run leaves."""
        history, budget = self.history, self._budget
        rounds = {each: len(final.final_races(each.arm)) for each in racing_on}
        for ranker in sorted(racing_on, key=rounds.__getitem__):
            if rounds[ranker] > min(rounds[each] for each in racing_on):
                continue
            room = budget.room(arm := ranker.arm)
            if room and isinstance(ranker, FrontRanker):
                race = front_race.next_round(history, ranker, room)
            elif room and isinstance(ranker, Ranker):
                share = room // (1 if budget.equal else len(history.arms))
                race = final.next_round(history, ranker, room, share, self._start(arm))
            if not (room and race.entrants):
                racing_on.remove(ranker)
                continue
            if not rounds[ranker]:
                self._trials[arm].tell(racing_on=race.entrants)
            rounds[ranker] += 1
            yield from self._enter(arm, race)

    def _enter(self, arm: Arm, race: Race) -> Iterator[RunSpec]:
        self._store.add_race(arm, race)
        arm.add_race(race)
        return self._specs(arm, [(race.number, entrant) for entrant in race.entrants])

    def _specs(self, arm: Arm, entries: list[tuple[int, int]]) -> Iterator[RunSpec]:
        history = self.history
        for number, configuration in entries:
            if self._budget.out_of_time:
                return
            race, card = arm.races[number], self._cards[arm.solver.name]
            cap = capping.cap(history, arm, race, configuration)
            if card.gives_time and (left := self._budget.seconds_left) < (
                history.budget(race.instance).time or 0
            ):
                cap = -left if cap is None else max(cap, -left)
            if card.runner and cap is not None:
                cap = -card.runner.rounded_bound(-cap)
            instance, budget = self._instances[race.instance], replace(history.budget(race.instance), cap=cap)
            params, tag = (
                arm.settings(configuration, history.rows[race.instance]),
                (arm, number, configuration),
            )
            options = self._options.get(instance.fingerprint, NO_OPTIONS)
            yield RunSpec(card, instance, params, budget, race.seed, run_key(*tag), tag, options)

    def _make(
        self, executor: Executor, specs: Iterable[RunSpec], trial_run: bool = False
    ) -> Iterator[StoredRun]:
        for spec, run in run_missing(specs, self._store, executor, keep_failures=not trial_run, retry=True):
            fault = run.outcome is None and not run.rejected
            if fault and trial_run:
                raise InputError(
                    f"{spec.card.path}: the trial run on {spec.instance.name} failed. {run.error}"
                )
            arm, race, configuration = spec.tag
            self.history.add_run(arm, race, configuration, run)
            self._failures[arm] = self._failures[arm] + 1 if fault else 0
            if self._failures[arm] >= MAX_CONSECUTIVE_FAILURES:
                self.finish()
                raise InputError(
                    f"The study stops, since the last {self._failures[arm]} runs of {arm.name} all failed. "
                    "Fix the solver, and run the same command again. "
                    f"The last, on {spec.instance.name}: {run.error}"
                )
            if self.history.count >= max(self._saved * SAVE_GROWTH, self._saved + 25):
                self._save()
            yield run


def _warn_of_untried_instances(history: History, arm: Arm, winner: int) -> None:
    """Instances within the sizes that it ran on stand for each other. Of unread ones, nothing is known."""
    train = history.setup.train
    tried = {history.instances[each][0] for each in arm.instances_of(winner)}
    sizes = [train[place].n or 0 for place in tried] or [0]
    untried = [
        each.name
        for place, each in enumerate(train)
        if place not in tried
        and not (each.n and min(sizes) / SIZE_SLACK <= each.n <= max(sizes) * SIZE_SLACK)
    ]
    if untried and winner != DEFAULTS:
        message = "The winner of %s never ran on %s%s. A larger study would cover that."
        logging.getLogger(__name__).warning(
            message, arm.name, listed(untried, 3), ", nor at that size" * any(sizes)
        )
