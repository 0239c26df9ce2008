"""The path from a solver's defaults to its tuned settings, which may differ from instance to instance."""

from dataclasses import replace

from autotune.catalog.card import Card
from autotune.catalog.space import Params, rounded
from autotune.comparison.experiment import Entry
from autotune.errors import InputError
from autotune.text import listed


def ablation_entries(card: Card, tuned: Entry, importance: Params, steps: int) -> list[Entry]:
    """An entry for each step of the path."""
    ends = tuned.configurations
    entries = []
    for change, settings in ablation_path(card, [each.params for each in ends.values()], importance, steps):
        pairs = zip(ends.items(), settings, strict=True)
        reached = {key: replace(end, params=own, source=change, origins={}) for (key, end), own in pairs}
        entries.append(Entry(change, tuned.budget, reached))
    return entries


def ablation_path(
    card: Card, tuned: list[Params], importance: Params, steps: int
) -> list[tuple[str, list[Params]]]:
    """Up to `steps` changes one by one, the most important first, and then the rest together.

    After Fawcett and Hoos (2016), whose search for the best order would take p² configurations. A change
    gives a parameter each instance's own tuned value. A parameter that only the tuned settings use comes in
    with the change that makes it active.
    """
    defaults = card.paper
    changed = [
        name for name, value in defaults.items() if any(each.get(name, value) != value for each in tuned)
    ]
    changed.sort(key=lambda name: -importance.get(name, 0))
    path, reached, waiting = [], [defaults] * len(tuned), []
    for place, name in enumerate(changed if steps else ()):
        waiting.append(name)
        if place >= steps and name != changed[-1]:
            continue
        later = changed[place + 1 :]
        try:
            settings = [card.configure({key: own[key] for key in own if key not in later}) for own in tuned]
        except InputError:  # this mix is forbidden, or wakes a parameter that has no value on either side
            continue
        if settings != reached:
            together = f"the other {len(waiting)} changes" if settings == tuned else ", ".join(waiting)
            path.append((f"{name} = {spread(name, tuned)}" if len(waiting) == 1 else together, settings))
            reached, waiting = settings, []
    return path


def spread(name: str, settings: list[Params]) -> str:
    """A parameter's value, or its values over several instances."""
    values = list(dict.fromkeys(each[name] for each in settings if name in each))
    if len(values) > 1 and all(type(each) in (int, float) for each in values):
        return f"{rounded(min(values))} to {rounded(max(values))}"
    return listed(list(map(rounded, values)))
