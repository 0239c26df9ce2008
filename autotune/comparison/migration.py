"""Plans of formats 1 and 2, as plans of the present one."""

from dataclasses import dataclass, field, fields, replace

from autotune.algorithms.run.budget import Budget
from autotune.catalog.lookup import built_in_names, find_card
from autotune.catalog.space import Params
from autotune.comparison.experiment import Configuration, Entry, Experiment, Tuning, side_name


@dataclass(frozen=True)
class _OldTuning:
    """It held a solver's two sides, each with one configuration for all instances."""

    solver: str
    digest: str
    budget: Budget
    tuned_for: Budget
    traced: bool
    paper: Params
    tuned: Params
    ablation: list[tuple[str, Params]]
    history: list[tuple[int, float, bool]]
    importance: dict[str, float]
    ours: list[str] | None = None  # the defaults that no paper gives; from format 2


@dataclass(frozen=True)
class _OldEntry:
    name: str
    budget: Budget
    choices: dict[str, Configuration]
    assisted: bool = False


@dataclass(frozen=True)
class OldExperiment(Experiment):
    entries: list[Entry] = field(default_factory=list)
    contests: list[_OldTuning] = field(default_factory=list)
    entrants: list[_OldEntry] = field(default_factory=list)


def migrated(old: OldExperiment) -> Experiment:
    entries = [Entry(each.name, each.budget, each.choices, each.assisted) for each in old.entrants]
    tunings = []
    for each in old.contests:
        default, tuned, *path = _entries(each, [case.fingerprint for case in old.cases])
        entries += [default, tuned]
        tunings.append(Tuning(each.solver, each.budget, each.tuned_for, path, each.history, each.importance))
    kept = {each.name: getattr(old, each.name) for each in fields(Experiment) if each.name != "format"}
    return replace(Experiment(**kept), entries=entries, tunings=tunings)


def _entries(old: _OldTuning, instances: list[str]) -> list[Entry]:
    """The defaults, the tuned settings, and the steps between them."""
    if old.ours is None:  # for a built-in solver, its card says which defaults are published
        published = find_card(old.solver).published if old.solver in built_in_names() else ()
    else:
        published = tuple(name for name in old.paper if name not in old.ours)
    defaults = {name: "published" if name in published else "not published" for name in old.paper}
    entries = []
    for step, (source, params) in enumerate([("paper", old.paper), ("tuned", old.tuned), *old.ablation]):
        origins = defaults if params == old.paper else dict.fromkeys(params, "tuned")
        configuration = Configuration(old.solver, old.digest, old.traced, params, source, origins)
        name = source if step > 1 else side_name(configuration, tuned=step == 1)
        entries.append(Entry(name, old.budget, dict.fromkeys(instances, configuration)))
    return entries
