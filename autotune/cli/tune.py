"""`autotune tune`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from autotune.cli import options
from autotune.cli.options import say
from autotune.cli.tune_summary import show_study
from autotune.errors import INTERRUPTED, Interrupted


@options.reads()
def tune(
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the study and its portfolio.")],
    inputs: Annotated[
        list[str] | None,
        Argument(
            metavar="STUDY | INPUT...", help="A study's file or name, or training instances and folders."
        ),
    ] = None,
    irace: Annotated[
        Path | None,
        Option(metavar="SCENARIO", help="Run this irace scenario, in place of inputs and solvers."),
    ] = None,
    m: options.Size = None,
    objective: options.Objective = None,
    solver: Annotated[
        list[str] | None, Option(metavar="NAME|CARD", help="A solver to tune; repeat for more.")
    ] = None,
    time: Annotated[
        list[float] | None,
        Option(metavar="SECONDS", help="Time or cutoff per run (0.1); repeat for more budgets."),
    ] = None,
    iterations: Annotated[
        list[int] | None, Option(metavar="N", help="Iterations per run. Repeatable.")
    ] = None,
    runs: Annotated[int | None, Option(metavar="N", help="Solver runs in all (1000).")] = None,
    total_time: Annotated[
        float | None, Option(metavar="SECONDS", help="Seconds of all runs together.")
    ] = None,
    patience: Annotated[
        int | None, Option(metavar="RUNS", help="End the search once so many runs have brought no gain.")
    ] = None,
    equal: Annotated[bool, Option("--equal", help="Give every solver the same number of runs.")] = False,
    seed: Annotated[int | None, Option(metavar="K", help="The study's seed (0).")] = None,
    jobs: Annotated[
        int | None, Option(metavar="J", help="Runs at a time (1); -1 for one on each core.")
    ] = None,
    test: Annotated[
        list[Path] | None, Option(metavar="INPUT", help="A test instance or folder, kept for compare.")
    ] = None,
    start: Annotated[
        Path | None, Option(metavar="FILE", help="A table of configurations to begin with.")
    ] = None,
    features: Annotated[
        Path | None, Option(metavar="FILE", help="A table of the instances' features, to tune settings by.")
    ] = None,
    scheduler: Annotated[
        str | None,
        Option(metavar="QUEUE|ADDRESS", help="Run in jobs of slurm, pbs, sge or lsf, or on a Dask cluster."),
    ] = None,
    queue_option: Annotated[
        list[str] | None,
        Option(metavar="KEY=VALUE", help="For the jobs, as walltime=02:00:00; repeat for more."),
    ] = None,
    portfolio: Annotated[
        str | None,
        Option(
            metavar="PATH",
            help="Start from this portfolio's settings, or `none`; by default, from `shipped`.",
        ),
    ] = None,
    keep_runs: Annotated[
        bool,
        Option(
            "--keep-runs", help="Resume, though your solver's code was edited. Its crashes are run again."
        ),
    ] = False,
    sampler: Annotated[
        str | None,
        Option(metavar="NAME", help="What proposes settings: gp (default), tpe, random or module:Class."),
    ] = None,
    json: options.Json = False,
    **reading: Any,
) -> None:
    """Tune solvers on training instances, and write a portfolio. Run again, it resumes."""
    from autotune.api import tuning

    try:
        tuning.tune(
            inputs or None,
            irace=irace,
            out=out,
            solvers=solver or None,
            m=m,
            objective=objective,
            time=time or None,
            iterations=iterations,
            runs=runs,
            total_time=total_time,
            patience=patience,
            equal=equal,
            seed=seed,
            jobs=jobs,
            test=test or None,
            start=start,
            features=features,
            scheduler=scheduler,
            queue_options=_queue_options(queue_option),
            portfolio=portfolio,
            keep_runs=keep_runs,
            sampler=sampler,
            **reading,
        )
    except Interrupted:
        say("Interrupted. The portfolio holds the best so far; the same command resumes the study.")
        show_study(out, json)
        raise Exit(INTERRUPTED) from None
    show_study(out, json, irace)


def _queue_options(texts: list[str] | None) -> dict[str, str | list[str]]:
    """A key that is repeated gets a list."""
    given: dict[str, list[str]] = {}
    for key, value in options.pairs("--queue-option", texts):
        given.setdefault(key, []).append(value)
    return {key: values if len(values) > 1 else values[0] for key, values in given.items()}
