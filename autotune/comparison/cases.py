"""The test instances of a comparison: which they are, their seeds, and what is known of them."""

from collections import Counter
from dataclasses import replace
from itertools import count, islice
from pathlib import Path
from typing import Any

import numpy as np

from autotune.catalog.outputs import OUTPUTS
from autotune.comparison.experiment import Case, Experiment
from autotune.comparison.references import BestKnown, find
from autotune.errors import InputError
from autotune.execution.instances import AnyInstance
from autotune.formats.loading import load, name_of
from autotune.formats.options import text_options
from autotune.problem.instance import Instance, as_computed
from autotune.text import one_line
from autotune.tuning.stored_study import StoredStudy
from autotune.tuning.study.sources import InstanceSource, sources_of


def open_instances(
    study: StoredStudy | None,
    objective: str,
    inputs: Any,
    reading: dict[str, Any],
    known: list[BestKnown],
    in_python: bool,
) -> list[AnyInstance]:
    """The `inputs`, or else the study's own test instances. `in_python` is as for `sources_of`."""
    if inputs is not None and (sources := sources_of(inputs, reading, objective in OUTPUTS, in_python)):
        sources = [_read_as_in_training(source, study) for source in sources] if study else sources
        return [each for source in sources for each in _at_known_sizes(source, objective, known)]
    if study is None:
        raise InputError("There are no instances to compare on. Name some files, or their folder.")
    if not (instances := study.test_instances(**text_options(reading))):
        raise InputError(
            f"{study.folder}: the study has no test instances. Name some after the folder, "
            "or give --redraw to show an earlier comparison."
        )
    if options := reading.keys() - {"m", *text_options(reading)}:
        raise InputError(f"--{min(options)} says how to read an input, and none is given. Leave it out.")
    return [load(each, **reading) if isinstance(each, Instance) else each for each in instances]


def _read_as_in_training(source: InstanceSource, study: StoredStudy) -> InstanceSource:
    """Unless the user says how to read it."""
    told = source.options.keys() - {"m", *text_options(source.options)} or isinstance(source.data, Instance)
    return source if told else replace(source, options=study.reading | source.options)


def _at_known_sizes(source: InstanceSource, objective: str, known: list[BestKnown]) -> list[AnyInstance]:
    """Without -m, a file runs at each m that has a best-known value: MDPLIB's max-min files hold no m."""
    name = name_of(source.data) if isinstance(source.data, Path) and "m" not in source.options else ""
    sizes = [entry.m for entry in known if entry.m and entry.fits(name, objective)]
    sources = [replace(source, options=source.options | {"m": m}) for m in sizes]
    return [each.open(objective) for each in sources or [source]]


def describe(
    instances: list[AnyInstance], seeds: int, study: StoredStudy | None, trained: list[Any]
) -> tuple[list[Case], list[str]]:
    """A case for each different instance, and a note on each copy, which would count twice in a test.

    `trained` has the fingerprint, n and m of each instance that any compared settings were tuned on.
    """
    cases: dict[str, Case] = {}
    notes, seed, used = [], study.seed if study else 0, study.seeds if study else ()
    for instance in instances:
        if first := cases.get(instance.fingerprint):
            notes.append(f"{instance.name} is left out: it has the same content as {first.name}.")
            continue
        # Each instance has its own seeds, whatever is compared beside it, and tuning used none of them.
        rng = np.random.default_rng([seed, int(instance.fingerprint, 16)])
        draws = (int(rng.integers(1, 2**31)) for _ in count())
        fresh = list(islice((each for each in draws if each not in used), seeds))
        cases[instance.fingerprint] = _case(instance, fresh, trained)
    return _named_apart(list(cases.values())), notes


def _case(instance: AnyInstance, seeds: list[int], trained: list[Any]) -> Case:
    prints, sizes = {instance.fingerprint}, {}
    if isinstance(instance, Instance):  # the same distances with another m are no test either
        other_sizes = {each.m for each in trained if each.n == instance.n} - {instance.m}
        forms = (instance, as_computed(instance)) if other_sizes else ()
        prints |= {load(form, m).fingerprint for form in forms for m in other_sizes}
        sizes = {key: getattr(instance, key) for key in ("n", "m", "density", "random_value")}
    trained_on = any(each.fingerprint in prints for each in trained)
    return Case(one_line(instance.name), instance.name, instance.fingerprint, seeds, trained_on, **sizes)


def _named_apart(cases: list[Case]) -> list[Case]:
    sizes = Counter(name for name, _ in {(case.name, case.m) for case in cases})
    cases = [replace(x, name=f"{x.name} (m = {x.m})") if sizes[x.name] > 1 else x for x in cases]
    uses = Counter(case.name for case in cases)
    return [replace(x, name=f"{x.name} ({x.fingerprint[:6]})") if uses[x.name] > 1 else x for x in cases]


def with_best_known(experiment: Experiment, known: list[BestKnown], path: Path) -> Experiment:
    def informed(case: Case) -> Case:
        if (entry := find(known, case.given_name, case.m, experiment.objective)) is None:
            return replace(case, best_known=None, tolerance=0.0)
        value = -entry.value if experiment.objective in OUTPUTS else entry.value
        return replace(case, best_known=value, tolerance=entry.tolerance)

    return replace(experiment, cases=list(map(informed, experiment.cases)), references=path.name)
