"""Tuned, auto-configured solvers for maximum diversity problems."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from autotune.algorithms.run.result import Result as Result
    from autotune.api.comparing import compare as compare
    from autotune.api.learning import learn as learn
    from autotune.api.own_solver import Solver as Solver
    from autotune.api.recommending import recommend as recommend
    from autotune.api.scoring import Score as Score
    from autotune.api.scoring import score as score
    from autotune.api.solving import solve as solve
    from autotune.api.tuning import tune as tune
    from autotune.errors import InputError as InputError
    from autotune.formats.loading import load as load
    from autotune.problem.instance import Instance as Instance
    from autotune.report.comparison import Comparison as Comparison
    from autotune.selection.choose import Recommendation as Recommendation
    from autotune.selection.portfolio import Portfolio as Portfolio
    from autotune.tuning.model.sampler import GaussianProcessSampler as GaussianProcessSampler
    from autotune.tuning.stored_study import StoredStudy as StoredStudy
    from autotune.tuning.stored_study import load_study as load_study

# Each name is imported at its first use, so that `solve` pays for neither optuna nor matplotlib.
_HOMES = {
    "Comparison": "report.comparison",
    "GaussianProcessSampler": "tuning.model.sampler",
    "InputError": "errors",
    "Instance": "problem.instance",
    "Portfolio": "selection.portfolio",
    "Recommendation": "selection.choose",
    "Result": "algorithms.run.result",
    "Score": "api.scoring",
    "Solver": "api.own_solver",
    "StoredStudy": "tuning.stored_study",
    "compare": "api.comparing",
    "learn": "api.learning",
    "load": "formats.loading",
    "load_study": "tuning.stored_study",
    "recommend": "api.recommending",
    "score": "api.scoring",
    "solve": "api.solving",
    "tune": "api.tuning",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'autotune' has no attribute {name!r}")
    return getattr(import_module(f"autotune.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
