"""An experiment in its folder: making its runs, and reading it back."""

from contextlib import ExitStack
from pathlib import Path

from autotune.algorithms.run.options import SearchOptions
from autotune.algorithms.run.result import Outcome
from autotune.comparison.experiment import FORMAT, Experiment, Request
from autotune.comparison.fairness import next_pilots
from autotune.comparison.measures import Measures, late_runs
from autotune.comparison.migration import OldExperiment, migrated
from autotune.comparison.revisions import Revisions
from autotune.errors import SolverError
from autotune.execution.executors import Executor
from autotune.execution.external.function import end_idle_workers
from autotune.execution.external.limits import untimed
from autotune.execution.instances import AnyInstance
from autotune.execution.runs import progress_bar, run_missing
from autotune.execution.solver import run_solver
from autotune.execution.spec import RunSpec
from autotune.execution.store import FILE, open_store, to_json
from autotune.files import check_format, make_folder
from autotune.problem.constraints import constrain
from autotune.problem.instance import Instance
from autotune.problem.remainder import Remainder


class AssistedRun(RunSpec):
    """A run as `solve` makes it."""

    def attempt(self) -> Outcome | SolverError:
        from autotune.algorithms.solving.constrained import solve_exactly  # loads numba

        if not (self.card.built_in and isinstance(instance := self.instance, Instance)):
            return super().attempt()
        exact = solve_exactly(Remainder(instance, constrain(instance, (), (), None)), self.budget)
        options = SearchOptions(start_and_bound=True)
        return exact or run_solver(self.card, instance, self.params, self.budget, self.seed, options)


def run_experiment(
    experiment: Experiment,
    revisions: Revisions,
    instances: list[AnyInstance],
    folder: Path,
    executor: Executor,
    progress: bool,
) -> None:
    instance_of = {each.fingerprint: each for each in instances}

    def spec(request: Request) -> RunSpec:
        (entry, case, seed), configuration = request, request.configuration
        card = revisions.cards[configuration.digest, configuration.revision]
        card = card if experiment.budgeted else untimed(card)
        kind, instance = AssistedRun if entry.assisted else RunSpec, instance_of[case.fingerprint]
        return kind(card, instance, configuration.params, entry.budget, seed, request.key)

    make_folder(folder)
    end_idle_workers()  # they may hold code that has been edited since
    with open_store(folder) as store, ExitStack() as afterwards:
        revisions.save(store)
        afterwards.callback(revisions.save, store)
        stored, needed = dict(store.items()), {request.key: request for request in experiment.requests()}
        for key in late_runs(experiment, stored):
            store.remove(key)
            del stored[key]
        with store.db:
            store.db.execute("REPLACE INTO plan VALUES (1, ?)", [to_json(experiment)])
        missing = [request for key, request in needed.items() if key not in stored]
        done, first_round = len(needed) - len(missing), len(stored) + len(experiment.entries)
        with progress_bar("comparing", len(needed), done, progress and bool(missing)) as bar:
            while missing := missing or next_pilots(experiment, stored):
                bar.total = bar.n + len(missing)
                for made, run in run_missing(map(spec, missing), store, executor):
                    stored[made.key] = run
                    bar.update()
                    if len(stored) == first_round:  # in case this process is killed
                        revisions.save(store)
                missing = []


def latest_experiment(folder: Path) -> Experiment | None:
    if not (folder / FILE).exists():
        return None
    with open_store(folder) as store:
        if (row := store.db.execute("SELECT content FROM plan").fetchone()) is None:
            return None
        if check_format(store.decode(row[0], dict), FORMAT, store.path) < FORMAT:
            return migrated(store.decode(row[0], OldExperiment))
        return store.decode(row[0], Experiment)


def measure(experiment: Experiment, folder: Path) -> Measures:
    with open_store(folder) as store:
        return Measures(experiment, dict(store.items()))
