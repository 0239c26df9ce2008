import json
import sys
from pathlib import Path

import pandas as pd
import pytest

from autotune.catalog.irace.parameters import read_parameters
from autotune.catalog.lookup import find_card
from autotune.catalog.space import spelled

sys.path.insert(0, str(Path(__file__).parents[2]))

from benchmarks.tuners import summary
from benchmarks.tuners.curves import draw_curves
from benchmarks.tuners.scenarios import SCENARIOS, Scenario, Study
from benchmarks.tuners.study import incumbent_after
from benchmarks.tuners.target import Target, find_references
from benchmarks.tuners.with_irace import parameters_text


@pytest.mark.parametrize("scenario", SCENARIOS.values(), ids=SCENARIOS)
def test_irace_is_given_the_same_space(scenario, tmp_path):
    def described(space):
        return [
            (
                (each.name, each.type, each.low, each.high, each.log, list(map(spelled, each.values))),
                {name: list(map(spelled, values)) for name, values in each.when.items()},
            )
            for each in space.parameters.values()
        ]

    space = find_card(scenario.solver).space
    (tmp_path / "parameters.txt").write_text(parameters_text(space))
    assert described(read_parameters(tmp_path / "parameters.txt")) == described(space)


def test_a_rival_is_answered_until_its_runs_are_spent(tmp_path):
    study = Study(Scenario("tiny", "mamdp", "mdg-a", 12, 3, reference_seconds=0.02), "rival", 0, 2, tmp_path)
    study.folder.mkdir(parents=True)
    find_references(study.scenario, tmp_path)
    script = 'while echo 5 0 population=4 > $0 && read cost < $1; do echo "$cost"; done'
    with pytest.raises(RuntimeError, match="asked for run 3"):
        Target(study).serve(lambda *pipes: ["sh", "-c", script, *pipes])
    assert [float(cost) < 0 for cost in (study.folder / "output.txt").read_text().split()] == [True, True]


def test_no_answer_is_taken_from_the_future():
    incumbents = [(8, {"a": 1}), (126, {"a": 2})]
    assert [incumbent_after(incumbents, runs) for runs in (0, 125, 126)] == [{}, {"a": 1}, {"a": 2}]


def test_a_curve_reaches_a_goal_only_once_it_stays_there():
    curve = pd.Series({0: -1, 125: -3, 250: -2, 500: -4})
    assert [summary.runs_to_reach(curve, goal) for goal in (-2, -3, -5)] == ["125", "500", "not within 500"]


def test_the_summary_of_a_partial_result_uses_the_finished_seeds(tmp_path):
    (judged := tmp_path / "dense" / "judged").mkdir(parents=True)
    (judged.parent / "references.json").write_text(json.dumps([[100, 0]] * 20))
    for value in 50, 90, 99:
        (judged / f"{value}.json").write_text(json.dumps({"values": [[[value] * 4] * 12]}))
    finals = {("autotune", 0): 99, ("irace", 0): 90, ("autotune", 1): 99, ("irace", 1): 90, ("irace", 2): 99}
    for (tuner, seed), value in finals.items():
        curve = [
            {"runs": runs, "judged": name} for runs, name in [(0, "50"), (250, str(value)), (500, str(value))]
        ]
        result = {
            "scenario": "dense",
            "tuner": tuner,
            "seed": seed,
            "runs": 500,
            "seconds": 26,
            "solvers": "",
        }
        (judged.parent / f"{tuner}-{seed}.json").write_text(json.dumps(result | {"curve": curve}))
    results = summary.read_results(tmp_path)
    text = summary.summarise(results)
    assert "| all | 1.00 | 2.00 |" in text
    assert "| dense | 2 | -0.693 | -4.595 | -2.302 |" in text  # the logs of 0.5001, 0.0101 and 0.1001
    assert "| dense | **+2.294 [+2.294, +2.294]** |" in text
    assert "| dense | 250 | 250 |" in text and "| 2.0 | 2.0 |" in text
    draw_curves(results, tmp_path / "curves.svg")
    assert "solver runs" in (tmp_path / "curves.svg").read_text()
