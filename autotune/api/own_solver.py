"""`autotune.Solver`: a function of your own as a solver, with no files."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from autotune.catalog.card import Card, built_in_names, card_from_table
from autotune.catalog.other_spaces import from_config_space, from_distributions
from autotune.errors import InputError
from autotune.execution.pickling import portable


class Solver:
    """A Python function and its parameter space, which `tune` takes in place of a card.

    The function runs in a worker process, where it may crash or hang. It is copied there with the globals
    that it uses, from a notebook too, so what it changes is not seen here.

    Parameters
    ----------
    function : callable
        Called as ``function(instance, params, *, time, iterations, seed)``. `params` is a dict of the active
        parameters. With an `output`, the instance is whatever object was given to `tune`.
    name : str, optional
        By default, the function's.
    space : dict, ConfigSpace.ConfigurationSpace or path
        For each parameter a table, as in a card, or one of Optuna's distributions; or ConfigSpace's
        space, with its defaults; or a file in TOML, PCS or irace's format.
    output : {"cost", "time"}, default "cost"
        What is minimised: the number that the function returns, or its running time. For "time" it may
        return its own seconds, and a run that reaches the cutoff `time` is unsolved.
    costs : list of str, or dict, optional
        Names for several costs, which the function returns as a dict. `tune` then seeks their Pareto front:
        see `StoredStudy.front`. A dict gives each name "minimize" or "maximize". A cost named "time" that
        the function leaves out is its running time.
    objectives : list of {"max-sum", "max-min"}, optional
        In place of `output`, for a function that is given an `Instance` and returns the chosen indices.
    defaults : dict, optional
        The settings to start from and to beat. A missing one is the middle of its range.
    score : str, optional
        For a cost, "rank" (the default) or "mean". For a time, "par10" (the default) or its like, "mean" or
        "geometric-mean".
    deterministic : bool, default False
        Whether the seed makes no difference, so that no configuration need run twice on an instance.
    timeout : float, optional
        Seconds after which a run is ended.

    Examples
    --------
    >>> def run(instance, params, *, time, iterations, seed):
    ...     return instance * (params["heat"] - 0.2) ** 2
    >>> space = {"heat": {"type": "float", "low": 0, "high": 1}}
    >>> mine = autotune.Solver(run, name="mine", output="cost", space=space)
    >>> portfolio = autotune.tune([1, 2, 3], solvers=[mine], time=1, runs=40, out="mine")
    >>> abs(portfolio.best["mine"]["heat"] - 0.2) < 0.1
    True
    """

    def __init__(
        self,
        function: Callable[..., Any],
        name: str | None = None,
        *,
        space: Mapping[str, Any] | str | Path,
        output: str | None = None,
        costs: Sequence[str] | Mapping[str, str] | None = None,
        objectives: Sequence[str] | None = None,
        defaults: Mapping[str, Any] | None = None,
        score: str | None = None,
        deterministic: bool = False,
        timeout: float | None = None,
    ) -> None:
        called = re.sub(r"\W", "", getattr(function, "__name__", "")) or "solver"
        self.function, self.name = function, called if name is None else name
        place = Path(f"Solver({self.name!r})".replace("/", " "))  # its folder is the present one
        _check_call(function, place)
        if self.name in built_in_names():
            raise InputError(f'{place}: "{self.name}" is a built-in solver. Give it another name.')
        usual: Mapping[str, Any] = {}
        if hasattr(space, "to_serialized_dict"):
            space, usual = from_config_space(space, str(place))
        elif isinstance(space, Mapping):
            space, usual = from_distributions(space, str(place))
        table = {
            "name": self.name,
            "function": f"python:{called}",
            "space": space,
            "output": "cost" if output is None and objectives is None else output,
            "costs": costs,
            "objectives": objectives,
            "defaults": {**usual, **(defaults or {})} if isinstance(defaults, Mapping | None) else defaults,
            "score": score,
            "deterministic": deterministic,
            "timeout": timeout,
        }
        given = {key: _as_in_toml(value) for key, value in table.items() if value is not None}
        self._card = replace(card_from_table(given, place), path=place)

    def __repr__(self) -> str:
        return str(self._card.path)


def card_of(solver: Solver) -> Card:
    """The function is copied now, with its globals as they are at this moment."""
    return replace(solver._card, code=portable(solver.function, f"{solver}: the function"))


def _check_call(function: Any, place: Path) -> None:
    try:
        inspect.signature(function).bind(None, {}, time=None, iterations=None, seed=0)
    except TypeError as error:
        raise InputError(
            f"{place}: {error}. Give a function like run(instance, params, *, time, iterations, seed)."
        ) from None
    except ValueError:
        return  # a compiled function may have no signature


def _as_in_toml(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _as_in_toml(each) for key, each in value.items()}
    if isinstance(value, list | tuple | range | np.ndarray):
        return [_as_in_toml(each) for each in value]
    return value.item() if isinstance(value, np.generic) else str(value) if isinstance(value, Path) else value
