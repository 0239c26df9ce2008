"""Settings that follow n, m, density and the budget, with no table from the user."""

import numpy as np
import pytest
from typer.testing import CliRunner

import autotune
from autotune.cli import app
from autotune.problem.generators import generate
from autotune.tuning.stored_study import StoredStudy

SQUARE = {"space": "\n".join(f'{x} = {{ type = "float", low = 0, high = 1 }}' for x in "xy"), "defaults": ""}


def shapes(count, seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(40, 120, count).tolist()
    return [(n, max(2, round(n * 0.05 * 8 ** rng.random())), rng.uniform(0.05, 1)) for n in sizes]


def moving(n, m, density):
    return np.array([0.1 + 0.8 * np.log(m / n / 0.05) / np.log(8), 0.9 - 0.8 * density])


def study(lab, best, runs, **keywords):
    def truth(_, params):
        here = best(lab.instance.n, lab.instance.m, lab.instance.density)
        return np.log(0.2 + 4 * ((np.array([params["x"], params["y"]]) - here) ** 2).sum())

    lab.truth, card = truth, lab.card(**SQUARE)
    lab.instances = [generate("mdg-b", *shape, seed=k) for k, shape in enumerate(shapes(12, 0))]
    portfolio = lab.tune(runs, solvers=[card], **keywords)
    choices = (
        autotune.recommend(n=n, m=m, density=d, portfolio=portfolio, card=card) for n, m, d in shapes(40, 1)
    )
    return portfolio, np.array([[each.params["x"], each.params["y"]] for each in choices])


def test_a_best_setting_that_moves_is_followed_and_reported(lab, undrawn):
    portfolio, answers = study(lab, moving, 400)
    best = np.array([moving(*each) for each in shapes(40, 1)])
    error, of_fixed = (np.linalg.norm(best - each, axis=1).mean() for each in (answers, best.mean(axis=0)))
    assert error < of_fixed / 2
    assert autotune.Portfolio.load(lab.out) == portfolio
    assert "density" in StoredStudy(lab.out).summaries()[0].varying["y"]
    curve = next(
        x for x in StoredStudy(lab.out).curves("fake") if (x.parameter, x.feature) == ("y", "density")
    )
    assert curve.values[0] > curve.values[-1] + 0.3

    files = [str(lab.folder / f"{k}.txt") for k in range(2)]
    for seed, path in enumerate(files):
        CliRunner().invoke(
            app, ["generate", "mdg-b", "-n", "60", "-m", "6", "--seed", f"{99 + seed}", "--out", path]
        )
    autotune.compare(lab.out, files, card=lab.card(**SQUARE), seeds=2, ablation=0, progress=False)
    assert "fake: y by density" in (lab.out / "report.html").read_text()


@pytest.mark.parametrize("seed", range(2))
def test_where_nothing_moves_one_setting_serves_all(lab, seed):
    _, answers = study(lab, lambda *_: np.array([0.3, 0.7]), 250, seed=seed)
    assert len(np.unique(answers, axis=0)) == 1 and answers[0] == pytest.approx([0.3, 0.7], abs=0.15)


def test_a_resumed_study_ends_as_an_unbroken_one(lab):
    whole, _ = study(lab, moving, 130, out=lab.folder / "whole")
    lab.interrupt_at = len(lab.calls) + 75
    with pytest.raises(KeyboardInterrupt):
        study(lab, moving, 130)
    assert study(lab, moving, 130)[0] == whole


def test_one_study_serves_several_budgets(lab):
    lab.truth = lambda _, params: 8 * (params["x"] - (0.2 if lab.budget.time < 1 else 0.8)) ** 2
    card = lab.card(**SQUARE)
    portfolio = lab.tune(250, solvers=[card], iterations=None, time=[0.1, 10])
    asked = {"n": 10, "m": 3, "density": 1, "portfolio": portfolio, "card": card}
    short, long = (autotune.recommend(**asked, time=time) for time in (0.1, 10))
    assert [short.params["x"], long.params["x"]] == pytest.approx([0.2, 0.8], abs=0.15)
    assert portfolio.best["fake"] == long.params and short.in_range and "x with time" in long.reason


def test_the_mean_shortfall_counts_and_not_how_often_a_setting_wins(lab):
    rng, lab.noise = np.random.default_rng(0), 0.01
    lab.truth = lambda _, params: 0 if params["mode"] == "safe" else 2.5 if rng.random() < 0.25 else -3
    space = 'mode = { type = "choice", values = ["risky", "safe"] }'
    assert lab.tune(200, solvers=[lab.card(space=space, defaults="")]).best["fake"] == {"mode": "safe"}
