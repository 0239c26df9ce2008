"""The card of an irace scenario: its target runner, its parameters, and how its runs are scored."""

from autotune.catalog.card import Card, built_in_names
from autotune.catalog.configurations import read_configurations
from autotune.catalog.irace.options import Options
from autotune.catalog.irace.parameters import read_parameters
from autotune.catalog.irace.runner import read_runner
from autotune.catalog.space import Forbidden, Params, Space

NO_TIMEOUT = 30 * 86400.0  # irace waits for as long as a run takes
SCORES = {"f-test": "rank", "friedman": "rank", "t-test": "mean", "t.none": "mean"}
SCORES |= dict.fromkeys(("t-test-holm", "t.holm", "t-test-bonferroni", "t.bonferroni"), "mean")


def scenario_card(options: Options) -> Card:
    """Its defaults are the scenario's first allowed configuration, or else the middle of the space."""
    space = read_parameters(options.existing("parameterFile", "parameters.txt"), options)
    runner, (starts, _) = read_runner(options), allowed_starts(options, space)
    capping = options.number("capping", bool(runner.bound and options.number("maxTime", whole=False)))
    if capping and not runner.bound:
        raise options.fault("boundMax", "With capping, give it the longest time that a run may take")
    if (score := SCORES.get(options.text("testType", "F-test").lower())) is None:
        raise options.fault("testType", 'Give "F-test" or "t-test"')
    name = runner.script.stem
    return Card(
        name=f"{name}-runner" if name in built_in_names() else name,
        path=options.path.absolute(),
        objectives=("time" if capping else "cost",),
        space=space,
        defaults=space.complete(starts[0] if starts else {}, str(options.path)),
        command=(options.text("targetRunnerLauncher"), runner.script.name, runner.command_line),
        timeout=options.number("targetRunnerTimeout", whole=False) or NO_TIMEOUT,
        score=("mean" if runner.penalty == 1 else f"par{runner.penalty:g}") if capping else score,
        deterministic=bool(options.number("deterministic")),
        runner=runner,
    )


def allowed_starts(options: Options, space: Space) -> tuple[list[Params], list[str]]:
    """The scenario's configurations, and the places of the forbidden ones, which irace drops."""
    path, allowed, dropped = options.file("configurationsFile"), [], []
    for place, row in read_configurations(path, "replace") if path else []:
        try:
            space.complete(row, place)
            allowed.append(row)
        except Forbidden:
            dropped.append(place)
    return allowed, dropped
