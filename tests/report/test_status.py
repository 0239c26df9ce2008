"""The page of `autotune status`, in a browser."""

import pytest
from typer.testing import CliRunner

import autotune
from autotune.cli import app

MARKUP, VALUE = "<b>$x$", "</svg><script>alert(1)</script>"
SPACE = {
    MARKUP: {"type": "float", "low": 0, "high": 1},
    "rate": {"type": "float", "low": 1e-9, "high": 1, "log": True},
    "mode": {"type": "choice", "values": ["plain", VALUE]},
    "depth": {"type": "int", "low": 1, "high": 9, "when": {"mode": VALUE}},
    "part": {"type": "float", "low": 0, "high": "1 + rate"},
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    def run(instance, params, **budget):
        return (params["<b>$x$"] - 0.3) * (1 if params["mode"] == "plain" else -2)

    out, solver = tmp_path_factory.mktemp("study"), autotune.Solver(run, output="cost", space=SPACE)
    autotune.tune([1, 2], solvers=solver, runs=80, out=out, progress=False)
    assert CliRunner().invoke(app, ["status", str(out)], catch_exceptions=False).exit_code == 0
    return out / "status.html"


def test_a_browser_draws_the_front_of_each_pair_of_costs(visit, tmp_path):
    def run(instance, params, **budget):
        return {"<b>$x$": params["x"], "gain": params["x"] ** 0.5}

    costs, space = (
        {MARKUP: "minimize", "gain": "maximize", "time": "minimize"},
        dict.fromkeys("xy", SPACE[MARKUP]),
    )
    solver = autotune.Solver(run, costs=costs, space=space)
    autotune.tune([1, 2], solvers=solver, runs=50, out=tmp_path, progress=False)
    CliRunner().invoke(app, ["status", str(tmp_path)], catch_exceptions=False)
    page, kinds = visit(tmp_path / "status.html", 360)
    assert page.locator("figcaption[id^=front]").count() == 3 and {"effect", "importance"} < kinds
    assert page.locator("tbody tr").count() == len(autotune.load_study(tmp_path).front) > 1
    assert page.locator("h2").all_text_contents()[1:] == [f"run, for {name}" for name in costs]


@pytest.mark.parametrize("width", [1280, 360])
def test_a_browser_draws_each_effect_and_the_interaction(visit, path, width):
    page, kinds = visit(path, width)
    assert kinds == {"progress", "importance", "effect", "interaction"}
    effects = page.locator("figcaption[id^=effect]").all_text_contents()
    assert set(effects) == {f"{MARKUP} (at a limit)", *list(SPACE)[1:]}
    strongest = page.locator("figcaption[id^=interaction]").first.inner_text()
    assert set(strongest.partition(":")[0].split(" and ")) == {MARKUP, "mode"}
    assert VALUE in page.locator("dd").first.inner_text()
