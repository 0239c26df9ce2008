"""`autotune.compare`: did tuning help, or which of several solvers is best; by how much, and where?"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from autotune.algorithms.run.budget import budget_grid
from autotune.api.arguments import PathLike, read_cards, without_none
from autotune.api.own_solver import Solver, card_of
from autotune.comparison import provenance
from autotune.comparison.cases import open_instances, with_best_known
from autotune.comparison.entries import read_entries, shared_objective
from autotune.comparison.measures import Measures
from autotune.comparison.planning import Design
from autotune.comparison.references import read_best_known
from autotune.comparison.revisions import Revisions
from autotune.comparison.running import latest_experiment, measure, run_experiment
from autotune.errors import InputError, Interrupted, whole_number
from autotune.execution.executors import open_executor
from autotune.formats.options import check_reading, checked, text_options
from autotune.problem.instance import Instance, as_recorded
from autotune.problem.objectives import DEFAULT_OBJECTIVE
from autotune.report.comparison import Comparison
from autotune.report.figures.canvas import check_figure_format
from autotune.selection.tables import read_table
from autotune.tuning.stored_study import StoredStudy
from autotune.tuning.study.database import FILE as STUDY_FILE

ABLATION, MAX_COUNT = 4, 100_000


def compare(
    folder: Any = None,
    data: Any = None,
    *,
    entries: Any = None,
    out: PathLike | None = None,
    seeds: int | None = None,
    time: float | Sequence[float] | None = None,
    iterations: int | Sequence[int] | None = None,
    ablation: int | None = None,
    best_known: PathLike | None = None,
    features: Any = None,
    figures: str = "svg",
    redraw: bool = False,
    card: PathLike | Solver | Sequence[PathLike | Solver] | None = None,
    jobs: int = 1,
    progress: bool = True,
    m: int | None = None,
    objective: str | None = None,
    **reading: Any,
) -> Comparison:
    """Run a study's tuned and default settings side by side, or any `entries`, and write a report.

    Runs are stored as they end, so a second call resumes, and Ctrl-C keeps the finished ones.

    Parameters
    ----------
    folder : path, optional
        What `tune` had as `out`. Entries need no study, and the instances may then come first.
    data : path, array, DataFrame or Instance, or a list of them, optional
        Test instances, or folders of them. By default, the study's own.
    entries : list, or dict from names to entries, optional
        What to compare. Each is "auto" (plain `solve`), a solver as in "mamdp" (tuned), "mamdp:paper" or
        "mamdp:population=4,tenure=9", a Solver or a card's path, or a Portfolio or its path.
    out : path, optional
        The folder for the runs and the report, in place of the study's.
    seeds : int, default 5
        Runs of each setting on each instance. For cards that are deterministic, the default is 1.
    time, iterations : number or list of numbers, optional
        The budgets of a run, in place of the study's. With no study, the default is 1 s.
    ablation : int, default 4
        How many changed parameters to try one by one.
    best_known : path, optional
        A CSV file of reference values.
    features : path or DataFrame, optional
        A row of your own features for each instance, where the tuned settings depend on them. By default,
        the rows that `tune` was given.
    figures : {"svg", "pdf", "png"}, default "svg"
        The format in which figures are saved, besides SVG.
    redraw : bool, default False
        Report the latest comparison again, and run nothing.
    card : path or Solver, or a list of them, optional
        The cards of your own solvers that the study, or a portfolio, holds.
    jobs : int, default 1
        Runs at a time; -1 is one for each core.
    progress : bool, default True
        Show a progress bar.
    m, objective, **reading
        How to read `data`, as for `load`. By default it is read as the training tables were.

    Returns
    -------
    Comparison

    Raises
    ------
    InputError
        On bad input, before any run.

    Examples
    --------
    >>> train, test = np.random.default_rng(0).random((2, 40, 2))
    >>> _ = autotune.tune(train, test=test, m=5, solvers="tabu", iterations=20, runs=10, out="study")
    >>> list(autotune.compare("study", seeds=1, ablation=0).runs.settings)
    ['paper', 'tuned']
    >>> rivals = ["tabu:paper", "tabu:paper,tenure=3"]
    >>> list(autotune.compare(test, m=5, entries=rivals, iterations=20, seeds=1, out="rivals").entries.name)
    ['tabu:paper', 'tabu:paper,tenure=3']
    """
    check_figure_format(figures)
    entries = (entries if isinstance(entries, Mapping) else _several(entries)) or None
    check_reading(compare, reading)
    reading = without_none(m=m) | checked(reading)
    text = text_options(reading)  # also for the best-known values
    design = without_none(seeds=seeds, ablation=ablation, time=time, iterations=iterations)
    if redraw:
        inputs = without_none(INPUT=data, entry=entries, features=features)
        if given := {*inputs, *design, *(reading.keys() - text)}:
            raise InputError(f"--redraw shows the latest comparison as it was run. Leave out {min(given)}.")
        if folder is None and out is None:
            raise InputError("--redraw shows an earlier comparison. Name its folder.")
        home = _path("folder", folder) if out is None else _path("out", out)
        return _redraw(home, best_known, figures, text)
    seeds = None if seeds is None else whole_number("seeds", seeds, 1, MAX_COUNT)
    steps = whole_number("ablation", design.get("ablation", ABLATION), 0, MAX_COUNT)
    if entries is not None and ablation:
        raise InputError("--ablation is for a study's tuned settings, not for entries. Leave it out.")
    study, data, home = _places(folder, data, out, entries is not None)
    if study and objective not in (None, study.objective):
        raise InputError(f"{folder}: tuned for {study.objective}, not {objective}. Leave --objective out.")
    own = read_cards(_several(card))
    rivals = [] if entries is None else read_entries(_with_cards(entries), own, study)
    solved = study.objective if study else objective
    usual = next((x.objective for x in _inputs(data) if isinstance(x, Instance)), DEFAULT_OBJECTIVE)
    solved = shared_objective(rivals, solved, usual) if rivals else str(solved)
    times, counts = _several(time), _several(iterations)
    budgets = budget_grid(times or None, counts or None) if times or counts else []
    asked = Design(study, rivals, own, solved, budgets, seeds, steps)
    known = read_best_known(Path(best_known), **text) if best_known else []
    in_python = any(each and each.code for each in (*own, *(entry.card for entry in rivals)))
    instances = open_instances(study, solved, data, reading, known, in_python)
    if features is not None:
        asked = replace(asked, features=read_table(features, "features", [x.name for x in instances], **text))
    earlier = latest_experiment(home)
    seen = [*(earlier.cases if earlier else ()), *(study.train if study else ())]
    recorded = {each.fingerprint for each in seen}
    instances = [as_recorded(each, recorded) for each in instances]
    experiment = asked.plan(instances, revisions := Revisions(home), earlier)
    seeds = len(experiment.cases[0].seeds)
    flags = without_none(card=card, best_known=best_known, seeds=seeds, ablation=ablation, out=out)
    flags |= without_none(features=features)
    flags |= ({"jobs": jobs} if jobs != 1 else {}) | ({} if study else without_none(objective=objective))
    command = _command(study, data, entries, reading | flags)
    whole = command and command + _flags(without_none(time=time, iterations=iterations))
    experiment = replace(experiment, command=command, provenance=provenance.describe(study, whole))
    experiment = with_best_known(experiment, known, Path(best_known)) if best_known else experiment
    try:
        with open_executor(jobs) as executor:
            run_experiment(experiment, revisions, instances, home, executor, progress)
        return _saved(measure(experiment, home), home, figures)
    except KeyboardInterrupt:
        so_far = measure(experiment, home)
        raise Interrupted(comparison=None if so_far.runs.empty else Comparison(so_far)) from None


def _places(
    folder: Any, data: Any, out: PathLike | None, entered: bool
) -> tuple[StoredStudy | None, Any, Path]:
    """The study, the instances and the report's folder. With entries, the first argument may be either."""
    is_study = isinstance(folder, str | os.PathLike) and Path(folder, STUDY_FILE).is_file()
    if entered and not is_study:
        if out is None:
            raise InputError("With no study, the report needs a folder. Add --out DIR.")
        if folder is not None and data is not None:
            return None, [folder, *_inputs(data)], _path("out", out)
        return None, data if folder is None else folder, _path("out", out)
    if folder is None:
        raise InputError("There is nothing to compare. Name the folder that `tune` wrote, or give --entry.")
    study = StoredStudy(_path("folder", folder))
    return study, data, study.folder if out is None else _path("out", out)


def _with_cards(entries: Any) -> Any:
    """The entries, with a card for each that is a `Solver`."""
    if isinstance(entries, Mapping):
        return {name: _with_cards(each) for name, each in entries.items()}
    if isinstance(entries, list | tuple):
        return list(map(_with_cards, entries))
    return card_of(entries) if isinstance(entries, Solver) else entries


def _path(name: str, path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{name} is a {type(path).__name__}. Give a folder's path, as `tune` had for out.")
    return Path(path)


def _inputs(data: Any) -> list[Any]:
    return list(data) if isinstance(data, list | tuple) else [] if data is None else [data]


def _redraw(folder: Path, best_known: PathLike | None, figures: str, text: dict[str, Any]) -> Comparison:
    experiment = latest_experiment(folder)
    if experiment and best_known:
        experiment = with_best_known(experiment, read_best_known(Path(best_known), **text), Path(best_known))
    if experiment is None or (measures := measure(experiment, folder)).runs.empty:
        raise InputError(f"{folder}: no comparison to redraw yet. Run `autotune compare` without --redraw.")
    return _saved(measures, folder, figures)


def _saved(measures: Measures, folder: Path, figures: str) -> Comparison:
    comparison = Comparison(measures)
    comparison.save(folder, figures)
    return comparison


def _command(study: StoredStudy | None, data: Any, entries: Any, flags: dict[str, Any]) -> list[str]:
    """The command line that does the same. Data in memory has none."""
    named, inputs = entries if isinstance(entries, Mapping) else {}, _inputs(data)
    rivals, cards = list(named.values()) or _several(entries), _several(flags.get("card"))
    given = *inputs, *rivals, *cards, flags.get("features", "")
    if not all(isinstance(each, str | os.PathLike) for each in given):
        return []
    flags = {"entry": [f"{name}={each}" for name, each in named.items()] or rivals} | flags
    return ["autotune", "compare", *map(str, [study.folder, *inputs] if study else inputs), *_flags(flags)]


def _flags(flags: dict[str, Any]) -> list[str]:
    words = []
    for name, value in [(key, each) for key in flags for each in _several(flags[key])]:
        if isinstance(value, bool):
            words.append(f"--{name}" if value else f"--no-{name}")
        else:
            words.append("-m" if name == "m" else f"--{name.replace('_', '-')}")
            words.append(f"{value:.15g}" if isinstance(value, float) else str(value))
    return words


def _several(values: Any) -> list[Any]:
    return list(values) if isinstance(values, np.ndarray) else _inputs(values)
