"""A parameter as Optuna's distribution, and back."""

from typing import Any

from optuna import Trial
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from autotune.catalog.space import Parameter


def to_distribution(parameter: Parameter) -> BaseDistribution:
    if parameter.type == "choice":
        return CategoricalDistribution(parameter.values)
    kind: Any = IntDistribution if parameter.type == "int" else FloatDistribution
    if parameter.bounded_by:  # Optuna asks only that its kind and scale be those of the trial's own
        return kind(1, 2, parameter.log)
    return kind(parameter.low, parameter.high, parameter.log)


def suggest_value(trial: Trial, parameter: Parameter) -> Any:
    if parameter.type == "choice":
        return trial.suggest_categorical(parameter.name, parameter.values)
    suggest: Any = trial.suggest_int if parameter.type == "int" else trial.suggest_float
    return parameter.to_digits(suggest(parameter.name, parameter.low, parameter.high, log=parameter.log))


def to_parameter(name: str, distribution: Any) -> Parameter:
    """The parameter of the distribution's internal representation, in which a choice is its index."""
    if isinstance(distribution, CategoricalDistribution):
        return Parameter("choice", name, values=tuple(range(len(distribution.choices))))
    kind: Any = "int" if isinstance(distribution, IntDistribution) else "float"
    return Parameter(kind, name, distribution.low, distribution.high, distribution.log)


def from_internal(number: float, distribution: Any) -> Any:
    if step := getattr(distribution, "step", None):
        number = min(distribution.low + step * round((number - distribution.low) / step), distribution.high)
    return distribution.to_external_repr(number)
