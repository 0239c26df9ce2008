"""Tuned, auto-configured solvers for maximum diversity problems."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from autotune.algorithms.run.result import Result
    from autotune.api.comparing import compare
    from autotune.api.learning import learn
    from autotune.api.own_solver import Solver
    from autotune.api.recommending import recommend
    from autotune.api.scoring import Score, score
    from autotune.api.solving import solve
    from autotune.api.tuning import tune
    from autotune.errors import InputError
    from autotune.formats.loading import load
    from autotune.problem.instance import Instance
    from autotune.report.comparison import Comparison
    from autotune.selection.choose import Recommendation
    from autotune.selection.portfolio import Portfolio
    from autotune.tuning.model.sampler import GaussianProcessSampler
    from autotune.tuning.stored_study import StoredStudy, load_study

__all__ = [
    "Comparison",
    "GaussianProcessSampler",
    "InputError",
    "Instance",
    "Portfolio",
    "Recommendation",
    "Result",
    "Score",
    "Solver",
    "StoredStudy",
    "compare",
    "learn",
    "load",
    "load_study",
    "recommend",
    "score",
    "solve",
    "tune",
]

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


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'autotune' has no attribute {name!r}")
    return getattr(import_module(f"autotune.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
