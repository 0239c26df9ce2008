"""Making the runs that a store lacks: the one loop under tuning, comparing and building."""

import sys
from collections.abc import Iterable, Iterator

from tqdm import tqdm

from autotune.errors import SolverError
from autotune.execution.executors import Executor
from autotune.execution.instances import check_unchanged
from autotune.execution.spec import RunSpec
from autotune.execution.store import RunStore, StoredRun, machine


def run_missing(
    specs: Iterable[RunSpec],
    store: RunStore | None,
    executor: Executor,
    keep_failures: bool = True,
    retry: bool = False,
) -> Iterator[tuple[RunSpec, StoredRun]]:
    """Each run's result as it ends: from the store, or else made and stored. Ctrl-C is raised from here.

    A spec is taken only when there is room for it, so it may depend on earlier results. A failed run is
    stored like any other. With `retry` it is first made once more, and keeps its error even if that works.
    """
    errors: dict[RunSpec, str] = {}  # of first attempts

    def collect() -> tuple[RunSpec, StoredRun]:
        spec, outcome = executor.collect()
        check_unchanged(spec.instance)
        if isinstance(outcome, SolverError):
            run = StoredRun(machine(), None, str(outcome))
            if retry and not run.rejected and errors.pop(spec, None) is None:
                errors[spec] = str(outcome)
                executor.submit(spec)
                return collect()
        elif outcome.stopped == "interrupted":
            raise KeyboardInterrupt
        else:
            run = StoredRun(machine(), outcome, errors.pop(spec, None))
        if store is not None and (run.outcome or run.rejected or keep_failures):
            store.add(spec.key, run)
        return spec, run

    under_way = 0
    for spec in specs:
        if store is not None and (stored := store.get(spec.key)):
            yield spec, stored
            continue
        check_unchanged(spec.instance)
        executor.submit(spec)
        under_way += 1
        # Each of several workers has a run waiting, and so stays busy while the caller plans.
        while under_way >= (2 * executor.workers if executor.workers > 1 else 1):
            yield collect()
            under_way -= 1
    for _ in range(under_way):
        yield collect()


def progress_bar(label: str, total: int, done: int = 0, shown: bool = True, unit: str = "run") -> tqdm:
    pause = 0.2 if sys.stderr and sys.stderr.isatty() else 5  # a log file gets few lines
    return tqdm(None, label, max(total, done), initial=done, unit=unit, mininterval=pause, disable=not shown)
