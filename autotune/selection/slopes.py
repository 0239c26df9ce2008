"""Settings as functions of the features: each parameter that varies is linear in them, on its own scale."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from autotune.catalog.space import Forbidden, Parameter, Params, Space
from autotune.errors import InputError, suggest
from autotune.schema import LARGEST, Finite
from autotune.selection.features import Range, Row

DIGITS = 4  # of a real setting


@dataclass(frozen=True)
class Term:
    """A slope times a feature, which is held between two ends, put on a scale, and taken from its centre."""

    feature: str
    slope: Finite = 1.0
    scale: Literal["linear", "log", "asinh"] = "linear"
    centre: Finite = 0.0  # on the scale; a missing feature lies here
    low: Finite = -LARGEST
    high: Finite = LARGEST
    offset: Finite = 0.0  # added before a logarithm
    text: str | None = None  # a category, which counts as 1, and any other as 0

    def at(self, row: Row) -> float:
        if (value := row.get(self.feature)) is None:
            return 0.0
        number = min(max(float(value == self.text) if isinstance(value, str) else value, self.low), self.high)
        if self.scale != "linear":
            number = math.log(number + self.offset) if self.scale == "log" else math.asinh(number)
        return self.slope * (number - self.centre)

    def within(self, reach: Range) -> "Term":
        """Held at the ends of a range."""
        if reach.low is None or reach.high is None:
            return self
        return replace(self, low=max(reach.low, 0) if self.scale == "log" else reach.low, high=reach.high)


# The built-in features' scales, each centred on an ordinary instance.
TERMS = {
    term.feature: term
    for term in (
        Term("n", scale="log", centre=math.log(1500)),
        Term("m", scale="log", centre=math.log(150)),
        Term("m / n", centre=0.15),
        Term("density", scale="log", offset=1e-5),
        Term("time", scale="log", centre=math.log(0.15)),
        Term("quotas"),
        Term("skew", scale="asinh", centre=0.3),
        Term("ties", scale="log", centre=-5, offset=0.001),
        Term("structure", centre=0.05),
        Term("clustering"),
    )
}


@dataclass(frozen=True)
class Line:
    """A numeric parameter, or its logarithm. A choice has a line for each value, and the lowest is taken."""

    parameter: str
    intercept: Finite
    terms: tuple[Term, ...]
    low: Finite = -LARGEST  # where the line levels off
    high: Finite = LARGEST
    choice: Any = None

    def at(self, row: Row) -> float:
        return min(max(self.intercept + sum(term.at(row) for term in self.terms), self.low), self.high)


@dataclass(frozen=True)
class Slopes:
    lines: tuple[Line, ...]
    inactive: Params = field(default_factory=dict)  # the values of parameters that a line may switch on

    @property
    def varying(self) -> dict[str, list[str]]:
        """Each parameter that varies, with the features that it follows."""
        features: dict[str, dict[str, None]] = {}
        for line in self.lines:
            features.setdefault(line.parameter, {}).update(dict.fromkeys(x.feature for x in line.terms))
        return {parameter: list(names) for parameter, names in features.items() if names}

    @property
    def features(self) -> set[str]:
        """Those that any parameter follows."""
        return {term.feature for line in self.lines for term in line.terms}

    def settings(self, space: Space, params: Params, row: Row) -> Params:
        """`params` with the lines' values in their place, unless the space forbids that."""
        fixed = self.inactive | params

        def value(parameter: Parameter) -> Any:
            lines = [line for line in self.lines if line.parameter == parameter.name]
            if parameter.type == "choice" and lines:
                return min(lines, key=lambda line: line.at(row)).choice
            if lines:
                return _nearest(parameter, lines[0].at(row))
            known = fixed.get(parameter.name, parameter.middle)
            if parameter.type == "choice":
                return known
            return min(max(known, parameter.low), parameter.high)  # a line may have moved its bounds

        try:
            return space.build(value)
        except Forbidden:
            return dict(params)

    def check(self, space: Space, place: str) -> None:
        for name in self.inactive.keys() & space.parameters.keys():
            space.parameters[name].check(self.inactive[name], place)
        for line in self.lines:
            if (parameter := space.parameters.get(line.parameter)) is None:
                remedy = suggest(line.parameter, space.parameters)
                raise InputError(f'{place}: slopes of an unknown parameter "{line.parameter}". {remedy}')
            if parameter.type == "choice":
                parameter.check(line.choice, place)
            for term in line.terms:
                if term.scale == "log" and min(term.low, term.high) + term.offset <= 0:
                    raise InputError(
                        f"{place}: {term.feature} has no logarithm at its lower end. Raise that."
                    )


def on_scale(parameter: Parameter, value: float) -> float:
    return math.log(value) if parameter.log else float(value)


def _nearest(parameter: Parameter, number: float) -> float:
    """The value that the parameter can take, for a number on its scale."""
    number = min(number, on_scale(parameter, parameter.high))
    value = math.exp(number) if parameter.log else number
    if parameter.type == "int":
        return int(min(max(round(value), parameter.low), parameter.high))
    narrow = parameter.high - parameter.low < abs(value) / 10  # then the leading digits are all alike
    value = value if narrow else float(f"{value:.{DIGITS}g}")
    return parameter.to_digits(float(min(max(value, parameter.low), parameter.high)))
