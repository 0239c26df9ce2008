"""Cards as data and as Markdown, for `autotune solvers` and for the reference of the docs."""

from typing import Any

from autotune.catalog.card import Card
from autotune.catalog.lookup import built_in_names, find_card
from autotune.catalog.space import Parameter, spelled


def as_data(card: Card) -> dict[str, Any]:
    return {
        "name": card.name,
        "summary": card.summary,
        "objectives": list(card.objectives),
        "supports": list(card.supports),
        "defaults": card.defaults,
        "space": card.space.as_table(),
        "citation": card.citation,
        "ours": list(card.ours),
        "published": list(card.published),
    }


def overview(cards: list[Card]) -> str:
    rows = [(card.name, ", ".join(card.objectives), card.summary) for card in cards]
    return _table(("solver", "objectives", "what it does"), rows)


def section(card: Card) -> str:
    unpublished = "ours" if card.built_in else "the card's"
    rows = []
    for name, each in card.space.parameters.items():
        origin = "published" if name in card.published else unpublished
        rows.append((name, spelled(card.defaults.get(name, "")), origin, _range(each), each.meaning))
    supports = f" Supports {', '.join(card.supports)}." if card.supports else ""
    forbidden = "; ".join(f"`{each}`" for each in card.space.forbidden)
    parts = [
        f"## {card.name}",
        card.summary,
        f"Source: {card.citation}." if card.citation else "",
        f"Solves {' and '.join(card.objectives)}.{supports}",
        _table(("parameter", "default", "origin", "range", "meaning"), rows),
        f"Forbidden: {forbidden}." if forbidden else "",
        "Our own choices:\n\n" + "\n".join(f"- {choice}" for choice in card.ours) if card.ours else "",
    ]
    return "\n\n".join(filter(None, parts))


def all_built_in() -> str:
    cards = [find_card(name) for name in built_in_names()]
    return "\n\n".join([overview(cards), *map(section, cards)])


def _range(parameter: Parameter) -> str:
    if parameter.type == "choice":
        text = ", ".join(map(spelled, parameter.values))
    else:
        text = f"{parameter.low} to {parameter.high}" + ", log" * parameter.log
    conditions = [f"{name} is {' or '.join(map(spelled, values))}" for name, values in parameter.when.items()]
    when = parameter.condition or " and ".join(conditions)
    return text + f"; when {when}".replace("|", r"\|") * bool(when)


def _table(header: tuple[str, ...], rows: list[Any]) -> str:
    """Padded, so that it reads well in a terminal too. The last column is left ragged."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    widths[-1] = 3
    lines = [header, ["-" * width for width in widths], *rows]
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in lines)
