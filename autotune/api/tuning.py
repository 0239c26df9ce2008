"""`autotune.tune`: find the settings that suit a family of instances."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from autotune.api.arguments import PathLike, without_none
from autotune.api.own_solver import Solver, card_of
from autotune.errors import InputError, whole_number
from autotune.execution.executors import open_executor
from autotune.formats.options import check_reading, checked
from autotune.selection.portfolio import FILE, Portfolio, open_portfolio
from autotune.tuning.study.database import FILE as STUDY
from autotune.tuning.study.irace_study import read_irace_study
from autotune.tuning.study.scenario import read_scenario

if TYPE_CHECKING:
    from optuna.samplers import BaseSampler

    from autotune.tuning.stored_study import StoredStudy

NO_PORTFOLIO = "none"


def tune(
    data: Any = None,
    *,
    out: PathLike,
    solvers: PathLike | Solver | Sequence[PathLike | Solver] | None = None,
    irace: PathLike | None = None,
    m: float | None = None,
    objective: str | None = None,
    time: float | Sequence[float] | None = None,
    iterations: int | Sequence[int] | None = None,
    runs: int | None = None,
    total_time: float | None = None,
    patience: int | None = None,
    callback: "Callable[[StoredStudy], object] | None" = None,
    equal: bool = False,
    seed: int | None = None,
    jobs: int | None = None,
    test: Any = None,
    start: PathLike | Sequence[Mapping[str, Any]] | None = None,
    features: Any = None,
    scheduler: str | None = None,
    queue_options: Mapping[str, Any] | None = None,
    portfolio: Portfolio | PathLike | None = None,
    keep_runs: bool = False,
    sampler: "BaseSampler | str | None" = None,
    progress: bool = True,
    **reading: Any,
) -> Portfolio:
    """Tune solvers on training instances, and return their portfolio. Called again, it resumes.

    Keywords go before what a study file says. Ctrl-C saves the portfolio so far before it is raised.

    Parameters
    ----------
    data : path, array, DataFrame or Instance, or a list of them
        Training instances, or folders of them; or a study: a TOML file, or a shipped one's name. A
        `Solver` with an output takes a list of any objects, or a dict that names them.
    out : path
        The folder for `study.db` and `portfolio.json`.
    solvers : name, path or Solver, or a list of them, optional
        Built-in solvers, or cards. By default, those that the folder has, or the objective's usual one.
    irace : path, optional
        An irace scenario, in place of `data`, `solvers`, `time` and `test`.
    m, objective, **reading
        How to read the instances, as for `load`.
    time, iterations : number or list of numbers, optional
        The budget of a run; 0.1 s by default. With several, settings may vary with the budget. With
        `output = "time"`, `time` is the cutoff, and must be given.
    runs : int, default 1000
        All solver runs together.
    total_time : float, optional
        The seconds of all runs together. With it, `runs` has no default, and the first limit ends the study.
    patience : int, optional
        End the search once so many runs have brought no solver a clear gain. The final race follows.
    callback : callable, optional
        It gets the `StoredStudy` so far after each race of the search, and when a study resumes. If it
        returns True, the search ends and the final race follows.
    equal : bool, default False
        Give each solver the same number of runs. Otherwise the promising ones get more.
    seed : int, default 0
    jobs : int, default 1
        Runs at a time; -1 is one for each core.
    test : like `data`, optional
        Instances that are kept for `compare`, and never tuned on.
    start : path or list of dict, optional
        Configurations to begin with. A file is a table in irace's format, CSV or JSON.
    features : path or DataFrame, optional
        A row of your own features for each training instance. Settings may then vary with those, in place
        of n, m and density, and `recommend(features=...)` chooses.
    scheduler : str, optional
        Where to run: the batch queue "slurm", "pbs", "sge" or "lsf", which gets `jobs` jobs; or the
        address of a Dask cluster.
    queue_options : dict, optional
        dask-jobqueue's keywords for those jobs, such as `queue`, `walltime`, `memory` and `cores`.
    portfolio : Portfolio or path, optional
        Configurations to start from, in place of the shipped portfolio's. "none" starts from the defaults.
        Given the folder of a study whose solver had another space, the search learns from its runs too.
    keep_runs : bool, default False
        Resume, though your solver's code was edited. Give it if the edit changes no result, as when it
        fixes a crash. The runs that failed are made again.
    sampler : optuna.samplers.BaseSampler or str, default "gp"
        What proposes configurations: a sampler, "gp" (`GaussianProcessSampler`), "tpe", "random", or
        "module:Class". With several solvers, each further one gets a copy.
    progress : bool, default True
        Show a progress bar.

    Returns
    -------
    Portfolio

    Raises
    ------
    InputError
        On bad input, if the folder holds another study, or if a solver keeps failing.

    Examples
    --------
    >>> train = list(np.random.default_rng(0).random((3, 40, 2)))
    >>> portfolio = autotune.tune(train, m=5, solvers="tabu", iterations=20, runs=30, out="study")
    >>> "tenure" in portfolio.best["tabu"]
    True
    """
    settings = without_none(
        solvers=_with_cards(solvers),
        objective=objective,
        time=time,
        iterations=iterations,
        runs=runs,
        total_time=total_time,
        equal=equal or None,
        seed=seed,
        test=test,
        start=start,
        features=features,
        keep_runs=keep_runs or None,
    )
    check_reading(tune, reading)
    reading = without_none(m=m) | checked(reading)
    warm = (
        Portfolio()
        if str(portfolio) == NO_PORTFOLIO and not Path(NO_PORTFOLIO, FILE).exists()
        else open_portfolio(portfolio)
    )
    patience = None if patience is None else whole_number("patience", patience, 1)
    if not (callback is None or callable(callback)):
        raise InputError(f"callback is {callback!r:.60}. Give a function that takes the study so far.")
    parallel, queue = 1, None
    if (irace is None) == (data is None):
        raise InputError("Give training instances or a study, or else --irace SCENARIO.")
    if irace is not None:
        data, settings, parallel, queue = read_irace_study(Path(irace), settings)
    scenario = read_scenario(data, settings, reading)

    from autotune.tuning.race.stopping import Stopping
    from autotune.tuning.stored_study import StoredStudy
    from autotune.tuning.tuner import run_study  # loads optuna, which bad input need not wait for

    stopping = Stopping(patience, callback and (lambda history: callback(StoredStudy(Path(out), history))))
    with open_executor(parallel if jobs is None else jobs, scheduler or queue, queue_options) as executor:
        return run_study(
            scenario, Path(out), executor, warm, progress, sampler, stopping, _study_of(portfolio)
        )


def _study_of(portfolio: Portfolio | PathLike | None) -> Path | None:
    """The folder of the study that wrote a portfolio, if it is named by its path."""
    if portfolio is None or isinstance(portfolio, Portfolio):
        return None
    folder = path.parent if (path := Path(portfolio)).name == FILE else path
    return folder if (folder / STUDY).is_file() else None


def _with_cards(solvers: Any) -> Any:
    if isinstance(solvers, list | tuple):
        return [_with_cards(each) for each in solvers]
    if callable(solvers):
        raise InputError(
            "A solver is a bare function. Give it a space, with autotune.Solver(function, space=...)."
        )
    return card_of(solvers) if isinstance(solvers, Solver) else solvers
