import sys
from pathlib import Path

import pandas as pd
import pytest

from autotune.catalog.irace.parameters import read_parameters
from autotune.catalog.lookup import find_card
from autotune.catalog.space import spelled

sys.path.insert(0, str(Path(__file__).parents[2]))

from benchmarks.tuners.scenarios import surrogates, yahpo
from benchmarks.tuners.scenarios.diversity import FAMILIES
from benchmarks.tuners.scenarios.programs import PROGRAMS, Program
from benchmarks.tuners.scenarios.target import ServedTarget, parameters_text
from benchmarks.tuners.study import SCENARIOS, Study, attempt
from benchmarks.tuners.summary import read_results, summarise
from benchmarks.tuners.tuners import Terms


@pytest.mark.parametrize("scenario", FAMILIES.values(), ids=FAMILIES)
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


class Product(ServedTarget):
    def __init__(self, name, folder):
        super().__init__(name, folder)
        self.card, self.train, self.options = find_card("tabu"), range(1, 4), {"maxExperiments": 20}

    def measure(self, params, instance, seed):
        return instance * params["tenure"]

    def test_costs(self, params):
        return [10 * params["tenure"], 20 * params["tenure"]]

    def arguments(self):
        raise NotImplementedError


def test_a_rivals_runner_is_answered_on_training_instances_only(tmp_path):
    (target := Product("product", tmp_path)).write_scenario()
    target.call(["sh", "-c", "for k in 2 3 4; do ./target-runner 1 1 5 $k tenure=7; done"])
    *costs, refusal = (tmp_path / "output.txt").read_text().splitlines()
    assert costs == ["14", "21"] and "not for training" in refusal and target.spent()[0] == 2


def test_a_study_keeps_its_budget_and_is_judged_on_the_test_instances(tmp_path, monkeypatch):
    monkeypatch.setitem(SCENARIOS, "product", Product)
    assert attempt(Study("product", "random", Terms(0), tmp_path))
    (result,) = read_results(tmp_path / "product").itertuples()
    assert (result.runs, result.cost) == (20, 15 * result.params["tenure"])
    assert result.cost <= result.defaults == 15 * find_card("tabu").defaults["tenure"]


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_programs_scenario_is_read(name, tmp_path):
    card = Program(name, tmp_path).card
    assert card.score == ("mean" if name == "pyvrp" else "par10") and len(card.space.parameters) >= 9


def test_a_programs_server_answers_each_call_and_outlives_a_crash(tmp_path):
    target = Program("highs", tmp_path)
    (tmp_path / "run_highs.py").write_text(
        "from protocol import serve\n"
        "serve(lambda seed, number, bound, given: (number / int(given['x']), bound))\n"
    )
    calls = "1 1 5 6 0.5 x=2", "1 1 5 6 0.5 x=0", "1 1 5 8 0.25 3.00 x=4"  # the last as crace makes it
    with target.serving():
        target.call(["sh", "-c", "; ".join(f"./target-runner {each}" for each in calls)])
    assert (tmp_path / "output.txt").read_text().splitlines() == ["3.0 0.5", "crashed", "2.0 0.25"]
    assert target.spent() == (2, 0.75)


@pytest.mark.parametrize("name", yahpo.MODELS)
def test_a_surrogate_tests_on_other_data_sets(name, shared, tmp_path, monkeypatch):
    pytest.importorskip("onnxruntime")
    monkeypatch.setenv(surrogates.FOLDER, str(shared / "surrogates"))
    target = surrogates.Surrogate(name, tmp_path)
    costs = target.test_costs(target.card.paper)
    assert (
        not {*target.train} & {*target.test} and len(set(costs)) > 15 and 0.05 < sum(costs) / len(costs) < 0.5
    )


def test_a_rival_is_set_against_the_seeds_that_both_have_finished():
    costs = {("autotune", 0.5, 0): 1, ("autotune", 0.5, 1): 2, ("irace", 1, 0): 2, ("irace", 1, 1): 4}
    rows = [(*key, cost, 9, 500, 1.0) for key, cost in (costs | {("irace", 1, 2): 6}).items()]
    text = summarise(
        pd.DataFrame(rows, columns=["tuner", "share", "seed", "cost", "defaults", "runs", "cpu"])
    )
    assert "| autotune, 1/2 of the budget | 2 | 500 | 1.0 | 1.5 | 2 |  |" in text
    assert "| irace | 3 | 500 | 1.0 | 4 | 6 | **+69.31 [+69.31, +69.31]** |" in text  # 100 log 2
