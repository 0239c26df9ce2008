"""`autotune status` and `autotune export`, which read a study and make no runs."""

from dataclasses import asdict
from pathlib import Path
from shlex import quote
from typing import Annotated

from typer import Argument, Option

from autotune.cli import options
from autotune.cli.options import say
from autotune.cli.tune_summary import front_json, show_front
from autotune.errors import InputError
from autotune.text import counted, listed, one_line

Folder = Annotated[Path, Argument(metavar="DIR", help="A folder that `autotune tune` wrote, or is writing.")]


def status(folder: Folder, json: options.Json = False) -> None:
    """Show how a study stands, while it runs or after, and write DIR/status.html."""
    from autotune.files import write_atomically
    from autotune.report import status as report
    from autotune.tuning.stored_study import load_study

    study = load_study(folder)
    costs: list[str | None] = [*study.costs] or [None]
    statuses = [study.status(solver, cost) for solver in study.best for cost in costs]
    if json:
        totals = {"runs": study.run_count, "seconds": study.seconds, "ended": study.ended}
        options.print_json(totals | {"solvers": [asdict(each) for each in statuses]} | front_json(study))
    else:
        print(report.headline(study))
        show_front(study)
        for each in statuses:
            print(f"{one_line(report.subject(each))}, after {counted(each.runs, 'run')}:")
            for name, text in report.findings(each).items():
                print(one_line(f"  {name}: {text}"))
    try:
        write_atomically(path := folder / report.FILE, report.page(study, statuses))
        say(f"The figures are in {path}.")
    except InputError as error:  # a colleague's study, say
        say(f"warning: {error}")


def export(
    folder: Folder,
    solver: Annotated[
        str | None, Option(metavar="NAME", help="Whose settings; by default, the best solver's.")
    ] = None,
    format: Annotated[
        str, Option("--as", metavar="switches|json|toml", help="How to write them.")
    ] = "switches",
    configuration: Annotated[
        int | None,
        Option(metavar="N", help="These settings in place of the winner's, as of a point of the front."),
    ] = None,
) -> None:
    """Print a study's winning settings, for another program."""
    from autotune.tuning.stored_study import load_study

    study = load_study(folder)
    if configuration is not None and solver is None and len(study.best) > 1:
        raise InputError(f"Each solver numbers its configurations. Add --solver {' or '.join(study.best)}.")
    name = study.best_solver if solver is None else solver
    print(study.export(name, format, configuration))
    if configuration is not None:
        return
    if study.has_front:
        say(f"These are {name}'s compromise. For another point of the front, add --configuration.")
    elif solver is None and len(study.best) > 1:
        say(f"These are of {name}, which did best on average. For another's, add --solver.")
    if not study.ended:
        say("The study has not ended, so these are the incumbent's, and no final race has confirmed them.")
    if varying := list(study.varying(name)):
        say(
            f"These are for a middling instance, but {listed(varying)} would vary. For one instance: "
            f"autotune recommend ... --solver {quote(name)} --portfolio {quote(str(folder))} --json"
        )
