"""`autotune.solve`: a diverse subset, from a solver and settings that suit the instance."""

import logging
import os
import warnings
from collections.abc import Iterable, Mapping, Sized
from dataclasses import replace
from numbers import Real
from typing import Any

from autotune.algorithms.run.budget import Budget
from autotune.algorithms.run.options import SearchOptions
from autotune.algorithms.run.result import Outcome, Result
from autotune.algorithms.solving.constrained import solve_exactly, solve_remainder
from autotune.algorithms.solving.ranking import ranked
from autotune.api.arguments import PathLike, Portfolios, read_cards
from autotune.api.configuring import configure, quick_choice
from autotune.api.outputs import Outputs
from autotune.catalog.card import Card
from autotune.catalog.lookup import find_card
from autotune.catalog.space import Params
from autotune.errors import InputError, SolverError, whole_number
from autotune.execution.solver import run_solver
from autotune.formats.bonus import Bonus
from autotune.formats.lists import with_listed_groups, with_listed_items
from autotune.formats.loading import load
from autotune.formats.options import ReadOptions, check_reading
from autotune.kernels.jit import clock
from autotune.problem.constraints import Constraints, constrain, constrain_items
from autotune.problem.duplicates import without_duplicates
from autotune.problem.groups import Quota
from autotune.problem.identifiers import as_reported
from autotune.problem.instance import Instance
from autotune.problem.remainder import Remainder
from autotune.selection.portfolio import open_portfolios

EXACT = "exact"  # in a result, in place of a solver's name
MOST_JOBS = 256


def solve(
    data: Any,
    m: float | None = None,
    objective: str | None = None,
    *,
    time: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    seed: int = 0,
    jobs: int = 1,
    portfolio: Portfolios = None,
    solver: PathLike | None = None,
    paper: bool = False,
    params: Mapping[str, Any] | None = None,
    card: PathLike | Iterable[PathLike] = (),
    include: Any = (),
    exclude: Any = (),
    extend: Any = (),
    by: str | None = None,
    apart: float | None = None,
    bonus: Any = None,
    quota: Quota | None = None,
    groups: Mapping[Any, Any] | None = None,
    out: PathLike | None = None,
    nearest: bool = False,
    plot: PathLike | None = None,
    **reading: Any,
) -> Result:
    """Choose `m` items that are as far apart as can be.

    Parameters
    ----------
    data : path, array, sparse matrix, DataFrame, sequence of RDKit bit vectors, or Instance
        A row for each item, or the distances between them. It is read as by `load`.
    m : int, optional
        How many items to choose. Needed unless `data` says.
    objective : {"max-sum", "max-min"}, default "max-sum"
        Maximise the sum of the distances between the chosen items, or the smallest of them. Unless one is
        named, identical points count as one.
    time : float, optional
        Wall seconds. With neither this nor `iterations`, the greedy start is finished, and the search then
        has 1 s or as long as the start took. It ends sooner on a proof, or when independent searches agree.
    iterations : int, optional
        The most moves. With one job and no `time`, the same seed then gives the same subset.
    target : float, optional
        A value that is good enough.
    seed : int, default 0
    jobs : int, default 1
        Threads, each with a search of its own.
    portfolio : Portfolio or path, or a list of them, optional
        Where the selector picks a solver and settings, in place of the shipped one. `[mine, "shipped"]`
        extends that.
    solver : str or path, optional
        A solver's name or card, in place of the selector's pick.
    paper : bool, default False
        Run the published settings, and the solver alone: with no bound, and on a matrix with no greedy start.
    params : dict, optional
        Values for single parameters.
    card : path or list of paths, optional
        The cards of your own solvers.
    include, exclude : sequence, optional
        Items that must, and must not, be chosen: labels, or positions where no label is a number. Or a
        boolean for each item; or ``"@FILE"``, for a file with one on each line.
    extend : sequence, optional
        Items that you have already, named in the same way. `m` new ones are chosen, and the value counts
        each pair with a new item in it.
    by : {"label", "position"}, optional
        How those items are named, where plain integers could be either. A result's own need none.
    apart : float, optional
        In place of `m`: choose as many items as possible that are all at least this far apart.
    bonus : column name or array, optional
        A score for each item, whose sum over the chosen is added to max-sum. The column is not measured.
        ``(bonus, weight)`` multiplies it.
    quota : dict, optional
        The fewest and most items with a value in a column, as in ``{"region": {"north": (5, 10)}}``.
        The value ``"*"`` stands for each of the column's other values.
    groups : dict, optional
        Further columns for `quota`, each with a value for every item, as in ``{"class": labels}``.
    out : path, optional
        A file for the chosen rows: .csv, .tsv, .xlsx or .parquet.
    nearest : bool, default False
        Write all rows to `out`, each with its nearest chosen item and the distance to that.
    plot : path, optional
        A file for a picture of the chosen items among the rest: .png, .svg or .pdf.
    **reading
        `metric`, `id`, `columns`, `drop`, `scale`, and the other keywords of `load`.

    Returns
    -------
    Result
        On Ctrl-C, the best so far.

    Raises
    ------
    InputError
        For bad input, with the place and the remedy. If a file cannot be written after the search, the
        error's `result` holds the answer.

    Warns
    -----
    UserWarning
        For each of the result's `warnings`, such as a `time` that is too short for the greedy start.

    Examples
    --------
    >>> points = [[0, 0], [1, 0], [5, 0], [9, 0], [10, 0]]
    >>> result = autotune.solve(points, m=3, objective="max-min")
    >>> result.indices, result.value
    ([0, 2, 4], 5.0)
    >>> autotune.solve(points, m=1, objective="max-min", extend=[0, 1]).indices
    [4]
    >>> autotune.solve(points, apart=5).indices
    [0, 2, 4]
    """
    called_at = clock(cpu=False)
    check_reading(solve, reading)
    open_ended = time is None and iterations is None
    budget = Budget(1.0 if open_ended else time, iterations, target)
    seed, jobs = whole_number("seed", seed, 0, 2**63 - 1), whole_number("jobs", jobs, 1, MOST_JOBS)
    outputs, files = Outputs.of(out, nearest, plot, data), ReadOptions.of(**reading)
    if apart is not None:
        from autotune.api.apart import SOLVER, check_apart, solve_apart  # which no other call needs

        others = {"-m": m, "--target": target, "--solver": solver, "--portfolio": portfolio, "--bonus": bonus}
        switches = {"--quota": quota or groups, "--paper": paper, "--set": params, "--jobs": jobs > 1}
        check_apart(apart, objective, {flag: each is not None for flag, each in others.items()} | switches)
        instance = load(data, 2, "max-min", **reading)
        outputs.check(instance)
        ids = [with_listed_items(each, instance, by, files) for each in (include, exclude, extend)]
        limits = constrain_items(instance, ids[0], ids[1], ids[2], by)
        _remark(instance.reading)
        outcome = solve_apart(instance, float(apart), limits, budget, seed, open_ended)
        return _finish(instance, limits, outcome, outputs, (SOLVER, Params(), "paper"), seed, time)

    own, cards = None if portfolio is None else open_portfolios(portfolio), read_cards(card)
    named = None if solver is None else find_card(os.fspath(solver), cards)
    favour, single = None if bonus is None else Bonus.of(bonus), _is_one(m) and _any(extend)
    instance = (favour.load if favour else load)(data, 2 if single else m, objective, **reading)
    outputs.check(instance)
    scores = favour.values(instance, files) if favour else None
    include, exclude, extend = (
        with_listed_items(each, instance, by, files) for each in (include, exclude, extend)
    )
    limits = constrain(
        instance,
        include,
        exclude,
        quota,
        extend=extend,
        groups=with_listed_groups(groups, instance, files),
        bonus=scores,
        by=by,
        m=1 if single else None,
    )
    if (
        not instance.objective_named
        and (distinct := without_duplicates(limits, instance.distances)) is not limits
    ):
        instance, limits = (
            replace(instance, reading=f"{instance.reading}; identical points count as one"),
            distinct,
        )
    rest = Remainder(instance, limits)
    automatic = named is None and not paper
    options = SearchOptions(
        jobs,
        limits.quotas,
        start_and_bound=not paper,
        extend_time=open_ended,
        until_agreed=open_ended and target is None and automatic,
        called_at=called_at if automatic and time else None,
    )
    if automatic and not params and (exact := solve_exactly(rest, budget)):
        _remark(instance.reading)
        return _finish(instance, limits, exact, outputs, (EXACT, Params(), "paper"), seed, time)
    plain = automatic and not (params or own or limits.quotas or iterations) and target is None and jobs == 1
    if plain and (quick := quick_choice(instance, time)):
        chosen, settings, source, reason = find_card(quick.solver), quick.params, quick.source, ""
    else:
        known = open_portfolios(None) if own is None else own
        chosen, settings, source, reason = configure(rest, budget, known, named, cards, paper, params or {})
    _remark(instance.reading, reason if source != "custom" and not paper else "")
    outcome = _run(chosen, rest, settings, budget, seed, options)
    return _finish(instance, limits, outcome, outputs, (chosen.name, settings, source), seed, time)


def _finish(
    instance: Instance,
    limits: Constraints,
    outcome: Outcome,
    outputs: Outputs,
    method: tuple[str, Params, str],
    seed: int,
    time: float | None,
) -> Result:
    """Make the result, warn, and write its files. `method` is the solver, its settings and their source."""
    indices, labels = as_reported(instance, outcome.indices)
    order = ranked(instance, outcome.indices, limits, _ranking_seconds(time, outcome))
    result = Result(
        **vars(replace(outcome, indices=indices)),
        labels=labels,
        objective=instance.objective,
        n=instance.n,
        m=len(outcome.indices),
        solver=method[0],
        params=method[1],
        source=method[2],
        seed=seed,
        reading=instance.reading,
        order=[type(indices[0])(item) for item in order],  # positions of the same kind
    )
    for warning in result.warnings:
        warnings.warn(warning, stacklevel=3)
    outputs.write(instance, result, limits.existing)
    return result


def _ranking_seconds(time: float | None, outcome: Outcome) -> float:
    """About a tenth of the run. The clock counts only in a long one, so that the order repeats."""
    return 0.02 + max(time or 2, int(outcome.seconds)) / 10


def _is_one(m: Any) -> bool:
    return isinstance(m, Real) and not isinstance(m, bool) and m == 1


def _any(ids: Any) -> bool:
    return ids is not None and not (isinstance(ids, Sized) and len(ids) == 0)


def _remark(*lines: str) -> None:
    """For the command line to show. It comes after all checks, so that an error stands alone."""
    for line in filter(None, lines):
        logging.getLogger("autotune").info("%s", line)


def _run(
    card: Card, rest: Remainder, params: Params, budget: Budget, seed: int, options: SearchOptions
) -> Outcome:
    if not card.built_in and (options.jobs > 1 or options.quotas):
        raise InputError(f"{card.path}: --jobs and --quota work with built-in solvers only. Leave them out.")
    try:
        return solve_remainder(
            rest,
            budget,
            lambda part, own: run_solver(card, part, params, own, seed, options),
        )
    except SolverError as error:
        raise InputError(f"{card.path}: {error}") from None
