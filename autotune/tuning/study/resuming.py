"""Beginning a study, or going on with a stored one: runs of different setups or code are never mixed."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from pathlib import Path

from autotune.catalog.card import Card
from autotune.catalog.lookup import find_card
from autotune.errors import InputError
from autotune.execution.external.fingerprint import edits, fingerprint, mark_outputs
from autotune.execution.external.function import end_idle_workers
from autotune.text import counted, listed
from autotune.tuning.study.database import StudyStore, read_history
from autotune.tuning.study.history import Arm, History
from autotune.tuning.study.inheritance import inheriting
from autotune.tuning.study.scenario import Scenario
from autotune.tuning.study.setup import Setup, StoredCard

MAX_CONSECUTIVE_FAILURES = 24  # after which a study stops


def begin(store: StudyStore, scenario: Scenario, earlier: Path | None = None) -> Scenario:
    """Store the setup. A study that names no solvers resumes with those that it had, whatever the default.

    A new one may inherit runs from the study in the `earlier` folder.
    """
    folder, old = store.path.parent, store.history()
    end_idle_workers()  # they hold the code as it was when they started
    if not (old and old.count):
        setup, source = Setup.of(scenario, folder), earlier and read_history(earlier)
        store.begin(inheriting(History(setup), source) if source else setup)
        return scenario
    scenario = scenario.as_recorded({each.fingerprint for each in old.setup.train})
    if not scenario.names_solvers:
        cards = [find_card(solver.name) for solver in old.setup.solvers if not solver.own]
        scenario = replace(scenario, cards=cards or scenario.cards)
    setup, used = Setup.of(scenario, folder), {arm.name: arm for arm in old.arms if arm.count}
    if changes := "; ".join([*setup.changes(old.setup, set(used)), *_feature_changes(old, setup)]):
        raise InputError(
            f"{folder} holds {old.count} runs of a different study: {changes}. Undo that to "
            "resume, or tune into a new folder, with --portfolio to start from this one's result."
        )
    edited = {x.name: names for x in setup.solvers if x.name in used and (names := _edits(used[x.name], x))}
    for name, files in edited.items():
        if not (scenario.keep_runs or _was_broken(used[name])):
            raise InputError(
                f"{folder} holds {counted(used[name].count, 'run')} of {name} from before an edit of "
                f"{listed(files)}. Tune into a new folder, with --portfolio {folder} to start from this "
                "one's result. Or, if the edit changes no result but for a crash, add --keep-runs."
            )
    for name in edited:
        store.forget_crashes(name)
    # Where nothing was edited, the stored fingerprint also knows which files the solver writes.
    same = {x.name: x.files for x in old.setup.solvers if x.name in used and x.name not in edited and x.files}
    solvers = [replace(each, files=same.get(each.name, each.files)) for each in setup.solvers]
    store.begin(replace(setup, solvers=solvers).continuing(old.setup))
    return scenario


def note_outputs(store: StudyStore, cards: Iterable[Card]) -> None:
    """Mark the files that users' solvers have written themselves, so that those never count as edits."""
    if (now := {card.name: fingerprint(card) for card in cards if not card.built_in}) and (
        setup := store.setup()
    ):
        solvers = [
            replace(each, files=mark_outputs(each.files or {}, now[each.name])) if each.name in now else each
            for each in setup.solvers
        ]
        store.update(replace(setup, solvers=solvers))


def _feature_changes(old: History, new: Setup) -> list[str]:
    """Of the user's features that slopes follow, since those gave the settings of stored runs."""
    followed = {name for arm in old.arms for slopes in arm.slopes.values() for name in slopes.features}
    changes = (
        f"{name} of {each.name} was {before} and is now {now}"
        for each in old.setup.train
        if each.fingerprint in new.features
        for name, before in old.setup.features.get(each.fingerprint, {}).items()
        if name in followed and (now := new.features[each.fingerprint].get(name)) != before
    )
    return list(islice(changes, 3))


def _edits(arm: Arm, now: StoredCard) -> list[str]:
    """A study from before fingerprints takes the code as it is."""
    return [] if arm.solver.files is None else edits(arm.solver.files, now.files or {})


def _was_broken(arm: Arm) -> bool:
    """Whether it never gave a result, or failed until the study stopped and asked for a fix."""
    return bool(arm.runs["failed"][-MAX_CONSECUTIVE_FAILURES:].all())
