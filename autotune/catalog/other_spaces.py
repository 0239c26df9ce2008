"""The spaces of other tuners, as a card's table and its defaults: ConfigSpace's and Optuna's."""

from collections.abc import Mapping
from typing import Any

from autotune.catalog.irace.conditions import as_when
from autotune.catalog.space import Params, Space
from autotune.errors import InputError

SIGNS = {"EQ": "==", "EQUALS": "==", "LT": "<", "LE": "<=", "GT": ">", "GE": ">="}
JOINS = {"AND": " & ", "OR": " | "}
MAX_STEPS = 10_000

Table = dict[str, Any]


def from_config_space(space: Any, place: str) -> tuple[Table, Params]:
    """A prior, such as a normal one or the weights of choices, is left out."""
    content = space.to_serialized_dict()
    given = {each["name"]: each for each in content["hyperparameters"]}
    table: Table = {name: _entry(each) for name, each in given.items()}
    conditions = {each["child"]: _expression(each, table) for each in content["conditions"]}
    for name, condition in conditions.items():
        table[name]["when"] = condition
    parameters = Space.from_table(table, place).parameters
    for name, condition in conditions.items():
        table[name]["when"] = as_when(condition, parameters)
    if forbidden := [_expression(each, table) for each in content["forbiddens"]]:
        if "forbidden" in table:
            raise InputError(f'{place}: "forbidden" is also the name of a section. Rename that parameter.')
        table["forbidden"] = forbidden
    return table, {name: _plain(each.get("default_value", each.get("value"))) for name, each in given.items()}


def _entry(given: Table) -> Table:
    if "lower" in given:
        kind = "int" if given["type"].endswith("int") else "float"
        return {"type": kind, "low": given["lower"], "high": given["upper"], "log": given["log"]}
    values = given.get("choices") or given.get("sequence") or [given["value"]]
    return {"type": "ordinal" if "sequence" in given else "choice", "values": list(map(_plain, values))}


def _expression(clause: Table, table: Table) -> str:
    """A condition or a forbidden clause. An ordinal is compared by its place in the order."""
    kind = clause["type"].rpartition("_")[2]
    if kind in JOINS:
        parts = clause.get("conditions") or clause["clauses"]
        return JOINS[kind].join(f"({_expression(part, table)})" for part in parts)
    if "left" in clause:
        return f"`{clause['left']}` {SIGNS[kind]} `{clause['right']}`"
    name, values = clause.get("parent") or clause["name"], clause.get("values") or [clause["value"]]
    if kind in ("LT", "LE", "GT", "GE") and table[name]["type"] == "ordinal":
        order = table[name]["values"]
        cut = order.index(values[0]) + (kind in ("LE", "GT"))
        kind, values = "IN", order[:cut] if kind[0] == "L" else order[cut:]
    literals = ", ".join(_literal(_plain(each)) for each in values)
    if kind == "NEQ":
        return f"!(`{name}` %in% {literals})"  # to ConfigSpace, an inactive parent is unequal too
    return f"`{name}` %in% c({literals})" if kind == "IN" else f"`{name}` {SIGNS[kind]} {literals}"


def _literal(value: Any) -> str:
    if isinstance(value, str):
        return '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return str(value).upper() if isinstance(value, bool) else repr(value)


def _plain(value: Any) -> Any:
    return value.item() if hasattr(value, "item") else value


def from_distributions(space: Mapping[str, Any], place: str) -> tuple[Table, Params]:
    """Optuna's distributions may stand among tables. One with a step becomes an ordinal."""
    table, defaults = dict(space), {}
    for name, given in space.items():
        if hasattr(given, "choices"):
            table[name] = {"type": "choice", "values": list(given.choices)}
        elif hasattr(given, "step"):
            whole = isinstance(given.low, int)
            if given.step is None or (whole and given.step == 1):
                kind = "int" if whole else "float"
                table[name] = {"type": kind, "low": given.low, "high": given.high, "log": given.log}
                continue
            if (steps := round((given.high - given.low) / given.step)) > MAX_STEPS:
                raise InputError(f'{place}, parameter "{name}": it has {steps:,} steps. Leave its step out.')
            values = [round(given.low + k * given.step, 12) for k in range(steps + 1)]
            table[name], defaults[name] = {"type": "ordinal", "values": values}, values[steps // 2]
    return table, defaults
