"""`autotune.recommend`: which solver and settings suit an instance, without running any."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from autotune.algorithms.run.budget import Budget
from autotune.api.arguments import PathLike, Portfolios, read_cards
from autotune.api.configuring import check_able, quick_choice
from autotune.catalog.lookup import built_in_names, find_card
from autotune.catalog.outputs import OUTPUTS
from autotune.errors import InputError
from autotune.formats.options import check_reading
from autotune.problem.objectives import DEFAULT_OBJECTIVE, find_objective
from autotune.problem.sparse import is_sparse
from autotune.selection.choose import Query, Recommendation, choose
from autotune.selection.features import DENSE, UNREAD, Features, sample_features
from autotune.selection.portfolio import Portfolio, open_portfolios
from autotune.text import listed


def recommend(
    data: Any = None,
    m: float | None = None,
    objective: str | None = None,
    *,
    n: int | None = None,
    density: float | None = None,
    features: Mapping[str, Any] | None = None,
    time: float | None = None,
    solver: str | None = None,
    portfolio: Portfolios = None,
    card: PathLike | Iterable[PathLike] = (),
    **reading: Any,
) -> Recommendation:
    """The solver and settings that `solve` would use, and why. Nothing is run.

    Parameters
    ----------
    data : path, array, DataFrame or Instance, optional
        The instance. Without it, give `n`, `m` and `density`.
    m : int, optional
        How many items to choose.
    objective : {"max-sum", "max-min"}, default "max-sum"
    n : int, optional
        How many items there are.
    density : float, optional
        The share of pairs whose distance is not zero.
    features : dict, optional
        The instance's own features, in place of all the above, for a portfolio that was trained on them.
        A missing one may be left out.
    time : float, optional
        The seconds that the solver will have. By default as in `solve`, which is up to 1 s.
    solver : str, optional
        Give this solver's settings, in place of choosing one.
    portfolio : Portfolio or path, or a list of them, optional
        In place of the shipped one; `[mine, "shipped"]` extends that.
    card : path or list of paths, optional
        The cards of your own solvers that the portfolio holds.
    **reading
        How to read `data`, as for `load`.

    Returns
    -------
    Recommendation

    Examples
    --------
    >>> choice = autotune.recommend(n=2000, m=200, density=0.9, time=0.1)
    >>> choice.in_range
    True
    """
    check_reading(recommend, reading)
    budget = Budget(time=1.0 if time is None else time)
    known = open_portfolios(portfolio)
    if features is not None:
        if not hasattr(features, "items"):
            raise InputError(f"features is a {type(features).__name__}. Give a dict of names and values.")
        if any(each is not None for each in (data, n, m, density)):
            raise InputError(
                "The features stand for the instance. Leave out the input, -n, -m and --density."
            )
        if not (known := [each for each in known if each.own_features]):
            raise InputError(
                "The portfolio was not trained on features. Give --portfolio the folder of `autotune learn`, "
                "or of a study that was tuned with --features FILE; or leave --feature out."
            )
    if features is not None or (objective in (None, *OUTPUTS) and all(map(_is_for_any_problem, known))):
        first = next((each.members[0] for each in known if each.members), None)
        if first and first.source == "learned" and features is None:
            names = listed([each.name for each in first.ranges])
            raise InputError(f"The portfolio chooses by features. Give --feature KEY=VALUE for {names}.")
        given = {} if features is None else dict(features.items())
        objective = first.objective if first else "cost"
        return choose(known, Query(UNREAD, objective, budget, solver, own_features=given))
    cards = read_cards(card)
    if data is None:
        if flags := [key for key, value in reading.items() if value is not None]:
            raise InputError(f"{flags[0]} says how to read an input, and there is none. Leave it out.")
        query = _described(n, m, density, objective or DEFAULT_OBJECTIVE, budget)
    elif n is not None or density is not None:
        raise InputError("n and density are taken from the input. Give an input, or n, m and density.")
    else:
        from autotune.formats.loading import load

        instance = load(data, m, objective, **reading)
        if portfolio is None and solver is None and (quick := quick_choice(instance, time)):
            return quick
        query = Query.of(instance, sample_features(instance), budget)
    if solver and solver in built_in_names():
        check_able(find_card(solver, cards), query.objective, query.features.n or 0, set())
    return choose(known, replace(query, solver=solver, cards=cards, needs=() if solver else query.needs))


def _is_for_any_problem(portfolio: Portfolio) -> bool:
    """Then no instance is read."""
    return bool(portfolio.members) and all(each.objective in OUTPUTS for each in portfolio.members)


def _described(n: Any, m: Any, density: Any, objective: str, budget: Budget) -> Query:
    for name, value in {"n": n, "m": m, "density": density}.items():
        if value is None:
            raise InputError(f"{name} is missing. Give an input, or all of -n, -m and --density.")
        if isinstance(value, bool) or not isinstance(value, Real):
            raise InputError(f"{name} is {value!r}. Give a number.")
    if not (2 <= m <= n < 1e18 and n % 1 == m % 1 == 0):
        raise InputError(f"m = {m:g} with n = {n} items. Give whole numbers, with m from 2 to n.")
    if not 0 <= density <= 1:
        raise InputError(f"density is {density}. Give the share of distances that are not zero, from 0 to 1.")
    find_objective(objective)
    features = Features("", "", int(n), int(m), float(density))
    lazy = is_sparse(int(n), float(density) * math.comb(int(n), 2))  # or else too large for a matrix
    return Query(features, objective, budget, needs=["lazy"] * lazy, sparse=lazy and density < DENSE)
