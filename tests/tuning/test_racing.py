import json
from collections import Counter

import numpy as np
import optuna
import pytest

import autotune
from autotune.execution.solver import run_solver
from autotune.problem.generators import generate
from autotune.tuning.stored_study import StoredStudy


def test_finds_the_optimum_and_spends_its_runs_well(lab):
    portfolio = lab.tune(240)

    assert lab.bowl(portfolio.best["fake"]) < 0.25
    assert portfolio.runs == len(lab.calls) == len(set(lab.calls)) == 240
    draws = Counter((instance, seed) for _, _, instance, seed, _ in lab.calls)
    assert np.median([draws[call[2:4]] for call in lab.calls]) >= 8
    runs = Counter(call[1] for call in lab.calls)
    assert np.median(list(runs.values())) == 1
    assert runs[str(sorted(portfolio.best["fake"].items()))] >= 6

    study = StoredStudy(lab.out)
    runs, gains = zip(*study.status("fake").progress, strict=True)
    assert (runs[0], gains[0], runs[-1]) == (0, 0, 240) and list(runs) == sorted(runs) and gains[-1] > 0
    assert set(list(study.importance("fake"))[:2]) == {"x", "rate"}


def test_starts_with_the_paper_and_meets_it_again_on_fresh_seeds(lab):
    winner = str(sorted(lab.tune(100).best["fake"].items()))

    paper, search, final = lab.calls[0][1], lab.calls[:76], lab.calls[76:]
    assert paper == str([("mode", "a"), ("rate", 1e-7), ("x", 0.1)])
    assert not {call[3] for call in search} & {call[3] for call in final}
    seeds = [{call[3] for call in final if call[1] == params} for params in (paper, winner)]
    assert len(seeds[0] & seeds[1]) >= 5


def test_noise_alone_seldom_beats_the_paper(lab):
    lab.truth = lambda solver, params: 0
    sources = [lab.tune(80, seed=seed, out=lab.out / str(seed)).members[0].source for seed in range(10)]
    assert sources.count("paper") >= 8


def test_a_tie_keeps_the_paper(lab):
    lab.truth, lab.noise = lambda solver, params: 0, 0
    assert lab.tune(60).members[0].source == "paper"


@pytest.mark.parametrize("runs", [1, 2, 3, 7, 8, 20])
@pytest.mark.parametrize("names", ["a", "abc"])
def test_a_budget_too_small_for_the_final_race(lab, runs, names):
    cards = [lab.card(name) for name in names]
    portfolio = lab.tune(runs, solvers=cards)
    assert len(lab.calls) == runs
    assert set(portfolio.best) == set(names)
    assert autotune.recommend(lab.instances[0], portfolio=lab.out, card=cards).solver in names


@pytest.mark.parametrize(
    ("space", "defaults", "best"),
    [
        ("", "", {}),
        ('on = { type = "choice", values = [false, true] }', "on = false", {"on": True}),
        (
            'on = { type = "int", low = 0, high = 1 }\nk = { type = "float", low = 2, high = 2 }',
            "on = 0\nk = 2",
            {"on": 1, "k": 2},
        ),
    ],
)
def test_a_space_of_few_points_repeats_no_run(lab, space, defaults, best):
    lab.truth = lambda solver, params: 2 - 2 * params.get("on", 0)
    assert lab.tune(40, solvers=[lab.card(space=space, defaults=defaults)]).best["fake"] == best
    assert len(set(lab.calls)) == 40


def test_runs_go_to_the_promising_solver(lab):
    lab.truth = lambda solver, params: lab.bowl(params) / 4 + 3 * (solver == "weak")
    cards = [lab.card("weak"), lab.card("strong")]
    lab.tune(240, solvers=cards)
    runs = Counter(call[0] for call in lab.calls)
    assert runs["strong"] > 2 * runs["weak"] > 60
    assert autotune.recommend(lab.instances[0], portfolio=lab.out, card=cards).solver == "strong"


def test_each_budget_gets_its_own_settings(lab, monkeypatch):
    def run(card, instance, params, budget, seed, options):
        lab.truth = lambda solver, params: 6 * abs(params["x"] - (0.9 if budget.time > 1 else 0.4))
        return lab.run_solver(card, instance, params, budget, seed)

    monkeypatch.setattr("autotune.execution.spec.run_solver", run)
    lab.tune(200, time=[10, 0.1], iterations=None)
    for time, best in (0.1, 0.4), (8, 0.9):
        choice = autotune.recommend(lab.instances[0], time=time, portfolio=lab.out, card=lab.card())
        assert choice.in_range and choice.params["x"] == pytest.approx(best, abs=0.1)


def test_a_warm_start_finds_a_needle(lab):
    first = lab.tune(60)
    needle = first.best["fake"]
    lab.truth = lambda solver, params: 0 if params == needle else 4
    assert lab.tune(40, out=lab.out / "warm", portfolio=lab.out, seed=1).best["fake"] == needle
    assert lab.tune(40, out=lab.out / "cold", seed=1).best["fake"] != needle


def test_costs_are_raced_on_ranks_within_each_instance(lab):
    for power in (-6, 0, 9):
        (lab.folder / "any problem").mkdir(exist_ok=True)
        (lab.folder / "any problem" / f"{power}.cnf").write_text(f"1e{power}")
    portfolio = lab.tune(160, lab.folder / "any problem", solvers=[lab.card(solves='output = "cost"')])
    assert lab.bowl(portfolio.best["fake"]) < 0.5
    assert all(0 < mean < 0.5 for mean in portfolio.members[0].scores[0].means)


def test_settings_that_fail_never_win(lab):
    lab.truth = lambda solver, params: None if params["x"] > 0.5 else lab.bowl(params)
    assert 0.3 < lab.tune(160).best["fake"]["x"] <= 0.5
    assert all(
        (trial.state.name == "FAIL") == (trial.params["x"] > 0.5) for trial in _study(lab.out, "fake").trials
    )


def test_brilliant_settings_that_sometimes_fail_do_not_win(lab):
    def truth(solver, params):
        if params["mode"] == "a":
            return 3 - params["x"]
        return None if len(lab.calls) % 2 else 0

    lab.truth = truth
    assert lab.tune(160).best["fake"]["mode"] == "a"


def test_a_broken_card_shows_at_once_and_can_be_fixed(lab):
    lab.truth = lambda solver, params: None
    with pytest.raises(autotune.InputError, match=r"(?s)trial run.*out of cheese"):
        lab.tune(100, jobs=2)
    assert len(lab.calls) == 2  # it is tried twice

    lab.truth = lambda solver, params: 0
    assert lab.tune(5, solvers=[lab.card(space="", defaults="")]).runs == 5


def test_a_study_stops_early_when_every_run_fails(lab):
    lab.truth = lambda solver, params: None if len(lab.calls) > 1 else 0
    with pytest.raises(autotune.InputError, match=r"(?s)all failed.*out of cheese"):
        lab.tune(1000)
    assert len(lab.calls) == 1 + 2 * 24

    lab.truth = lambda solver, params: lab.bowl(params)
    assert lab.bowl(lab.tune(150).best["fake"]) < 1


def test_runs_far_behind_of_a_real_solver_are_capped(tmp_path, monkeypatch):
    runs = []

    def watched(*arguments):
        runs.append((arguments, run_solver(*arguments)))
        return runs[-1][1]

    monkeypatch.setattr("autotune.execution.spec.run_solver", watched)
    instance = generate("mdg-b", 600, 120)
    portfolio = autotune.tune(
        instance, solvers="tabu", iterations=40_000, runs=80, out=tmp_path, progress=False
    )

    capped = [(arguments, outcome) for arguments, outcome in runs if outcome.stopped == "capped"]
    assert capped
    for (_, _, params, budget, *_), outcome in capped:
        assert 20_000 <= outcome.iterations < 40_000 and outcome.value < budget.cap
        assert params != portfolio.best["tabu"]
    pruned = [trial for trial in _study(tmp_path, "tabu").trials if trial.state.name == "PRUNED"]
    assert pruned and all(trial.params in [run[2] for run, _ in capped] for trial in pruned)
    assert json.loads((tmp_path / "portfolio.json").read_text())["runs"] == 80


def _study(folder, name):
    return optuna.load_study(study_name=name, storage=f"sqlite:///{folder}/study.db")


def test_a_solver_that_is_worse_than_chance_is_tuned_too(lab):
    lab.truth = lambda solver, params: 9 + lab.bowl(params)
    assert lab.bowl(lab.tune(120).best["fake"]) < 1


def test_failures_are_shown(lab, capsys):
    lab.truth = lambda solver, params: None if len(lab.calls) in (3, 5) else 0
    lab.tune(20, progress=True)
    shown = capsys.readouterr().err
    assert shown.count("out of cheese") == 1 and "failed=2" in shown
